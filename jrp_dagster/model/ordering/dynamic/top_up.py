"""Adding the cheapest lots until an order is large enough, by water-filling.

A lot's cost is the money that it holds early: unit cost · (midpoint - S) / pace for each unit. Divided by what it
adds to the measure that is short, that is one number, up to which every product is filled.
"""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, inlined, vectorised
from jrp_dagster.model.ordering.dynamic.lines import LineState
from jrp_dagster.model.ordering.loads import Load, fits, line_load, load_of, measured, plus
from jrp_dagster.model.supplier import Basket, Terms

BISECTIONS, SINGLE_LOTS = 9, 4  # a round


class Aim(NamedTuple):
    """The order is to reach `least`, in the larger of two measures, within so many containers."""

    weights: Load  # of the measure that lots are ranked by
    other: Load
    least: float
    containers: float


@inlined
def _shortfall(aim: Aim, load: Load) -> float:
    return aim.least - max(measured(aim.weights, load), measured(aim.other, load))


@inlined
def _line_at(basket: Basket, work: LineState, product: int, line: float, cost: float) -> float:
    """The line with every lot whose midpoint costs no more than this."""
    moq, lot_size = basket.moq[product], basket.lot_size[product]
    wanted = work.start[product] + cost * work.slope[product]
    filled = moq + max(np.floor((wanted - moq) / lot_size + 0.5), 0.0) * lot_size if wanted >= moq / 2 else 0.0
    return float(max(line, min(filled, work.ceiling[product])))


@vectorised
def _fill_to(basket: Basket, work: LineState, quantity: Floats, cost: float, into: Floats) -> None:
    for product in range(len(quantity)):
        into[product] = _line_at(basket, work, product, quantity[product], cost)


@inlined
def _next_lot(basket: Basket, work: LineState, product: int, line: float) -> tuple[float, float]:
    """The units and the cost of the next lot that a line would get."""
    moq, lot_size = basket.moq[product], basket.lot_size[product]
    units = moq + (lot_size - moq) * (line > 0)  # a choice between the two arrays would be a slow gather
    return units, max(line + units / 2 - work.start[product], EPS) / work.slope[product]


@inlined
def _over_need(aim: Aim, short: float, with_lot: Load) -> float:
    """What a lot adds over the part of it that is needed: 1 unless it ends the top-up."""
    return 1 - min(_shortfall(aim, with_lot), 0.0) / short


@vectorised
def _price_next_lots(
    terms: Terms, basket: Basket, work: LineState, aim: Aim, load: Load, most: Floats, quantity: Floats
) -> bool:
    """Write the cost of each product's next lot, infinite if it can have none, and the `ceiling` on its line.

    A lot that would end the top-up leaves the ceiling where the line is. Says whether any lot lacks room.
    """
    short, without_room = _shortfall(aim, load), 0
    for product in range(len(quantity)):
        line = quantity[product]
        units, cost = _next_lot(basket, work, product, line)
        with_lot = plus(load, line_load(basket, product, units))
        wanted, has_room = (line < most[product]) & (work.slope[product] > 0), fits(terms, aim.containers, with_lot)
        work.next_cost[product] = cost * _over_need(aim, short, with_lot) if wanted & has_room else math.inf
        work.ceiling[product] = most[product] if wanted & has_room & (_shortfall(aim, with_lot) > EPS) else line
        without_room += wanted & (not has_room)
    return without_room > 0


@inlined
def _costs_to_search(work: LineState, quantity: Floats) -> tuple[float, float]:
    """Bracket the cost: from the cheapest lot that leaves the order short, to the dearest or the cheapest last one."""
    low, high, last_lot = math.inf, 0.0, math.inf
    for product in range(len(quantity)):
        cost, ceiling = work.next_cost[product], work.ceiling[product]
        goes_on = ceiling > quantity[product]
        dearest = max(cost, (ceiling - work.start[product]) / work.slope[product])
        low, high = min(low, cost if goes_on else math.inf), max(high, dearest if goes_on else 0.0)
        last_lot = min(last_lot, math.inf if goes_on else cost)
    return low, min(high, last_lot)


@inlined
def _fill_evenly(terms: Terms, basket: Basket, work: LineState, aim: Aim, quantity: Floats) -> None:
    """Many lots at once: up to a cost at which the order is still short and fits, and no last lot is cheaper."""
    low, high = _costs_to_search(work, quantity)
    if high < low:
        return
    cost, accepted, low = high, -1.0, max(low, high * 1e-9)
    for _ in range(BISECTIONS + 1):
        _fill_to(basket, work, quantity, cost, work.trial)
        load = load_of(basket, work.trial)
        if _shortfall(aim, load) > EPS and fits(terms, aim.containers, load):
            accepted = low = cost
        else:
            high = cost
        if low >= high:
            break
        cost = math.sqrt(low * high)
    if accepted > 0:
        _fill_to(basket, work, quantity, accepted, quantity)


@vectorised
def _set_slopes(basket: Basket, work: LineState, aim: Aim) -> None:
    for product in range(len(work.slope)):
        adds = measured(aim.weights, line_load(basket, product, 1.0))
        work.slope[product] = work.pace[product] * adds / max(basket.unit_cost[product], EPS)


@inlined
def _cheapest(costs: Floats) -> int:
    """The first product with the least cost; -1 if none is finite."""
    best, least = -1, math.inf
    for product in range(len(costs)):
        if costs[product] < least:
            best, least = product, costs[product]
    return best


@inlined
def top_up(terms: Terms, basket: Basket, work: LineState, aim: Aim, most: Floats, quantity: Floats) -> bool:
    """Raise `quantity`, to `most` at most. Says whether it stays short for lack of room in the containers.

    The cheapest lot is added, again and again. The cost of one that ends the top-up is spread over only the part of it
    that is needed. Rounds of even filling take the same lots as single steps would, only sooner.
    """
    load, step = load_of(basket, quantity), 0
    if _shortfall(aim, load) <= EPS:
        return False
    _set_slopes(basket, work, aim)
    while True:
        no_room = _price_next_lots(terms, basket, work, aim, load, most, quantity)
        if step % (SINGLE_LOTS + 1) == 0:
            _fill_evenly(terms, basket, work, aim, quantity)
        else:
            best = _cheapest(work.next_cost)
            if best < 0:
                return no_room
            quantity[best] += _next_lot(basket, work, best, quantity[best])[0]
        load, step = load_of(basket, quantity), step + 1
        if _shortfall(aim, load) <= EPS:
            return False
