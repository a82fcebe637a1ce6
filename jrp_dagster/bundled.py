"""Where the folders that ship with the package are."""

from pathlib import Path
from typing import Literal


def bundled(folder: Literal["sql", "data"]) -> Path:
    """The folder inside an installed wheel, or else at the root of the checkout."""
    package = Path(__file__).resolve().parent
    in_checkout = (package.parent / "pyproject.toml").is_file() and not (package / "_bundled").is_dir()
    return package.parent / folder if in_checkout else package / "_bundled" / folder
