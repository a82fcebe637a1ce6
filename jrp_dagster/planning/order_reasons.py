"""Why each line is in an order, and why the dynamic rule waits, in a buyer's words."""

import numpy as np

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.ordering.dynamic.policy import DynamicRule
from jrp_dagster.model.ordering.loads import has_containers, load_of
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.words import counted, listed, number


def minimums(supplier: Supplier, quantity: np.ndarray) -> list[tuple[str, str, bool]]:
    """Each of the supplier's minimums: what it measures, its size in words, and whether these lines reach it."""
    terms, load = supplier.terms, load_of(supplier.basket, quantity)
    given = (
        ("value", terms.min_order_value, "", load.value),
        ("weight", terms.min_order_weight, " kg", load.weight),
        ("quantity", terms.min_order_units, " units", load.units),
    )
    return [(name, number(least) + unit, held >= least - EPS) for name, least, unit, held in given if least]


def _purpose(supplier: Supplier, order: NextOrder) -> str:
    loads = counted(len(order.loads), "container") if len(order.loads) else "whole containers"
    aims = [f"fill {loads}"] if has_containers(supplier.terms) else []
    aims += [f"reach the minimum order {name} of {size}" for name, size, _ in minimums(supplier, order.quantity)]
    if isinstance(order.rule, DynamicRule) and order.rule.prices.order:
        aims.append("spread the cost of an order")
    return "to " + " and ".join(aims)


def _remarks(supplier: Supplier, order: NextOrder, product: int) -> str:
    """Sentences on what the supplier's and the product's terms did to a line, under any rule."""
    review, basket, remarks = order.review, supplier.basket, []
    if known := review.known_demand[product] + max(0.0, -review.on_hand[product]):
        remarks.append(f"That is after {number(known)} promised to customers.")
    if order.late_supply[product]:
        remarks.append(f"Another {number(order.late_supply[product])} on order come too late to count in full.")
    if order.quantity[product] + basket.lot_size[product] > review.line_cap[product] + EPS:
        limits = {"maximum stock": basket.max_stock, "shelf life": basket.shelf_life_days}
        named = " and ".join(name for name, limit in limits.items() if np.isfinite(limit[product]))
        remarks.append(f"No more is allowed by its {named}.")
    return "".join(f" {remark}" for remark in remarks)


def _position(order: NextOrder, product: int) -> str:
    expected = " expected" if order.review.day else ""
    return f"{number(order.review.inventory_position[product])}{expected} on hand and on order"


def _change(order: NextOrder, product: int, purpose: str) -> str:
    needed, quantity = order.needed[product], order.quantity[product]
    if quantity > needed:
        return f"; {number(quantity - needed)} of the {number(quantity)} brought forward {purpose}"
    return f"; cut from {number(needed)} to fit {counted(len(order.loads), 'container')}" if quantity < needed else ""


def _by_reorder_point(order: NextOrder, point: float, product: int, purpose: str) -> str:
    position = _position(order, product)
    if not order.needed[product]:
        return f"Brought forward {purpose}: {position}, reorder point {number(point)}."
    return f"Due: {position} is at or below the reorder point of {number(point)}{_change(order, product, purpose)}."


def _chance(share: float) -> str:
    if share < 0.001 or share > 0.99:
        return "under 0.1%" if share < 0.001 else "over 99%"
    return f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"


def _by_risk(order: NextOrder, rule: DynamicRule, product: int, purpose: str) -> str:
    without, with_it = (_chance(rule.chance_of_running_out(product, units)) for units in (0, order.quantity[product]))
    risk = f"the chance of running out between this delivery and the next is {without} without it and {with_it} with it"
    if not order.needed[product]:
        return f"Brought forward {purpose}, where that costs least: {risk}. It has {_position(order, product)}."
    return f"Due: {risk}{_change(order, product, purpose)}. It has {_position(order, product)}."


def _below_point(order: NextOrder, point: float, product: int, lot_size: float) -> str:
    """Where a shortage is a lost sale, a due line that nothing has cut may still end below the reorder point."""
    review, quantity = order.review, order.quantity[product]
    uncut = 0 < order.needed[product] <= quantity <= review.line_cap[product] - lot_size
    if not uncut or review.inventory_position[product] + order.late_supply[product] + quantity >= point:
        return ""
    return f" It stays below its reorder point of {number(point)}, as sales missed before it arrives need no stock."


def line_reasons(supplier: Supplier, order: NextOrder, products: list[int]) -> list[str]:
    rule, purpose = order.rule, _purpose(supplier, order)
    points = rule.reorder_points(order.review)

    def reason(at: int) -> str:
        remarks = _remarks(supplier, order, at)
        if not isinstance(rule, DynamicRule):
            return _by_reorder_point(order, points[at], at, purpose) + remarks
        below = "" if supplier.terms.backorders else _below_point(order, points[at], at, supplier.basket.lot_size[at])
        return _by_risk(order, rule, at, purpose) + remarks + below

    return list(map(reason, products))


def waiting_reason(supplier: Supplier, order: NextOrder, rule: DynamicRule) -> str:
    """Without the date of the next order."""
    if not order.needed.any():
        return "Nothing is worth ordering yet: more stock would cost more than the shortages that it prevents."
    risks = {at: rule.chance_of_running_out(at, 0) for at in np.flatnonzero(order.needed).tolist()}
    riskiest = sorted(risks, key=lambda at: -risks[at])
    wanted = f"{counted(len(risks), 'line')} worth {number(load_of(supplier.basket, order.needed).value)}"
    named = listed([f"{supplier.product_ids[at]} ({_chance(risks[at])})" for at in riskiest])
    return (
        f"Only {wanted} would be due. Buying early {_purpose(supplier, order)} would cost more than the risk of "
        f"waiting. Most likely to run out: {named}."
    )
