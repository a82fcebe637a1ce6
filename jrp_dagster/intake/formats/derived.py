"""Sources that are another source with more columns: a constant, or those of each line's order header."""

from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jrp_dagster.intake.cells.column import Column
from jrp_dagster.intake.formats.source import Block, Source
from jrp_dagster.intake.problems import Log, Severity, quoted, refusal, some


class _Widened(Source):
    """A source with `names` after its last header, which is in row `header_index` of its preview."""

    def __init__(self, source: Source, header_index: int, names: list[str]) -> None:
        super().__init__(source.path, source.file, source.part)
        self.separator, self.header_is_a_row = source.separator, source.header_is_a_row
        self._source, self._header_index, self._names = source, header_index, names
        self._width = len(source.preview[header_index])

    def _first_rows(self) -> list[list[str]]:
        rows = enumerate(self._source.preview)
        return [row + self._names if index == self._header_index else row for index, row in rows]

    def sample(self, header_index: int) -> list[list[str]]:
        return self._source.sample(header_index)

    def _own(self, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        own = [position for position in dict.fromkeys(positions) if position < self._width]
        return self._source.load(self._header_index, own, log, loose)


class WithConstant(_Widened):
    def __init__(self, source: Source, header_index: int, name: str, value: str) -> None:
        super().__init__(source, header_index, [name])
        self._value = value

    def load(self, header_index: int, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        block = self._own(positions, log, loose)
        blank = [column.blank_rows() for column in map(Column.of, block.columns.values())]
        values = pc.if_else(np.logical_and.reduce(blank), "", self._value)
        return Block(block.rows, block.columns | {self._width: pa.chunked_array([values])})


class WithHeaders(_Widened):
    """Order lines, with the columns at `taken` of their orders. `keys` are the order number's two positions.

    Unless the join is `needed`, the lines are complete in themselves, and no fault of it drops or refuses any.
    """

    def __init__(
        self,
        lines: tuple[Source, int],
        headers: tuple[Source, int],
        keys: tuple[int, int],
        taken: dict[int, str],
        *,
        needed: bool,
    ) -> None:
        super().__init__(*lines, list(taken.values()))
        self._headers, self._taken, self._needed = headers, list(taken), needed
        self._line_key, self._header_key = keys

    def load(self, header_index: int, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        line_key, header_key, (source, index) = self._line_key, self._header_key, self._headers
        lines = self._own([*positions, line_key], log, set(loose) - {line_key})
        wanted = {position: self._taken[position - self._width] for position in positions if position >= self._width}
        spare = [own for position, own in wanted.items() if position in loose]
        headers = source.load(index, list(dict.fromkeys([header_key, *wanted.values()])), log, spare)
        numbers, keys = _numbers(headers.columns[header_key]), Column.of(lines.columns[line_key])
        self._require_one_header_each(headers, numbers, [own for own in wanted.values() if own not in spare], log)
        found = pc.index_in(_plain(keys.values), numbers).fill_null(-1).to_numpy()[keys.codes]
        orphans = (found < 0) & ~keys.blank_rows()
        if orphans.any():
            missing = some(keys.text(code) for code in np.unique(keys.codes[orphans]))
            message = (
                f"{orphans.sum():,} line(s) are of orders that {source.label} does not have, and were"
                f" {'left out' if self._needed else 'counted'}: {missing}. Export both for the same period."
            )
            name = self.preview[header_index][line_key]
            severity: Severity = "error" if self._needed and orphans.all() else "warning"
            log.add(severity, self.label, message, int(lines.rows[orphans][0]), name)
        orphans &= self._needed
        kept = np.flatnonzero(~orphans)
        columns = {at: _take(cells, kept) if orphans.any() else cells for at, cells in lines.columns.items()}
        columns |= {position: _take(headers.columns[own], found[kept]) for position, own in wanted.items()}
        return Block(lines.rows[kept], columns)

    def _require_one_header_each(self, headers: Block, numbers: pa.Array, positions: list[int], log: Log) -> None:
        """Report an order that has several rows which differ. A repeat that says the same does no harm."""
        firsts = pc.index_in(numbers, numbers).to_numpy()
        differs = np.zeros(len(firsts), dtype=bool)
        for column in (Column.of(headers.columns[position]) for position in positions):
            differs |= column.codes != column.codes[firsts]
        differs &= numbers.is_valid().to_numpy(zero_copy_only=False)
        if differs.any():
            (source, index), at = self._headers, int(np.argmax(differs))
            message = (
                f"Order {quoted(numbers[at].as_py())} is also in row {headers.rows[firsts[at]]}, so joining"
                f" {self.label} to it would multiply its lines. Keep one row per order, or join them in queries."
            )
            place = int(headers.rows[at]), source.preview[index][self._header_key]
            if self._needed:
                raise refusal(source.label, message, *place)
            log.add("warning", source.label, f"{message} Until then its first row is used.", *place)


def _plain(numbers: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(numbers, r"^(\d+)\.0+$", r"\1")


def _numbers(cells: pa.ChunkedArray | list[object]) -> pa.Array:
    column = Column.of(cells)
    return pc.if_else(column.blank(), None, _plain(column.values)).take(column.codes)


def _take(
    cells: pa.ChunkedArray | list[object], indexes: "np.typing.NDArray[np.intp]"
) -> "pa.ChunkedArray | list[object]":
    """Take the cells at these indexes, with a blank for each index of -1."""
    if isinstance(cells, list):
        return [cells[index] if index >= 0 else "" for index in indexes]
    return cells.take(pa.array(indexes, mask=indexes < 0))
