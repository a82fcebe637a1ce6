"""Assets, checks, jobs, schedules and sensors. Dagster is imported here and nowhere below."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jrp_dagster.orchestration.host import build_definitions

__all__ = ["build_definitions"]


def __getattr__(name: str) -> Any:
    """Dagster is imported on first use, so that commands which do not need it start quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("jrp_dagster.orchestration.host"), name)
