"""What a buyer needs to judge an order line: last year's sales, the cover it leads to, and why to look twice."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.profile import FEW_DAYS, FEW_PURCHASES
from jrp_dagster.planning.cover import YEAR, Cover, duration, last_year, review_cycle_days, stock_facts, written
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import counted, number

TIMES_AN_ORDER, TIMES_A_NEED, FEW_UNITS = 5, 3, 5  # far above is so many times as much, and more than a few units
ADJUSTED_SHARE = 0.25  # of a line: adjusted sales of fewer units cannot have changed it much


def flag_lines(tables: Tables, lines: pd.DataFrame, cover: Cover, adjustments: pd.DataFrame) -> pd.DataFrame:
    """One supplier's `order_proposals` with `sold_last_year`, `cover_days`, `flag` and its purchase units.

    `adjustments` are the supplier's rows of `demand_adjustments`.
    """
    facts = stock_facts(tables)
    quantity = lines.set_index("product_id")["quantity"].reindex(facts.index, fill_value=0)
    position = (facts["free"] + facts["on_order"] + quantity).to_numpy(np.float64)
    facts = facts.assign(quantity=quantity, cover_days=cover.days(position)).loc[lines["product_id"]]
    facts = facts.join(_adjusted_days(tables, adjustments)).assign(best_run=_best_runs(tables, facts))
    flags = [" ".join(_doubts(tables, line)) or None for line in facts.itertuples()]
    return lines.assign(
        sold_last_year=facts["sold_last_year"].to_numpy(np.float64),
        cover_days=facts["cover_days"].to_numpy().round(1),
        flag=pd.array(flags, dtype="str"),
        purchase_unit=facts["purchase_unit"].where(facts["purchase_unit"] != "").to_numpy(),
        purchase_quantity=(facts["quantity"] / facts["units_per_purchase_unit"]).to_numpy(),
    )


def _doubts(tables: Tables, line: Any) -> Iterator[str]:
    history_days = (tables.stock_date - tables.history_start).days + tables.period_days
    if line.cover_days > YEAR:
        yield f"Leads to {duration(line.cover_days)} of supply."
    if line.quantity > line.sold_last_year:
        span = "the last year" if history_days >= YEAR else f"all {counted(history_days, 'day')} of history"
        sold = f"More than the {number(line.sold_last_year)}" if line.sold_last_year else "None"
        yield f"{sold} sold in {span}."
    if _far_above(line, line.largest_open_order, TIMES_AN_ORDER):
        yield f"Far above any earlier order still open: the largest is {number(line.largest_open_order)}."
    elif line.quantity <= line.sold_last_year and _far_above(line, line.best_run, TIMES_A_NEED):
        yield f"Far above any earlier need: at most {number(line.best_run)} ever sold in a lead time and a review."
    if line.selling_days < FEW_PURCHASES:
        yield f"Thin history: sales on {counted(line.selling_days, 'day' if tables.period_days == 1 else 'week')}."
    elif (pd.Timestamp(tables.stock_date) - line.first_sale_date).days + tables.period_days < FEW_DAYS:
        yield f"Thin history: first sold on {written(line.first_sale_date)}."
    if line.adjusted_units >= ADJUSTED_SHARE * line.quantity:
        others = f", and {counted(line.adjusted_days - 1, 'other day')} changed" if line.adjusted_days > 1 else ""
        counted_as = line.adjusted_counted_quantity
        counts = "left out" if np.isnan(counted_as) else f"counted as {number(counted_as)}"
        sold = f"{number(line.adjusted_quantity)} sold on {written(line.adjusted_date)}"
        yield f"Adjusted history: {sold} {counts}{others}."


def _far_above(line: Any, earlier: float, times: int) -> bool:
    return bool(line.quantity > max(times * earlier, earlier + FEW_UNITS) and line.quantity > line.moq)


def _best_runs(tables: Tables, facts: pd.DataFrame) -> "pd.Series[float]":
    """The most that each product has sold within a lead time and a review: what an earlier order had to cover."""
    sales = tables.sales[tables.sales["product_id"].isin(facts.index)].sort_values("date")
    days, units = sales["date"].to_numpy("datetime64[D]").astype(np.int64), sales["quantity"].to_numpy()
    windows = (facts["lead_time_days"] + review_cycle_days(tables)).to_dict()
    best = {}
    for product_id, rows in sales.groupby("product_id").indices.items():
        totals = np.append(0, units[rows].cumsum())
        starts = np.searchsorted(days[rows], days[rows] - windows[product_id], side="right")
        best[product_id] = (totals[1:] - totals[starts]).max()
    return pd.Series(best, dtype="float64")


def _adjusted_days(tables: Tables, adjustments: pd.DataFrame) -> pd.DataFrame:
    """Per product, last year's adjustments in all and the largest of them."""
    days = last_year(tables, adjustments)
    days = days.assign(units=(days["quantity"] - days["counted_quantity"].fillna(0)).abs())
    largest = days.sort_values("units", kind="stable").drop_duplicates("product_id", keep="last")
    totals = days.groupby("product_id").agg(units=("units", "sum"), days=("units", "size"))
    day = largest.set_index("product_id")[["date", "quantity", "counted_quantity"]]
    return totals.join(day).add_prefix("adjusted_")
