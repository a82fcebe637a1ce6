"""A table's place in its source: the header row, and whether it is long or wide."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from jrp_dagster.intake.cells.column import plain_text
from jrp_dagster.intake.cells.date_text import read_date
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.headers import Match, match_fields
from jrp_dagster.intake.names import is_total, squeezed
from jrp_dagster.intake.units import is_unit
from jrp_dagster.schema.field import TableSchema

# Tried in order when there is no date column; a lone part holds whole dates.
_DATE_PARTS = (("year", "month", "day"), ("year", "week"), ("day",), ("year", "month"), ("week",), ("month",))


@dataclass(frozen=True)
class Layout:
    """In a wide table, the columns at `spread` hold quantities and their headers hold the field `across`."""

    table: TableSchema
    header_index: int
    header: list[str]
    matches: dict[str, list[Match]]
    across: str | None = None
    spread: list[int] = field(default_factory=list)
    units_row: bool = False

    @property
    def missing(self) -> list[str]:
        present = set(self.matches) | ({self.across, "quantity"} if self.across else set())
        if "year" in present:
            present.add("date")
        return [field.name for field in self.table.fields if field.required and field.name not in present]

    @property
    def unused(self) -> list[str]:
        used = {match.position for matches in self.matches.values() for match in matches} | set(self.spread)
        return [text for position, text in enumerate(self.header) if text and position not in used]


def find_layout(source: Source, table: TableSchema, mapping: Mapping[str, str], products: Listed | None) -> Layout:
    """The first row that is a complete header, or else the one that comes closest."""
    layouts = []
    for layout in _layouts(source.preview, table, mapping, products):
        if not layout.missing:
            return _with_units_row(layout, source.preview)
        layouts.append(layout)
    nothing = Layout(table, 0, [], {})
    return min(layouts, key=lambda it: (len(it.missing), -len(it.matches), -len(it.unused)), default=nothing)


def _layouts(
    rows: list[list[str]], table: TableSchema, mapping: Mapping[str, str], products: Listed | None
) -> Iterator[Layout]:
    long = []
    for index, row in enumerate(rows):
        long.append(Layout(table, index, row, _with_one_date(match_fields(row, table, mapping), mapping)))
        yield long[-1]
    for layout in long if table.series else ():
        if layout.missing == ["date", "quantity"] or layout.missing == ["date"]:
            yield from _column_per_date(layout)
        elif layout.missing == ["product_id", "quantity"]:
            yield from _column_per_product(layout, products)


def _with_one_date(matches: dict[str, list[Match]], mapping: Mapping[str, str]) -> dict[str, list[Match]]:
    """Keep a date column, or else the parts that make a date."""
    others = {name: found for name, found in matches.items() if name not in ("year", "month", "day", "week")}
    if "date" in matches and not mapping.get("day"):
        return others
    others.pop("date", None)
    parts = next((parts for parts in _DATE_PARTS if set(parts) <= set(matches)), ())
    if len(parts) == 1:
        return others | {"date": matches[parts[0]]}
    return others | {part: matches[part] for part in parts}


def _other_headers(layout: Layout, besides: set[str]) -> dict[int, str]:
    used = {match.position for name in besides & set(layout.matches) for match in layout.matches[name]}
    return {position: text for position, text in enumerate(layout.header) if text and position not in used}


def _column_per_date(layout: Layout) -> Iterator[Layout]:
    """Headers that only look like dates are taken too, so that a mistyped one is reported, not lost."""
    others = _other_headers(layout, {"product_id"})
    dates = {p for p, text in others.items() if read_date(re.sub(r"[T ]\d\d?:.*", "", text)).dates}
    if len(dates) >= 2 or (dates and len(others) == 1):
        mistyped = {p for p, text in others.items() if re.match(r"\d+[-/. ]\w+[-/. ]\d", text)}
        matches = {"product_id": layout.matches["product_id"]}
        yield replace(layout, matches=matches, across="date", spread=sorted(dates | mistyped))


def _column_per_product(layout: Layout, products: Listed | None) -> Iterator[Layout]:
    others = _other_headers(layout, set(layout.matches))
    if products is None:
        spread = [position for position, text in others.items() if not is_total(text)]
    else:
        spread = [position for position, text in others.items() if products.matches(plain_text(text))]
    if spread:
        yield replace(layout, across="product_id", spread=spread)


def _with_units_row(layout: Layout, rows: list[list[str]]) -> Layout:
    """Take a row such as `, kg, m3` under the header as the columns' units."""
    below = rows[layout.header_index + 1] if layout.header_index + 1 < len(rows) else []
    units = {position: text.strip("()[]") for position, text in enumerate(below) if text}
    keys = layout.matches.get(layout.table.key, [])
    if not units or any(squeezed(units.get(key.position, "")) for key in keys):
        return layout
    if not all(is_unit(unit) or not squeezed(unit) for unit in units.values()):
        return layout
    matches = {
        name: [Match(it.position, it.unit or units.get(it.position, "").strip("-")) for it in found]
        for name, found in layout.matches.items()
    }
    return replace(layout, matches=matches, units_row=True)
