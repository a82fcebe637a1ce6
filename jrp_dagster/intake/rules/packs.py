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


def _count_in(name: str) -> float:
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
        if ((size > 1) & frame[name].notna()).any():
            columns[name] = frame[name] / size if name == "unit_cost" else frame[name] * size
            if is_pack(header.unit):
                records.say("note", name, "Values were converted from packs to single units.")
            else:
                converted.append(name)
    if converted:
        message = f"For {(factor > 1).sum():,} product(s), {' and '.join(converted)} were taken as per purchase unit."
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
    counts = names.map({name: _count_in(name) for name in names.unique()}).astype(float).mask(plain)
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


def in_whole_packs(records: Records) -> Records:
    """A pack, and a purchase unit, is never split. A plain lot size is only the step above the MOQ."""
    frame = records.frame
    factor = frame[_FACTOR].fillna(1)
    pack = pd.Series(np.lcm(frame["pack_size"].fillna(1).astype(int), factor.astype(int)), frame.index)
    lot_size = np.ceil(frame["lot_size"].fillna(1) / pack) * pack
    moq = np.ceil(frame["moq"].fillna(lot_size) / pack) * pack
    records.flag(
        "note",
        "moq",
        moq > frame["moq"],
        lambda row: f"An MOQ of {row.moq:g} was raised to {moq[row.name]:g}, in whole packs of {pack[row.name]:g}.",
    )
    return records.assign(moq=moq, lot_size=lot_size, **{_FACTOR: factor})


def lines_in_stock_units(records: Records, products: Records, *, all_purchased: bool = False) -> Records:
    """Lines whose unit is their product's purchase unit. `records` has only listed products."""
    if not (records.has("unit") or all_purchased) or records.frame.empty:
        return records
    frame = records.frame
    own = products.frame.set_index("product_id").reindex(frame["product_id"].cat.categories)
    codes = frame["product_id"].cat.codes.to_numpy()
    factors, purchased = own[_FACTOR].fillna(1).to_numpy()[codes], np.full(len(frame), all_purchased)
    if records.has("unit"):
        units, unit_codes = (
            [str(it).casefold() for it in frame["unit"].cat.categories],
            frame["unit"].cat.codes.to_numpy(),
        )

        def same_as(name: str) -> "np.typing.NDArray[np.bool_]":
            spellings = pd.Index(dict.fromkeys(units))
            theirs = spellings.get_indexer(pd.Index(own[name].astype("str").str.casefold().replace("", None)))
            return np.array(spellings.get_indexer(pd.Index(units))[unit_codes] == theirs[codes])

        purchased |= same_as("purchase_unit") & (factors > 1)
        single = np.array([not unit or is_single(unit) for unit in units])[unit_codes]
        if (unknown := ~(purchased | single | same_as("unit"))).any():
            message = (
                f"{records.extent(unknown)} are in {some(frame.loc[unknown, 'unit'].unique(), 12)}, and were counted"
                f" as stock units. Give the products that purchase_unit and its {_FACTOR}, or convert them in queries."
            )
            records.say("warning", "unit", message)
    if not (purchased := purchased & (factors > 1)).any():
        return records
    records.say("note", "quantity", f"{records.extent(purchased)} are in purchase units, and were converted.")
    return records.assign(quantity=frame["quantity"] * np.where(purchased, factors, 1))
