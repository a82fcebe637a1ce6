"""Parquet files and DuckDB databases: typed columns with names, and no header row."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as parquet

from jrp_dagster.intake import limits
from jrp_dagster.intake.formats.source import Source, TypedSource, sample_of
from jrp_dagster.intake.problems import refusal

OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
_SERIES_COLUMNS = 3  # product, date and quantity, which the limit on rows allows for


def require_size(label: str, rows: int, columns: int) -> None:
    limits.require_within(label, rows, limits.ROWS, "rows")
    limits.require_within(
        label, rows * max(columns - _SERIES_COLUMNS - limits.UNKNOWN_COLUMNS, 1), limits.CELLS, "cells"
    )


class ParquetFile(TypedSource):
    @contextmanager
    def _open(self) -> Iterator[parquet.ParquetFile]:
        try:
            with pa.OSFile(bytes(self.path)) as stream:
                yield parquet.ParquetFile(stream)
        except (pa.ArrowException, OSError) as error:
            raise refusal(self.label, f"It cannot be read as Parquet ({error}). Export it again.") from None

    def _first_rows(self) -> list[list[str]]:
        with self._open() as file:
            names: list[str] = file.schema_arrow.names
        limits.require_within(self.label, len(names), limits.COLUMNS, "columns")
        return [names]

    def sample(self, header_index: int) -> list[list[str]]:
        with self._open() as file:
            return [row for batch in islice(file.iter_batches(limits.PREVIEW_ROWS), 1) for row in sample_of(batch)]

    def columns(self, positions: Sequence[int]) -> pa.Table:
        with self._open() as file:
            require_size(self.label, file.metadata.num_rows, len(positions))
            names = file.schema_arrow.names
            return file.read([names[position] for position in positions])


@contextmanager
def _connect(path: Path, label: str) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open a database read-only, and unable to reach other files or to download extensions."""
    try:
        with duckdb.connect(config={**OFFLINE}) as connection:
            literal = str(path.resolve()).replace("'", "''")
            connection.execute(f"ATTACH '{literal}' AS given (READ_ONLY, TYPE duckdb)")
            connection.execute("USE given; SET TimeZone = 'UTC'; SET enable_external_access = false")
            yield connection
    except duckdb.Error as error:
        cause = str(error).splitlines()[0]
        remedy = "Close any program that writes to it, or export its tables as files."
        raise refusal(label, f"It cannot be read as a DuckDB database ({cause}). {remedy}") from None


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def open_database(path: Path, file: str) -> list[Source]:
    with _connect(path, file) as connection:
        tables = connection.execute(
            "SELECT schema_name, table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()"
            " WHERE database_name = 'given' AND NOT internal GROUP BY ALL ORDER BY ALL"
        ).fetchall()
    return [DatabaseTable(path, file, *table) for table in tables]


class DatabaseTable(TypedSource):
    def __init__(self, path: Path, file: str, schema: str, name: str, columns: list[str]) -> None:
        super().__init__(path, file, name if schema == "main" else f"{schema}.{name}")
        self._table = f"given.{_identifier(schema)}.{_identifier(name)}"
        self._columns = columns

    def _first_rows(self) -> list[list[str]]:
        return [self._columns]

    def sample(self, header_index: int) -> list[list[str]]:
        with _connect(self.path, self.label) as connection:
            return sample_of(connection.sql(f"FROM {self._table} LIMIT {limits.PREVIEW_ROWS}").to_arrow_table())

    def columns(self, positions: Sequence[int]) -> pa.Table:
        columns = ", ".join(_identifier(self._columns[position]) for position in positions)
        with _connect(self.path, self.label) as connection:
            [(rows,)] = connection.execute(f"SELECT count(*) FROM {self._table}").fetchall()
            require_size(self.label, rows, len(positions))
            return connection.sql(f"SELECT {columns} FROM {self._table}").to_arrow_table()
