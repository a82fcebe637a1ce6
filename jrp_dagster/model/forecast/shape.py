"""The course of expected sales over the days ahead, and its sums over windows."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, compiled, inlined


class Shape(NamedTuple):
    """The course of expected sales, which are a product's rate times its shape.

    `cumulative[t]` sums days 1 to t; past the last row the shape is `beyond` a day. A product with a
    supplied forecast has that as its shape and a rate of 1. Any other has its season times the other factors.
    """

    cumulative: Floats
    beyond: Floats


@compiled
def _add_up(values: Floats, error: Floats, sums: Floats) -> None:
    for row in range(len(values)):
        for column in range(len(error)):
            step = values[row, column] - error[column]
            sums[row + 1, column] = total = sums[row, column] + step
            error[column] = (total - sums[row, column]) - step


def running_sums(values: Floats) -> Floats:
    """Sum each column down to each row, after a first row of zeros.

    Kahan's compensation keeps the difference of two sums within 1e-9.
    """
    sums = np.zeros((len(values) + 1, values.shape[1]))
    _add_up(np.ascontiguousarray(values, np.float64), np.zeros(values.shape[1]), sums)
    return sums


def shape_of(daily: Floats, beyond: Floats) -> Shape:
    """Make a shape from values per day from day 1."""
    return Shape(running_sums(daily.reshape(len(daily), len(beyond))), beyond)


@inlined
def shape_sum(shape: Shape, product: int, after: int, days: int) -> float:
    last = len(shape.cumulative) - 1
    start, end = min(after, last), min(after + days, last)
    known = shape.cumulative[end, product] - shape.cumulative[start, product]
    return float(known + (days - (end - start)) * shape.beyond[product])


@compiled
def _sum_windows(shape: Shape, after: Ints, days: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        for product in range(sums.shape[1]):
            start, length = after[row, product], days[row, product]
            whole = int(length)
            last_day = shape_sum(shape, product, start + whole, 1)
            sums[row, product] = shape_sum(shape, product, start, whole) + (length - whole) * last_day


def window_sums(shape: Shape, after: Ints, days: Floats | Ints | int) -> Floats:
    """The shape summed over `days` after each day of `after`. A last part-day counts by its fraction.

    `after` is per row, or per row and product. `days` is one number, per product, or per row and product.
    """
    sums = np.empty((len(after), len(shape.beyond)))
    starts = np.full(sums.shape, after[:, None] if after.ndim == 1 else after, np.int64)
    _sum_windows(shape, starts, np.full(sums.shape, days, np.float64), sums)
    return sums


def days_to_sell(shape: Shape, after: Ints, amounts: Floats) -> Floats:
    """Find each product's fewest days after its day of `after` whose shape sums to its amount."""
    last, products = len(shape.cumulative) - 1, np.arange(len(amounts))
    start = np.minimum(after, last)
    goal = shape.cumulative[start, products] + amounts
    day = np.maximum((shape.cumulative < goal).sum(axis=0) - 1, start)
    following = shape.cumulative[np.minimum(day + 1, last), products] - shape.cumulative[day, products]
    rest, daily = goal - shape.cumulative[day, products], np.where(day < last, following, shape.beyond)
    return np.asarray(day - start + np.divide(rest, daily, out=np.zeros(len(rest)), where=daily > 0))
