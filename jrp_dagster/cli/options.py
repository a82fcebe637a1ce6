"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_DATA = Path("data")
DEFAULT_OUT = Path("out")

Data = Annotated[Path, typer.Argument(metavar="DATA", help="Folder or workbook with the input tables.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the database and the report.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A setting, overriding jrp.toml. May be repeated."),
]
Suppliers = Annotated[
    list[str] | None,
    typer.Option("--supplier", metavar="ID", help="Only this supplier; the others keep their results."),
]
