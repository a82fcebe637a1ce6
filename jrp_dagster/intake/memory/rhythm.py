"""The rhythm of reviews: the review at which an order was placed is not held again."""

import math
from collections.abc import Iterable
from datetime import date
from itertools import pairwise

import pandas as pd

from jrp_dagster.intake.memory.known import Line, values_of
from jrp_dagster.intake.problems import Log, some
from jrp_dagster.planning.tables import Tables

_WEEK = 7
# A review may come this many days early, but by no more than a third of its period.
_MOST_DAYS_EARLY, _PARTS_OF_PERIOD = 2, 3
# An order that did not come from a proposal may have been an extra one. It is taken for a review only if this fresh.
_FRESH_DAYS = 1
_OVER_A_WEEKEND = 3  # days between two daily passes
_SCHEDULE = ("review_period_days", "order_weekday", "order_weekdays")
_TERMS = ("supplier_id", "last_order_date", "first_review_day", *_SCHEDULE, "horizon_days")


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
    for supplier_id, given, first, period, weekday, weekdays, horizon in values_of(tables.suppliers, _TERMS):
        ours, other = proposed.get(supplier_id), max(given or date.min, others.get(supplier_id, date.min))
        review = first + (0 if weekday is None else int(weekday - today.weekday() - first) % _WEEK)
        ago, other_ago = (today - (ours or date.min)).days, (today - other).days
        if tables.order_days(weekdays, period):  # each of them is a review, so the next one after the order is
            wait = max(1 - min(ago, other_ago) - first, 0)
        else:
            if other_ago + (0 if weekday is None else review) <= _FRESH_DAYS:
                ago = min(ago, other_ago)
            wait = _wait(review + ago, period, tables.period_days if weekday is None else _WEEK)
        first_reviews.append(min(first + wait, horizon - 1))
        last_orders.append(max(given or date.min, min(ours, today)) if ours else given)
    dates = pd.Series(last_orders, tables.suppliers.index, tables.suppliers["last_order_date"].dtype)
    return tables.suppliers.assign(first_review_day=first_reviews, last_order_date=dates)


def warn_of_missed_reviews(tables: Tables, last_reading: date, log: Log) -> None:
    """Name the suppliers whose orders are sized for less than a week, if the passes are further apart than that."""
    days_apart, missed = (tables.stock_date - last_reading).days, []
    terms = values_of(tables.suppliers, ["supplier_id", "min_reorder_interval_days", *_SCHEDULE])
    for supplier_id, interval, period, weekday, weekdays in terms:
        if days := tables.order_days(weekdays, period):
            period = max(later - earlier for earlier, later in pairwise((*days, days[0] + _WEEK)))
        elif weekday is not None:
            continue
        if max(period, interval, tables.period_days, _OVER_A_WEEKEND) < min(days_apart, _WEEK):
            missed.append(supplier_id)
    if missed:
        message = (
            f"The last pass was of {days_apart} days earlier, but {len(missed):,} supplier(s) are reviewed more often:"
            f" {some(missed)}. An order lasts only until the next review, so they will run short. Run a pass for each"
            " review, or give them a review_period_days of 7 and at most one order_weekday, and plan again."
        )
        log.add("warning", "suppliers", message, column="review_period_days")


def _wait(days_since_order: int, review_period: int, step: int) -> int:
    """Count the days by which to put off a review that comes so long after an order. Reviews move by whole steps."""
    period = math.ceil(review_period / step) * step
    early, allowed = period - days_since_order, min(_MOST_DAYS_EARLY, period // _PARTS_OF_PERIOD)
    if early <= allowed:
        return 0
    return min(period, early if step == 1 else math.ceil((early - allowed) / step) * step)
