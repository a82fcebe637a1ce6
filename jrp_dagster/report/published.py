"""Reading the published database with the queries in queries/."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from importlib.resources import files
from operator import itemgetter
from pathlib import Path
from typing import Any

import duckdb

from jrp_dagster.bundled import bundled
from jrp_dagster.schema.field import SQL_TYPES
from jrp_dagster.schema.inputs import CLEAN_TABLES

Record = dict[str, Any]

_LACKING_COLUMNS = """
    SELECT table_name FROM duckdb_columns() WHERE database_name IN ('memory', 'published')
    GROUP BY ALL HAVING count(DISTINCT column_name) > nullif(count_if(database_name = 'published'), 0)
"""


@dataclass(frozen=True)
class Rows:
    """A query's result. None is the only missing value: there is no NaN or infinity."""

    columns: list[str]
    values: list[list[Any]]

    def records(self) -> list[Record]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.values]

    def grouped(self, *columns: str) -> dict[Any, list[Record]]:
        """Return the records by their value in one column, or by the tuple of their values in several."""
        groups, key = defaultdict(list), itemgetter(*columns)
        for record in self.records():
            groups[key(record)].append(record)
        return dict(groups)

    def without(self, column: str) -> "Rows":
        kept = [at for at, name in enumerate(self.columns) if name != column]
        return Rows([self.columns[at] for at in kept], [[row[at] for at in kept] for row in self.values])


@dataclass(frozen=True)
class Published:
    connection: duckdb.DuckDBPyConnection
    _results: dict[str, Rows] = field(default_factory=dict)

    def query(self, name: str) -> Rows:
        if name not in self._results:
            result = self.connection.execute(packaged_text(f"queries/{name}.sql"))
            columns = [column for column, *_ in result.description]
            self._results[name] = Rows(columns, [list(map(_finite, row)) for row in result.fetchall()])
        return self._results[name]


@contextmanager
def open_published(database: Path) -> Iterator[Published]:
    # Attached, because connecting by path shares an instance, and its stale data, with any connection
    # this process still has to an earlier file of that name.
    quoted = str(database.resolve()).replace("'", "''")
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{quoted}' AS published (READ_ONLY)")
        _view_in_todays_layout(connection)
        yield published_in(connection)


def published_in(connection: duckdb.DuckDBPyConnection) -> Published:
    """Prepare a connection for the report's queries. Its published tables must be in today's layout."""
    connection.execute("SET VARIABLE today = ?", [date.today()])
    connection.execute(packaged_text("queries/views.sql"))
    return Published(connection)


def _view_in_todays_layout(connection: duckdb.DuckDBPyConnection) -> None:
    """Make the tables and columns that a database of an earlier version lacks read as empty."""
    for table in CLEAN_TABLES:
        columns = ", ".join(f'"{column.name}" {SQL_TYPES[column.dtype]}' for column in table.stored)
        connection.execute(f"CREATE TABLE {table.name} ({columns})")
    for path in bundled("sql").glob("*.sql"):
        create, end, _ = path.read_text(encoding="utf-8").partition("\n);\n")
        connection.execute(create + end)
    for (name,) in connection.execute(_LACKING_COLUMNS).fetchall():
        connection.execute(f"CREATE TEMP VIEW {name} AS FROM published.{name} UNION ALL BY NAME FROM memory.{name}")
    connection.execute("SET search_path = 'published.main,memory.main'")


def packaged_text(path: str) -> str:
    return files("jrp_dagster.report").joinpath(path).read_text(encoding="utf-8")


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
