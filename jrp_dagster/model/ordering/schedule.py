"""The days rule for one product: its reorder point, when a line is due, and the line's size.

These are equations (2) and (6) of Winter and Van Vuuren (2025).
"""

from typing import NamedTuple

from jrp_dagster.model.compiled import EPS, Floats, inlined, summing
from jrp_dagster.model.ordering.review import Review, round_down, round_up
from jrp_dagster.model.supplier import Basket

SLACK = 0.001  # keeps a bound below the exact figure, however large the sums that were rounded


class Schedule(NamedTuple):
    """The days rule's tables, per review and product, look-ahead included.

    The first five are sums of the shape, and the next four units.
    """

    elapsed: Floats  # from the first review to this one
    reorder: Floats  # the lead time + 1 + safety days after it
    cover: Floats  # the minimum reorder interval after the lead time
    least_cover: Floats  # per product, over all reviews
    least_step: Floats  # per product: the least by which the sum of the first three grows from review to review
    reorder_units: Floats  # per product: what the reorder point has beside its days of sales
    cover_units: Floats  # likewise, for what a line buys above the reorder point
    netted: Floats  # known demand so far and late supply, which the inventory position leaves out
    claimed: Floats  # the same, less the late supply that comes in time for this rule
    least_position: float  # a position below zero is ordered back, as far down as this
    plain: bool  # nothing is in units, owed or capped: the paper's rule, which has a faster loop


@inlined
def reorder_point(schedule: Schedule, review: int, product: int, rate: float) -> float:
    return float(rate * schedule.reorder[review, product] + schedule.reorder_units[product])


@inlined
def is_due(position: float, point: float) -> bool:
    return (point > EPS) & (position <= point + EPS)


@inlined
def planned_line(
    basket: Basket, schedule: Schedule, today: Review, review: int, product: int, position: float, plain: bool
) -> float:
    """A product's line at a review, or zero, if its position falls by expected sales until then.

    `position` is today's with the lines planned so far, which together must stay within today's cap.
    """
    rate, moq, lot_size = today.rate[product], basket.moq[product], basket.lot_size[product]
    sales = rate * (schedule.elapsed[review, product] - schedule.elapsed[today.number, product])
    point, cover = reorder_point(schedule, review, product, rate), rate * schedule.cover[review, product]
    if plain:
        size = round_up(point - (position - sales) + cover, moq, lot_size)
        return size if is_due(position - sales, point) else 0.0
    cap = round_down(today.line_cap[product] - (position - today.inventory_position[product]), moq, lot_size)
    position += schedule.netted[today.number, product] - schedule.claimed[review, product]
    known = schedule.claimed[review, product] - schedule.netted[today.number, product] + today.known_demand[product]
    owes = max(position, schedule.least_position - known) < -EPS
    size = round_up(point - (position - sales) + cover + schedule.cover_units[review, product], moq, lot_size)
    return min(size, cap) if is_due(position - sales, point) | owes else 0.0


@inlined
def least_line(basket: Basket, schedule: Schedule, today: Review, review: int, product: int, position: float) -> float:
    """Find a size that no planned line from this review on is below.

    The first needs what this review would. A later one needs what has sold since, less the last one's rounding.
    """
    rate, moq, lot_size = today.rate[product], basket.moq[product], basket.lot_size[product]
    if not schedule.plain:
        return float(moq)
    ahead = schedule.elapsed[review, product] - schedule.elapsed[today.number, product]
    first = rate * (ahead + schedule.reorder[review, product] + schedule.cover[review, product]) - position
    first += schedule.reorder_units[product]
    later = rate * schedule.least_step[product] - max(moq, lot_size)
    need = max(rate * schedule.least_cover[product], min(first, later) * (1 - SLACK) - SLACK)
    return round_up(need - 2 * EPS, moq, lot_size) if rate > 0 else 0.0


@inlined
def plan_lines(basket: Basket, schedule: Schedule, today: Review, review: int, position: Floats, lines: Floats) -> None:
    """Write each product's planned line. There are two loops, so that each is compiled without the other's branch."""
    if schedule.plain:
        for product in range(len(lines)):
            lines[product] = planned_line(basket, schedule, today, review, product, position[product], True)
    else:
        for product in range(len(lines)):
            lines[product] = planned_line(basket, schedule, today, review, product, position[product], False)


@summing
def may_be_due(schedule: Schedule, today: Review) -> bool:
    """A quick test that spares most reviews the sizing of lines."""
    if not schedule.plain:
        return True
    due = False
    for product in range(len(today.rate)):
        point = reorder_point(schedule, today.number, product, today.rate[product])
        due |= is_due(today.inventory_position[product], point)
    return due
