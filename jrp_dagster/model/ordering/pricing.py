"""What a line and an order cost to buy: the price as paid, freight, and the cost of each line."""

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, called, inlined, summing
from jrp_dagster.model.supplier import Basket, Terms


@inlined
def has_breaks(basket: Basket) -> bool:
    return bool(basket.break_units.shape[1])


@inlined
def _price_at(units: float, price: float, break_units: Floats, break_prices: Floats) -> float:
    for tier in range(len(break_units)):
        price = break_prices[tier] if units >= break_units[tier] else price
    return float(price)


@inlined
def price_of(basket: Basket, product: int, units: float) -> float:
    """The price of every unit of a line of this size: an all-units discount."""
    return _price_at(units, basket.purchase_price[product], basket.break_units[product], basket.break_prices[product])


@called
def paid_for(lines: Floats, prices: Floats, break_units: Floats, break_prices: Floats) -> float:
    """The value of the lines as paid. It takes the basket's three columns, since a call with all is slow to compile."""
    paid = 0.0
    for product in range(len(lines)):
        paid += lines[product] * _price_at(lines[product], prices[product], break_units[product], break_prices[product])
    return paid


@inlined
def freight_on(terms: Terms, value: float) -> float:
    """The freight on an order of this value, as paid."""
    return terms.freight_cost if value < terms.free_freight_from - EPS else 0.0


@summing
def discount_and_line_costs(basket: Basket, lines: Floats, paid: float) -> tuple[float, float]:
    """What price breaks took off an order for which this much is paid, and what its lines cost."""
    full_price = line_costs = 0.0
    for product in range(len(lines)):
        full_price += lines[product] * basket.purchase_price[product]
        line_costs += min(lines[product], 1.0) * basket.line_cost[product]
    return full_price - paid if has_breaks(basket) else 0.0, line_costs


def has_buying_costs(terms: Terms, basket: Basket) -> bool:
    """Whether what is paid for the same goods depends on how they are ordered."""
    return bool(has_breaks(basket) or terms.freight_cost or basket.line_cost.any())


def without_breaks(basket: Basket) -> Basket:
    none = np.empty((len(basket.moq), 0))
    return basket._replace(break_units=none, break_prices=none)


def without_buying_costs(terms: Terms, basket: Basket) -> tuple[Terms, Basket]:
    return terms._replace(freight_cost=0.0), without_breaks(basket)._replace(line_cost=np.zeros(len(basket.moq)))
