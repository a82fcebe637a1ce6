"""A table's place in its source: the header row, and whether it is long or wide."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from jrp_dagster.intake.cells.column import plain_text
from jrp_dagster.intake.cells.date_text import reads_as_date
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.headers import Match, match_fields
from jrp_dagster.intake.names import is_total, squeezed
from jrp_dagster.intake.units import is_unit
from jrp_dagster.schema.field import TableSchema

DATE_PARTS = ("year", "month", "day", "week")
# Tried in order when there is no date column; a lone part holds whole dates.
_DATE_FORMS = (("year", "month", "day"), ("year", "week"), ("day",), ("year", "month"), ("week",), ("month",))
_HEADINGS = "(headings)"
_BESIDE_WIDE = ("product_id", "location")
_SAMPLED_COLUMNS = 100


@dataclass(frozen=True)
class Layout:
    """Where a table's header and fields are in its source.

    In a wide table, the columns at `spread` hold the cells and their headers hold the field `across`.

    The columns at `others` are no field, but are read to choose rows by; the `telling` ones among them are statuses, or
    named by a setting. Those at `unknown` are read only to ask about them.

    In a report whose products are headings, these stand in the columns at `headings`.
    """

    table: TableSchema
    header_index: int
    header: list[str]
    matches: dict[str, list[Match]]
    across: str | None = None
    spread: list[int] = field(default_factory=list)
    units_row: bool = False
    others: tuple[int, ...] = ()
    telling: tuple[int, ...] = ()
    unknown: tuple[int, ...] = ()
    headings: tuple[int, ...] = ()

    @property
    def missing(self) -> list[str]:
        present = set(self.matches) | ({self.across, self.table.cell} if self.across else set())
        if "year" in present:
            present.add("date")
        lacking = (field for field in self.table.fields if field.required and field.name not in present)
        return [field.name for field in lacking if not (field.derived_from and set(field.derived_from) <= present)]

    @property
    def unused(self) -> list[str]:
        used = {match.position for matches in self.matches.values() for match in matches} | set(self.spread)
        return [text for position, text in enumerate(self.header) if text and position not in used]

    @property
    def guesses(self) -> int:
        """How many of the required fields were found only by a guess."""
        return sum(found[0].guessed for name, found in self.matches.items() if self.table.field(name).required)


def find_layout(source: Source, table: TableSchema, mapping: Mapping[str, str], products: Listed | None) -> Layout:
    """Find the first row that is a complete header, a sure one before a guessed one, or else the closest."""
    layouts = []
    for layout in _layouts(source.preview, table, mapping, products):
        layouts.append(layout)
        if not layout.missing and not layout.guesses:
            break
    if not any(layout.matches for layout in layouts):  # so that no row of data is shown as the header
        layouts = layouts[header_index(source.preview) :][:1]
    nothing = Layout(table, 0, [], {})
    layouts = [it for it in layouts if not _is_data(it, source.preview)]
    best = min(layouts, key=lambda it: (len(it.missing), bool(it.guesses), -len(it.matches)), default=nothing)
    return _with_units_row(best, source.preview) if table.key in best.matches else best


def _is_data(layout: Layout, rows: list[list[str]]) -> bool:
    """Tell whether a doubtful header is data, such as `DC, North, 2`: it has a number, under a row of words."""
    if layout.across or not (layout.missing or layout.guesses) or not any(map(str.isdigit, layout.header)):
        return False
    width = sum(map(bool, layout.header))
    return any(sum(text[:1].isalpha() for text in row) >= width for row in rows[: layout.header_index])


def header_index(rows: list[list[str]]) -> int:
    """Find the header of a table that we know nothing of: the first row that is more than a title."""
    filled = [sum(map(bool, row)) for row in rows]
    return next((index for index, count in enumerate(filled) if count > max(filled) / 2), 0)


def _layouts(
    rows: list[list[str]], table: TableSchema, mapping: Mapping[str, str], products: Listed | None
) -> Iterator[Layout]:
    long = []
    for index, row in enumerate(rows):
        matches = match_fields(row, table, mapping)
        long.append(Layout(table, index, row, _with_one_date(matches, mapping) if table.series else matches))
        yield long[-1]
    for layout in long if table.cell else ():
        if not layout.missing:  # what stands below a whole header is data
            break
        if table.series and layout.missing == ["product_id"]:
            yield from _with_headings(layout, rows[layout.header_index + 1 :])
        if "date" in layout.missing and "product_id" not in layout.missing:
            yield from _column_per_date(layout)
        elif "date" not in layout.missing and not {"product_id", table.cell} & set(layout.matches):
            yield from _column_per_product(layout, products, rows[layout.header_index + 1 :])


def _with_headings(layout: Layout, below: list[list[str]]) -> Iterator[Layout]:
    """Read a report whose products are headings, in its first column or in the first ones without a name."""
    first_named = next(position for position, text in enumerate(layout.header) if text)
    columns, filled = tuple(range(max(first_named, 1))), [row for row in below if any(row)]
    if "date" not in layout.matches or not filled or any(filled[0][len(columns) :]):
        return
    lines = [row for row in filled if any(row[layout.matches["date"][0].position :][:1]) and any(row[len(columns) :])]
    if lines and not any(any(row[:first_named]) for row in lines):
        matches = layout.matches | {"product_id": [Match(len(layout.header), "", guessed=True)]}
        yield replace(layout, header=[*layout.header, _HEADINGS], matches=matches, headings=columns)


def _with_one_date(matches: dict[str, list[Match]], mapping: Mapping[str, str]) -> dict[str, list[Match]]:
    """Keep a date column, or else the parts that make a date."""
    others = {name: found for name, found in matches.items() if name not in DATE_PARTS}
    parts = next((parts for parts in _DATE_FORMS if set(parts) <= set(matches)), ())
    if "date" in matches and not mapping.get("day") and not (matches["date"][0].guessed and parts):
        return others
    others.pop("date", None)
    if len(parts) == 1:
        return others | {"date": matches[parts[0]]}
    return others | {part: matches[part] for part in parts}


def _other_headers(layout: Layout, besides: set[str]) -> dict[int, str]:
    used = {match.position for name in besides & set(layout.matches) for match in layout.matches[name]}
    return {position: text for position, text in enumerate(layout.header) if text and position not in used}


def _column_per_date(layout: Layout) -> Iterator[Layout]:
    """Read a table as having a column per date. A mistyped date is taken too, so that it is reported, not lost."""
    others = _other_headers(layout, set(_BESIDE_WIDE))
    dates = {p for p, text in others.items() if reads_as_date(text)}
    if len(dates) >= 2 or (dates and len(others) == 1):
        mistyped = {p for p, text in others.items() if re.match(r"\d+[-/. ]\w+[-/. ]\d", text)}
        matches = {name: found for name, found in layout.matches.items() if name in _BESIDE_WIDE}
        yield replace(layout, matches=matches, across="date", spread=sorted(dates | mistyped))


def _column_per_product(layout: Layout, products: Listed | None, below: list[list[str]]) -> Iterator[Layout]:
    """Read a table as having a column per listed product. Without a list, such columns must hold only numbers."""
    dated = {name: found for name, found in layout.matches.items() if not found[0].guessed or name == "date"}
    others = _other_headers(layout, set(dated))
    if products is None:
        spread = [position for position, text in others.items() if not is_total(text)]
        cells = [row[position] for row in below for position in spread[:_SAMPLED_COLUMNS] if position < len(row)]
        if not cells or any(re.search(r"[^\W\d]{3}", cell) for cell in cells):
            return
    else:
        spread = [position for position, text in others.items() if products.matches(plain_text(text))]
    located = layout.matches.get("location", [])
    if spread:
        matches = dated | ({"location": located} if located and located[0].position not in spread else {})
        yield replace(layout, matches=matches, across="product_id", spread=spread)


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
        name: [replace(it, unit=it.unit or units.get(it.position, "").strip("-")) for it in found]
        for name, found in layout.matches.items()
    }
    return replace(layout, matches=matches, units_row=True)
