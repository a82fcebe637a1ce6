"""The rhythm of reviews: the review at which an order was placed is not held again."""

import math
from collections.abc import Iterable
from datetime import date

import pandas as pd

from jrp_dagster.intake.memory.known import Line, values_of
from jrp_dagster.planning.tables import Tables

_WEEK = 7
# A review may come this many days early, but by no more than a third of its period.
_MOST_DAYS_EARLY, _PARTS_OF_PERIOD = 2, 3
# An order that did not come from a proposal may have been an extra one. It is taken for a review only if this fresh.
_FRESH_DAYS = 1
_TERMS = ("supplier_id", "last_order_date", "first_review_day", "review_period_days", "order_weekday", "horizon_days")


def with_rhythm(tables: Tables, lines: Iterable[Line]) -> pd.DataFrame:
    """Give the suppliers their last orders among `lines`, and a first review that comes a review period after."""
    today = tables.stock_date
    proposed: dict[str, date] = {}
    others: dict[str, date] = {}
    for line in (line for line in lines if not line.from_location):
        is_ours = line.source in ("placed", "advice")
        if line.order_date and line.status != "withdrawn" and (is_ours or line.order_date <= today):
            latest = proposed if is_ours else others
            latest[line.supplier_id] = max(line.order_date, latest.get(line.supplier_id, date.min))
    first_reviews, last_orders = [], []
    for supplier_id, given, first, period, weekday, horizon in values_of(tables.suppliers, _TERMS):
        ours, other = proposed.get(supplier_id), max(given or date.min, others.get(supplier_id, date.min))
        review = first + (0 if weekday is None else int(weekday - today.weekday() - first) % _WEEK)
        ago, other_ago = (today - (ours or date.min)).days, (today - other).days
        if other_ago + (0 if weekday is None else review) <= _FRESH_DAYS:
            ago = min(ago, other_ago)
        step = tables.period_days if weekday is None else _WEEK
        first_reviews.append(min(first + _wait(review + ago, period, step), horizon - 1))
        last_orders.append(max(given or date.min, min(ours, today)) if ours else given)
    dates = pd.Series(last_orders, tables.suppliers.index, tables.suppliers["last_order_date"].dtype)
    return tables.suppliers.assign(first_review_day=first_reviews, last_order_date=dates)


def _wait(days_since_order: int, review_period: int, step: int) -> int:
    """Count the days by which to put off a review that comes so long after an order. Reviews move by whole steps."""
    period = math.ceil(review_period / step) * step
    early, allowed = period - days_since_order, min(_MOST_DAYS_EARLY, period // _PARTS_OF_PERIOD)
    if early <= allowed:
        return 0
    return min(period, early if step == 1 else math.ceil((early - allowed) / step) * step)
