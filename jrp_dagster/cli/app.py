"""The `jrp` command and its subcommands.

Their modules import the rest of the package only inside a command, so that help and usage errors come at once.
"""

import os
import sys

import typer

from jrp_dagster.cli import check, init, passes, servers, what_if

app = typer.Typer(
    help="Safety-stock days that meet each supplier's service target with the least stock.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(init.init)
app.command()(check.check)
app.command()(passes.run)
app.command("yearly", help="The same as `run`: what the yearly schedule does.")(passes.run)
app.command()(passes.weekly)
app.command()(passes.backtest)
app.command()(what_if.simulate)
app.command()(what_if.replay)
app.command()(servers.ui)
app.command()(servers.worker)


def main() -> None:
    # The matrices are small, and between them the BLAS threads would spin on the cores that the simulation needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="jrp")
    except Exception as error:
        from jrp_dagster.cli.errors import explain

        if not explain(error):
            raise
        sys.exit(2)
