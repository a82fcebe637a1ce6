"""The dynamic rule behind the ordering seam: whether to order now or wait, and its levels for people to read."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, compiled, inlined
from jrp_dagster.model.forecast.spread import chance_above, distribution_of, spread_at, window_of
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.dynamic.basket import complete
from jrp_dagster.model.ordering.dynamic.lines import (
    LineState,
    Prices,
    gain_and_cost,
    new_line_state,
    size_lines,
    stakes_at,
)
from jrp_dagster.model.ordering.dynamic.windows import Windows, windows_of
from jrp_dagster.model.ordering.dynamic.worth import order_up_to, reorder_point, stakes_of
from jrp_dagster.model.ordering.loads import has_containers, large_enough, load_of
from jrp_dagster.model.ordering.policy import WAIT, Decision, Order
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.supplier import Basket, Terms


class ReorderLevels(NamedTuple):
    """Per product, before any allowance for sales lost until an order arrives."""

    reorder_point: Floats  # -1 for a product that is not worth stocking
    order_up_to: Floats


@compiled
def _find_levels(
    windows: Windows, prices: Prices, moq: Floats, number: int, rate: Floats, spreads: Floats, levels: ReorderLevels
) -> None:
    for product in range(len(rate)):
        mean, days = rate[product] * windows.sales[number, product], windows.days[number, product]
        if mean > EPS:
            window = window_of(spread_at(spreads, product), mean, days, windows.error[number, product])
            price, holding = prices.shortage[product], windows.holding[number, product]
            stakes = stakes_of(distribution_of(window), window, price, holding, prices.by_units)
            levels.order_up_to[product] = level = order_up_to(stakes, 0.0)
            levels.reorder_point[product] = reorder_point(stakes, level, moq[product])


def _levels(windows: Windows, prices: Prices, moq: Floats, number: int, rate: Floats, spreads: Floats) -> ReorderLevels:
    levels = ReorderLevels(np.full(len(rate), -1.0), np.zeros(len(rate)))
    _find_levels(windows, prices, moq, number, rate, spreads, levels)
    return levels


@inlined
def _copy(source: Floats, into: Floats) -> None:
    for product in range(len(source)):
        into[product] = source[product]


class DynamicRule(NamedTuple):
    windows: Windows
    prices: Prices
    moq: Floats
    opening: Floats  # the position just before an order; minus infinity for a product that is not stocked
    work: LineState

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        """Order if the due lines gain more than waiting one cycle would save.

        An order that lasts n cycles spreads its order cost over them, and the cost of its top-up falls with the
        square of what is missing, so waiting saves (2 · top-up cost + order cost) / n.
        An order cost K acts as a minimum value, the economic order quantity sqrt(2 · K · yearly sales at cost).
        Where the due lines spill into another container, the order is also tried in one fewer.
        """
        windows, work = self.windows, self.work
        any_due, firm = size_lines(terms, basket, windows, self.prices, review, order.due, work)
        if not any_due:
            return WAIT
        if not (has_containers(terms) or self.prices.order) and large_enough(terms, load_of(basket, order.due)):
            _copy(order.due, order.quantity)
            return Decision(1.0, False)

        daily_value = load_of(basket, work.pace).value
        least_value = max(terms.min_order_value, math.sqrt(2 * self.prices.order * daily_value * windows.year))
        best, best_margin, asked = WAIT, -math.inf, containers
        for attempt in range(2):
            decision = complete(terms, basket, work, order, least_value, asked)
            load = load_of(basket, order.quantity)
            gain, cost = gain_and_cost(basket, work, order.due, order.quantity, windows.year)
            cycles = max(1.0, load.value / (daily_value * review.days_to_next_order + EPS))
            margin = gain - (2 * cost + self.prices.order) / cycles
            if load.units and margin > best_margin and (attempt == 0 or large_enough(terms, load)):
                best, best_margin = decision, margin
                _copy(order.quantity, work.kept)
            if containers or firm or decision.containers < 2 or not cost:
                break
            asked = decision.containers - 1
        if not best.containers or (best_margin < 0 and not (containers or firm)):
            return WAIT
        _copy(work.kept, order.quantity)
        return best

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        return float(self.opening[product] + cycle_stock)

    def for_thread(self) -> "DynamicRule":
        return self._replace(work=new_line_state(len(self.moq), len(self.work.delivery_days)))

    def reorder_points(self, review: Review) -> Floats:
        levels = _levels(self.windows, self.prices, self.moq, review.number, review.rate, review.spread)
        return np.maximum(levels.reorder_point, 0.0)

    def chance_of_running_out(self, product: int, units: float) -> float:
        """After `decide`: between this order's arrival and the next one's, with a line of so many units."""
        return chance_above(stakes_at(self.work, product).demand, self.work.position[product] + units + 0.5)


@dataclass(frozen=True, eq=False)
class DynamicPolicy:
    """Orders for the whole basket from the forecast's spread, under a price for each product's shortages.

    A price is the stock, in money held for a year, that one failed purchase is worth; or one unit short, if
    `by_units`. `order_price` is the cost of placing an order in the same unit.
    """

    prices: Floats
    by_units: bool = False
    order_price: float = 0.0

    @property
    def _prices(self) -> Prices:
        return Prices(np.maximum(self.prices, 1e-20), bool(self.by_units), float(self.order_price))

    def levels(self, context: OrderingContext, review: int) -> ReorderLevels:
        """At the review of that number, by today's forecast."""
        expected, moq = context.expected, context.supplier.basket.moq
        return _levels(windows_of(context), self._prices, moq, review, expected.rate, expected.spread)

    def rule(self, context: OrderingContext) -> DynamicRule:
        expected, basket, point = context.expected, context.supplier.basket, self.levels(context, 0).reorder_point
        if not expected.spread_rows:
            raise ValueError('The dynamic rule needs the forecast\'s spread: set ordering = "dynamic".')
        cycle_sales = expected.daily_units * context.supplier.terms.order_cycle_days
        opening = np.where(point < 0, -np.inf, np.maximum(point - np.maximum(cycle_sales - basket.moq, 0), 0))
        work = new_line_state(len(point), int(basket.lead_time_days.max()))
        return DynamicRule(windows_of(context), self._prices, basket.moq, opening, work)
