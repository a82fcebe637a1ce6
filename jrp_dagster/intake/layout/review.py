"""Tell the user how a header was understood, and refuse what cannot be."""

from collections.abc import Mapping
from difflib import get_close_matches
from functools import partial
from typing import Protocol

from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.headers import usual_names
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import is_total, mentions, squeezed
from jrp_dagster.intake.problems import Log, Severity, quoted, some
from jrp_dagster.intake.units import MODEL_UNITS, size_of
from jrp_dagster.schema.field import Field


class _Say(Protocol):
    def __call__(self, severity: Severity, column: str | None, message: str) -> None: ...


def review_layout(source: Source, layout: Layout, mapping: Mapping[str, str], log: Log) -> None:
    say = partial(_say, log, source.label, layout.header_index + 1 if source.header_is_a_row else None)
    for field in layout.table.fields:
        setting = f"columns.{layout.table.name}.{field.name}"
        wanted = mapping.get(field.name)
        if field.name in layout.matches:
            _review_match(layout, field, setting, wanted, say)
        elif field.name in layout.missing or wanted:
            found = f"The header has {some(filter(None, layout.header), 12) or 'no names'}."
            name = quoted(wanted) if wanted else field.name
            say(
                "error",
                field.name,
                f"The column {name} is missing. {found} Add it, or name it with {setting}.",
            )
        elif wanted is None and field.kind in ("number", "date") and not layout.table.series:
            _mention_near_miss(layout, field, setting, say)
    _review_spread(layout, say)
    for header in (header for header in layout.unused if mentions(header, layout.table.cautions)):
        say(
            "warning",
            header,
            "This column is not used. If it changes what rows mean, apply it to them first.",
        )
    if renamed := describe_mapping(layout):
        say("note", None, f"Columns were read as follows: {renamed}.")
    if layout.unused and not layout.table.series:
        say("note", None, f"These columns are not used: {some(layout.unused, 12)}.")


def _say(log: Log, file: str, row: int | None, severity: Severity, column: str | None, message: str) -> None:
    log.add(severity, file, message, row, column)


def describe_mapping(layout: Layout) -> str:
    """The columns that do not carry our own names; empty for a clean file."""
    headers = {name: layout.header[found[0].position] for name, found in layout.matches.items() if not found[1:]}
    parts = [f"{quoted(text)} as {name}" for name, text in headers.items() if text != name]
    if layout.across:
        parts.append(f"{len(layout.spread):,} columns as the quantity of one {layout.across} each")
    return ", ".join(parts)


def _review_match(layout: Layout, field: Field, setting: str, wanted: str | None, say: _Say) -> None:
    matches = layout.matches[field.name]
    headers = [layout.header[match.position] for match in matches]
    header, unit = headers[0], matches[0].unit
    mapped = wanted is not None and squeezed(wanted) == squeezed(header)
    if len(matches) > 1:
        remedy = f"Choose one with {setting}" if len(set(headers)) == len(headers) else "Rename or remove one"
        say("error", header, f"{some(headers)} could each be {field.name}. {remedy}.")
    elif wanted and not mapped:
        say("warning", header, f"{setting} names {quoted(wanted)}, which is not here; this column was used.")
    if field.kind != "number" or len(matches) > 1:
        return
    size, ours = size_of(unit, field.measure), MODEL_UNITS[field.measure]
    if size is None and not mapped:
        remedy = f"Convert the column to {ours} and rename it, or take it as it is with {setting}"
        say("error", header, f"The unit {quoted(unit)} cannot be converted. {remedy}.")
    elif size not in (None, 1) and field.measure != "fraction":
        say("note", header, f"Values were converted from {quoted(unit)} to {ours}.")
    elif squeezed(header) == "sales" and not mapped:
        say("warning", header, f"This column was taken as units, not money. Confirm it with {setting}.")


def _mention_near_miss(layout: Layout, field: Field, setting: str, say: _Say) -> None:
    """An optional column under a name we do not know would silently become its default."""
    names = usual_names(field)
    for header in layout.unused[:200]:
        name = squeezed(header)
        contains = any(len(usual) >= 6 and usual in name for usual in names)
        undated = field.name == "arrival_date" and "date" in name
        if contains or undated or get_close_matches(name, names, cutoff=0.85):
            say("warning", header, f"This column is not used. If it is {field.name}, name it with {setting}.")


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
