"""The next order as a buyer reads it: lines with their reasons, totals, and a load list."""

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.ordering.loads import has_containers, large_enough, load_of
from jrp_dagster.model.ordering.next_order import NextOrder, next_order
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.buyer import for_the_buyer
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.suppliers import dates_of
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import counted, listed, number


def _purpose(supplier: Supplier, order: NextOrder) -> str:
    terms = supplier.terms
    aims = [f"fill {counted(len(order.loads), 'container')}"] if has_containers(terms) else []
    if terms.min_order_value:
        aims.append(f"reach the minimum order value of {number(terms.min_order_value)}")
    return "to " + " and ".join(aims)


def _line_reason(supplier: Supplier, order: NextOrder, points: Floats, product: int) -> str:
    level, point = number(order.review.inventory_position[product]), number(points[product])
    needed, quantity = order.needed[product], order.quantity[product]
    level += " expected" if order.review.day else ""
    if not needed:
        return f"Brought forward {_purpose(supplier, order)}: {level} on hand and on order, reorder point {point}."
    reason = f"Due: {level} on hand and on order is at or below the reorder point of {point}"
    if quantity > needed:
        return f"{reason}; {number(quantity - needed)} more are brought forward {_purpose(supplier, order)}."
    if quantity < needed:
        return f"{reason}; cut from {number(needed)} to fit {counted(len(order.loads), 'container')}."
    return reason + "."


def _note(supplier: Supplier, order: NextOrder) -> str:
    notes = []
    if order.corrected:
        notes.append("Quantities were corrected so that whole lots fit each container.")
    if left_out := [supplier.product_ids[at] for at in np.flatnonzero((order.needed > 0) & (order.quantity == 0))]:
        notes.append(f"Due but left out for lack of container space: {listed(left_out)}.")
    if not large_enough(supplier.terms, load_of(supplier.basket, order.quantity)):
        notes.append(f"The order stays below the minimum value of {number(supplier.terms.min_order_value)}.")
    elif not order.meets_minimums:
        notes.append(f"The load stays below the minimum fill of {supplier.terms.min_fill:.0%}.")
    return " ".join(notes)


def _sizes(supplier: Supplier, products: np.ndarray, units: Floats) -> dict[str, object]:
    return {
        "supplier_id": supplier.supplier_id,
        "product_id": [supplier.product_ids[at] for at in products],
        "quantity": units.astype(np.int64),
        "volume": units * supplier.basket.unit_volume[products],
        "weight": units * supplier.basket.unit_weight[products],
    }


def order_frames(tables: Tables, simulator: Simulator, policy: Policy) -> Frames:
    """`order_proposals`, `order_summary` and `container_loads`; none of them if nothing is due."""
    supplier = simulator.supplier
    terms, basket = supplier.terms, supplier.basket
    order = next_order(supplier, simulator.source.expected, policy)
    products = np.flatnonzero(order.quantity)
    if not len(products):
        return for_the_buyer(tables, simulator, order, {})
    order_date = pd.Timestamp(dates_of(tables, order.review.day))
    lead_time = pd.Timedelta(days=max(1, int(tables.suppliers["lead_time_days"].iloc[0])))
    dates = {"order_date": order_date, "arrival_date": order_date + lead_time}
    points = order.rule.reorder_points(order.review)
    lines = {
        **_sizes(supplier, products, order.quantity[products]),
        **dates,
        "value": (order.quantity * basket.unit_cost)[products],
        "line_type": np.where(order.needed[products] > 0, "due", "brought_forward"),
        "due_quantity": np.minimum(order.needed, order.quantity)[products].astype(np.int64),
        "reason": [_line_reason(supplier, order, points, product) for product in products.tolist()],
    }
    load, containers = load_of(basket, order.quantity), len(order.loads)
    filled = max(load.volume / terms.container_volume, load.weight / terms.container_weight)
    summary = one_row(
        supplier_id=supplier.supplier_id,
        **dates,
        lines=len(products),
        value=load.value,
        volume=load.volume,
        weight=load.weight,
        containers=containers,
        container_fill=filled / containers if containers else np.nan,
        below_minimum=not order.meets_minimums,
        note=_note(supplier, order),
    )
    frames = {"order_proposals": pd.DataFrame(lines), "order_summary": summary}
    if containers:
        container, product = np.nonzero(order.loads)
        units = order.loads[container, product]
        loads = {"container_number": container + 1, "lots": units / basket.lot_size[product]}
        frames["container_loads"] = pd.DataFrame({**_sizes(supplier, product, units), **loads})
    return for_the_buyer(tables, simulator, order, frames)
