"""The next order as a buyer reads it: lines with their reasons, totals, and a load list."""

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.loads import has_containers, load_of
from jrp_dagster.model.ordering.next_order import NextOrder, next_order
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.buyer import for_the_buyer
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.suppliers import days_to_order_weekday
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import counted, listed, number


def _minimums(supplier: Supplier, order: NextOrder) -> list[tuple[str, str, bool]]:
    """Each of the supplier's minimums: what it measures, its size in words, and whether the order reaches it."""
    terms, load = supplier.terms, load_of(supplier.basket, order.quantity)
    minimums = (
        ("value", terms.min_order_value, "", load.value),
        ("weight", terms.min_order_weight, " kg", load.weight),
        ("quantity", terms.min_order_units, " units", load.units),
    )
    return [(name, number(least) + unit, held >= least - EPS) for name, least, unit, held in minimums if least]


def _purpose(supplier: Supplier, order: NextOrder) -> str:
    aims = [f"fill {counted(len(order.loads), 'container')}"] if has_containers(supplier.terms) else []
    aims += [f"reach the minimum order {name} of {size}" for name, size, _ in _minimums(supplier, order)]
    return "to " + " and ".join(aims)


def line_remarks(supplier: Supplier, order: NextOrder, product: int) -> str:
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


def _line_reason(order: NextOrder, point: float, product: int, purpose: str) -> str:
    position = number(order.review.inventory_position[product]) + (" expected" if order.review.day else "")
    needed, quantity = order.needed[product], order.quantity[product]
    if not needed:
        return f"Brought forward {purpose}: {position} on hand and on order, reorder point {number(point)}."
    reason = f"Due: {position} on hand and on order is at or below the reorder point of {number(point)}"
    if quantity > needed:
        return f"{reason}; {number(quantity - needed)} more are brought forward {purpose}."
    if quantity < needed:
        return f"{reason}; cut from {number(needed)} to fit {counted(len(order.loads), 'container')}."
    return reason + "."


def _note(tables: Tables, supplier: Supplier, order: NextOrder) -> str:
    review, notes = order.review, []
    if review.days_to_next_order > supplier.terms.order_cycle_days:
        reopens = _order_date(tables, review.day + review.days_to_next_order)
        notes.append(f"The supplier closes, so the next order cannot be placed before {reopens:%Y-%m-%d}.")
    if order.corrected:
        notes.append("Quantities were corrected so that whole lots fit each container.")
    if left_out := [supplier.product_ids[at] for at in np.flatnonzero((order.needed > 0) & (order.quantity == 0))]:
        notes.append(f"Due but left out for lack of container space: {listed(left_out)}.")
    if missed := [f"minimum {name} of {size}" for name, size, met in _minimums(supplier, order) if not met]:
        notes.append(f"The order stays below the {' and the '.join(missed)}.")
    elif not order.meets_minimums:
        notes.append(f"The load stays below the minimum fill of {supplier.terms.min_fill:.0%}.")
    at_cap = supplier.basket.orderable & (order.quantity + supplier.basket.lot_size > review.line_cap + EPS)
    if not order.meets_minimums and at_cap.any():
        capped = listed([supplier.product_ids[at] for at in np.flatnonzero(at_cap)])
        notes.append(f"Maximum stock or shelf life allows no more of {capped}.")
    return " ".join(notes)


def _order_date(tables: Tables, day: int) -> pd.Timestamp:
    """With weekly sales, a review falls on the order weekday of its week."""
    days = day * tables.period_days + days_to_order_weekday(tables, day)
    return pd.Timestamp(tables.stock_date) + pd.Timedelta(days=days)


def _lead_times(tables: Tables, product_ids: list[str]) -> pd.TimedeltaIndex:
    """In calendar days, which the model rounds up to weeks where sales are weekly."""
    own = tables.products.set_index("product_id")["lead_time_days"].loc[product_ids]
    days = np.ceil(own.fillna(tables.suppliers["lead_time_days"].iloc[0]).to_numpy(np.float64))
    return pd.to_timedelta(np.maximum(1, days).astype(np.int64), unit="D")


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
    order_date = _order_date(tables, order.review.day)
    arrival_dates = order_date + _lead_times(tables, [supplier.product_ids[at] for at in products])
    points, purpose = order.rule.reorder_points(order.review), _purpose(supplier, order)
    lines = {
        **_sizes(supplier, products, order.quantity[products]),
        "order_date": order_date,
        "arrival_date": arrival_dates,
        "value": (order.quantity * basket.unit_cost)[products],
        "line_type": np.where(order.needed[products] > 0, "due", "brought_forward"),
        "due_quantity": np.minimum(order.needed, order.quantity)[products].astype(np.int64),
        "reason": [
            _line_reason(order, points[at], at, purpose) + line_remarks(supplier, order, at) for at in products.tolist()
        ],
    }
    load, containers = load_of(basket, order.quantity), len(order.loads)
    filled = max(load.volume / terms.container_volume, load.weight / terms.container_weight)
    summary = one_row(
        supplier_id=supplier.supplier_id,
        order_date=order_date,
        arrival_date=arrival_dates.max(),
        lines=len(products),
        value=load.value,
        volume=load.volume,
        weight=load.weight,
        containers=containers,
        container_fill=filled / containers if containers else np.nan,
        below_minimum=not order.meets_minimums,
        note=_note(tables, supplier, order),
    )
    frames = {"order_proposals": pd.DataFrame(lines), "order_summary": summary}
    if containers:
        container, product = np.nonzero(order.loads)
        units = order.loads[container, product]
        loads = {"container_number": container + 1, "lots": units / basket.lot_size[product]}
        frames["container_loads"] = pd.DataFrame({**_sizes(supplier, product, units), **loads})
    return for_the_buyer(tables, simulator, order, frames)
