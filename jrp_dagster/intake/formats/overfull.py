"""Rows of a text file with more cells than the header, as an unquoted separator in an address makes them."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"[-+(]?[$€£]? ?\d[\d.,]*[%)]?")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}(?:[T ].*)?")


def _shape(cell: str) -> str:
    return "" if not cell else "date" if _DATE.fullmatch(cell) else "number" if _NUMBER.fullmatch(cell) else "text"


class Mender:
    """A mender of rows, which learns what columns hold from whole `rows`. The first `needed` cells must be sure."""

    def __init__(self, rows: Sequence[list[str]], width: int, needed: int, separator: str) -> None:
        whole = [row for row in rows if len(row) == width]
        self._values = [{row[position] for row in whole} - {""} for position in range(width)]
        self._shapes = [set(map(_shape, values)) for values in self._values]
        self._width, self._needed, self._separator = width, needed, separator

    def mended(self, cells: list[str], named: int) -> list[str] | None:
        """Put a row's surplus cells into one of the `named` columns; None if that could be a needed one."""
        if len(cells) <= self._width or self._needed >= named:
            return None
        early = (self._joined(cells, at) for at in range(self._needed) if self._could_be_split(cells, at))
        if any(map(self._fits, early)):
            return None
        late = [self._joined(cells, position) for position in range(self._needed, named)]
        return next(filter(self._fits, late), late[-1])

    def _joined(self, cells: list[str], position: int) -> list[str]:
        end = position + len(cells) - self._width + 1
        return [*cells[:position], self._separator.join(cells[position:end]), *cells[end:]]

    def _could_be_split(self, cells: list[str], position: int) -> bool:
        """Tell whether a cell may be the first part of one: a number of a longer number, or new words of a name."""
        cell, values = cells[position], self._values[position]
        if _shape(cell) == "number" and re.fullmatch(r"\d[\d.]*\D{0,4}", cells[position + 1]):
            return True
        if _shape(cell) != "text" or cell in values:
            return False
        return any(" " in it for it in (cell, *values)) if values else _shape(cells[position + 1]) == "text"

    def _fits(self, cells: list[str]) -> bool:
        """Tell whether each cell has its column's usual shape. A column of text may hold anything."""
        pairs = zip(map(_shape, cells), self._shapes, strict=True)
        return all(not (shape and usual) or shape in usual or "text" in usual for shape, usual in pairs)
