"""What a rule sees at a review, and the sizes that a line may have."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Flags, Floats, inlined, vectorised
from jrp_dagster.model.ordering.context import Calendar
from jrp_dagster.model.supplier import Basket, Terms


class Review(NamedTuple):
    """One run on a day on which it may order. Arrays are per product, and a rule only reads them."""

    day: int
    number: int  # the row in tables per review
    days_to_next_order: int  # the first one possible after an order today: interval and closures included
    rate: Floats  # the run's forecast: expected sales are this times the shape
    spread: Floats  # row of `Spread`, product; no rows unless `ordering` is dynamic
    on_hand: Floats  # negative by what is owed
    inbound: Floats  # arrival day, product; the last row holds all that comes later
    delivery_day: Flags  # per row of `inbound`: False where it is certainly empty
    known_demand: Floats  # customer orders that today's order must buy for
    inventory_position: Floats  # on hand and on order, less known demand and open orders that come too late
    line_cap: Floats  # the most that may be ordered: 0 for a product that never is, infinite without a limit


class BatchReview(NamedTuple):
    """What a `Review` says of demand and supply, for the runs of a batch side by side. Arrays are per cell."""

    day: int
    number: int
    rate: Floats
    spread: Floats
    on_hand: Floats
    inbound: Floats
    delivery_day: Flags
    known_demand: Floats  # per product, since it is the same in every run
    inventory_position: Floats


@inlined
def round_up(need: float, moq: float, lot_size: float) -> float:
    """The smallest MOQ + n * lot size that covers the need."""
    return float(moq + max(0.0, np.ceil((need - moq - EPS) / lot_size)) * lot_size)


@inlined
def round_down(most: float, moq: float, lot_size: float) -> float:
    """The largest MOQ + n * lot size within `most`, or else zero."""
    lots = np.floor((most - moq + EPS) / lot_size)
    return float(moq + lots * lot_size) if lots >= 0 else 0.0


@inlined
def line_cap(
    terms: Terms, basket: Basket, calendar: Calendar, review: int, product: int, rate: float, position: float
) -> float:
    """The most that keeps the inventory position within maximum stock, and should sell within its shelf life.

    Shelf life does not forbid the smallest order for a shelf that will be empty.
    """
    cap = calendar.max_position[review, product] - position
    if basket.shelf_life_days[product] < np.inf:
        left = position - rate * calendar.lead_time_shape[review, product]
        if not terms.backorders:
            left = max(left, min(position, 0.0))
        fresh = rate * calendar.shelf_life_shape[review, product] - left
        cap = min(cap, max(fresh, basket.moq[product]) if left <= EPS else fresh)
    return float(max(cap, 0.0))


@vectorised
def _on_hand_and_on_order(on_hand: Floats, on_order: Floats, position: Floats) -> None:
    for cell in range(len(position)):
        position[cell] = on_hand[cell] + on_order[cell]


@vectorised
def _net_off(known_demand: Floats, late_supply: Floats, position: Floats) -> None:
    for product in range(len(known_demand)):
        position[product] -= known_demand[product] + late_supply[product]


@inlined
def find_positions(calendar: Calendar, on_order: Floats, review: Review | BatchReview) -> None:
    """Fill in the inventory position of one run or of a batch: equation (1) of Winter and Van Vuuren (2025)."""
    position = review.inventory_position
    _on_hand_and_on_order(review.on_hand, on_order, position)
    if calendar.has_netting:
        for first in range(0, len(position), len(review.known_demand)):
            _net_off(review.known_demand, calendar.late_supply[review.number], position[first:])


@vectorised
def find_caps(terms: Terms, basket: Basket, calendar: Calendar, review: Review) -> None:
    """Fill in the line caps from the inventory position. Caps that are not in use stay as they are."""
    if calendar.has_caps:
        for product in range(len(review.line_cap)):
            rate, position = review.rate[product], review.inventory_position[product]
            review.line_cap[product] = line_cap(terms, basket, calendar, review.number, product, rate, position)


@inlined
def take_position(terms: Terms, basket: Basket, calendar: Calendar, on_order: Floats, review: Review) -> None:
    find_positions(calendar, on_order, review)
    find_caps(terms, basket, calendar, review)
