"""The best order that could be placed today, of those with fewer containers and with free freight."""

import math
from typing import NamedTuple

from jrp_dagster.model.compiled import EPS, copy, inlined
from jrp_dagster.model.ordering.dynamic.basket import complete
from jrp_dagster.model.ordering.dynamic.buying import Buying, must_top_up_again, start_top_up
from jrp_dagster.model.ordering.dynamic.economic_lots import Cycle, free_freight_is_worth
from jrp_dagster.model.ordering.dynamic.lines import LineState, gain_and_cost
from jrp_dagster.model.ordering.loads import large_enough, load_of
from jrp_dagster.model.ordering.policy import WAIT, Decision, Order
from jrp_dagster.model.ordering.pricing import freight_on
from jrp_dagster.model.supplier import Basket, Terms


class Occasion(NamedTuple):
    """What holds for every order that is tried at one review."""

    containers: float  # 0 for as few as will do
    firm: bool  # a customer's order needs it, so it neither waits nor shrinks
    cycle_value: float  # the basket's sales until the next possible order, as paid
    order_price: float  # the cost of an order, as far as the sizes of its lines do not allow for it
    cycle: Cycle
    year: float


class Offer(NamedTuple):
    decision: Decision
    value: float
    # In money held for a year:
    margin: float  # what it gains over waiting one cycle
    early_cost: float  # of its top-up


NO_OFFER = Offer(WAIT, 0.0, -math.inf, 0.0)


@inlined
def _in_best_containers(
    terms: Terms,
    basket: Basket,
    work: LineState,
    buying: Buying | None,
    order: Order,
    today: Occasion,
    least_value: float,
) -> Offer:
    """An order of at least this value, left in `work.kept`. One of several containers is also tried in one fewer."""
    best, asked, quantity = NO_OFFER, today.containers, order.quantity
    own = order if buying is None else Order(buying.floor, quantity)
    for attempt in range(2):
        if buying is None:
            decision = complete(terms, basket, work, own, least_value, asked)
        else:
            start_top_up(basket, work, buying)
            again = True
            while again:
                decision = complete(terms, buying.basket, work, own, least_value, asked)
                again = must_top_up_again(terms, basket, today.cycle, decision.containers, quantity, work, buying)
        load = load_of(basket, quantity)
        gain, cost = gain_and_cost(basket, work, order.due, own.due, quantity, today.year)
        avoidable_freight = freight_on(terms, load.value) / terms.holding_cost_rate * today.cycle.avoids_freight
        cycles = max(1.0, load.value / (today.cycle_value + EPS))
        margin = gain - (2 * cost + today.order_price + avoidable_freight) / cycles
        if load.units and margin > best.margin and (attempt == 0 or large_enough(terms, load)):
            best = Offer(decision, load.value, margin, cost)
            copy(quantity, work.kept)
        if today.containers or today.firm or decision.containers < 2 or not cost:
            break
        asked = decision.containers - 1
    return best


@inlined
def best_offer(
    terms: Terms,
    basket: Basket,
    work: LineState,
    buying: Buying | None,
    order: Order,
    today: Occasion,
    least_value: float,
) -> Offer:
    """Write `order.quantity`. An order that would pay freight is topped up to avoid it, if that costs less."""
    best = NO_OFFER
    for least in (least_value, terms.free_freight_from):
        offer = _in_best_containers(terms, basket, work, buying, order, today, least)
        more_holding = (offer.early_cost - best.early_cost) * terms.holding_cost_rate
        if least == least_value or (
            not freight_on(terms, offer.value) and more_holding <= free_freight_is_worth(terms, today.cycle)
        ):
            best = offer
            copy(work.kept, work.chosen)
        if not (freight_on(terms, best.value) and least < terms.free_freight_from < math.inf):
            break
    if best.decision.containers:
        copy(work.chosen, order.quantity)
    return best
