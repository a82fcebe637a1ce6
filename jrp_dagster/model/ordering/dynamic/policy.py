"""The dynamic rule's parameters, which make its rule for one location or for several."""

from dataclasses import dataclass

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.dynamic.levels import EconomicLines, ReorderLevels, economic_lines, levels_at
from jrp_dagster.model.ordering.dynamic.lines import Prices
from jrp_dagster.model.ordering.dynamic.rule import DynamicRule, new_rule
from jrp_dagster.model.ordering.dynamic.windows import windows_of
from jrp_dagster.model.ordering.network.dynamic import NetworkRule, network_levels, network_rule

__all__ = ["DynamicPolicy", "DynamicRule"]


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

    def _economic_lines(self, context: OrderingContext, review: int) -> EconomicLines:
        terms, basket = context.supplier.terms, context.supplier.basket
        return economic_lines(terms, basket, windows_of(context), context.expected.rate, self.order_price, review)

    def levels(self, context: OrderingContext, review: int) -> ReorderLevels:
        """The reorder points and order-up-to levels at the review of that number, by today's forecast."""
        if context.supplier.places:
            return network_levels(context, self._prices, review)
        expected, sizes = (
            context.expected,
            (context.supplier.basket.moq, self._economic_lines(context, review).least_line),
        )
        return levels_at(windows_of(context), self._prices, *sizes, review, expected.rate, expected.spread)

    def rule(self, context: OrderingContext) -> DynamicRule | NetworkRule:
        expected, terms, basket = context.expected, context.supplier.terms, context.supplier.basket
        if not expected.spread_rows:
            raise ValueError('The dynamic rule needs the forecast\'s spread: set ordering = "dynamic".')
        if context.supplier.places:
            return network_rule(context, self._prices)
        point, _, least_line = self.levels(context, 0)
        cycle_sales = expected.daily_units * terms.order_cycle_days
        opening = np.where(point < 0, -np.inf, np.maximum(point - np.maximum(cycle_sales - least_line, 0), 0))
        return new_rule(terms, basket, windows_of(context), self._prices, self._economic_lines(context, 0), opening)
