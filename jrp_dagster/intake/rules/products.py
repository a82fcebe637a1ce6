"""Products: their stock, today's rule for ordering them, and values that cannot be meant."""

import numpy as np

from jrp_dagster.intake.cells.numbers import DECIMALS
from jrp_dagster.intake.layout.headers import is_known_as
from jrp_dagster.intake.problems import quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.lifecycle import is_not_stocked
from jrp_dagster.intake.units import size_of
from jrp_dagster.schema.products import PRODUCTS

_WEIGHT_DECIMALS = 12


def clean_products(records: Records, *, backorders: bool) -> Records:
    records = clean_stock(_with_rule(records.without_zeros(PRODUCTS)), backorders=backorders)
    frame = records.frame
    records.flag(
        "warning",
        "unit_cost",
        frame["unit_cost"] == 0,
        lambda row: f"{quoted(row.product_id)} costs nothing, so its stock looks free. Fill in its cost.",
    )
    own = frame["lead_time_days"].notna()
    message = f"{own.sum():,} product(s) have a lead time of their own, which counts before their supplier's."
    records.flag_once("note", "lead_time_days", own, message)
    return records.assign(
        discontinued=(frame["discontinued"] == 1) | is_not_stocked(records),
        lead_time_days=np.ceil(frame["lead_time_days"]),
    )


def clean_stock(records: Records, *, backorders: bool) -> Records:
    """Settle committed and negative stock. With `backorders`, what it is below zero by is kept in `owed`."""
    records = _with_committed(records)
    short = np.maximum(-records.numbers("on_hand"), 0)
    if backorders:
        message = f"{(short > 0).sum():,} product(s) have negative stock: {np.nansum(short):,g} unit(s) are owed now."
        records.flag_once("note", "on_hand", short > 0, message)
    else:
        records.flag(
            "warning",
            "on_hand",
            short > 0,
            lambda row: (
                f"{quoted(row.product_id)} has {row.on_hand:g} on hand and is planned as 0. Count it again; or if"
                " customers are waiting for these, set backorders = true."
            ),
        )
    return records.assign(on_hand=np.maximum(records.numbers("on_hand"), 0), owed=short * backorders)


def with_stock(records: Records) -> Records:
    """Work out what is on hand where only free stock is given, as that and the committed stock."""
    frame = records.frame
    header = records.column_of("on_hand").text
    if header and is_known_as(header, PRODUCTS.field("available")):
        return records.assign(on_hand=frame["on_hand"] + frame["committed"].fillna(0), available=np.nan)
    if header or not records.has("available"):
        return records
    header = records.header("available")
    is_odoo = header == "qty_available" and records.header("committed") == "outgoing_qty"
    committed = 0 if is_odoo else frame["committed"].fillna(0)  # Odoo's name for all that is on hand
    return records.with_header("on_hand", header).assign(on_hand=frame["available"] + committed, available=np.nan)


def in_kilograms(records: Records) -> Records:
    """Convert weights whose unit is in a column beside them. A unit in their own header comes first."""
    if not (records.has("weight_unit") and records.has("unit_weight")) or records.column_of("unit_weight").unit:
        return records
    units, weights = records.frame["weight_unit"], records.frame["unit_weight"]
    sizes = units.map({unit: size_of(unit, "weight") for unit in units.unique()}).astype(float)
    if (unknown := sizes.isna() & (weights > 0)).any():
        message = f"Weights in {some(units[unknown].unique())} were taken as kg. Convert them, or write a known unit."
        records.flag_once("warning", "weight_unit", unknown, message)
    if (other := (sizes.fillna(1) != 1) & (weights > 0)).any():
        records.say("note", "unit_weight", f"Values were converted from {some(units[other].unique())} to kg.")
    return records.assign(unit_weight=(weights * sizes.fillna(1)).round(_WEIGHT_DECIMALS))


def _with_committed(records: Records) -> Records:
    if records.is_blank("committed", "available"):
        return records.assign(committed=0.0)
    frame, field = records.frame, "committed"
    committed, free = frame["committed"], frame["available"]
    if free.notna().any() and not records.has("committed"):
        if (free > frame["on_hand"].clip(lower=0)).any() or (free.dropna().isin([0, 1]).all() and (free == 1).any()):
            message = "It is not used, as it does not look like the part of the stock that is free."
            records.say("warning", "available", f"{message} If it is, name it with columns.products.on_hand.")
        else:
            committed, field = (frame["on_hand"].clip(lower=0) - free).where(free != frame["on_hand"]), "available"
    committed = committed.fillna(0).round(DECIMALS)
    message = f"{committed.sum():,g} unit(s) of {(committed > 0).sum():,} product(s) are committed, and so not free."
    records.flag_once("note", field, committed > 0, f"{message} If that is wrong, set {uncommitting(records)}.")
    return records.assign(committed=committed)


def uncommitting(products: Records) -> str:
    """Word the settings that leave all stock free. Where free stock is given beside it, that would stand in."""
    names = ["committed"] * products.has("committed") + ["available"] * bool(products.frame["available"].notna().any())
    return " and ".join(f'columns.products.{name} = ""' for name in names or ["committed"])


def _with_rule(records: Records) -> Records:
    """Read today's rule, less the zeros of one that nobody has set. A reorder quantity gives the order-up-to level."""
    if records.is_blank("reorder_point", "safety_stock_units", "order_up_to"):
        return records
    frame = records.frame
    levels = frame[["reorder_point", "safety_stock_units"]]
    unset = ~(levels > 0).any(axis=1) & frame["order_up_to"].isna() & frame["reorder_quantity"].isna()
    unset &= frame["safety_stock_days"].notna() | bool(unset.all())
    point, safety = (levels[name].mask(unset) for name in levels)
    point = point.mask((point == 0) & (safety > 0) & frame["order_up_to"].isna())
    top = frame["order_up_to"].fillna(point + frame["reorder_quantity"])
    records.flag(
        "warning",
        "order_up_to",
        top < point,
        lambda row: (
            f"{quoted(row.product_id)} is ordered up to {row.order_up_to:g}, which is below its reorder point of"
            f" {row.reorder_point:g}, so that level is not used. Correct it."
        ),
    )
    return records.assign(reorder_point=point, safety_stock_units=safety, order_up_to=top.mask(top < point))
