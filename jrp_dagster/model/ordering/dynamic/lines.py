"""The lines that are worth buying for their own sake, and what is known of each product while an order is built."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints, aligned_rows, aligned_vectors, inlined, summing, vectorised
from jrp_dagster.model.forecast.spread import TINY, Window, hurdle_at, keep_hurdle, spread_at, window_at, window_of
from jrp_dagster.model.ordering.dynamic.lost_sales import Projection, demand_to_cover, project_sales, start_projection
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.dynamic.worth import (
    NO_DEMAND,
    Stakes,
    is_urgent,
    line_worth_buying,
    order_up_to,
    stakes_of,
    worth,
)
from jrp_dagster.model.ordering.review import BatchReview, Review, round_down
from jrp_dagster.model.supplier import Basket, Terms

SLOWEST_PACE = 1e-6


class Prices(NamedTuple):
    """The prices of a shortage and of an order, in money held for a year."""

    shortage: Floats  # per product: of a failed purchase, or of a unit short if `by_units`
    by_units: bool
    order: float


class LineState(NamedTuple):
    """What is known of each product at the review at hand."""

    position: Floats
    level: Floats  # S
    pace: Floats  # units a day once S is reached
    most: Floats  # the largest line that limits on stock and the look-ahead allow
    start: Floats  # the line from which a top-up's cost counts
    slope: Floats  # the units that it adds for each step of that cost
    ceiling: Floats  # on the line, during one round of a top-up
    next_cost: Floats  # of its next lot in a top-up
    trial: Floats  # the lines at a cost that such a round tries
    kept: Floats  # the best order in any number of containers
    chosen: Floats  # the better of those with and without a top-up to free freight
    stakes: Floats  # field of `Stakes`, product
    windows: Floats  # field of `Window`, product
    projection: Projection
    delivery_days: Ints


def new_line_state(products: int, longest_lead_time: int) -> LineState:
    vectors, projection = aligned_vectors(11, products), Projection(*aligned_vectors(len(Projection._fields), products))
    return LineState(*vectors, *aligned_rows(2, 6, products), projection, np.zeros(longest_lead_time, np.int64))  # type: ignore[call-arg,arg-type]


@inlined
def stakes_at(work: LineState, product: int) -> Stakes:
    return Stakes(hurdle_at(work.stakes, product), work.stakes[4, product], work.stakes[5, product])


@inlined
def keep_stakes(work: LineState, product: int, stakes: Stakes) -> None:
    keep_hurdle(work.stakes, product, stakes.demand)
    work.stakes[4, product], work.stakes[5, product] = stakes.shortage, stakes.holding


@inlined
def _find_deliveries(review: Review | BatchReview, days: Ints) -> int:
    """Count the days on which anything may arrive, and write them into `days`, which says how far to look."""
    count, ahead = 0, review.delivery_day[review.day + 1 : review.day + len(days)]
    for at in range(len(ahead)):
        days[count] = review.day + 1 + at
        count += ahead[at]
    return count


@inlined
def most_worth_having(line: float, need: float, ahead: float, cap: float, moq: float, lot_size: float) -> float:
    """The largest line that the cap allows, and that sells within the look-ahead."""
    early = round_down(need + ahead + moq / 2, moq, lot_size) if ahead > EPS else 0.0
    return max(line, min(early, cap))


@inlined
def keep_window(work: LineState, product: int, window: Window) -> None:
    rows, at = work.windows, product
    rows[0, at], rows[1, at], rows[2, at], rows[3, at], rows[4, at], rows[5, at] = window


@vectorised
def find_windows(windows: Windows, review: Review | BatchReview, work: LineState) -> None:
    for product in range(len(review.rate)):
        at = review.number, product
        mean = max(review.rate[product] * windows.sales[at], TINY)
        window = window_of(spread_at(review.spread, product), mean, windows.days[at], windows.error[at])
        keep_window(work, product, window)


@vectorised
def _levels_of_projection(
    windows: Windows, prices: Prices, number: int, first: int, count: int, work: LineState
) -> None:
    """Each step has a loop of its own, so that the processor goes on to more products while some wait for a result."""
    for at in range(count):
        product = first + at
        window = window_at(work.windows, product)
        demand = demand_to_cover(work.projection, product, window) if window.mean > EPS else NO_DEMAND
        keep_stakes(work, product, Stakes(demand, 0.0, 0.0))
    for at in range(count):
        product = first + at
        demand, window = stakes_at(work, product).demand, window_at(work.windows, product)
        price, holding = prices.shortage[product], windows.holding[number, product]
        keep_stakes(work, product, stakes_of(demand, window, price, holding, prices.by_units))
    for at in range(count):
        product = first + at
        work.level[product] = order_up_to(stakes_at(work, product), 0.0)


@inlined
def find_levels(
    terms: Terms,
    lead_time: Ints,
    windows: Windows,
    prices: Prices,
    review: Review | BatchReview,
    first: int,
    count: int,
    work: LineState,
) -> None:
    """Write the stakes and S of `count` products, from their windows of demand in `work`."""
    start_projection(review, first, count, work.projection)
    if not terms.backorders:
        deliveries = work.delivery_days[: _find_deliveries(review, work.delivery_days)]
        project_sales(windows.shape, review, lead_time, work.windows, first, count, deliveries, work.projection)
    _levels_of_projection(windows, prices, review.number, first, count, work)


@vectorised
def find_lines(
    terms: Terms, basket: Basket, windows: Windows, review: Review, first: int, count: int, due: Floats, work: LineState
) -> tuple[bool, bool]:
    """As `size_lines`, for `count` products whose levels are in `work`."""
    number, lines, firm = review.number, 0, 0
    for at in range(count):
        product = first + at
        rate, moq, lot_size = review.rate[product], basket.moq[product], basket.lot_size[product]
        work.position[product] = position = review.inventory_position[product] + windows.late_supply[number, product]
        level, cap = work.level[product], round_down(review.line_cap[product], moq, lot_size)
        due[product] = line = min(line_worth_buying(stakes_at(work, product), level, position, moq, lot_size), cap)
        ahead = rate * windows.lookahead[number, product]
        work.most[product] = most_worth_having(line, level - position, ahead, cap, moq, lot_size)
        work.pace[product] = max(rate * windows.pace[number, product], SLOWEST_PACE)
        # Backorders may wait for a fuller order, unless no more will come to make one worth while.
        sells = window_at(work.windows, product).mean > EPS
        may_wait = terms.backorders & (review.known_demand[product] <= 0) & sells
        lines += line > 0
        firm += (line > 0) & (position < -EPS) & (not may_wait)
    return lines > 0, firm > 0


@inlined
def size_for_windows(
    terms: Terms,
    basket: Basket,
    windows: Windows,
    prices: Prices,
    review: Review,
    first: int,
    count: int,
    due: Floats,
    work: LineState,
) -> tuple[bool, bool]:
    """As `size_lines`, for `count` products whose windows of demand are kept in `work`."""
    first = max(first, 0)  # so that the compiler sees that no index counts from the end
    find_levels(terms, basket.lead_time_days, windows, prices, review, first, count, work)
    return find_lines(terms, basket, windows, review, first, count, due, work)


@inlined
def size_lines(
    terms: Terms, basket: Basket, windows: Windows, prices: Prices, review: Review, due: Floats, work: LineState
) -> tuple[bool, bool]:
    """Write the lines that are due. Says whether there is any, and whether a firm customer order needs one."""
    find_windows(windows, review, work)
    return size_for_windows(terms, basket, windows, prices, review, 0, len(due), due, work)


@summing
def gain_and_cost(
    basket: Basket, work: LineState, due: Floats, own_lines: Floats, quantity: Floats, year: float
) -> tuple[float, float]:
    """What the part of an order that is bought for its own sake is worth, and the cost of buying the rest early.

    That part is the `due` lines, or larger ones where they are cheaper. An urgent line is never worth less for that.

    A unit at position y above S waits (y - S) / pace days for its turn.
    """
    gain = cost = 0.0
    for product in range(len(due)):
        own = min(own_lines[product], quantity[product])
        if own > 0:
            stakes, position = stakes_at(work, product), work.position[product]
            units = min(own, due[product]) if due[product] and is_urgent(stakes, position) else own
            gain += worth(stakes, position, units)
        above = work.position[product] - work.level[product]
        unit_days = (max(above + quantity[product], 0.0) ** 2 - max(above + own, 0.0) ** 2) / (2 * work.pace[product])
        cost += basket.unit_cost[product] * unit_days / year
    return gain, cost
