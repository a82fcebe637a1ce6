"""The parts of a line's reason that hold under any ordering rule, in a buyer's words."""

import numpy as np

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.ordering.loads import MINIMUMS, has_containers, load_of
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.words import counted, number, units_of


def minimums(supplier: Supplier, quantity: np.ndarray) -> list[tuple[str, str, bool]]:
    """Each of the supplier's minimums: what it measures, its size in words, and whether these lines reach it."""
    terms, load = supplier.terms, load_of(supplier.basket, quantity)
    limits = ((least, getattr(terms, least.term)) for least in MINIMUMS)
    return [
        (least.name, f"{number(limit)} {least.unit}".strip(), getattr(load, least.measure) >= limit - EPS)
        for least, limit in limits
        if limit
    ]


def purpose_of(supplier: Supplier, order: NextOrder, *own_aims: str) -> str:
    """What lines are brought forward for: the supplier's terms, and any aims of the rule's own."""
    loads = counted(len(order.loads), "container") if len(order.loads) else "whole containers"
    aims = [f"fill {loads}"] if has_containers(supplier.terms) else []
    aims += [f"reach the minimum order {name} of {size}" for name, size, _ in minimums(supplier, order.quantity)]
    return "to " + (" and ".join([*aims, *own_aims]) or "buy at a better price")


def remarks_on(supplier: Supplier, order: NextOrder, product: int) -> str:
    """Sentences on what the supplier's and the product's terms did to a line, under any rule."""
    review, basket, remarks = order.review, supplier.basket, []
    if known := review.known_demand[product] + max(0.0, -review.on_hand[product]):
        remarks.append(f"That is after {units_of(supplier, product, known)} promised to customers.")
    if order.late_supply[product]:
        late = units_of(supplier, product, order.late_supply[product])
        remarks.append(f"Another {late} on order come too late to count in full.")
    if order.quantity[product] + basket.lot_size[product] > review.line_cap[product] + EPS:
        limits = {
            "maximum stock": np.isfinite(basket.max_stock),
            "shelf life": basket.shelf_life_days < supplier.last_sale_day,
            "end of life": np.isfinite(supplier.last_sale_day),
        }
        named = " and ".join(name for name, applies in limits.items() if applies[product])
        remarks.append(f"No more is allowed by its {named}.")
    return "".join(f" {remark}" for remark in remarks)


def position_of(supplier: Supplier, order: NextOrder, product: int) -> str:
    expected = " expected" if order.review.day else ""
    return f"{units_of(supplier, product, order.review.inventory_position[product])}{expected} on hand and on order"


def change_of(supplier: Supplier, order: NextOrder, product: int, purpose: str) -> str:
    needed, quantity = order.needed[product], order.quantity[product]
    if quantity > needed:
        early, whole = (units_of(supplier, product, units) for units in (quantity - needed, quantity))
        return f"; {early} of the {whole} brought forward {purpose}"
    return (
        f"; cut from {units_of(supplier, product, needed)} to fit {counted(len(order.loads), 'container')}"
        if quantity < needed
        else ""
    )
