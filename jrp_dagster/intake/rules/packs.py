"""Purchase units and packs: terms are brought to stock units, and no order splits a pack."""

import re
from collections.abc import Collection

import numpy as np

from jrp_dagster.intake.cells.numbers import TOLERANCE, Numbers, filled
from jrp_dagster.intake.names import mentions, name_set, squeezed
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.units import is_pack, is_single
from jrp_dagster.schema.products import STOCK_COSTS

FACTOR = "units_per_purchase_unit"
_COUNTED = {"dozen": 12, "dozens": 12, "doz": 12, "dz": 12, "gross": 144}
_PER_STOCK_UNIT = "each,ea,piece,pcs,per unit,per item,units,stock uom,base"


def count_in(name: str) -> float:
    """Read the size that a unit such as "Box of 24", "Case (12)", "CS/6" or "Dozen" says; NaN if it says none."""
    found = re.fullmatch(r"(?:box|case|carton|pack|pk|cs|ctn|bx)(?:of)?(\d+)|(\d+)(?:pack|pk)", squeezed(name))
    return float(found[1] or found[2]) if found else _COUNTED.get(squeezed(name), np.nan)


def in_stock_units(records: Records, per_purchase_unit: Collection[str] | None) -> Records:
    """Convert one file's terms, which are taken to be per purchase unit only beside the column of its size."""
    records = _with_factors(records)
    if records.is_blank(FACTOR, "pack_size"):
        return records
    frame = records.frame
    factor = frame[FACTOR].where(frame[FACTOR] > 0, 1)
    converted, columns = [], {}
    for name in (name for name in ("unit_cost", "moq", "lot_size") if records.has(name)):
        header = records.column_of(name)
        size = factor
        if is_pack(header.unit):
            size = frame["pack_size"].where(frame["pack_size"] > 0).fillna(factor)
        elif per_purchase_unit is not None:
            size = factor ** (name in per_purchase_unit)
        elif mentions(header.text, _PER_STOCK_UNIT) or squeezed(header.text) in name_set(STOCK_COSTS):
            continue
        elif name == "lot_size":  # a step that is whole purchase units already is in stock units
            size = factor.mask(frame[name] % factor == 0, 1)
        if ((size != 1) & frame[name].notna()).any():
            columns[name] = frame[name] / size if name == "unit_cost" else frame[name] * size
            if is_pack(header.unit):
                records.say("note", name, "Values were converted from packs to single units.")
            else:
                converted.append(name)
    if converted:
        message = f"For {(factor != 1).sum():,} product(s), {' and '.join(converted)} were taken as per purchase unit."
        if per_purchase_unit is None:
            message += f" Confirm it with per_purchase_unit = {converted}, or leave out those that are per stock unit."
        records.say("warning" if per_purchase_unit is None else "note", FACTOR, message.replace("'", '"'))
    return records.assign(**columns)


def _with_factors(records: Records) -> Records:
    if not records.has("purchase_unit"):
        return records
    frame = records.frame
    names = frame["purchase_unit"]
    plain = (names == "") | (names.str.casefold() == frame["unit"].astype("str").str.casefold())
    plain |= names.map({name: is_single(name) for name in names.unique()}).astype(bool)
    counts = names.map({name: count_in(name) for name in names.unique()}).astype(float).mask(plain)
    factor = frame[FACTOR].where(frame[FACTOR] > 0).fillna(counts)
    if (unsized := ~plain & factor.isna()).any():
        message = (
            f"{unsized.sum():,} product(s) are bought by {some(names[unsized].unique(), most=8)}, of no given size, so"
            f" their cost and MOQ count per stock unit. Give the size in columns.products.{FACTOR}."
        )
        records.say("warning", "purchase_unit", message)
    if counts.notna().any():
        records = records.with_header(FACTOR, records.header("purchase_unit"))
    return records.assign(**{FACTOR: factor})


def in_whole_packs(records: Records, step: Numbers) -> Records:
    """Round the MOQ and the lot size up to whole packs and purchase units. A lot size is the step above the MOQ.

    `step` is the lot size of a product that has none of these.
    """
    parts = np.rint(1 / records.numbers("planning_unit"))

    def in_parts(values: Numbers) -> Numbers:
        return np.maximum(np.rint(values * parts), 1)

    factor = filled(records.numbers(FACTOR), 1)
    sizes = records.numbers("pack_size"), np.where(factor != 1, factor, np.nan)
    pack = np.lcm(*(filled(in_parts(size), 1).astype(int) for size in sizes)).astype(float)
    lot_size = np.ceil(in_parts(filled(records.numbers("lot_size"), np.where(pack == 1, step, 0))) / pack) * pack
    moq = np.ceil(filled(in_parts(records.numbers("moq")), lot_size) / pack) * pack / parts
    records.flag(
        "note",
        "moq",
        moq > records.numbers("moq") + TOLERANCE,
        lambda row: (
            f"An MOQ of {row.moq:g} was raised to {moq[row.name]:g}, in whole packs of {(pack / parts)[row.name]:g}."
        ),
    )
    return records.assign(moq=moq, lot_size=lot_size / parts, **{FACTOR: factor})
