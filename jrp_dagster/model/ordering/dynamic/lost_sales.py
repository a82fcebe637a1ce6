"""The demand that an order must cover when sales that fail before it arrives are lost, and so not bought for.

This is the projected-inventory idea of Van Jaarsveld and Arts (2024), with the variance projected as well.
"""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Indices, Ints, aligned_vectors, inlined, vectorised
from jrp_dagster.model.elementary import log
from jrp_dagster.model.forecast.normal import normal_tail
from jrp_dagster.model.forecast.shape import Shape, shape_sum
from jrp_dagster.model.forecast.spread import TINY, Hurdle, Window, chance_of_any, hurdle_with, window_at
from jrp_dagster.model.ordering.review import BatchReview, Review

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
def _chance_of_a_sale(sales: Sales, window: Window) -> float:
    return chance_of_any(window.purchases * sales.mean / window.mean, window.error)


@inlined
def distribution_of_sales(sales: Sales, window: Window) -> Hurdle:
    return hurdle_with(_chance_of_a_sale(sales, window), sales.mean, sales.variance)


class Shortlist(NamedTuple):
    """The products whose supply may fall short, packed together so that vectors are filled with only these."""

    product: Indices
    mean: Floats
    variance: Floats
    supply: Floats
    chance: Floats
    sigma: Floats
    score: Floats  # of the supply, in the log-normal distribution
    within: Floats  # the share of the mean that lies below the supply


class Projection(NamedTuple):
    """Each product's `Sales` from the review up to some day before its order arrives."""

    mean: Floats
    variance: Floats
    exposed: Floats
    counted: Floats  # the demand that was expected up to that day
    supply: Floats  # on hand, and delivered up to that day
    limit: Floats  # the supply that is still to be imposed on the sales; infinite if there is none
    short: Shortlist


def new_projection(products: int) -> Projection:
    short = Shortlist(np.zeros(products, np.uint64), *aligned_vectors(len(Shortlist._fields) - 1, products))
    return Projection._make([*aligned_vectors(len(Projection._fields) - 1, products), short])


@inlined
def _sales_at(projection: Projection, product: int) -> Sales:
    return Sales(projection.mean[product], projection.variance[product], projection.exposed[product])


@inlined
def _keep_sales(projection: Projection, product: int, sales: Sales) -> None:
    projection.mean[product], projection.variance[product], projection.exposed[product] = sales


@inlined
def _go_on(projection: Projection, product: int, window: Window, expected: float, applies: bool) -> bool:
    """Add demand until so much has been expected in all. Says whether the supply may fall short of it.

    Unless it `applies`, none is added. That is quicker than a branch, whose masked stores are slow without AVX-512.
    """
    counted, supply = projection.counted[product], projection.supply[product]
    expected = expected if applies else counted
    sales = with_demand(_sales_at(projection, product), window, expected - counted)
    is_safe = (supply >= sales.mean) & ((supply - sales.mean) ** 2 >= SAFE_DEVIATIONS**2 * sales.variance)
    sells_none = applies & (not is_safe) & ((supply <= 0) | (sales.mean <= TINY))
    may_be_short = applies & (not is_safe) & (not sells_none)
    _keep_sales(projection, product, Sales(0.0, 0.0, 0.0) if sells_none else sales)
    projection.counted[product], projection.limit[product] = expected, supply if may_be_short else math.inf
    return may_be_short


@vectorised
def start_projection(review: Review | BatchReview, first: int, count: int, projection: Projection) -> None:
    for at in range(count):
        product = first + at
        _keep_sales(projection, product, Sales(0.0, 0.0, 0.0))
        projection.counted[product], projection.limit[product] = 0.0, math.inf
        projection.supply[product] = review.on_hand[product]


@vectorised
def _until_delivery(
    shape: Shape,
    review: Review | BatchReview,
    lead_time: Ints,
    windows: Floats,
    first: int,
    count: int,
    day: int,
    into: Projection,
) -> int:
    """Go on to this day for the products that are delivered on it. Returns how many may have run short."""
    short, days = 0, day - review.day
    for at in range(count):
        product = first + at
        window, delivered = window_at(windows, product), review.inbound[day, product]
        expected = review.rate[product] * shape_sum(shape, product, review.day, days)
        applies = (delivered > 0) & (days < lead_time[product]) & (window.mean > EPS)
        short += _go_on(into, product, window, expected, applies)
        into.supply[product] += delivered if applies else 0.0
    return short


@vectorised
def _until_arrival(
    shape: Shape,
    review: Review | BatchReview,
    lead_time: Ints,
    windows: Floats,
    first: int,
    count: int,
    into: Projection,
) -> int:
    """Go on to the day on which each product's order arrives. Returns how many may have run short."""
    short = 0
    for at in range(count):
        product = first + at
        window = window_at(windows, product)
        expected = review.rate[product] * shape_sum(shape, product, review.day, lead_time[product])
        short += _go_on(into, product, window, expected, window.mean > EPS)
    return short


@inlined
def _impose_limits(windows: Floats, first: int, count: int, into: Projection) -> None:
    """Cut the sales of each product that has a `limit` to min(sales, limit)."""
    short, listed = into.short, 0
    for at in range(count):
        short.product[np.uint64(listed)] = first + at
        listed += into.limit[first + at] < math.inf
    _limit_listed(windows, listed, into)
    for at in range(listed):
        product = short.product[at]
        exposed = into.exposed[product] * short.within[at]
        _keep_sales(into, product, Sales(short.mean[at], short.variance[at], exposed))


@vectorised
def _limit_listed(windows: Floats, listed: int, into: Projection) -> None:
    """Write the moments of min(sales, supply), from the partial moments of the log-normal distribution.

    Each step has a loop of its own, so that the processor goes on to more products while some wait for a result.
    """
    short = into.short
    for at in range(listed):
        product = short.product[at]
        sales = _sales_at(into, product)
        short.mean[at], short.variance[at], short.supply[at] = sales.mean, sales.variance, into.limit[product]
        short.chance[at] = _chance_of_a_sale(sales, window_at(windows, product))
    for at in range(listed):
        demand = hurdle_with(short.chance[at], short.mean[at], short.variance[at])
        short.sigma[at], short.score[at] = demand.sigma, log(short.supply[at] / demand.median) / demand.sigma
    for at in range(listed):
        supply, sigma, score = short.supply[at], short.sigma[at], short.score[at]
        sold_out, within = short.chance[at] * normal_tail(score), normal_tail(sigma - score)
        square = (short.variance[at] + short.mean[at] ** 2) * normal_tail(2 * sigma - score) + supply**2 * sold_out
        mean = short.mean[at] * within + supply * sold_out
        short.mean[at], short.variance[at], short.within[at] = mean, max(square - mean**2, 0.0), within


@inlined
def project_sales(
    shape: Shape,
    review: Review | BatchReview,
    lead_time: Ints,
    windows: Floats,
    first: int,
    count: int,
    deliveries: Ints,
    into: Projection,
) -> None:
    """Sales until the orders of `count` products arrive, limited before each delivery by the supply so far.

    `deliveries` are the days on which anything may arrive, in rising order. `windows` has the rows of `Window`.
    """
    for step in range(len(deliveries) + 1):
        if step < len(deliveries):
            short = _until_delivery(shape, review, lead_time, windows, first, count, deliveries[step], into)
        else:
            short = _until_arrival(shape, review, lead_time, windows, first, count, into)
        if short:
            _impose_limits(windows, first, count, into)


@inlined
def demand_to_cover(projection: Projection, product: int, window: Window) -> Hurdle:
    """The projected sales, and all demand in the rest of the window."""
    rest = max(window.mean - projection.counted[product], TINY)
    return distribution_of_sales(with_demand(_sales_at(projection, product), window, rest), window)
