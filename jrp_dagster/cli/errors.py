"""How an error that ends a command is put to the user."""

import sqlite3
import sys

import duckdb

from jrp_dagster.cli.problems import print_problems
from jrp_dagster.intake import InputError
from jrp_dagster.orchestration.project import SetupError
from jrp_dagster.warehouse.folder import OutputError

_STORAGE_ERRORS = (
    OSError,
    sqlite3.OperationalError,
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
)


def explain(error: Exception) -> bool:
    """Print the error if it is the user's to mend. Returns False for a fault of the program."""
    if isinstance(error, InputError):
        print_problems(error.problems)
    elif isinstance(error, OutputError | SetupError):
        print(f"error: {error}", file=sys.stderr)
    elif cause := _storage_error(error):
        remedy = "Check the folder's free space and permissions, then run again. No file was left half written."
        print(f"error: A file could not be written or read: {cause}\n{remedy}", file=sys.stderr)
    else:
        return False
    return True


def _storage_error(error: BaseException | None) -> BaseException | None:
    """Find the failure of a disk or a file behind this error, however libraries have wrapped it."""
    seen = set()  # Dagster re-raises a cause from its effect, so the chain may be a ring
    while error is not None and id(error) not in seen:
        if isinstance(error, _STORAGE_ERRORS):
            return error
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return None
