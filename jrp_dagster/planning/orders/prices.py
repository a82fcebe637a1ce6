"""What a line saves by its price, where a break is near, and what an order pays for freight, in a buyer's words."""

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.ordering.pricing import freight_on, price_of
from jrp_dagster.model.supplier import Basket, Supplier, Terms
from jrp_dagster.planning.words import number, price_per_unit, units_of

NEAR_BREAK = 2.0  # times the line: a break within this is worth telling the buyer of


def prices_paid(basket: Basket, quantity: Floats, products: list[int]) -> Floats:
    return np.array([price_of(basket, at, quantity[at]) for at in products])


def saving_on(supplier: Supplier, order: NextOrder, product: int) -> str:
    """A sentence on the break that the line reaches; empty if it reaches none."""
    quantity, full_price = order.quantity[product], supplier.basket.purchase_price[product]
    price = price_of(supplier.basket, product, quantity)
    if price >= full_price:
        return ""
    paid, otherwise = (price_per_unit(supplier, product, each) for each in (price, full_price))
    return f" At {paid} a unit instead of {otherwise}, it saves {number(quantity * (full_price - price))}."


def near_break(supplier: Supplier, order: NextOrder, product: int) -> str:
    """A sentence on the next lower price, if it is near or costs less in all, and limits on stock allow it."""
    basket, quantity = supplier.basket, order.quantity[product]
    price = price_of(basket, product, quantity)
    for units, lower in zip(basket.break_units[product], basket.break_prices[product], strict=True):
        is_near = units <= NEAR_BREAK * quantity or units * lower <= quantity * price
        if quantity < units <= order.review.line_cap[product] and lower < price and is_near:
            more, line = (units_of(supplier, product, each) for each in (units - quantity, units))
            now, then = (price_per_unit(supplier, product, each) for each in (price, lower))
            return (
                f" A price break is near: {more} more bring the price from {now} to {then}, so that {line} cost"
                f" {number(units * lower)} against {number(quantity * price)}."
            )
    return ""


def freight_note(terms: Terms, value: float) -> list[str]:
    """Say what the order pays for freight. A supplier without freight gets no sentence."""
    cost, free_from = number(terms.freight_cost), terms.free_freight_from
    if not terms.freight_cost:
        return []
    if not freight_on(terms, value):
        return [f"Freight is free from {number(free_from)}, which saves {cost}."]
    short = f" Another {number(free_from - value)} of goods would make it free." if np.isfinite(free_from) else ""
    return [f"Freight of {cost} comes on top.{short}"]
