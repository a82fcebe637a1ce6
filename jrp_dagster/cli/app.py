"""The `jrp` command: its subcommands, and how errors become exit codes."""

import sqlite3
import sys

import duckdb
import typer

from jrp_dagster.cli import check, init, passes, servers, what_if
from jrp_dagster.cli.problems import print_problems
from jrp_dagster.cli.progress import compilation_notice
from jrp_dagster.intake import InputError
from jrp_dagster.orchestration.project import SetupError
from jrp_dagster.warehouse.folder import OutputError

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

_STORAGE_ERRORS = (
    OSError,
    sqlite3.OperationalError,
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
)


def main() -> None:
    try:
        with compilation_notice():
            app(prog_name="jrp")
    except InputError as error:
        print_problems(error.problems)
        sys.exit(2)
    except (OutputError, SetupError) as error:
        _refuse(str(error))
    except Exception as error:
        if (cause := _storage_error(error)) is None:
            raise
        _refuse(
            f"A file could not be written or read: {cause}\n"
            "Check the folder's free space and permissions, then run again. No file was left half written."
        )


def _storage_error(error: BaseException | None) -> BaseException | None:
    """The failure of a disk or a file behind this error, however libraries have wrapped it."""
    seen = set()  # Dagster re-raises a cause from its effect, so the chain may be a ring
    while error is not None and id(error) not in seen:
        if isinstance(error, _STORAGE_ERRORS):
            return error
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return None


def _refuse(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)
