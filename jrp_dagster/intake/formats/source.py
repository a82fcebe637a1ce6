"""What every file format offers: a preview to find the header in, then the chosen columns."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from jrp_dagster.intake import limits
from jrp_dagster.intake.formats.column_types import as_text, plain
from jrp_dagster.intake.problems import Log

EMPTY = "It is empty. Export it again; a table without rows still has a header."
_EXACT_FLOAT = 1e15  # below this, a float holds every digit of a whole number


@dataclass(frozen=True)
class Block:
    """Columns by position, as Arrow arrays or lists of workbook cells, and the row numbers the user sees."""

    rows: NDArray[np.int32]
    columns: dict[int, pa.ChunkedArray | list[object]]


class Source(ABC):
    """A text or Parquet file, a sheet, or a database table."""

    separator: str | None = None
    header_is_a_row = True
    hidden = False

    def __init__(self, path: Path, file: str, part: str | None = None) -> None:
        self.path = path
        self.file = file
        self.part = part
        self.label = file if part is None else f"{file}:{part}"

    @cached_property
    def preview(self) -> list[list[str]]:
        """The first rows, as trimmed text."""
        return [[cell_text(cell).strip() for cell in row] for row in self._first_rows()]

    @property
    def is_empty(self) -> bool:
        return not any(map(any, self.preview))

    def header_row(self, header_index: int) -> int | None:
        """Give the header's row number as the user sees it, if it has one."""
        return header_index + 1 if self.header_is_a_row else None

    def sample(self, header_index: int) -> list[list[str]]:
        """Give the first rows below the header."""
        return self.preview[header_index + 1 :]

    @abstractmethod
    def _first_rows(self) -> Sequence[Sequence[object]]: ...

    @abstractmethod
    def load(self, header_index: int, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        """Read the columns at `positions`, below row `header_index` of the preview.

        No number depends on the `loose` ones, so a fault in them need not refuse the source.
        """


class TypedSource(Source):
    """A source whose columns have names and types, and which has no header row."""

    header_is_a_row = False

    @abstractmethod
    def columns(self, positions: Sequence[int]) -> pa.Table:
        """Read the columns at `positions`, in their own types."""

    def load(self, header_index: int, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        table = self.columns(positions)
        columns = [plain(self.label, *named) for named in zip(table.column_names, table.columns, strict=True)]
        return Block(np.arange(1, table.num_rows + 1, dtype=np.int32), dict(zip(positions, columns, strict=True)))


def sample_of(rows: pa.Table | pa.RecordBatch) -> list[list[str]]:
    """Write the first rows of typed columns, as text."""
    columns = pa.table(rows.slice(0, limits.PREVIEW_ROWS)).columns
    return [list(row) for row in zip(*map(as_text, columns), strict=True)]


def cells_at(rows: list[list[str]], position: int) -> list[str]:
    """Take one column out of rows of text, with a blank where a row is too short."""
    return [row[position] if position < len(row) else "" for row in rows]


def cell_text(cell: object) -> str:
    """Write a cell as a person reads it: the number 17 is "17", and a date has no time."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _EXACT_FLOAT:
        return str(int(cell))
    if isinstance(cell, date):
        return date.isoformat(cell)
    return str(cell)
