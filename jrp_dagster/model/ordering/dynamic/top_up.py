"""Adding the cheapest lots until an order is large enough, by water-filling.

A lot's cost is the money that it holds early: unit cost · (midpoint - S) / pace for each unit. Divided by what it
adds to the measure that is short, that is one number, up to which every product is filled.
"""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, inlined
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


@inlined
def _load_at(basket: Basket, work: LineState, quantity: Floats, cost: float) -> Load:
    for product in range(len(quantity)):
        work.trial[product] = _line_at(basket, work, product, quantity[product], cost)
    return load_of(basket, work.trial)


@inlined
def _next_lot(basket: Basket, work: LineState, product: int, line: float) -> tuple[float, float]:
    """The units and the cost of the next lot that a line would get."""
    units = basket.lot_size[product] if line else basket.moq[product]
    return units, max(line + units / 2 - work.start[product], EPS) / work.slope[product]


@inlined
def _may_cost_less(basket: Basket, work: LineState, product: int, quantity: Floats, cost: float) -> bool:
    """Whether the next lot adds to the measure and may cost less than this. Most fail this test, which is quick."""
    line, slope, moq, lot_size = quantity[product], work.slope[product], basket.moq[product], basket.lot_size[product]
    units = lot_size if line else moq
    return bool((slope > 0) & (line + units / 2 - work.start[product] <= cost * slope * (1 + EPS)))


@inlined
def _over_need(aim: Aim, short: float, with_lot: Load) -> float:
    """What a lot adds over the part of it that is needed: 1 unless it ends the top-up."""
    return 1 - min(_shortfall(aim, with_lot), 0.0) / short


@inlined
def _fill_evenly(terms: Terms, basket: Basket, work: LineState, aim: Aim, most: Floats, quantity: Floats) -> None:
    """Many lots at once: up to a cost at which the order is still short and fits, and no last lot is cheaper."""
    load, low, high, last_lot = load_of(basket, quantity), math.inf, 0.0, math.inf
    short = _shortfall(aim, load)
    for product in range(len(quantity)):
        work.ceiling[product] = line = quantity[product]
        if line < most[product] and work.slope[product] > 0:
            units, cost = _next_lot(basket, work, product, line)
            with_lot = plus(load, line_load(basket, product, units))
            if not fits(terms, aim.containers, with_lot):
                continue
            if _shortfall(aim, with_lot) <= EPS:
                last_lot = min(last_lot, cost * _over_need(aim, short, with_lot))
            else:
                work.ceiling[product], low = most[product], min(low, cost)
                high = max(high, cost, (most[product] - work.start[product]) / work.slope[product])
    high = min(high, last_lot)
    if high < low:
        return
    cost, accepted, low = high, -1.0, max(low, high * 1e-9)
    for _ in range(BISECTIONS + 1):
        load = _load_at(basket, work, quantity, cost)
        if _shortfall(aim, load) > EPS and fits(terms, aim.containers, load):
            accepted = low = cost
        else:
            high = cost
        if low >= high:
            break
        cost = math.sqrt(low * high)
    for product in range(len(quantity) if accepted > 0 else 0):
        quantity[product] = _line_at(basket, work, product, quantity[product], accepted)


@inlined
def top_up(terms: Terms, basket: Basket, work: LineState, aim: Aim, most: Floats, quantity: Floats) -> bool:
    """Raise `quantity`, to `most` at most. Says whether it stays short for lack of room in the containers.

    The cheapest lot is added, again and again. The cost of one that ends the top-up is spread over only the part of it
    that is needed. Rounds of even filling take the same lots as single steps would, only sooner.
    """
    if _shortfall(aim, load_of(basket, quantity)) <= EPS:
        return False
    for product in range(len(quantity)):
        adds = measured(aim.weights, line_load(basket, product, 1.0))
        work.slope[product] = work.pace[product] * adds / max(basket.unit_cost[product], EPS)
    while True:
        _fill_evenly(terms, basket, work, aim, most, quantity)
        load = load_of(basket, quantity)
        for _ in range(SINGLE_LOTS):
            short, best, best_units, least_cost, no_room = _shortfall(aim, load), -1, 0.0, math.inf, False
            for product in range(len(quantity)):
                if (quantity[product] < most[product]) & _may_cost_less(basket, work, product, quantity, least_cost):
                    units, cost = _next_lot(basket, work, product, quantity[product])
                    with_lot = plus(load, line_load(basket, product, units))
                    cost *= _over_need(aim, short, with_lot)
                    if not fits(terms, aim.containers, with_lot):
                        no_room = True
                    elif cost < least_cost:
                        best, best_units, least_cost = product, units, cost
            if best < 0:
                return no_room
            quantity[best] += best_units
            load = plus(load, line_load(basket, best, best_units))
            if _shortfall(aim, load) <= EPS:
                return False
