"""A column as its distinct values and a code per row, so that each value is parsed once."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from jrp_dagster.intake.formats.column_types import DIGITS
from jrp_dagster.intake.formats.source import cell_text

Mask = NDArray[np.bool_]

_FEW_VALUES = 1000
_PADDING = " \t\r\n\x00\x1a\u00a0\u200b\u202f\u3000\ufeff"
_NOT_GIVEN = ("", "-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "\\n")


@dataclass(frozen=True)
class Column:
    """A column's distinct `values`, as trimmed text. `stored` marks those that the file held as numbers."""

    values: pa.Array
    stored: Mask
    codes: NDArray[np.int32]

    @staticmethod
    def of(
        cells: pa.ChunkedArray | Sequence[object], shorten: Callable[[pa.Array], pa.Array] | None = None
    ) -> "Column":
        """Encode cells as a column. `shorten` is applied to their text first, to leave fewer distinct values."""
        if isinstance(cells, pa.ChunkedArray):
            return _of_arrow(cells, shorten)
        found: dict[tuple[object, bool], int] = {}
        codes = [found.setdefault((cell, type(cell) in (int, float)), len(found)) for cell in cells]
        values = _trim(pa.array([cell_text(cell) for cell, _ in found], pa.string()))
        stored = np.array([is_number for _, is_number in found], dtype=bool)
        return Column(shorten(values) if shorten else values, stored, np.array(codes, dtype=np.int32))

    def texts(self) -> list[str]:
        """Spell the values so that accents and spaces compare equal, however they were stored."""
        texts: list[str] = self.values.to_numpy(zero_copy_only=False).tolist()
        return texts if "".join(texts).isascii() else [plain_text(text) for text in texts]

    def text(self, code: int) -> str:
        return str(self.values[code].as_py())

    def matching(self, pattern: str) -> Mask:
        return _mask(pc.match_substring_regex(self.values, pattern))

    def equal(self, text: str) -> Mask:
        return _mask(pc.equal(self.values, text))

    def blank(self) -> Mask:
        return self.equal("")

    def blank_rows(self) -> Mask:
        return self.blank()[self.codes]

    def not_given(self) -> Mask:
        """Mark the blank values, and the words people write where a number or date does not apply."""
        return _mask(pc.is_in(pc.utf8_lower(self.values), pa.array(_NOT_GIVEN)))

    def used(self) -> Mask:
        used = np.zeros(len(self.values), dtype=bool)
        used[self.codes] = True
        return used

    def with_few_values(self) -> "Column":
        """Keep the first values and give later rows the last of those, so that a column of free text costs little."""
        if len(self.values) <= _FEW_VALUES:
            return self
        blank = self.blank()
        kept = np.flatnonzero((np.arange(len(blank)) < _FEW_VALUES) | blank)
        places = np.full(len(blank), np.flatnonzero(~blank[kept])[-1], dtype=np.int32)
        places[kept] = np.arange(len(kept))
        return Column(self.values.take(kept), self.stored[kept], places[self.codes])

    def take(self, rows: Mask) -> "Column":
        return replace(self, codes=self.codes[rows])


def is_not_given(text: str) -> bool:
    return text.lower() in _NOT_GIVEN


def plain_text(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def _mask(flags: pa.Array) -> Mask:
    return np.array(flags.to_numpy(zero_copy_only=False), dtype=bool)


def _trim(text: pa.Array) -> pa.Array:
    return pc.utf8_trim(text, _PADDING)


def _of_arrow(cells: pa.ChunkedArray, shorten: Callable[[pa.Array], pa.Array] | None) -> Column:
    if not len(cells):
        return Column.of([])
    if pa.types.is_timestamp(cells.type) and cells.type.tz is None:
        cells = cells.cast(pa.date32(), safe=False)
    stored = holds_numbers(cells)
    if cells.type == DIGITS:
        cells = cells.cast(pa.string())
    if not (stored or pa.types.is_date(cells.type)):
        cells = cells.cast(pa.string())
        if shorten:
            cells = pa.chunked_array([_per_value(shorten, chunk) for chunk in cells.chunks], pa.string())
    encoded = pc.dictionary_encode(cells, null_encoding="encode").combine_chunks()
    values = _number_text(encoded.dictionary) if stored else encoded.dictionary.cast(pa.string())
    values = _trim(values.fill_null(""))
    return Column(values, np.full(len(values), stored), encoded.indices.to_numpy())


def holds_numbers(cells: pa.ChunkedArray) -> bool:
    return cells.type == DIGITS or re.match(r"u?int\d|float|double|decimal", str(cells.type)) is not None


def _per_value(change: Callable[[pa.Array], pa.Array], chunk: pa.Array) -> pa.Array:
    encoded = chunk.dictionary_encode()
    return change(encoded.dictionary).take(encoded.indices)


def _number_text(numbers: pa.Array) -> pa.Array:
    """Write numbers as text, whole ones without ".0". A float too large to hold every digit keeps its exponent."""
    text = numbers.cast(pa.string())
    if pa.types.is_decimal(numbers.type):
        return pc.replace_substring_regex(text, r"\.0+$", "")
    if not pa.types.is_floating(numbers.type):
        return text
    values = numbers.to_numpy(zero_copy_only=False)
    whole = values == np.floor(values)
    exact = np.abs(values) <= 2.0 ** (np.finfo(values.dtype).nmant + 1)
    integers = pa.array(np.where(whole & exact, values, 0).astype(np.int64)).cast(pa.string())
    text = pc.if_else(np.isnan(values), "", pc.if_else(whole & exact, integers, text))
    inexact = whole & ~exact & np.isfinite(values)
    return pc.replace_with_mask(text, inexact, pa.array([f"{x:.16e}" for x in values[inexact]], pa.string()))
