"""A form is a paper to send or work from, such as a purchase order or a pick list: a few facts, then tables."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from jrp_dagster.report.published import Record

Kind = Literal["text", "date", "whole", "fraction", "money", "price", "measure"]
Fact = tuple[str, Kind, Any]

LONGEST_NAME = 40
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)  # no file may have one on Windows


class Column(NamedTuple):
    label: str
    kind: Kind
    values: list[Any]
    is_wanted: bool = True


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


def given(facts: list[Fact]) -> list[Fact]:
    return [(label, kind, value) for label, kind, value in facts if value]


def only(lines: list[Record], field: str) -> Any:
    """Return the value that all the lines have in a field, or None if they differ."""
    values = {line[field] for line in lines}
    return values.pop() if len(values) == 1 else None


def as_bought(line: Record) -> tuple[float, str]:
    """Return the units in one of what is bought, and its name. A quantity that splits a pack is in single units."""
    pack, name = line["units_per_purchase_unit"], line["purchase_unit"]
    single = line["unit"] or ("Unit" if line["planning_unit"] < 1 else "Each")
    if pack == 1:
        return 1, name or single
    return (1, single) if round(line["quantity"] / pack, 6) % 1 else (pack, f"{name or 'Pack'} of {pack:.12g}")


def column_of(label: str, kind: Kind, lines: list[Record], field: str, is_wanted: bool = True) -> Column:
    return Column(label, kind, [line[field] for line in lines], is_wanted)


def product_columns(lines: list[Record]) -> list[Column]:
    return [
        column_of("Product", "text", lines, "product_id"),
        column_of("Description", "text", lines, "description", any(line["description"] for line in lines)),
    ]


def quantity_columns(lines: list[Record]) -> tuple[Column, Column, Column]:
    """Make the columns of the quantity as it is bought, of that unit's name, and of single units."""
    units = [line["quantity"] for line in lines]
    packs, names = zip(*map(as_bought, lines), strict=True)
    bought = [round(own / pack, 6) for own, pack in zip(units, packs, strict=True)]
    return (
        Column("Quantity", _quantity_kind(bought), bought),
        Column("Unit", "text", list(names)),
        Column("Single units", _quantity_kind(units), units, any(it["units_per_purchase_unit"] != 1 for it in lines)),
    )


def _quantity_kind(values: list[float]) -> Kind:
    return "fraction" if any(value % 1 for value in values) else "whole"


def grid_of(title: str, columns: list[Column], totals: Iterable[tuple[str, float]] = ()) -> Grid:
    """Make a grid of the columns that are wanted. A total has its label in the first and its amount in the last."""
    kept = [column for column in columns if column.is_wanted]
    rows = [list(row) for row in zip(*(column.values for column in kept), strict=True)]
    foot = [[label, *[None] * (len(kept) - 2), amount] for label, amount in totals]
    return Grid(title, [(column.label, column.kind) for column in kept], rows, foot)
