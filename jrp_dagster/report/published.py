"""Reading the published database with the queries in queries/."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

from jrp_dagster.bundled import bundled
from jrp_dagster.planning.tables import COLUMNS
from jrp_dagster.schema.field import SQL_TYPES

Record = dict[str, Any]


@dataclass(frozen=True)
class Rows:
    """A query's result. None is the only missing value: there is no NaN or infinity."""

    columns: list[str]
    values: list[list[Any]]

    def records(self) -> list[Record]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.values]

    def by_supplier(self) -> dict[str, list[Record]]:
        groups = defaultdict(list)
        for record in self.records():
            groups[record["supplier_id"]].append(record)
        return dict(groups)


@dataclass(frozen=True)
class Published:
    connection: duckdb.DuckDBPyConnection
    _results: dict[str, Rows] = field(default_factory=dict)

    def query(self, name: str) -> Rows:
        if name not in self._results:
            result = self.connection.sql(packaged_text(f"queries/{name}.sql"))
            self._results[name] = Rows(result.columns, [list(map(_finite, row)) for row in result.fetchall()])
        return self._results[name]


@contextmanager
def open_published(database: Path) -> Iterator[Published]:
    # Attached, because connecting by path shares an instance, and its stale data, with any connection
    # this process still has to an earlier file of that name.
    quoted = str(database.resolve()).replace("'", "''")
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{quoted}' AS published (READ_ONLY)")
        _view_in_todays_layout(connection)
        connection.execute("SET VARIABLE today = ?", [date.today()])
        connection.execute(packaged_text("queries/views.sql"))
        yield Published(connection)


def _view_in_todays_layout(connection: duckdb.DuckDBPyConnection) -> None:
    """What a database of an earlier version lacks reads as empty tables and columns."""
    for name in COLUMNS:
        columns = ", ".join(f'"{column}" {SQL_TYPES[dtype]}' for column, dtype in COLUMNS[name].items())
        connection.execute(f"CREATE TABLE {name} ({columns})")
    for path in bundled("sql").glob("*.sql"):
        create, end, _ = path.read_text(encoding="utf-8").partition("\n);\n")
        connection.execute(create + end)
    in_both = "SELECT table_name FROM duckdb_tables() GROUP BY ALL HAVING count(*) = 2"
    for (name,) in connection.sql(in_both).fetchall():
        connection.execute(f"CREATE TEMP VIEW {name} AS FROM published.{name} UNION ALL BY NAME FROM memory.{name}")


def packaged_text(path: str) -> str:
    return files("jrp_dagster.report").joinpath(path).read_text(encoding="utf-8")


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
