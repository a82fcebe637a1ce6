"""Signs in a table's first rows that a column which is not applied says what rows are."""

import re
from collections.abc import Iterator

from jrp_dagster.intake.layout.headers import is_known_as
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.intake.problems import quoted
from jrp_dagster.schema.common import CANCELLED_WORDS, DOCUMENT

# By the flag that a table must have for them to matter.
_PLAIN_WORDS = {
    "cancelled": CANCELLED_WORDS,
    "is_return": "credit note,credit memo,refund",
    "discontinued": "discontinued,obsolete,do not reorder,do not order,end of life",
}
_AMOUNTS, _OTHER_AMOUNTS = "amount,total,value,revenue,net sale,betrag,montant,importe", "cost,discount,tax,refunded"
_CREDIT_NUMBER = re.compile(r"(?:C|CN|CM|CRN?|RET)[-/ ]?\d", re.IGNORECASE)


def signs(layout: Layout, sample: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Each a header and what to say of it."""
    table, fields = layout.table.name, {field.name for field in layout.table.fields}

    def cells(position: int) -> list[str]:
        return [row[position] if position < len(row) else "" for row in sample]

    applied = {*layout.others, *layout.spread}
    applied |= {
        it.position for name, found in layout.matches.items() if name not in ("document", "group") for it in found
    }
    idle = {position: text for position, text in enumerate(layout.header[:200]) if text and position not in applied}
    for position, header in idle.items():
        for flag in sorted(fields & _PLAIN_WORDS.keys()):
            if word := next((it for it in cells(position) if squeezed(it) in any_language(_PLAIN_WORDS[flag])), None):
                remedy = f"If it says what they are, name it with columns.{table}.{flag}."
                yield header, f"Rows with {quoted(word)} here count like any other. {remedy}"

    if "is_return" in fields and "quantity" in layout.matches and not (layout.others or "is_return" in layout.matches):
        positive = [text[:1].isdigit() for text in cells(layout.matches["quantity"][0].position)]
        for position, header in idle.items():
            credits = {_is_credit(header, text) for text, sold in zip(cells(position), positive, strict=True) if sold}
            if credits == {True, False}:
                remedy = "If they are, make their quantities negative, as queries.sales can."
                yield header, f"By this column, some rows look like credit notes, but they count as sales. {remedy}"

    for name, flag in (("received", "closed"), ("returned", "cancelled")):
        for position in (it.position for it in layout.matches.get(name, []) if it.guessed):
            header = layout.header[position]
            if set(cells(position)) - {"", "0"} == {"1"} and not mentions(header, "qty,quantity,unit"):
                remedy = f"If 1 means yes, name it with columns.{table}.{flag}."
                yield header, f"Its first rows have only 0 and 1, which were taken as units. {remedy}"


def _is_credit(header: str, text: str) -> bool:
    if mentions(header, _AMOUNTS) and not mentions(header, _OTHER_AMOUNTS):
        return re.match(r"[^\d(-]{0,3}[(-]\D{0,3}\d", text) is not None
    return is_known_as(header, DOCUMENT) and _CREDIT_NUMBER.match(text) is not None
