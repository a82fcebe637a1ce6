"""Reading the published database with the queries in queries/."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb


@dataclass(frozen=True)
class Rows:
    """A query's result. None is the only missing value: there is no NaN or infinity."""

    columns: list[str]
    values: list[list[Any]]


@dataclass(frozen=True)
class Published:
    connection: duckdb.DuckDBPyConnection

    def query(self, name: str) -> Rows:
        result = self.connection.sql(packaged_text(f"queries/{name}.sql"))
        return Rows(result.columns, [[_finite(value) for value in row] for row in result.fetchall()])


@contextmanager
def open_published(database: Path) -> Iterator[Published]:
    # Attached, because connecting by path shares an instance, and its stale data, with any connection
    # this process still has to an earlier file of that name.
    quoted = str(database.resolve()).replace("'", "''")
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{quoted}' AS published (READ_ONLY); USE published")
        connection.execute(packaged_text("queries/views.sql"))
        yield Published(connection)


def packaged_text(path: str) -> str:
    return files("jrp_dagster.report").joinpath(path).read_text(encoding="utf-8")


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
