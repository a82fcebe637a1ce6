"""Signs in a table's first rows that its rows are not what they are taken for."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from jrp_dagster.intake.cells.numbers import rough_numbers
from jrp_dagster.intake.formats.source import cells_at
from jrp_dagster.intake.layout.headers import is_known_as
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.intake.problems import setting
from jrp_dagster.intake.units import MODEL_UNITS, size_of
from jrp_dagster.schema.common import DOCUMENT
from jrp_dagster.schema.field import Measure

_AMOUNTS, _OTHER_AMOUNTS = "amount,total,value,revenue,net sale,betrag,montant,importe", "cost,discount,tax,refunded"
_CREDIT_NUMBER = re.compile(r"(?:C|CN|CM|CRN?|RET|RINV)[-/ ]?\d", re.IGNORECASE)
# By field: the size that few firms' usual product exceeds, and the units that a larger number is likely to be in.
_SIZES = {"unit_volume": (5, "ml l"), "unit_weight": (150, "g")}
_BARE = re.compile(r"[\d.,]+")
_STATED = re.compile(r"(\d+(?:[.,]\d+)?) ?([A-Za-z]{1,6})\b")


def flag_signs(layout: Layout, sample: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Yield the headers that were taken as units and may mean yes or no, each with what to say of it."""
    for name, flag in (("received", "closed"), ("returned", "cancelled")):
        for position in (it.position for it in layout.matches.get(name, []) if it.guessed):
            header = layout.header[position]
            if set(cells_at(sample, position)) - {"", "0"} == {"1"} and not mentions(header, "qty,quantity,unit"):
                remedy = f"If 1 means yes, set {setting(['columns', layout.table.name, flag], header)}"
                remedy += f"; if not, {setting(['columns', layout.table.name, name], header)}."
                yield header, f"Its first rows have only 0 and 1, which were taken as units. {remedy}"


def unit_signs(layout: Layout, sample: list[list[str]], mapping: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield the volumes and weights that have no unit and seem not to be in ours, each with what to say of it."""
    for name, (most, smaller) in _SIZES.items():
        found = [] if name in mapping else layout.matches.get(name, [])
        if len(found) != 1 or found[0].unit or (name == "unit_weight" and "weight_unit" in layout.matches):
            continue
        header, measure = layout.header[found[0].position], layout.table.field(name).measure
        cells = cells_at(sample, found[0].position)
        sizes = rough_numbers([text if _BARE.fullmatch(text) else "" for text in cells])
        stated = [
            _unit_beside(size, row, measure, smaller) for size, row in zip(sizes, sample, strict=True) if size > 0
        ]
        units = [unit for unit, count in Counter(stated).most_common(1) if unit and size_of(unit, measure) != 1]
        if not units and stated and header != name and np.median(sizes[sizes > 0]) > most:
            units = smaller.split()
        if units:
            key, ours = ["columns", layout.table.name, name], MODEL_UNITS[measure]
            offers = [f"If they are {unit}, set {setting(key, f'{header} ({unit})')}." for unit in units]
            message = f"Values such as {np.nanmax(sizes):g} have no unit, and were taken as {ours} a unit."
            yield header, " ".join([message, *offers, f"If they are {ours}, set {setting(key, header)}."])


def _unit_beside(size: float, row: list[str], measure: Measure, smaller: str) -> str:
    """Find the unit in which a bare number is the size that another cell of its row states, as "Gin 0.7 L" does."""
    for amount, unit in _STATED.findall("\n".join(row)):
        stated = float(amount.replace(",", ".")) * (size_of(unit, measure) or np.nan)
        for candidate in (unit.lower(), *smaller.split()):
            if np.isclose(size * (size_of(candidate, measure) or np.nan), stated, atol=0):
                return str(candidate)
    return ""


def credit_sign(layout: Layout, position: int, sample: list[list[str]]) -> str:
    """Word a warning if an amount or a document number makes some rows with positive quantities look like credits."""
    if layout.table.name != "sales" or "quantity" not in layout.matches or "is_return" in layout.matches:
        return ""
    marks = any_language(",".join(layout.table.field(name).values for name in ("is_return", "cancelled")))
    if any(squeezed(text) in marks for at in layout.others for text in cells_at(sample, at)):
        return ""
    rows = zip(cells_at(sample, position), cells_at(sample, layout.matches["quantity"][0].position), strict=True)
    if {_is_credit(layout.header[position], text) for text, units in rows if units[:1].isdigit()} != {True, False}:
        return ""
    return "By it, some rows look like credit notes. If they are, make their quantities negative, as queries.sales can."


def _is_credit(header: str, text: str) -> bool:
    if mentions(header, _AMOUNTS) and not mentions(header, _OTHER_AMOUNTS):
        return re.match(r"[^\d(-]{0,3}[(-]\D{0,3}\d", text) is not None
    is_number = is_known_as(header, DOCUMENT) or mentions(header, "^num(?:ber)?$")
    return is_number and _CREDIT_NUMBER.match(text) is not None
