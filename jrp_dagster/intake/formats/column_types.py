"""The columns of Parquet files, databases and queries: each type is read as what it means, or refused by name."""

import uuid

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jrp_dagster.intake.problems import quoted, refusal

# Numbers as their exact digits. A float would lose an id's last zeros, and a decimal has one scale for all rows.
DIGITS = pa.opaque(pa.string(), "digits", "jrp")

# What a sample shows for a cell that has no plain value.
UNREADABLE = "?"
_DAYS_IN_A_MONTH = 30  # as PostgreSQL and DuckDB count them
_A_DAY = np.timedelta64(1, "D")
_CONTROL_CHARACTER = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]"


class _Unreadable(Exception):
    """A column's type cannot be read. The message says what the column holds."""


def unreadable(type_name: str, rows: int) -> pa.Array:
    """Make a stand-in for a column that is refused only if it is used."""
    return pa.ExtensionArray.from_storage(pa.opaque(pa.null(), type_name, "jrp"), pa.nulls(rows))


def plain(label: str, name: str, cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Convert a column to text, numbers, dates or truth values. Raises InputError if it holds anything else."""
    try:
        return _plain(cells)
    except _Unreadable as error:
        remedy = "Give one plain value per cell: convert it to text, a number or a date, in the export or in a query."
        raise refusal(label, f"The column holds {quoted(str(error))}. {remedy}", column=name) from None


def as_text(cells: pa.ChunkedArray) -> list[str]:
    """Write each cell for a preview, with a question mark where it cannot be read."""
    try:
        texts: list[str] = _plain(cells).cast(pa.string()).fill_null("").to_pylist()
    except (_Unreadable, pa.ArrowException):
        return [UNREADABLE] * len(cells)
    return texts


def _plain(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return _plain(cells.cast(kind.value_type))
    if isinstance(kind, pa.BaseExtensionType):
        return _from_extension(cells)
    if pa.types.is_nested(kind):
        raise _Unreadable(kind)
    if pa.types.is_duration(kind):
        return _in_days(cells.to_numpy() / _A_DAY)
    if pa.types.is_interval(kind):
        return _in_days(np.array([_days_of(span) for span in cells.to_pylist()]))
    return _decoded(cells) if "binary" in str(kind) else cells


def _from_extension(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Unwrap the known extension types. Another's storage may mean anything, as a pandas period is a bare count."""
    kind = cells.type
    if kind == DIGITS:
        return cells
    stored = pa.chunked_array([chunk.storage for chunk in cells.chunks], kind.storage_type)
    if kind == pa.uuid():
        distinct = stored.combine_chunks().dictionary_encode()
        texts = [str(uuid.UUID(bytes=value)) for value in distinct.dictionary.to_pylist()]
        return pa.chunked_array([pa.array(texts, pa.string()).take(distinct.indices)])
    if kind.extension_name in ("arrow.bool8", "arrow.json"):
        return stored
    raise _Unreadable(kind.type_name if isinstance(kind, pa.OpaqueType) else kind.extension_name)


def _days_of(span: pa.MonthDayNano | None) -> float:
    if span is None:
        return np.nan
    return float(span.months * _DAYS_IN_A_MONTH + span.days + np.timedelta64(span.nanoseconds, "ns") / _A_DAY)


def _in_days(days: "np.typing.NDArray[np.float64]") -> pa.ChunkedArray:
    """Write lengths of time with their unit, so that they are refused where a quantity or a price is wanted."""
    texts = [None if np.isnan(each) else f"{each:.6f}".removesuffix(".000000") + " days" for each in days]
    return pa.chunked_array([pa.array(texts, pa.string())])


def _decoded(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Decode text that was stored as bytes, and refuse other binary data."""
    try:
        texts = cells.cast(pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        raise _Unreadable("binary data") from None
    if pc.any(pc.match_substring_regex(pc.utf8_rtrim(texts, "\x00"), _CONTROL_CHARACTER)).as_py():
        raise _Unreadable("binary data")
    return texts
