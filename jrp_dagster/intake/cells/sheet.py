"""One source's rows as text columns under our names, able to say where a cell is."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.intake.cells.column import Column, Mask
from jrp_dagster.intake.problems import Log, Problem, Severity


@dataclass(frozen=True)
class ColumnHeader:
    """A column's name in the file, and the unit that came with it. Faults in a `tentative` one are warnings."""

    text: str
    unit: str = ""
    tentative: bool = False


@dataclass(frozen=True)
class Sheet:
    """A source's rows as columns of text, by field.

    In a wide file, the values of the field `across` came from the header, in `header_row`.

    `others` has, by header, the columns that rows are chosen or marked by; `flags` says which flag some of them set.
    `is_narrowed` tells that a filter may have left out all the rows of a product.
    """

    file: str
    rows: NDArray[np.int32] | None
    columns: dict[str, Column]
    headers: dict[str, ColumnHeader]
    log: Log
    separator: str | None = None
    across: str | None = None
    header_row: int | None = None
    others: dict[str, Column] = field(default_factory=dict)
    flags: dict[str, str] = field(default_factory=dict)
    is_narrowed: bool = False

    @property
    def height(self) -> int:
        return len(next(iter(self.columns.values())).codes)

    def take(self, keep: Mask) -> "Sheet":
        if keep.all():
            return self
        columns = {name: column.take(keep) for name, column in self.columns.items()}
        others = {name: column.take(keep) for name, column in self.others.items()}
        return replace(self, rows=None if self.rows is None else self.rows[keep], columns=columns, others=others)

    def sure_of(self, field: str) -> "Sheet":
        """The same sheet, in which a fault of this field is an error."""
        sure = {name: replace(it, tentative=False) if name == field else it for name, it in self.headers.items()}
        return replace(self, headers=sure)

    def cell(self, field: str, index: int) -> str:
        column = self.columns[field]
        return column.text(int(column.codes[index]))

    def problem(self, severity: Severity, field: str, index: int, message: str) -> Problem:
        row = None if self.rows is None else int(self.rows[index])
        if field in self.headers:
            if severity == "error" and self.headers[field].tentative:
                severity, message = "warning", f"{message} Until then it counts as blank."
            return Problem(severity, self.file, row, self.headers[field].text, message)
        row = self.header_row if field == self.across else row
        return Problem(severity, self.file, row, self.cell(self.across or field, index), message)

    def one_per_cell(self, field: str, indexes: NDArray[np.intp]) -> NDArray[np.intp]:
        """Keep one of the rows that a wide file's header cell or row label stands in, so that it is reported once."""
        if self.across is None or self.rows is None or field not in (*self.headers, self.across):
            return indexes
        cells = self.columns[field].codes if field == self.across else self.rows
        return indexes[np.unique(cells[indexes], return_index=True)[1]]

    def flag_rows(self, severity: Severity, field: str, rows: Mask, describe: Callable[[str], str]) -> None:
        """Report each of `rows`; `describe` is given the text of its cell."""
        found = self.one_per_cell(field, np.flatnonzero(rows))
        self.log.add_each(
            len(found),
            lambda n: self.problem(severity, field, found[n], describe(self.cell(field, found[n]))),
        )

    def flag(self, severity: Severity, field: str, values: Mask, describe: Callable[[str], str]) -> None:
        """Report each row that holds one of the distinct `values`."""
        if values.any():
            self.flag_rows(severity, field, values[self.columns[field].codes], describe)

    def flag_once(self, severity: Severity, field: str, values: Mask, describe: Callable[[str], str]) -> None:
        """Report the first such row only, for what concerns a whole column."""
        if values.any() and len(found := np.flatnonzero(values[self.columns[field].codes])):
            message = describe(self.cell(field, found[0]))
            self.log.problems.append(self.problem(severity, field, found[0], message))
