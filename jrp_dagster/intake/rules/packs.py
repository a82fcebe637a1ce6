"""Purchase units and packs: terms are brought to stock units, and no order splits a pack."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import mentions, name_set, squeezed
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.units import is_pack, is_single
from jrp_dagster.schema.products import STOCK_COSTS

_FACTOR = "units_per_purchase_unit"
_COUNTED = {"dozen": 12, "dozens": 12, "doz": 12, "dz": 12, "gross": 144}
_PER_STOCK_UNIT = "each,ea,piece,pcs,per unit,per item,units,stock uom,base"


def count_in(name: str) -> float:
    """ "Box of 24", "Case (12)", "CS/6" and "Dozen" say their size."""
    found = re.fullmatch(r"(?:box|case|carton|pack|pk|cs|ctn|bx)(?:of)?(\d+)|(\d+)(?:pack|pk)", squeezed(name))
    return float(found[1] or found[2]) if found else _COUNTED.get(squeezed(name), np.nan)


def in_stock_units(records: Records, per_purchase_unit: Collection[str] | None) -> Records:
    """For one file: terms are taken to be per purchase unit only beside the column that gives its size."""
    records = _with_factors(records)
    frame = records.frame
    factor = frame[_FACTOR].where(frame[_FACTOR] > 0, 1)
    converted, columns = [], {}
    for name in (name for name in ("unit_cost", "moq", "lot_size") if records.has(name)):
        header = records.origin_of(name).headers[name]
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
        records.say("warning" if per_purchase_unit is None else "note", _FACTOR, message.replace("'", '"'))
    return records.assign(**columns)


def _with_factors(records: Records) -> Records:
    if not records.has("purchase_unit"):
        return records
    frame = records.frame
    names = frame["purchase_unit"]
    plain = (names == "") | (names.str.casefold() == frame["unit"].astype("str").str.casefold())
    plain |= names.map({name: is_single(name) for name in names.unique()}).astype(bool)
    counts = names.map({name: count_in(name) for name in names.unique()}).astype(float).mask(plain)
    factor = frame[_FACTOR].where(frame[_FACTOR] > 0).fillna(counts)
    if (unsized := ~plain & factor.isna()).any():
        message = (
            f"{unsized.sum():,} product(s) are bought by {some(names[unsized].unique(), 8)}, of no given size, so"
            f" their cost and MOQ count per stock unit. Give the size in columns.products.{_FACTOR}."
        )
        records.say("warning", "purchase_unit", message)
    if counts.notna().any():
        records = records.with_header(_FACTOR, records.header(records.file, "purchase_unit"))
    return records.assign(**{_FACTOR: factor})


def in_whole_packs(records: Records, step: "pd.Series[float]") -> Records:
    """A pack, and a purchase unit, is never split. A plain lot size is only the step above the MOQ.

    `step` is the lot size of a product that has none of these.
    """
    frame, parts = records.frame, np.rint(1 / records.frame["planning_unit"])

    def in_parts(values: "pd.Series[float]") -> "pd.Series[float]":
        return pd.Series(np.rint(values * parts)).clip(lower=1)

    factor = frame[_FACTOR].fillna(1)
    own, bought = (in_parts(given).fillna(1).astype(int) for given in (frame["pack_size"], factor.where(factor != 1)))
    pack = pd.Series(np.lcm(own, bought), frame.index, dtype=float)
    lot_size = np.ceil(in_parts(frame["lot_size"].fillna(step.where(pack == 1, 0))) / pack) * pack
    moq = np.ceil(in_parts(frame["moq"]).fillna(lot_size) / pack) * pack / parts
    records.flag(
        "note",
        "moq",
        moq > frame["moq"] + 1e-9,
        lambda row: (
            f"An MOQ of {row.moq:g} was raised to {moq[row.name]:g}, in whole packs of {(pack / parts)[row.name]:g}."
        ),
    )
    return records.assign(moq=moq, lot_size=lot_size / parts, **{_FACTOR: factor})
