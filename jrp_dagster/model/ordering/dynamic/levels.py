"""The dynamic rule's reorder points and order-up-to levels, for people to read and for a run's opening stock."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, compiled, inlined
from jrp_dagster.model.forecast.spread import Window, distribution_of, spread_at, window_of
from jrp_dagster.model.ordering.dynamic.economic_lots import Lots, cheapest, new_lots, plan_cycle, usual_line
from jrp_dagster.model.ordering.dynamic.lines import Prices
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.dynamic.worth import order_up_to, reorder_point, stakes_of
from jrp_dagster.model.ordering.pricing import has_buying_costs
from jrp_dagster.model.supplier import Basket, Terms


class ReorderLevels(NamedTuple):
    """Each product's levels, before any allowance for sales lost until an order arrives."""

    reorder_point: Floats  # -1 for a product that is not worth stocking
    order_up_to: Floats
    least_line: Floats  # as in `EconomicLines`


class EconomicLines(NamedTuple):
    """Each product's economic line, on steady sales at today's forecast."""

    least_line: Floats  # the MOQ, or the larger line that its price or the cost of ordering makes cheaper
    order: Floats  # that larger line, or the product's part of an order that avoids freight; 0 where neither applies


@compiled
def _find_economic_lines(
    terms: Terms,
    basket: Basket,
    windows: Windows,
    number: int,
    rate: Floats,
    order_price: float,
    lots: Lots,
    into: EconomicLines,
) -> None:
    cycle = plan_cycle(terms, basket, windows, number, rate, order_price, lots)
    for product in range(len(rate)):
        usual = usual_line(basket, lots, cycle, product)
        line = cheapest(basket, product, usual, math.nan)
        if line > usual.least or cycle.days > windows.cycle_days[number]:
            into.least_line[product] = into.order[product] = line
        if cycle.avoids_freight:
            part = lots.pace[product] * terms.free_freight_from / cycle.daily_value
            into.order[product] = max(into.order[product], min(part, usual.most))


def economic_lines(
    terms: Terms, basket: Basket, windows: Windows, rate: Floats, order_price: float, number: int
) -> EconomicLines:
    """Find the economic lines at the review of this number."""
    lines = EconomicLines(basket.moq.copy(), np.zeros(len(rate)))
    if has_buying_costs(terms, basket):
        lots = new_lots(len(rate))
        _find_economic_lines(terms, basket, windows, number, rate, float(order_price), lots, lines)
    return lines


@inlined
def set_levels(
    windows: Windows, prices: Prices, moq: Floats, number: int, product: int, window: Window, levels: ReorderLevels
) -> None:
    price, holding = prices.shortage[product], windows.holding[number, product]
    stakes = stakes_of(distribution_of(window), window, price, holding, prices.by_units)
    levels.order_up_to[product] = level = order_up_to(stakes, 0.0)
    point = reorder_point(stakes, level, moq[product])
    if levels.least_line[product] > moq[product]:
        urgent_at = min(point, np.ceil(stakes.demand.median - 0.5) - 1)
        point = max(urgent_at, reorder_point(stakes, level, levels.least_line[product]))
    levels.reorder_point[product] = point


@compiled
def _find_levels(
    windows: Windows, prices: Prices, moq: Floats, number: int, rate: Floats, spreads: Floats, levels: ReorderLevels
) -> None:
    for product in range(len(rate)):
        mean, days = rate[product] * windows.sales[number, product], windows.days[number, product]
        if mean > EPS:
            window = window_of(spread_at(spreads, product), mean, days, windows.error[number, product])
            set_levels(windows, prices, moq, number, product, window, levels)


def levels_at(
    windows: Windows, prices: Prices, moq: Floats, least_line: Floats, number: int, rate: Floats, spreads: Floats
) -> ReorderLevels:
    """The levels at the review of this number."""
    levels = ReorderLevels(np.full(len(rate), -1.0), np.zeros(len(rate)), least_line)
    _find_levels(windows, prices, moq, number, rate, spreads, levels)
    return levels
