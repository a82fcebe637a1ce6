"""Order lines whose date or status stands in another table, with a row per order."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jrp_dagster.intake.formats.derived import WithHeaders
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.evidence import is_kind_column
from jrp_dagster.intake.layout.headers import match_fields, position_of
from jrp_dagster.intake.layout.shape import Layout, header_index
from jrp_dagster.intake.names import name_set, squeezed, stem_words
from jrp_dagster.intake.problems import refusal, some
from jrp_dagster.schema.common import DOCUMENT

_OWN_NUMBER = "id,no,number,name"  # what a table of orders calls its own key


class Join(NamedTuple):
    lines: Source  # with the columns of their orders
    orders: Source


def with_headers(
    lines: Source, layout: Layout, candidates: Sequence[Source], mapping: Mapping[str, str]
) -> Join | None:
    """Join order lines to the one candidate that holds their orders, if there is one.

    Lines that are complete in themselves are joined only to a source of a related name.
    """
    if layout.across or layout.table.key not in layout.matches:
        return None
    joins = {source: join for source in candidates if (join := _join(lines, layout, source, mapping))}
    shared = {source: len(stem_words(source.label) & stem_words(lines.label)) for source in joins}
    best = [source for source in joins if shared[source] == max(shared.values()) and (shared[source] or layout.missing)]
    if len(best) > 1 and layout.missing:
        remedy = f"Join the right one in queries.{layout.table.name}"
        raise refusal(lines.label, f"{some(it.label for it in best)} could each hold its orders. {remedy}.")
    return Join(joins[best[0]], best[0]) if len(best) == 1 else None


def _join(lines: Source, layout: Layout, source: Source, mapping: Mapping[str, str]) -> Source | None:
    index = header_index(source.preview)
    header = source.preview[index] if source.preview else []
    matches = match_fields(header, layout.table, mapping)
    product = matches.get("product_id")
    if product and not product[0].guessed:
        return None
    keys = _keys(layout, header, mapping.get("document"))
    if keys is None:
        return None
    (_, header_key), own = keys, {squeezed(text) for text in layout.header}
    lines_own = {*layout.matches, "product_id", "quantity", "received", "outstanding", "returned"} - {"cancelled"}
    rivals = {match.position for name in lines_own for match in matches.get(name, [])}
    taken = {}
    for position, text in enumerate(header):
        if text and position != header_key and position not in rivals:
            if squeezed(text) not in own:
                taken[position] = text
            elif is_kind_column(text, layout.table):
                taken[position] = f"{text} of the order"
    offered = {name for name, found in matches.items() if found[0].position in taken}
    if not offered and not any(is_kind_column(text, layout.table) for text in taken.values()):
        return None
    if not set(layout.missing) <= offered:
        return None
    return WithHeaders((lines, layout.header_index), (source, index), keys, taken, needed=bool(layout.missing))


def _keys(layout: Layout, header: list[str], chosen: str | None) -> tuple[int, int] | None:
    """Find the order number's position in the lines and in the headers."""
    names = name_set(DOCUMENT.guesses.replace(";", ",") if chosen is None else chosen) - {"name", "id"}
    numbers = [position for position, text in enumerate(layout.header) if squeezed(text) in names]
    for position in numbers:
        if same := position_of(layout.header[position], header):
            return position, same[0]
    own = [found[0] for name in _OWN_NUMBER.split(",") if (found := position_of(name, header))]
    return (numbers[0], own[0]) if numbers and own and layout.missing else None
