"""Signs in a table's first rows that its rows are not what they are taken for."""

import re
from collections.abc import Iterator

from jrp_dagster.intake.layout.headers import is_known_as
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.problems import setting
from jrp_dagster.schema.common import DOCUMENT

_AMOUNTS, _OTHER_AMOUNTS = "amount,total,value,revenue,net sale,betrag,montant,importe", "cost,discount,tax,refunded"
_CREDIT_NUMBER = re.compile(r"(?:C|CN|CM|CRN?|RET)[-/ ]?\d", re.IGNORECASE)


def flag_signs(layout: Layout, sample: list[list[str]]) -> Iterator[tuple[str, str]]:
    """The headers that were taken as units and may mean yes or no, each with what to say of it."""
    for name, flag in (("received", "closed"), ("returned", "cancelled")):
        for position in (it.position for it in layout.matches.get(name, []) if it.guessed):
            header = layout.header[position]
            if set(_cells(sample, position)) - {"", "0"} == {"1"} and not mentions(header, "qty,quantity,unit"):
                remedy = f"If 1 means yes, set {setting(['columns', layout.table.name, flag], header)}."
                yield header, f"Its first rows have only 0 and 1, which were taken as units. {remedy}"


def credit_sign(layout: Layout, position: int, sample: list[list[str]]) -> str:
    """What to say if an amount or a document number makes some rows with positive quantities look like credits."""
    has_marks = layout.others or "is_return" in layout.matches
    if layout.table.name != "sales" or "quantity" not in layout.matches or has_marks:
        return ""
    rows = zip(_cells(sample, position), _cells(sample, layout.matches["quantity"][0].position), strict=True)
    if {_is_credit(layout.header[position], text) for text, units in rows if units[:1].isdigit()} != {True, False}:
        return ""
    return "By it, some rows look like credit notes. If they are, make their quantities negative, as queries.sales can."


def _cells(sample: list[list[str]], position: int) -> list[str]:
    return [row[position] if position < len(row) else "" for row in sample]


def _is_credit(header: str, text: str) -> bool:
    if mentions(header, _AMOUNTS) and not mentions(header, _OTHER_AMOUNTS):
        return re.match(r"[^\d(-]{0,3}[(-]\D{0,3}\d", text) is not None
    return is_known_as(header, DOCUMENT) and _CREDIT_NUMBER.match(text) is not None
