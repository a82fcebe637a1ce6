"""Tell the user how a header was understood, and refuse what cannot be."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.evidence import DESCRIPTIVE, filter_positions, is_kind_column
from jrp_dagster.intake.layout.headers import is_known_as, position_of
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import is_total, name_set, squeezed
from jrp_dagster.intake.problems import Log, Severity, many, quoted, some
from jrp_dagster.intake.units import MODEL_UNITS, is_pack, size_of
from jrp_dagster.schema.field import Field

_PER_PACK = ("unit_cost", "moq")
_Say = Callable[[Severity, str | None, str], None]  # of a column, a message


def review_layout(
    source: Source,
    layout: Layout,
    mapping: Mapping[str, str],
    excused: Collection[str],
    named: Collection[str],
    log: Log,
) -> Layout:
    """Report on a header, and drop the tentative columns that cannot be used. The `excused` fields may be missing.

    The `named` columns are used by a setting.
    """

    def say(severity: Severity, column: str | None, message: str) -> None:
        log.add(severity, source.label, message, source.header_row(layout.header_index), column)

    doubted = []
    for field in layout.table.fields:
        setting = f"columns.{layout.table.name}.{field.name}"
        wanted = mapping.get(field.name)
        if field.name in layout.matches:
            if not _review_match(layout, field, setting, wanted, say) and is_tentative(layout, field):
                doubted.append(field.name)
        elif wanted or (field.name in layout.missing and field.name not in excused):
            say("error", field.name, missing_column(layout.header, layout.table.name, field.name, wanted))
    _review_spread(layout, say)
    read = {layout.header[position] for name in named for position in filter_positions(name, layout)}
    unused = [header for header in layout.unused if header not in read and not is_kind_column(header, layout.table)]
    layout = replace(layout, matches={name: found for name, found in layout.matches.items() if name not in doubted})
    if renamed := describe_mapping(layout):
        say("note", None, f"Columns were read as follows: {renamed}.")
    if unused and layout.across != "product_id":
        say("note", None, f"These columns are not used: {many(unused)}.")
    return layout


def _is_price_list(layout: Layout) -> bool:
    return layout.table.name == "product_suppliers" and not {"unit_cost", "purchase_price"}.isdisjoint(layout.matches)


def is_tentative(layout: Layout, field: Field) -> bool:
    """Tell whether the table can be planned without this column, which was found by a guess."""
    needed = (other for other in layout.table.fields if other.required and other.name not in layout.matches)
    stands_in = any(field.name in other.derived_from for other in needed)
    return layout.matches[field.name][0].guessed and not (field.required or stands_in)


def missing_column(header: list[str], table: str, field: str, wanted: str | None = None) -> str:
    found = f"The header has {many(filter(None, header)) or 'no names'}."
    remedy = f"Add it, or name it with columns.{table}.{field}"
    if not wanted and field not in ("product_id", "date", "quantity"):
        remedy += f", or give one value for all with defaults.{table}.{field}"
    return f"The column {quoted(wanted) if wanted else field} is missing. {found} {remedy}."


def mapped_headers(layout: Layout) -> dict[str, str]:
    """List, by field, the headers that are not our own names."""
    headers = {name: layout.header[found[0].position] for name, found in layout.matches.items() if not found[1:]}
    return {name: text for name, text in headers.items() if text != name}


def describe_mapping(layout: Layout) -> str:
    """Say how a file's headers were read. There is nothing to say of one with our own."""
    parts = [f"{quoted(text)} as {name}" for name, text in mapped_headers(layout).items()]
    if layout.across:
        parts.append(f"{len(layout.spread):,} columns as the {layout.table.cell} of one {layout.across} each")
    return ", ".join(parts)


def _review_match(layout: Layout, field: Field, setting: str, wanted: str | None, say: _Say) -> bool:
    """Report any doubt about the column that a field matched, and tell whether it can be used."""
    matches = layout.matches[field.name]
    headers = [layout.header[match.position] for match in matches]
    header, unit = headers[0], matches[0].unit
    mapped = wanted is not None and bool(position_of(wanted, [header]))
    fault: Severity = "warning" if is_tentative(layout, field) else "error"
    if len(matches) > 1 and field.kind != "flag":
        remedy = f"Choose one with {setting}" if len(set(headers)) == len(headers) else "Rename or remove one"
        if field.name not in (*DESCRIPTIVE, "batch"):  # which move no number by themselves
            say(fault, header, f"{some(headers)} could each be {field.name}, so none is used. {remedy}.")
        return False
    if wanted and not mapped:
        say("warning", header, f"{setting} names {quoted(wanted)}, which is not here; this column was used.")
    if field.kind != "number":
        return True
    size, ours = size_of(unit, field.measure), MODEL_UNITS[field.measure]
    if field.name in _PER_PACK and is_pack(unit) and {"pack_size", "units_per_purchase_unit"} & set(layout.matches):
        return True
    if size is None and not mapped:
        remedy = f"Convert the column to {ours} and rename it, or take it as it is with {setting}"
        say(fault, header, f"The unit {quoted(unit)} cannot be converted. {remedy}.")
        return False
    if size not in (None, 1) and field.measure != "fraction":
        say("note", header, f"Values were converted from {quoted(unit)} to {ours}.")
    elif not mapped and (doubt := _doubt(layout, field, squeezed(header), setting)):
        say("warning", header, f"This column was taken as {doubt}.")
    return True


def _doubt(layout: Layout, field: Field, name: str, setting: str) -> str:
    """Say what a header of two meanings was taken as, and how to settle it. Of any other there is nothing to say."""
    if name == "sales":
        return f"units, not money. Confirm it with {setting}"
    if name in name_set(field.lesser) and (rivals := [it for it in layout.unused if is_known_as(it, field)]):
        return f"{field.name}, not {some(rivals)}. Choose with {setting}"
    if field.name == "moq" and name in name_set(field.loose) and not _is_price_list(layout):
        other = "If it is the stock at which you reorder, name it with columns.products.reorder_point"
        return f"the least order. {other}; or confirm it with {setting}"
    if field.name == "lot_size" and name == "lot":
        return f'the step of an order. If it is a batch number, set {setting} = ""; or confirm it there'
    return ""


def _review_spread(layout: Layout, say: _Say) -> None:
    seen = set()
    for header in (layout.header[position] for position in layout.spread):
        if header in seen:
            say("error", header, f"Two columns are headed {quoted(header)}. Keep one.")
        seen.add(header)
    unlisted = [header for header in layout.unused if not is_total(header)]
    if layout.across == "product_id" and unlisted:
        count = f"{len(unlisted):,} column(s) are not listed products and were left out"
        say("warning", None, f"{count}: {some(unlisted)}. Add them to products to plan them.")
