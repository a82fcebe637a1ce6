"""Moving rows in and out of DuckDB files."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse.fractions import widest_type
from jrp_dagster.warehouse.schema import create_tables, literal, table

_ARROW_TYPES = {
    "VARCHAR": pa.large_string(),
    "BIGINT": pa.int64(),
    "INTEGER": pa.int32(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
}


@contextmanager
def reading(path: Path) -> Iterator[DuckDBPyConnection]:
    # Attached, because `duckdb.connect(path)` may be served a replaced file from this process's cache.
    with connect() as connection:
        attach(connection, path, "source")
        connection.execute("USE source")
        yield connection


@contextmanager
def creating(path: Path, tables: Iterable[str]) -> Iterator[DuckDBPyConnection]:
    """A new file with the empty tables, in a format that DuckDB 1.0 and later open, in one transaction."""
    try:
        with connect() as connection:
            connection.execute(f"ATTACH {literal(path)} AS target (STORAGE_VERSION 'v1.0.0'); USE target")
            connection.begin()
            create_tables(connection, tables)
            yield connection
            connection.commit()
            connection.execute("CHECKPOINT target")
    finally:
        write_ahead_log(path).unlink(missing_ok=True)


@contextmanager
def connect() -> Iterator[DuckDBPyConnection]:
    """An empty database in memory that nothing else is using.

    Starting DuckDB takes longer than most that is asked of it, so an instance that met no error is used again.
    """
    idle = _idle_instances(os.getpid())
    try:
        instance = idle.pop()
    except IndexError:
        instance = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        with instance.cursor() as connection:
            connection.execute("SET enable_progress_bar = false")
            yield connection
        _empty(instance)
    except BaseException:
        instance.close()
        raise
    idle.append(instance)


@cache
def _idle_instances(process_id: int) -> list[DuckDBPyConnection]:
    """Keep each process's idle instances apart, because DuckDB's threads do not survive a fork."""
    return []


def _empty(instance: DuckDBPyConnection) -> None:
    attached = instance.execute("SELECT database_name FROM duckdb_databases() WHERE NOT internal").fetchall()
    detach = "".join(f'DETACH "{name}";' for (name,) in attached)
    # The database that is in use cannot be detached.
    instance.execute(f"ATTACH ':memory:' AS aside; USE aside; {detach} ATTACH ':memory:'; USE memory; DETACH aside")


def attach(connection: DuckDBPyConnection, path: Path, name: str) -> None:
    connection.execute(f"ATTACH {literal(path)} AS {name} (READ_ONLY, TYPE duckdb)")


def write_ahead_log(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def to_rows(name: str, frame: pd.DataFrame, fractions: bool = False, /, **constants: str) -> pa.Table:
    """The frame in the table's own columns and types. `constants` fill columns that it lacks.

    With `fractions`, quantities need not be whole. Raises ValueError for anything that the table would refuse or lose.
    """
    columns = table(name).columns
    given, length = dict(frame.items()), len(frame)
    if unknown := given.keys() - {column.name for column in columns}:
        raise ValueError(f"sql/{name}.sql has no column {', '.join(sorted(map(str, unknown)))}")
    arrays = {}
    for column in columns:
        kind = _ARROW_TYPES[widest_type(column) if fractions else column.type]
        if column.name in given:
            series = given[column.name]  # Arrow takes a bare array several times faster than a series
            bare = series.to_numpy() if isinstance(series.dtype, np.dtype) else series.array
            values = pa.array(bare, from_pandas=True)
        else:
            values = pa.repeat(pa.scalar(constants.get(column.name), kind), length)
        if column.required and values.null_count:
            raise ValueError(f"{name}.{column.name} is missing a value")
        if values.type != kind:
            values = pa.nulls(length, kind) if values.null_count == length else values.cast(kind)
        arrays[column.name] = values
    return pa.table(arrays)


def insert(connection: DuckDBPyConnection, name: str, rows: pa.Table) -> None:
    connection.register("new_rows", rows)
    connection.execute(f"INSERT INTO {name} BY NAME FROM new_rows")
    connection.unregister("new_rows")


def fetch(connection: DuckDBPyConnection, sql: str, *parameters: object) -> pa.Table:
    return connection.sql(sql, params=parameters).to_arrow_table()


def query(connection: DuckDBPyConnection, sql: str, *parameters: object) -> pd.DataFrame:
    frame: pd.DataFrame = fetch(connection, sql, *parameters).to_pandas(date_as_object=False)
    return frame
