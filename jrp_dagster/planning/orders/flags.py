"""What a buyer needs to judge an order line: last year's sales, the cover it leads to, and why to look twice."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.forecast.profile import FEW_DAYS, FEW_PURCHASES
from jrp_dagster.planning.orders.cover import YEAR, Cover, Holdings, duration, each_of
from jrp_dagster.planning.words import counted, in_units

TIMES_AN_ORDER, TIMES_A_NEED, FEW_UNITS = 5, 3, 5  # far above is so many times as much, and more than a few units
ADJUSTED_SHARE = 0.25  # of a line: adjusted sales of fewer units cannot have changed it much
# A buyer looks at about one line in ten. Those with the most money in doubt come first.
FLAGGED_SHARE = 0.1
LEAST_OF_A_LINE = 0.5  # less in doubt than this share of the order's middle line is not worth a look
MUCH_OF_THE_ORDER = 0.1  # this share of the whole order in doubt is always worth one


class _Doubt(NamedTuple):
    """Why a line is unusual, and how many of its units that puts in doubt."""

    words: str
    units: float


def flag_lines(held: Holdings, lines: pd.DataFrame, cover: Cover, adjustments: pd.DataFrame) -> pd.DataFrame:
    """One supplier's `order_proposals` with `sold_last_year`, `cover_days`, `flag` and its purchase units.

    `adjustments` are the supplier's rows of `demand_adjustments`.
    """
    products, sales = held.numbers(lines), held.sales
    quantity = held.total(products, lines["quantity"].to_numpy(np.float64))
    sold_last_year = np.maximum(held.total(sales.product, sales.quantity * held.in_last_year(sales.day)), 0)
    cover_days = cover.days(held.free + held.on_order + quantity)
    judged = each_of(
        products,
        quantity=quantity,
        sold_last_year=sold_last_year,
        cover_days=cover_days,
        unit_size=held.column("planning_unit"),
        beyond_a_year=held.free + held.on_order + quantity - cover.yearly,
        moq=held.column("moq"),
        largest_open_order=held.largest(held.open_orders.product, held.open_orders.quantity),
        best_run=_best_runs(held),
        selling_days=held.selling_days,
        first_sale_day=held.first_sale_day,
        **_adjusted_days(held, adjustments),
    )
    doubts = [list(_doubts(held, line)) for line in judged]
    units = np.minimum([max((doubt.units for doubt in own), default=0.0) for own in doubts], quantity[products])
    unit_cost = held.column("unit_cost")[products]
    chosen = _worth_a_look(units * unit_cost, quantity[products] * unit_cost)
    flags = [" ".join(it.words for it in own) if shown else None for own, shown in zip(doubts, chosen, strict=True)]
    added = {
        "sold_last_year": sold_last_year[products],
        "cover_days": cover_days[products].round(1),
        "flag": pd.array(flags, dtype="str"),
        "purchase_unit": pd.array([name or None for name in held.column("purchase_unit")[products]], dtype="str"),
        "purchase_quantity": (quantity / held.column("units_per_purchase_unit"))[products],
    }
    return pd.concat([lines, pd.DataFrame(added, lines.index)], axis=1)


def _worth_a_look(in_doubt: Floats, values: Floats) -> list[bool]:
    """Which lines of an order to flag, given each line's money in doubt and its value."""
    rank = np.argsort(np.argsort(-in_doubt, kind="stable"))
    is_among_largest = (rank < np.ceil(FLAGGED_SHARE * len(values))) | (in_doubt >= MUCH_OF_THE_ORDER * values.sum())
    is_money = in_doubt >= LEAST_OF_A_LINE * np.quantile(values, 0.5, method="lower")
    return list(is_among_largest & is_money & (in_doubt > 0))


def _doubts(held: Holdings, line: Any) -> Iterator[_Doubt]:
    tables, period = held.tables, "day" if held.tables.period_days == 1 else "week"
    units = partial(in_units, unit_size=line.unit_size)
    history_days = (tables.stock_date - tables.history_start).days + tables.period_days
    if line.cover_days > YEAR:
        yield _Doubt(f"Leads to {duration(line.cover_days)} of supply.", line.beyond_a_year)
    if line.quantity > line.sold_last_year + EPS:
        span = "the last year" if history_days >= YEAR else f"all {counted(history_days, 'day')} of history"
        sold = f"More than the {units(line.sold_last_year)}" if line.sold_last_year else "None"
        yield _Doubt(f"{sold} sold in {span}.", line.quantity - line.sold_last_year)
    if _far_above(line, line.largest_open_order, TIMES_AN_ORDER) and not line.quantity <= line.best_run:
        words = f"Far above any earlier order still open: the largest is {units(line.largest_open_order)}."
        yield _Doubt(words, line.quantity - line.largest_open_order)
    elif line.quantity <= line.sold_last_year and _far_above(line, line.best_run, TIMES_A_NEED):
        words = f"Far above any earlier need: at most {units(line.best_run)} ever sold in a lead time and a review."
        yield _Doubt(words, line.quantity - line.best_run)
    if line.selling_days < FEW_PURCHASES:
        yield _Doubt(f"Thin history: sales on {counted(line.selling_days, period)}.", line.quantity)
    elif tables.period_days - line.first_sale_day < FEW_DAYS:
        yield _Doubt(f"Thin history: first sold on {held.written(line.first_sale_day)}.", line.quantity)
    if line.adjusted_units >= ADJUSTED_SHARE * line.quantity:
        others = f", and {counted(line.adjusted_days - 1, f'other {period}')} changed" if line.adjusted_days > 1 else ""
        counted_as = line.adjusted_to
        counts = "left out" if np.isnan(counted_as) else f"counted as {units(counted_as)}"
        when = "on" if period == "day" else "in the week to"
        sold = f"{units(line.adjusted_from)} sold {when} {held.written(line.adjusted_day)}"
        yield _Doubt(f"Adjusted history: {sold} {counts}{others}.", line.adjusted_units)


def _far_above(line: Any, earlier: float, times: int) -> bool:
    return bool(line.quantity > max(times * earlier, earlier + FEW_UNITS) and line.quantity > line.moq)


def _best_runs(held: Holdings) -> Floats:
    """The most that each product has sold within a lead time and a review: what an earlier order had to cover."""
    product, day, quantity = held.sales
    window = (held.lead_time_days + held.review_cycle_days)[product]
    # All products' days on one line, too far apart for a window to reach from one product to the next.
    place = product * (window.max(initial=0) - day.min(initial=0) + 1) + day
    order = np.argsort(place)
    totals = np.append(0, quantity[order].cumsum())
    starts = np.searchsorted(place[order], (place - window)[order], side="right")
    return held.largest(product[order], totals[1:] - totals[starts])


def _adjusted_days(held: Holdings, adjustments: pd.DataFrame) -> dict[str, Floats]:
    """Per product, last year's adjustments in all, and the largest of them. A return and its sale cancel out."""
    (product, day, sold), counted_as = held.dated(adjustments, "date"), adjustments["counted_quantity"].to_numpy(float)
    change = (sold - np.nan_to_num(counted_as)) * held.in_last_year(day)
    units = abs(change)
    largest = np.full((3, len(held.product_ids)), np.nan)
    for at in np.argsort(units, kind="stable"):
        largest[:, product[at]] = day[at], sold[at], counted_as[at]
    return {
        "adjusted_units": abs(held.total(product, change)),
        "adjusted_days": held.total(product, np.sign(units)),
        **dict(zip(("adjusted_day", "adjusted_from", "adjusted_to"), largest, strict=True)),
    }
