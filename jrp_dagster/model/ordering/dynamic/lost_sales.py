"""The demand that an order must cover when sales that fail before it arrives are lost, and so not bought for."""

import math
from typing import NamedTuple

from jrp_dagster.model.compiled import Ints, inlined
from jrp_dagster.model.forecast.normal import normal_tail
from jrp_dagster.model.forecast.shape import Shape, shape_sum
from jrp_dagster.model.forecast.spread import TINY, Hurdle, Window, hurdle_of
from jrp_dagster.model.ordering.review import Review

SAFE_DEVIATIONS = 3.0  # supply this far above the mean is taken to lose nothing


class Sales(NamedTuple):
    """The moments of sales from the review on.

    `exposed` is the part of the mean that moves with the error in the level.
    """

    mean: float
    variance: float
    exposed: float


@inlined
def with_demand(sales: Sales, window: Window, mean: float) -> Sales:
    variance = mean * (window.dispersion + window.error * (mean + 2 * sales.exposed))
    return Sales(sales.mean + mean, sales.variance + variance, sales.exposed + mean)


@inlined
def distribution_of_sales(sales: Sales, window: Window) -> Hurdle:
    return hurdle_of(sales.mean, sales.variance, window.purchases * sales.mean / window.mean, window.error)


@inlined
def _limited(sales: Sales, window: Window, supply: float) -> Sales:
    """The moments of min(sales, supply), from the partial moments of the log-normal distribution."""
    if supply <= 0 or sales.mean <= TINY:
        return Sales(0.0, 0.0, 0.0)
    if (supply >= sales.mean) & ((supply - sales.mean) ** 2 >= SAFE_DEVIATIONS**2 * sales.variance):
        return sales
    demand = distribution_of_sales(sales, window)
    score = math.log(supply / demand.median) / demand.sigma
    sold_out, within = demand.chance * normal_tail(score), normal_tail(demand.sigma - score)
    mean = sales.mean * within + supply * sold_out
    square = (sales.variance + sales.mean**2) * normal_tail(2 * demand.sigma - score) + supply**2 * sold_out
    return Sales(mean, max(square - mean**2, 0.0), sales.exposed * within)


@inlined
def demand_to_cover(
    shape: Shape, review: Review, product: int, window: Window, arrival: int, delivery_days: Ints
) -> Hurdle:
    """Sales until the order's `arrival`, limited before each delivery by the supply so far, and demand after it.

    `delivery_days` are those on which anything may arrive, in rising order. This is the projected-inventory idea of
    Van Jaarsveld and Arts (2024), with the variance projected as well.
    """
    sales, supply, day, rest = Sales(0.0, 0.0, 0.0), review.on_hand[product], review.day, window.mean
    for at in range(len(delivery_days) + 1):
        until = min(delivery_days[at], arrival) if at < len(delivery_days) else arrival
        if until == arrival or review.inbound[until, product] > 0:
            mean = review.rate[product] * shape_sum(shape, product, day, until - day)
            sales, rest = _limited(with_demand(sales, window, mean), window, supply), rest - mean
            if until == arrival:
                break
            supply, day = supply + review.inbound[until, product], until
    return distribution_of_sales(with_demand(sales, window, max(rest, TINY)), window)
