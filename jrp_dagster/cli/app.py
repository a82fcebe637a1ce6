"""The `jrp` command: its subcommands, and how errors become exit codes."""

import sys

import typer

from jrp_dagster.cli import check
from jrp_dagster.cli.problems import print_problems
from jrp_dagster.intake import InputError

app = typer.Typer(
    help="Safety-stock days that meet each supplier's service target with the least stock.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(lambda: None)
app.command()(check.check)


def main() -> None:
    try:
        app(prog_name="jrp")
    except InputError as error:
        print_problems(error.problems)
        sys.exit(2)
