"""`excess_stock`: what is held or on order beyond need, and what to do about it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.planning.cover import YEAR, Cover, duration, review_cycle_days, stock_facts, written
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import number

WORTH_LISTING_DAYS = 60  # an excess that sells sooner mends itself


def excess_stock(tables: Tables, cover: Cover, reorder_points: Floats, ordered: Iterable[str] = ()) -> pd.DataFrame:
    """One supplier's products that hold more than they need, but for those that are `ordered` now.

    A product needs its reorder point plus one order: the most that ordering as advised leaves on hand and on order.
    One that is no longer ordered needs what will sell within a year. Open orders are the first to count as excess.
    """
    facts = stock_facts(tables)
    free, on_order = (facts[column].to_numpy(np.float64) for column in ("free", "on_order"))
    one_order = np.maximum(cover.demand(_order_cycle_days(tables, facts, cover)), facts["moq"])
    needed = np.maximum(np.nan_to_num(reorder_points), 0) + one_order
    needed = np.ceil(np.where(facts["discontinued"] | (cover.yearly <= EPS), cover.yearly, needed) - EPS)
    on_shelf = np.maximum(np.floor(free - needed), 0)
    units = np.maximum(np.floor(_position_when_all_is_due(tables, facts, cover) - needed), on_shelf)
    incoming = np.minimum(units - on_shelf, on_order)
    rows = facts.assign(
        excess_units=(on_shelf + incoming).astype(np.int64),
        excess_value=(on_shelf + incoming) * facts["unit_cost"],
        on_order_units=incoming.astype(np.int64),
        on_order_value=incoming * facts["unit_cost"],
        cover_days=cover.days(free + on_order).round(1),
        run_down_days=cover.days(on_shelf + incoming).round(1),
        wanted_in_days=cover.days(free + on_order - incoming - np.nan_to_num(reorder_points)) + facts["lead_time_days"],
        needed=needed,
        has_forecast=facts.index.isin(tables.forecast["product_id"]),
    )
    lasting = ~(rows["run_down_days"] < WORTH_LISTING_DAYS)
    rows = rows[(rows["excess_units"] > 0) & lasting & ~rows.index.isin(list(ordered))]
    advice = pd.DataFrame(
        [_advice(tables, row) for row in rows.itertuples()], rows.index, ["kind", "reason"], dtype="str"
    )
    figures = ["excess_units", "excess_value", "on_order_units", "on_order_value", "cover_days", "run_down_days"]
    listed = rows[["supplier_id", *figures]].join(advice).reset_index()
    return listed.sort_values("excess_value", ascending=False, kind="stable", ignore_index=True)


def _order_cycle_days(tables: Tables, facts: pd.DataFrame, cover: Cover) -> float:
    """Days between orders: a review, or the time to sell the smallest order that the supplier takes, up to a year."""
    terms = tables.suppliers.iloc[0]

    def days_to_sell(amount: float, per_unit: "pd.Series[float] | float") -> float:
        yearly = float(np.nansum(cover.yearly * per_unit))
        return YEAR * amount / yearly if yearly > 0 else np.nan

    container = np.fmin(
        days_to_sell(terms["container_volume"], facts["unit_volume"]),
        days_to_sell(terms["container_weight"], facts["unit_weight"]),
    )
    minimums = [
        days_to_sell(terms["min_order_value"], facts["unit_cost"]),
        days_to_sell(terms["min_order_weight"], facts["unit_weight"]),
        days_to_sell(terms["min_order_units"], 1.0),
    ]
    return min(float(np.nanmax([review_cycle_days(tables), container, *minimums])), YEAR)


def _position_when_all_is_due(tables: Tables, facts: pd.DataFrame, cover: Cover) -> Floats:
    """On hand and on order once the last open order is a lead time away: what sells until then is no excess."""
    last = tables.open_orders.sort_values("arrival_date").groupby("product_id").last().reindex(facts.index)
    days = (last["arrival_date"] - pd.Timestamp(tables.stock_date)).dt.days - facts["lead_time_days"]
    sold = cover.demand(days.fillna(0).clip(lower=0).to_numpy())
    earlier = facts["free"] + facts["on_order"] - last["quantity"].fillna(0)
    return np.asarray(facts["free"] + facts["on_order"] - np.clip(sold, 0, np.maximum(earlier, 0)), np.float64)


def _advice(tables: Tables, row: Any) -> tuple[str, str]:
    today = pd.Timestamp(tables.stock_date)
    part = f"{number(row.on_order_units)} of " if row.on_order_units < row.on_order else ""
    incoming = f"{part}the {number(row.on_order)} on order"
    if np.isnan(row.cover_days) or ((today - row.last_sale_date).days >= YEAR and not row.has_forecast):
        cancel = f" Cancel {incoming}." if row.on_order_units else ""
        return "dead", f"Dead stock: {_why_dead(row)}.{cancel}"
    if row.discontinued:
        held = f"No longer ordered, and {number(row.excess_units)} will be left in a year"
    else:
        stock = f"{number(row.free + row.on_order)} {'free and on order' if row.on_order else 'free on the shelf'}"
        held = f"{stock} cover {duration(row.cover_days)}, where {number(row.needed)} would do"
    if not row.on_order_units:
        return "overstock", f"{held}."
    if row.wanted_in_days > YEAR or row.discontinued:
        return "cancel", f"{held}. Cancel {incoming}: they are not needed within a year."
    return "delay", f"{held}. Delay {incoming} until about {written(today + pd.Timedelta(days=row.wanted_in_days))}."


def _why_dead(row: Any) -> str:
    if row.replaced_by:
        return f"it is replaced by {row.replaced_by}"
    if pd.isna(row.last_sale_date):
        return "it has no sales on record (if it is new, give it a forecast)"
    return f"it last sold on {written(row.last_sale_date)}"
