"""A form is a paper to send or work from, such as a purchase order or a pick list: a few facts, then tables."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from jrp_dagster.report.published import Record

Kind = Literal["text", "date", "whole", "fraction", "money", "price", "measure"]
Fact = tuple[str, Kind, Any]

LONGEST_NAME = 40
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)  # no file may have one on Windows


@dataclass(frozen=True)
class Grid:
    title: str
    columns: list[tuple[str, Kind]]
    rows: list[list[Any]]
    totals: list[list[Any]]


@dataclass(frozen=True)
class Form:
    """The first grid's title is the form's, and `subject` tells it from the others of that title."""

    subject: str
    file_name: str  # without its suffix
    warning: str | None
    facts: list[Fact]
    grids: list[Grid]
    signatures: tuple[str, ...]
    reference: str = ""  # what a later grid, on a page of its own, says that it is for


def file_names(subjects: Iterable[str]) -> dict[str, str]:
    """Name each supplier's or lane's files so that any system takes them and they differ in more than case."""
    plain = {
        subject: re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFKC", subject))[:LONGEST_NAME].strip("_-")
        for subject in subjects
    }
    uses = Counter(name.upper().casefold() for name in plain.values())

    def unique(subject: str, name: str) -> str:
        if name and uses[name.upper().casefold()] == 1 and not _DEVICE_NAME.fullmatch(name):
            return name
        return f"{name or 'supplier'}~{hashlib.sha256(subject.encode()).hexdigest()[:8]}"

    return {subject: unique(subject, name) for subject, name in plain.items()}


def only(lines: list[Record], field: str) -> Any:
    """Return the value that all the lines have in a field, or None if they differ."""
    values = {line[field] for line in lines}
    return values.pop() if len(values) == 1 else None


def as_bought(line: Record, units: float) -> tuple[float, str]:
    """The units in one of what is bought, and its name. A quantity that splits a pack is given in single units."""
    pack, name = line["units_per_purchase_unit"], line["purchase_unit"]
    single = line["unit"] or ("Unit" if line["planning_unit"] < 1 else "Each")
    if pack == 1:
        return 1, name or single
    return (1, single) if round(units / pack, 6) % 1 else (pack, f"{name or 'Pack'} of {pack:.12g}")


def quantity_kind(rows: list[list[Any]], column: int) -> Kind:
    return "fraction" if any(row[column] % 1 for row in rows) else "whole"


def grid_of(
    title: str, columns: list[tuple[str, Kind, bool]], rows: list[list[Any]], totals: Iterable[list[Any]] = ()
) -> Grid:
    """Make a grid of only the columns that are marked as wanted."""
    kept = [at for at, (*_, wanted) in enumerate(columns) if wanted]
    body, foot = ([[row[at] for at in kept] for row in part] for part in (rows, totals))
    return Grid(title, [columns[at][:2] for at in kept], body, foot)
