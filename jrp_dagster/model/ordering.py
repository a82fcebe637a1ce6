"""One product's orders: reorder point (2), when a line is due, and its size (6)."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints, compiled, inlined, summing
from jrp_dagster.model.supplier import Basket, Terms

SLACK = 0.001  # keeps a bound below the exact figure, however large the sums that were rounded


class Shape(NamedTuple):
    """The course of expected sales, which are a product's rate times its shape.

    `cumulative[t]` sums days 1 to t; past the last row the shape is `beyond` a day. A product with a
    forecast has that as its shape and a rate of 1. Any other has a shape of 1 a day.
    """

    cumulative: Floats
    beyond: Floats


class Schedule(NamedTuple):
    """Sums of the shape per review and product, look-ahead included."""

    elapsed: Floats  # from the first review to this one
    reorder: Floats  # the lead time + 1 + safety days after it
    cover: Floats  # the minimum reorder interval after the lead time
    least_cover: Floats  # per product, over all reviews
    least_step: Floats  # per product: the least by which the sum of the first three grows from review to review


@inlined
def shape_sum(shape: Shape, product: int, after: int, days: int) -> float:
    last = len(shape.cumulative) - 1
    start, end = min(after, last), min(after + days, last)
    known = shape.cumulative[end, product] - shape.cumulative[start, product]
    return float(known + (days - (end - start)) * shape.beyond[product])


@compiled
def _sum_windows(shape: Shape, after: Ints, days: Floats, sums: Floats) -> None:
    for row in range(len(after)):
        for product in range(len(days)):
            whole = int(days[product])
            last_day = shape_sum(shape, product, after[row] + whole, 1)
            sums[row, product] = shape_sum(shape, product, after[row], whole) + (days[product] - whole) * last_day


def window_sums(shape: Shape, after: Ints, days: Floats | int) -> Floats:
    """The shape summed over `days` after each day of `after`. A last part-day counts by its fraction."""
    sums = np.empty((len(after), len(shape.beyond)))
    _sum_windows(shape, after, np.full(len(shape.beyond), days, dtype=np.float64), sums)
    return sums


class Scheduler:
    """Builds the schedule of any safety days for the reviews up to `last_day`."""

    def __init__(self, terms: Terms, shape: Shape, last_day: int) -> None:
        self._terms, self._shape = terms, shape
        self._reviews = terms.review_days(max(last_day, terms.first_review_day) + terms.lookahead_days)
        steps = window_sums(shape, self._reviews[:-1], terms.review_period_days).astype(np.longdouble)
        self._elapsed = np.vstack([np.zeros(len(shape.beyond)), steps.cumsum(axis=0)]).astype(np.float64)
        self._cover = window_sums(shape, self._reviews + terms.lead_time_days, terms.min_reorder_interval_days)
        self._least_cover = self._cover.min(axis=0)

    def schedule(self, safety_days: Floats) -> Schedule:
        reorder = window_sums(self._shape, self._reviews, self._terms.lead_time_days + 1 + safety_days)
        least_step = np.diff(self._elapsed + reorder + self._cover, axis=0).min(axis=0, initial=np.inf)
        return Schedule(self._elapsed, reorder, self._cover, self._least_cover, least_step)


@inlined
def reorder_point(schedule: Schedule, review: int, product: int, rate: float) -> float:
    return float(rate * schedule.reorder[review, product])


@inlined
def is_due(level: float, point: float) -> bool:
    return (point > EPS) & (level <= point + EPS)


@inlined
def round_up(need: float, moq: float, lot_size: float) -> float:
    """The smallest MOQ + n * lot size that covers the need."""
    return float(moq + max(0.0, np.ceil((need - moq - EPS) / lot_size)) * lot_size)


@inlined
def planned_line(
    basket: Basket, schedule: Schedule, today: int, review: int, product: int, rate: float, level: float
) -> float:
    """A product's line at a review, or zero, if its level of today falls by expected sales until then."""
    level -= rate * (schedule.elapsed[review, product] - schedule.elapsed[today, product])
    point = reorder_point(schedule, review, product, rate)
    need = point - level + rate * schedule.cover[review, product]
    size = round_up(need, basket.moq[product], basket.lot_size[product])
    return size if is_due(level, point) else 0.0


@inlined
def least_line(
    basket: Basket, schedule: Schedule, today: int, review: int, product: int, rate: float, level: float
) -> float:
    """No planned line from this review on is smaller.

    The first needs what this review would. A later one needs what has sold since, less the last one's rounding.
    """
    moq, lot_size = basket.moq[product], basket.lot_size[product]
    ahead = schedule.elapsed[review, product] - schedule.elapsed[today, product]
    first = rate * (ahead + schedule.reorder[review, product] + schedule.cover[review, product]) - level
    later = rate * schedule.least_step[product] - max(moq, lot_size)
    need = max(rate * schedule.least_cover[product], min(first, later) * (1 - SLACK) - SLACK)
    return round_up(need - 2 * EPS, moq, lot_size) if rate > 0 else 0.0


@inlined
def plan_lines(
    basket: Basket, schedule: Schedule, today: int, review: int, rate: Floats, level: Floats, lines: Floats
) -> None:
    for product in range(len(lines)):
        lines[product] = planned_line(basket, schedule, today, review, product, rate[product], level[product])


@summing
def any_due(schedule: Schedule, review: int, rate: Floats, level: Floats) -> bool:
    due = False
    for product in range(len(level)):
        due |= is_due(level[product], reorder_point(schedule, review, product, rate[product]))
    return due
