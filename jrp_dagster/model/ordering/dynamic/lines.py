"""The lines that are worth buying for their own sake, and what is known of each product while an order is built."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import (
    EPS,
    Floats,
    Indices,
    Ints,
    aligned_rows,
    aligned_vectors,
    inlined,
    summing,
    vectorised,
)
from jrp_dagster.model.forecast.spread import (
    TINY,
    Hurdle,
    Window,
    hurdle_at,
    keep_hurdle,
    spread_at,
    window_at,
    window_of,
)
from jrp_dagster.model.ordering.dynamic.lost_sales import (
    Projection,
    demand_to_cover,
    new_projection,
    project_sales,
    start_projection,
)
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
_SHORTAGE, _HOLDING = len(Hurdle._fields), len(Hurdle._fields) + 1  # rows of `LineState.stakes`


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
    listed: Indices


def new_line_state(products: int, longest_lead_time: int) -> LineState:
    vectors = aligned_vectors(LineState._fields.index("stakes"), products)
    days, listed = np.zeros(longest_lead_time, np.int64), np.zeros(products, np.uint64)
    tables = aligned_rows(_HOLDING + 1, products), aligned_rows(len(Window._fields), products)
    return LineState._make([*vectors, *tables, new_projection(products), days, listed])


@inlined
def stakes_at(work: LineState, product: int) -> Stakes:
    return Stakes(hurdle_at(work.stakes, product), work.stakes[_SHORTAGE, product], work.stakes[_HOLDING, product])


@inlined
def keep_stakes(work: LineState, product: int, stakes: Stakes) -> None:
    keep_hurdle(work.stakes, product, stakes.demand)
    work.stakes[_SHORTAGE, product], work.stakes[_HOLDING, product] = stakes.shortage, stakes.holding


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
    """Write the stakes and S of `count` products whose sales are projected.

    Each step has a loop of its own, so that the processor goes on to more products while some wait for a result.
    """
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
def _lines_of_listed(moq: Floats, lot_size: Floats, listed: int, work: LineState) -> None:
    for at in range(listed):
        product = work.listed[at]
        stakes, level, position = stakes_at(work, product), work.level[product], work.position[product]
        work.trial[at] = line_worth_buying(stakes, level, position, moq[product], lot_size[product])


@inlined
def find_lines(
    moq: Floats,
    lot_size: Floats,
    late_supply: Floats,
    review: Review | BatchReview,
    first: int,
    count: int,
    due: Floats,
    work: LineState,
) -> None:
    """Write the positions and the lines worth buying of `count` products whose levels are in `work`.

    Those below their level are listed first, so that vectors are filled with only these.
    """
    listed = 0
    for at in range(count):
        product = np.uint64(first + at)
        work.position[product] = position = review.inventory_position[product] + late_supply[product]
        due[product], work.listed[np.uint64(listed)] = 0.0, product
        listed += position < work.level[product]
    _lines_of_listed(moq, lot_size, listed, work)
    for at in range(listed):
        due[work.listed[at]] = work.trial[at]


@vectorised
def limit_lines(
    terms: Terms, basket: Basket, windows: Windows, review: Review, first: int, count: int, due: Floats, work: LineState
) -> tuple[bool, bool]:
    """Cut the lines of `count` products to their caps, and write what a top-up needs. Returns as `size_lines`."""
    number, lines, firm = review.number, 0, 0
    for at in range(count):
        product = first + at
        rate, moq, lot_size = review.rate[product], basket.moq[product], basket.lot_size[product]
        position, level = work.position[product], work.level[product]
        cap = round_down(review.line_cap[product], moq, lot_size)
        due[product] = line = min(due[product], cap)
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
    """Write the due lines of `count` products whose windows of demand are in `work`. Returns as `size_lines` does."""
    first = max(first, 0)  # so that the compiler sees that no index counts from the end
    find_levels(terms, basket.lead_time_days, windows, prices, review, first, count, work)
    find_lines(basket.moq, basket.lot_size, windows.late_supply[review.number], review, first, count, due, work)
    return limit_lines(terms, basket, windows, review, first, count, due, work)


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
