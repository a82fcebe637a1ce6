"""The sizes of line and order that cost least in the long run: prices, line costs and freight against holding.

A line's size follows the all-units discount model, and the time between orders the deterministic joint replenishment
problem (Silver, Pyke and Thomas, Inventory and Production Management in Supply Chains). Amounts here are plain money,
and a unit is held at the price that is paid for it.
"""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, called, inlined
from jrp_dagster.model.ordering.dynamic.lines import SLOWEST_PACE
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.loads import EMPTY, cut_to_fit
from jrp_dagster.model.ordering.pricing import price_of
from jrp_dagster.model.ordering.review import round_down, round_up
from jrp_dagster.model.supplier import Basket, Terms

CYCLE_BISECTIONS = 12


class Lots(NamedTuple):
    """Each product's economic lots, by the forecast of the review at hand and whatever the stock."""

    pace: Floats  # units a day at which a large lot would sell
    largest: Floats  # the line that the look-ahead, limits on stock and containers allow
    own: Floats  # the cheapest line if an order cost nothing and could be placed on any day
    daily_value: Floats  # sales a day, at the price of that line


class Cycle(NamedTuple):
    """How often it pays to order from the supplier."""

    days: float
    order_cost: float  # with the freight, where it is cheaper to pay that than to avoid it
    daily_value: float
    holding: float  # of one unit of money for a day
    avoids_freight: bool


NO_CYCLE = Cycle(0.0, 0.0, 1.0, 0.0, False)


class Line(NamedTuple):
    """The choice of one line's size, between two valid quantities."""

    least: float
    most: float
    needed: float  # the units that last until the next order; negative by what is there beyond that
    cycle_sales: float  # from one order to the next
    holding: float  # of one unit of money, for the time in which one unit sells
    fixed_cost: float


@inlined
def _cost_of(basket: Basket, product: int, line: Line, units: float) -> float:
    """The fixed cost, the price, and holding. For Q units that start as the last run out, that is k + cQ + hcQ²/2."""
    before, after = max(-line.needed, 0.0), max(units - line.needed, 0.0)
    waits = units * line.cycle_sales + (after - before) * (after + before + line.cycle_sales)
    return line.fixed_cost + price_of(basket, product, units) * (units + line.holding * waits / 2)


@called
def cheapest(basket: Basket, product: int, line: Line, later_price: float) -> float:
    """The best of each price's economic order quantity, raised to its break and rounded to lots.

    A unit not bought now costs `later_price` in all. Where that is NaN, the line is repeated for ever, and the least
    cost a unit wins.
    """
    moq, lot_size, best, least_cost = basket.moq[product], basket.lot_size[product], line.least, math.inf
    for tier in range(-1, basket.break_units.shape[1]):
        start = line.least if tier < 0 else max(line.least, basket.break_units[product, tier])
        if start > line.most:
            break
        price = price_of(basket, product, start)
        below = round_down(math.sqrt(2 * line.fixed_cost / (line.holding * max(price, EPS))), moq, lot_size)
        for rounded in (below, below + lot_size):
            units = min(round_up(max(rounded, start), moq, lot_size), line.most)
            cost = _cost_of(basket, product, line, units)
            cost = cost / units if math.isnan(later_price) else cost - later_price * units
            if cost < least_cost - EPS and price_of(basket, product, units) == price:
                best, least_cost = units, cost
    return best


@inlined
def usual_line(basket: Basket, lots: Lots, cycle: Cycle, product: int) -> Line:
    """The line on steady sales.

    A larger line puts off the next order only as far as the product is the whole basket, so it bears the order's
    cost by the square of its share of sales.
    """
    cycle_sales, share = lots.pace[product] * cycle.days, lots.daily_value[product] / cycle.daily_value
    least = min(round_up(cycle_sales, basket.moq[product], basket.lot_size[product]), lots.largest[product])
    fixed_cost = basket.line_cost[product] + cycle.order_cost * share**2
    return Line(least, lots.largest[product], cycle_sales, cycle_sales, cycle.holding / lots.pace[product], fixed_cost)


@called
def best_line(
    basket: Basket, lots: Lots, cycle: Cycle, product: int, least: float, most: float, needed: float
) -> float:
    """Today's line, given that every later one will be the cheapest on steady sales."""
    usual = usual_line(basket, lots, cycle, product)
    units = cheapest(basket, product, usual, math.nan)
    today = Line(least, max(least, min(most, usual.most)), needed, usual.cycle_sales, usual.holding, usual.fixed_cost)
    return cheapest(basket, product, today, _cost_of(basket, product, usual, units) / units)


@inlined
def _daily_cost(basket: Basket, lots: Lots, holding: float, order_cost: float, days: float) -> tuple[float, float]:
    """The cost a day of ordering every so many days, and its slope. A line that lasts longer skips some orders."""
    cost, slope = order_cost / days, -order_cost / days**2
    for product in range(len(lots.own)):
        own_days, held = lots.own[product] / lots.pace[product], holding * lots.daily_value[product] / 2
        if own_days < days:
            cost += basket.line_cost[product] * (1 / days - 1 / own_days) + held * (days - own_days)
            slope += held - basket.line_cost[product] / days**2
    return cost, slope


@called
def _best_days(terms: Terms, basket: Basket, lots: Lots, holding: float, order_cost: float, soonest: float) -> float:
    """The cheapest time between orders, rounded down to a review."""
    low, high = soonest, soonest + terms.lookahead_days
    for _ in range(CYCLE_BISECTIONS if order_cost and low < high else 0):
        days = math.sqrt(low * high)
        low, high = (days, high) if _daily_cost(basket, lots, holding, order_cost, days)[1] < 0 else (low, days)
    return float(soonest + np.floor((low - soonest) / terms.review_period_days) * terms.review_period_days)


@called
def plan_cycle(
    terms: Terms, basket: Basket, windows: Windows, number: int, rate: Floats, order_price: float, lots: Lots
) -> Cycle:
    """Fill in `lots` at the review of this number, and choose between paying freight and avoiding it."""
    holding, soonest = terms.holding_cost_rate / windows.year, float(windows.cycle_days[number])
    daily_value, largest_value = EPS, 0.0
    for product in range(len(rate)):
        moq, lot_size, near = (
            basket.moq[product],
            basket.lot_size[product],
            rate[product] * windows.pace[number, product],
        )
        ahead = rate[product] * windows.lookahead[number, product]
        lots.pace[product] = pace = max(min(near, ahead / terms.lookahead_days if ahead else near), SLOWEST_PACE)
        most = min(ahead + near * soonest, basket.max_stock[product], pace * basket.shelf_life_days[product])
        most = max(cut_to_fit(terms, basket, EMPTY, product, max(round_down(most, moq, lot_size), moq)), moq)
        alone = Line(moq, most, 0.0, 0.0, holding / pace, basket.line_cost[product])
        lots.largest[product], lots.own[product] = most, cheapest(basket, product, alone, math.nan)
        lots.daily_value[product] = pace * price_of(basket, product, lots.own[product])
        daily_value += lots.daily_value[product]
        largest_value += most * price_of(basket, product, most) * (near > 0)

    order_cost = order_price * terms.holding_cost_rate
    days = _best_days(terms, basket, lots, holding, order_cost, soonest)
    if not terms.freight_cost or terms.min_order_value >= terms.free_freight_from:
        return Cycle(days, order_cost, daily_value, holding, False)
    with_freight = order_cost + terms.freight_cost
    paying_days = _best_days(terms, basket, lots, holding, with_freight, soonest)
    if largest_value >= terms.free_freight_from:
        paying = _daily_cost(basket, lots, holding, with_freight, max(paying_days, terms.min_order_value / daily_value))
        avoiding = _daily_cost(basket, lots, holding, order_cost, max(days, terms.free_freight_from / daily_value))
        if avoiding[0] <= paying[0]:
            return Cycle(days, order_cost, daily_value, holding, True)
    return Cycle(paying_days, with_freight, daily_value, holding, False)


@inlined
def free_freight_is_worth(terms: Terms, cycle: Cycle) -> float:
    """The most holding to take on for it: the freight, and on a cycle that avoids freight, what such orders cost."""
    usual = cycle.holding * terms.free_freight_from**2 / (2 * cycle.daily_value) if cycle.avoids_freight else 0.0
    return terms.freight_cost + usual


def new_lots(products: int) -> Lots:
    return Lots(*np.zeros((len(Lots._fields), products)))
