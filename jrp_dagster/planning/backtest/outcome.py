"""What the orders of a replay would have served on the real days after the cut."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units
from jrp_dagster.model.history import YEAR_DAYS
from jrp_dagster.model.ordering.expected_course import Shipment
from jrp_dagster.model.ordering.pricing import freight_on, price_of
from jrp_dagster.model.simulation.estimate import shortage_weights
from jrp_dagster.model.supplier import NEVER, Basket, Stock, Supplier
from jrp_dagster.settings.plan import ServiceMeasure

PACE_SHARE = 0.25  # the last part of a replay, whose demand says what is left over at its end


def by_day(shape: tuple[int, int], day: Ints, product: Ints, quantity: Floats) -> Floats:
    """Add up quantities by day, from day 0, and by product. What falls after the last day is left out."""
    totals, inside = np.zeros(shape), day < shape[0]
    np.add.at(totals, (day[inside], product[inside]), quantity[inside])
    return totals


def in_transit(supplier: Supplier, lines: "Lines", sent: Shipment, days: int) -> Floats | float:
    """Count the units in transit, by day from day 1 and by receiving cell.

    What a branch was waiting for at the cut was on its way from its hub.
    """
    if not supplier.places:
        return 0.0
    opening = (lines.order_day == NEVER) & supplier.places.is_branch[lines.product]
    cell, units = np.append(sent.receiver, lines.product[opening]), np.append(sent.quantity, lines.quantity[opening])
    left, came = (
        np.append(sent.ship_day, np.zeros(opening.sum(), np.int64)),
        np.append(sent.arrival_day, lines.arrival_day[opening]),
    )
    shape = days + 1, len(supplier.product_ids)
    return np.asarray((by_day(shape, left, cell, units) - by_day(shape, came, cell, units)).cumsum(axis=0)[1:])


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

    def stock_by_day(self, sent: Shipment, demand: Floats | Units, backorders: bool) -> Floats:
        """Work out each day's closing stock, from day 0.

        Deliveries and transfers follow a day's sales. What is short is lost unless it may be owed.
        """
        shape = len(demand) + 1, demand.shape[1]
        arriving = by_day(shape, self.arrival_day, self.product, self.quantity)
        if len(sent.quantity):
            arriving += by_day(shape, sent.arrival_day, sent.receiver, sent.quantity)
            arriving -= by_day(shape, sent.ship_day, sent.sender, sent.quantity)
        left = np.vstack([np.zeros(demand.shape[1]), arriving[:-1] - demand]).cumsum(axis=0)
        if not backorders:
            left -= np.minimum.accumulate(left)
        return np.asarray(left + arriving)


@dataclass(frozen=True)
class Realised:
    """The outcome of a replay by day from day 1 and product: units wanted, short, and in stock or in transit."""

    lines: Lines
    sent: Shipment
    demand: Floats
    short: Floats
    stock: Floats
    supplier: Supplier

    @property
    def basket(self) -> Basket:
        return self.supplier.basket

    def _whole_lines(self) -> tuple[Ints, Ints, Floats, Ints]:
        """Join an order's rows by product. Return each line's day, a cell of it and its units, and each row's line."""
        lines, places = self.lines, self.supplier.places
        keys = np.stack([lines.order_day, places.line[lines.product] if places else lines.product])
        _, first, of_row = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        return lines.order_day[first], lines.product[first], np.bincount(of_row, lines.quantity), of_row  # type: ignore[return-value]

    def _prices(self, product: Ints, quantity: Floats) -> Floats:
        prices = self.basket.purchase_price[product]
        for at in np.flatnonzero(np.isfinite(self.basket.break_units[product]).any(axis=1)):
            prices[at] = price_of(self.basket, product[at], quantity[at])
        return prices

    def of(self, products: Flags) -> "Realised":
        """Leave out the demand and the stock of all other products."""
        return replace(self, demand=self.demand * products, short=self.short * products, stock=self.stock * products)

    def service(self, measure: ServiceMeasure = "purchases", products: Flags | bool = True) -> float:
        short, demand = (self.short > 0, self.demand > 0) if measure == "purchases" else (self.short, self.demand)
        weights = shortage_weights(self.basket, measure) * products
        missed, wanted = short * weights, demand * weights
        return float(1 - missed.sum() / wanted.sum()) if wanted.any() else np.nan

    @property
    def line_prices(self) -> Floats:
        """Return the price paid for a unit of each line, and NaN for what was there at the cut."""
        _, product, quantity, of_row = self._whole_lines()
        return np.where(self.lines.order_day >= 0, self._prices(product, quantity)[of_row], np.nan)

    @property
    def paid(self) -> dict[str, float]:
        """Add up what the orders of the replay cost, whether or not they had arrived by its end."""
        day, product, quantity, _ = self._whole_lines()
        day, product, quantity = day[day >= 0], product[day >= 0], quantity[day >= 0]
        values = self._prices(product, quantity) * quantity
        by_order = np.bincount(day, values)[np.unique(day)]
        return {
            "paid_for_goods": float(values.sum()),
            "discounts": float((self.basket.purchase_price[product] * quantity - values).sum()),
            "paid_for_freight": float(sum(freight_on(self.supplier.terms, value) for value in by_order)),
            "paid_for_lines": float(self.basket.line_cost[product].sum()),
        }

    @property
    def lost_value(self) -> float:
        return float(self.short.sum(axis=0) @ self.basket.unit_cost)

    @property
    def inventory_value(self) -> float:
        return float(self.stock.mean(axis=0) @ self.basket.unit_cost)

    @property
    def closing_figures(self) -> dict[str, float]:
        """Value the last day's stock at cost, and the part of it that a year at the closing pace would not sell."""
        left, last_days = self.stock[-1], max(1, round(PACE_SHARE * len(self.demand)))
        yearly = self.demand[-last_days:].mean(axis=0) * YEAR_DAYS / self.supplier.history.period_days
        beyond = self.supplier.places.lines.total(left - yearly) if self.supplier.places else left - yearly
        return {
            "closing_inventory_value": float(left @ self.basket.unit_cost),
            "closing_excess_value": float(np.maximum(beyond, 0) @ self.supplier.lines.unit_cost),
        }

    @property
    def orders(self) -> int:
        return len(np.unique(self.lines.order_day[self.lines.order_day >= 0]))
