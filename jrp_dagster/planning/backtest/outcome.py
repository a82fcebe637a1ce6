"""What the orders of a replay would have served on the real days after the cut."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units
from jrp_dagster.model.ordering.pricing import freight_on, price_of
from jrp_dagster.model.simulation.estimate import shortage_weights
from jrp_dagster.model.supplier import NEVER, Basket, Stock, Terms
from jrp_dagster.settings.plan import ServiceMeasure

PACE_SHARE = 0.25  # the last part of a replay, whose demand says what is left over at its end
YEAR_DAYS = 365


class Lines(NamedTuple):
    """All supply, as parallel arrays. What was there at the cut has no order day, and if on hand arrives on day 0."""

    product: Ints
    order_day: Ints
    arrival_day: Ints
    quantity: Floats

    @staticmethod
    def opening(stock: Stock) -> "Lines":
        held = np.flatnonzero(stock.on_hand)
        return Lines(
            np.append(held, stock.open_product),
            np.full(len(held) + len(stock.open_day), NEVER),
            np.append(np.zeros_like(held), stock.open_day),
            np.append(stock.on_hand[held], stock.open_quantity),
        )

    def stock_by_day(self, demand: Floats | Units, backorders: bool) -> Floats:
        """From day 0. A day's deliveries follow its sales, and what is short is lost unless it may be owed."""
        arriving, inside = np.zeros((len(demand) + 1, demand.shape[1])), self.arrival_day <= len(demand)
        np.add.at(arriving, (self.arrival_day[inside], self.product[inside]), self.quantity[inside])
        left = np.vstack([np.zeros(demand.shape[1]), arriving[:-1] - demand]).cumsum(axis=0)
        if not backorders:
            left -= np.minimum.accumulate(left)
        return np.asarray(left + arriving)


@dataclass(frozen=True)
class Realised:
    """Per day from day 1 and product: units wanted, units not there that day, and stock after sales and deliveries."""

    lines: Lines
    demand: Floats
    short: Floats
    stock: Floats
    terms: Terms
    basket: Basket
    period_days: int

    def of(self, products: Flags) -> "Realised":
        """Without the demand and the stock of any other product."""
        return replace(self, demand=self.demand * products, short=self.short * products, stock=self.stock * products)

    def service(self, measure: ServiceMeasure = "purchases", products: Flags | bool = True) -> float:
        short, demand = (self.short > 0, self.demand > 0) if measure == "purchases" else (self.short, self.demand)
        weights = shortage_weights(self.basket, measure) * products
        return _share_met(short * weights, demand * weights)

    @property
    def line_prices(self) -> Floats:
        """What was paid for a unit of each line; NaN for what was there at the cut."""
        lines, prices = self.lines, self.basket.purchase_price[self.lines.product]
        for at in np.flatnonzero(np.isfinite(self.basket.break_units[lines.product]).any(axis=1)):
            prices[at] = price_of(self.basket, lines.product[at], lines.quantity[at])
        return np.where(lines.order_day >= 0, prices, np.nan)

    @property
    def paid(self) -> dict[str, float]:
        """For the orders of the replay, whether or not they had arrived by its end."""
        placed = self.lines.order_day >= 0
        product, day = self.lines.product[placed], self.lines.order_day[placed]
        quantity = self.lines.quantity[placed]
        values = self.line_prices[placed] * quantity
        by_order = np.bincount(day, values)[np.unique(day)]
        return {
            "paid_for_goods": float(values.sum()),
            "discounts": float((self.basket.purchase_price[product] * quantity - values).sum()),
            "paid_for_freight": float(sum(freight_on(self.terms, value) for value in by_order)),
            "paid_for_lines": float(self.basket.line_cost[product].sum()),
        }

    @property
    def lost_value(self) -> float:
        return float(self.short.sum(axis=0) @ self.basket.unit_cost)

    @property
    def inventory_value(self) -> float:
        return float(np.maximum(self.stock, 0).mean(axis=0) @ self.basket.unit_cost)

    @property
    def closing_figures(self) -> dict[str, float]:
        """The stock on the last day at cost, and the part of it that a year at the closing pace would not sell."""
        left, last_days = np.maximum(self.stock[-1], 0), max(1, round(PACE_SHARE * len(self.demand)))
        yearly = self.demand[-last_days:].mean(axis=0) * YEAR_DAYS / self.period_days
        return {
            "closing_inventory_value": float(left @ self.basket.unit_cost),
            "closing_excess_value": float(np.maximum(left - yearly, 0) @ self.basket.unit_cost),
        }

    @property
    def orders(self) -> int:
        return len(np.unique(self.lines.order_day[self.lines.order_day >= 0]))


def _share_met(missed: Floats, wanted: Floats) -> float:
    return float(1 - missed.sum() / wanted.sum()) if wanted.any() else np.nan
