"""Safety-stock planning for joint replenishment under supplier constraints. See docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jrp_dagster.api import Dataset, load
    from jrp_dagster.intake import InputError

__all__ = ["Dataset", "InputError", "load"]


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that importing one layer does not load them all."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("jrp_dagster.intake" if name == "InputError" else "jrp_dagster.api"), name)
