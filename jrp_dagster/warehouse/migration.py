"""Reading a database of an earlier layout as if it had today's.

Formats only add tables and columns, so a missing table reads as empty and a missing column as not given.
The file is never changed: the next publication writes today's layout.
"""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse.database import attach
from jrp_dagster.warehouse.schema import table


def attach_migrated(connection: DuckDBPyConnection, path: Path | None, name: str, tables: Sequence[str]) -> None:
    """Make `name`.<table> readable for each of the tables; all are empty if there is no `path`."""
    with connection.cursor() as other:  # a transaction may write to one database only
        stored: dict[str, list[str]] = {}
        if path:
            attach(other, path, name)
            stored = stored_columns(other, name)
            if all(stored.get(each) == [column.name for column in table(each).columns] for each in tables):
                return
            other.execute(f"DETACH {name}")
            attach(other, path, f"{name}_stored")
        other.execute(f"ATTACH ':memory:' AS {name}")
        other.execute("\n".join(_view(name, each, stored.get(each)) for each in tables))


def stored_columns(connection: DuckDBPyConnection, database: str) -> dict[str, list[str]]:
    """The columns of each table of an attached database."""
    found = connection.execute(
        """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
           WHERE database_name = ? GROUP BY table_name""",
        [database],
    )
    return dict(found.fetchall())


def _view(database: str, name: str, stored: Sequence[str] | None) -> str:
    columns = ", ".join(
        f'"{column.name}"' if column.name in (stored or ()) else f'{column.absent}::{column.type} AS "{column.name}"'
        for column in table(name).columns
    )
    source = f"FROM {database}_stored.{name}" if stored else "WHERE false"
    return f"CREATE VIEW {database}.{name} AS SELECT {columns} {source};"
