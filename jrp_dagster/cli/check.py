"""`jrp check`: read and validate the input without planning."""

from typing import Annotated

import typer

from jrp_dagster.cli.options import Data, Overrides

WriteConfig = Annotated[
    bool, typer.Option("--write-config", help="Write a jrp.toml with what was inferred and what is still needed.")
]
ListAll = Annotated[bool, typer.Option("--all", help="List every problem, even if that takes more than a screen.")]


def check(
    data: Data, overrides: Overrides = None, write_config: WriteConfig = False, list_all: ListAll = False
) -> None:
    """Read and validate the input, and list its problems."""
    from jrp_dagster.cli.checking import check_input

    check_input(data, overrides, write_config, list_all)
