"""The rows that a SELECT gives, and SELECTs over DATA's own files."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path, PurePosixPath

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.column import Column
from jrp_dagster.intake.formats.column_types import plain
from jrp_dagster.intake.formats.columnar import OFFLINE, require_size
from jrp_dagster.intake.formats.source import EMPTY, Source, TypedSource, sample_of
from jrp_dagster.intake.formats.waiting import Waiter
from jrp_dagster.intake.layout.headers import is_known_as, usual_names
from jrp_dagster.intake.layout.shape import header_index
from jrp_dagster.intake.names import name_set, squeezed
from jrp_dagster.intake.problems import Log, many, refusal
from jrp_dagster.schema.common import PRODUCT, SUPPLIER

BATCH_ROWS = 100_000
_READER = re.compile(r"\bread_(?:csv|csv_auto|parquet|xlsx)\s*\(\s*('(?:[^']|'')+')[^()]*\)", re.IGNORECASE)
_WHOLE = r"^(?:0|-?[1-9]\d{0,17})$"
_DECIMAL = r"^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$"


class QueryResult(TypedSource):
    """A query's rows, read once as they arrive and only in the columns that are used. `batches` has at least one."""

    def __init__(self, table: str, batches: Iterator[pa.RecordBatch]) -> None:
        super().__init__(Path(), f"queries.{table}")
        self._first, self._batches = next(batches), batches

    def _first_rows(self) -> list[list[str]]:
        return [self._first.schema.names]

    def sample(self, header_index: int) -> list[list[str]]:
        return sample_of(self._first)

    def columns(self, positions: Sequence[int]) -> pa.Table:
        parts, rows = [], 0
        for batch in chain([self._first], self._batches):
            rows += batch.num_rows
            require_size(self.label, rows, len(positions))
            parts.append(batch.select(positions))
        names = parts[0].schema.names
        columns = [
            _one_type([plain(self.label, name, pa.chunked_array([part.column(number)])) for part in parts])
            for number, name in enumerate(names)
        ]
        return pa.table(columns, names=names)


def _one_type(parts: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    """Join a column's batches, which differ in type where the database does not fix one."""
    chunks = [chunk for part in parts for chunk in part.chunks]
    if all(part.type == parts[0].type for part in parts):
        return pa.chunked_array(chunks, parts[0].type)
    kinds = {chunk.type for chunk in chunks} - {pa.null()}
    numeric = kinds <= {pa.int64(), pa.float64()}
    kind = kinds.pop() if len(kinds) == 1 else pa.float64() if numeric else pa.string()
    return pa.chunked_array([chunk.cast(kind, safe=False) for chunk in chunks], kind)


def named_in(sql: str, sources: Sequence[Source], *, whole_names: bool = False) -> dict[str, Source]:
    """Find the sources that a query mentions, by the name it uses. A file comes before a sheet of the same name."""
    named: dict[str, Source] = {}
    for source in sorted(sources, key=lambda source: source.part is not None):
        alone = sum(other.file == source.file for other in sources) == 1
        names = [source.label, source.file if alone else ""]
        if not whole_names:
            names += [source.part or "", str(PurePosixPath(source.file).with_suffix("")) if alone else ""]
        for name in filter(None, names):
            if re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-])", sql, re.IGNORECASE):
                named.setdefault(name.casefold(), source)
    return named


def query_files(table: str, sql: str, sources: Sequence[Source], seconds: float, log: Log) -> Iterator[pa.RecordBatch]:
    """Run a query over the sources. They are handed over in memory, so DuckDB has no file and no network."""
    label = f"queries.{table}"
    named = named_in(sql, sources)
    frames = {source: _whole_table(source, log) for source in dict.fromkeys(named.values())}
    try:
        with duckdb.connect(config={**OFFLINE, "python_enable_replacements": False}) as connection:
            for name, source in named.items():
                connection.register(name, frames[source])
            connection.execute(
                "SET TimeZone = 'UTC'; SET temp_directory = ''; SET enable_progress_bar = false;"
                " SET enable_external_access = false; SET lock_configuration = true"
            )
            statements = connection.extract_statements(_READER.sub(r"\1", sql))
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise refusal(label, "It is not one SELECT. A query only reads: give a single SELECT statement.")
            yield from Waiter(seconds, connection.interrupt).batches(label, _batches(connection, statements[0].query))
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        cause = " ".join(str(error).partition("\n\n")[0].split())[: limits.CAUSE_CHARACTERS]
        tables = many(source.label for source in sources)
        remedy = f"Correct it. It may read only {tables}, each by its name in double quotes"
        raise refusal(label, f"The query failed: {cause.rstrip('.')}. {remedy}.") from None


def _batches(connection: duckdb.DuckDBPyConnection, sql: str) -> Iterator[pa.RecordBatch]:
    reader: pa.RecordBatchReader = connection.sql(sql).to_arrow_reader(BATCH_ROWS)
    yield next(iter(reader), pa.RecordBatch.from_pylist([], reader.schema))
    yield from reader


def _whole_table(source: Source, log: Log) -> pa.Table:
    index = header_index(source.preview)
    names = {position: text for position, text in enumerate(source.preview[index] if source.preview else []) if text}
    if not names:
        raise refusal(source.label, EMPTY)
    if isinstance(source, TypedSource):
        table = source.columns(list(names)).rename_columns(list(names.values()))
        limits.require_within(source.label, table.num_rows * len(names), limits.CELLS, "cells")
        return table
    block = source.load(index, list(names), log)
    limits.require_within(source.label, len(block.rows) * len(names), limits.CELLS, "cells")
    columns = {position: Column.of(block.columns.pop(position)) for position in names}
    filled = ~np.logical_and.reduce([column.blank_rows() for column in columns.values()])
    arrays = [_typed(column.take(filled), names[at], source.separator == ",") for at, column in columns.items()]
    return pa.table(arrays, names=list(names.values()))


def _typed(column: Column, header: str, decimal_point: bool) -> pa.Array:
    """Type a column as numbers or ISO dates if every cell is plainly one. Ids stay text, and a blank is NULL."""
    given = column.used() & ~column.blank()
    values = pc.if_else(given, column.values, None)
    is_id = any(
        squeezed(header) in usual_names(field) | name_set(field.loose) or is_known_as(header, field)
        for field in (PRODUCT, SUPPLIER)
    )
    decimals = column.matching(_DECIMAL) & (
        decimal_point | column.stored | ~column.matching(r"^-?[1-9]\d{0,2}\.\d{3}$")
    )
    forms = (
        (column.matching(_WHOLE), pa.int64()),
        (decimals, pa.float64()),
        (column.matching(r"^\d{4}-\d\d-\d\d$"), pa.date32()),
    )
    for fits, kind in forms if given.any() and not is_id else ():
        if fits[given].all():
            try:
                return values.cast(kind).take(column.codes)
            except pa.ArrowInvalid:  # such as 30 February, which reading the result will report
                break
    return values.take(column.codes)
