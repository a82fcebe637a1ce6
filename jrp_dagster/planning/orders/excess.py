"""`excess_stock`: what is held or on order beyond need, and what to do about it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.planning.inputs.expiry import Unsold
from jrp_dagster.planning.orders.cover import YEAR, Cover, Holdings, duration, each_of
from jrp_dagster.planning.words import in_units

WORTH_LISTING_DAYS = 60  # an excess that sells sooner mends itself


def excess_stock(
    held: Holdings,
    cover: Cover,
    reorder_points: Floats,
    ordered: Iterable[str] = (),
    unsold: Unsold | None = None,
    one_order: Floats | float = 0.0,
) -> pd.DataFrame:
    """One supplier's products that hold more than they need, but for those that are `ordered` now.

    A product needs its reorder point plus one order: the most that ordering as advised leaves on hand and on order.
    That is a review's sales, an MOQ, or `one_order` where the supplier's minimums or prices make orders larger.
    One that is no longer ordered needs what will sell within a year. Open orders are the first to count as excess.
    What will expire `unsold` is not in the free stock of `held`, and is excess whether or not the product is ordered.
    """
    unsold = unsold or Unsold.none(len(held.product_ids))
    free, on_order, discontinued = held.free, held.on_order, held.column("discontinued")
    points = np.maximum(np.nan_to_num(reorder_points), 0)
    needed = points + np.maximum(
        cover.demand(min(held.review_cycle_days, YEAR)), np.maximum(held.column("moq"), one_order)
    )
    needed = np.ceil(np.where(discontinued | (cover.yearly <= EPS), cover.yearly, needed) - EPS)
    on_shelf = np.maximum(np.floor(free - needed), 0)
    incoming = np.clip(np.floor(_position_when_all_is_due(held, cover) - needed) - on_shelf, 0, on_order)
    lasting = ~(cover.days(on_shelf + incoming).round(1) < WORTH_LISTING_DAYS) & ~held.product_ids.isin(list(ordered))
    on_shelf, incoming = on_shelf * lasting, incoming * lasting
    units, cost = on_shelf + incoming + unsold.units, held.column("unit_cost")
    figures = {
        "excess_units": units.astype(np.int64),
        "excess_value": units * cost,
        "on_order_units": incoming.astype(np.int64),
        "on_order_value": incoming * cost,
        "cover_days": cover.days(free + on_order).round(1),
        "run_down_days": np.where(on_shelf + incoming > 0, cover.days(on_shelf + incoming), unsold.first_day).round(1),
    }
    listed = np.flatnonzero(units > 0)
    listed = listed[np.argsort(-figures["excess_value"][listed], kind="stable")]
    products = each_of(
        listed,
        **figures,
        unit_size=held.column("planning_unit"),
        expiring=unsold.units,
        expiry_day=unsold.first_day,
        free=free,
        on_order=on_order,
        needed=needed,
        wanted_on_day=cover.days(free + on_order - incoming - points) + held.lead_time_days,
        last_sale_day=held.last_sale_day,
        has_forecast=held.product_ids.isin(held.tables.forecast["product_id"].unique()),
        discontinued=discontinued,
        replaced_by=held.column("replaced_by"),
    )
    advice = [_advice(held, product) for product in products]
    return pd.DataFrame(
        {
            "supplier_id": held.terms["supplier_id"],
            "product_id": held.product_ids[listed],
            **{name: values[listed] for name, values in figures.items()},
            "kind": [kind for kind, _ in advice],
            "reason": [reason for _, reason in advice],
        }
    )


def _position_when_all_is_due(held: Holdings, cover: Cover) -> Floats:
    """On hand and on order once the last open order is a lead time away: what sells until then is no excess."""
    product, day, quantity = held.open_orders
    last_day = held.largest(product, day)
    sold = cover.demand(np.fmax(last_day - held.lead_time_days, 0))
    earlier = held.free + held.total(product, quantity * (day < last_day[product]))
    return np.asarray(held.free + held.on_order - np.minimum(sold, np.maximum(earlier, 0)))


def _advice(held: Holdings, row: Any) -> tuple[str, str]:
    if not row.expiring:
        return _advice_on_keeping(held, row)
    units, day = in_units(row.expiring, row.unit_size), held.written(row.expiry_day)
    expiry = f"About {units} will expire unsold, the first on {day}: sell them off or send them back."
    if row.excess_units == row.expiring:
        return "expiring", expiry
    row.excess_units -= row.expiring
    kind, reason = _advice_on_keeping(held, row)
    return kind, f"{reason} {expiry}"


def _advice_on_keeping(held: Holdings, row: Any) -> tuple[str, str]:
    part = f"{in_units(row.on_order_units, row.unit_size)} of " if row.on_order_units < row.on_order else ""
    incoming = f"{part}the {in_units(row.on_order, row.unit_size)} on order"
    if np.isnan(row.cover_days) or (row.last_sale_day <= -YEAR and not row.has_forecast):
        cancel = f" Cancel {incoming}." if row.on_order_units else ""
        return "dead", f"Dead stock: {_why_dead(held, row)}.{cancel}"
    if row.discontinued:
        why = f"No longer ordered, and {in_units(row.excess_units, row.unit_size)} will be left in a year"
    else:
        where = "free and on order" if row.on_order else "free on the shelf"
        stock = f"{in_units(row.free + row.on_order, row.unit_size)} {where}"
        why = f"{stock} cover {duration(row.cover_days)}, where {in_units(row.needed, row.unit_size)} would do"
    if not row.on_order_units:
        return "overstock", f"{why}."
    if row.wanted_on_day > YEAR or row.discontinued:
        return "cancel", f"{why}. Cancel {incoming}: they are not needed within a year."
    return "delay", f"{why}. Delay {incoming} until about {held.written(row.wanted_on_day)}."


def _why_dead(held: Holdings, row: Any) -> str:
    if row.replaced_by:
        return f"it is replaced by {row.replaced_by}"
    if np.isnan(row.last_sale_day):
        return "it has no sales on record (if it is new, give it a forecast)"
    return f"it last sold on {held.written(row.last_sale_day)}"
