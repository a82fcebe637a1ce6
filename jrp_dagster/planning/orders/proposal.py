"""The next order as a buyer reads it: lines with their reasons, totals, and a load list."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.loads import load_of
from jrp_dagster.model.ordering.next_order import NextOrder, next_order
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.pricing import freight_on
from jrp_dagster.model.simulation.outlook import Outlook
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.inputs.places import as_one_place
from jrp_dagster.planning.orders.buyer import for_the_buyer
from jrp_dagster.planning.orders.prices import freight_note, prices_paid
from jrp_dagster.planning.orders.reasons import minimums
from jrp_dagster.planning.orders.transfers import lines_by_place, transfer_proposals
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.rules import rule_of
from jrp_dagster.planning.rules.rule import PlanningRule
from jrp_dagster.planning.suppliers import days_to_order_weekday
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import listed


def _note(tables: Tables, supplier: Supplier, order: NextOrder) -> str:
    review, notes = order.review, []
    usual = replace(supplier, closures=()).next_open_review(np.array(review.day + supplier.terms.order_cycle_days))
    if review.day + review.days_to_next_order > usual:
        reopens = _order_date(tables, review.day + review.days_to_next_order)
        notes.append(f"The supplier closes, so the next order cannot be placed before {reopens:%Y-%m-%d}.")
    if order.corrected:
        notes.append("Quantities were corrected so that whole lots fit each container.")
    if left_out := [supplier.product_ids[at] for at in np.flatnonzero((order.needed > 0) & (order.quantity == 0))]:
        notes.append(f"Due but left out for lack of container space: {listed(left_out)}.")
    if missed := [f"minimum {name} of {size}" for name, size, met in minimums(supplier, order.quantity) if not met]:
        notes.append(f"The order stays below the {' and the '.join(missed)}.")
    elif not order.meets_minimums:
        notes.append(f"The load stays below the minimum fill of {supplier.terms.min_fill:.0%}.")
    at_cap = supplier.basket.orderable & (order.quantity + supplier.basket.lot_size > review.line_cap + EPS)
    if not order.meets_minimums and at_cap.any():
        capped = listed([supplier.product_ids[at] for at in np.flatnonzero(at_cap)])
        notes.append(f"Maximum stock or shelf life allows no more of {capped}.")
    return " ".join(notes + freight_note(supplier.terms, load_of(supplier.basket, order.quantity).value))


def _order_date(tables: Tables, day: int) -> pd.Timestamp:
    """Date the review of this day of the model. With weekly sales, it falls on the order weekday of its week."""
    days = day * tables.period_days + days_to_order_weekday(tables, day)
    return pd.Timestamp(tables.stock_date) + pd.Timedelta(days=days)


def _lead_times(tables: Tables, product_ids: list[str]) -> pd.TimedeltaIndex:
    """Give these products' lead times in calendar days, which the model rounds up to weeks where sales are weekly."""
    own = dict(zip(tables.products["product_id"].tolist(), tables.products["lead_time_days"].tolist(), strict=True))
    days = np.array([own[product_id] for product_id in product_ids], np.float64)
    days = np.ceil(np.where(np.isnan(days), tables.suppliers["lead_time_days"].iloc[0], days))
    return pd.to_timedelta(np.maximum(1, days).astype("timedelta64[D]"))


def _sizes(supplier: Supplier, products: np.ndarray, units: Floats) -> dict[str, object]:
    return {
        "supplier_id": supplier.supplier_id,
        "product_id": [supplier.product_ids[at] for at in products],
        "quantity": units.astype(np.int64),
        "volume": units * supplier.basket.unit_volume[products],
        "weight": units * supplier.basket.unit_weight[products],
    }


def _wait(tables: Tables, supplier: Supplier, order: NextOrder, reason: str, course: Outlook | None) -> pd.DataFrame:
    """The likely date is the median of the simulated runs' first orders after this review."""
    days = np.sort(course.first_order_day[course.first_order_day > order.review.day]) if course else np.empty(0)
    likely = _order_date(tables, int(day)) if len(days) and np.isfinite(day := days[len(days) // 2]) else pd.NaT
    when = "No order is in sight." if pd.isna(likely) else f"The next order is likely on {likely:%Y-%m-%d}."
    return one_row(
        supplier_id=supplier.supplier_id,
        review_date=_order_date(tables, order.review.day),
        likely_order_date=likely,
        reason=f"{reason} {when}",
    )


def order_frames(tables: Tables, simulator: Simulator, policy: Policy, course: Outlook | None = None) -> Frames:
    """Any next order and transfers, and what the rule adds: why it waits, and levels that hold only today."""
    supplier, rule, whole = simulator.supplier, rule_of(policy), as_one_place(tables)
    order, frames = next_order(supplier, simulator.source.expected, policy), {}
    if order.quantity.any():
        frames = _proposal(whole, supplier.whole, order, rule)
    elif reason := rule.waiting_reason(supplier.whole, order):
        frames["order_waits"] = _wait(tables, supplier, order, reason, course)
    for name, levels in rule.level_frames(simulator, policy).items():
        frames[name] = levels.assign(stock_date=pd.Timestamp(tables.stock_date))
    frames = for_the_buyer(tables, whole, simulator, order, rule.economic_order(order), frames)
    if (places := supplier.places) and (seen := order.by_place):
        if len(seen.shipment.quantity):
            date = _order_date(tables, seen.review.day)
            frames["transfer_proposals"] = transfer_proposals(tables, supplier, places, seen, date)
        if order.quantity.any():
            frames["order_proposals"] = lines_by_place(supplier, places, seen, frames["order_proposals"])
            frames["order_summary"]["lines"] = len(frames["order_proposals"])
    return frames


def _proposal(tables: Tables, supplier: Supplier, order: NextOrder, rule: PlanningRule) -> Frames:
    """Tabulate an order as `order_proposals`, `order_summary` and `container_loads`."""
    terms, basket, products = supplier.terms, supplier.basket, np.flatnonzero(order.quantity)
    order_date = _order_date(tables, order.review.day)
    arrival_dates = order_date + _lead_times(tables, [supplier.product_ids[at] for at in products])
    quantity, prices = order.quantity[products], prices_paid(basket, order.quantity, products.tolist())
    lines = {
        **_sizes(supplier, products, quantity),
        "order_date": order_date,
        "arrival_date": arrival_dates,
        "unit_cost": prices,
        "value": quantity * prices,
        "saving": quantity * (basket.purchase_price[products] - prices),
        "line_type": np.where(order.needed[products] > 0, "due", "brought_forward"),
        "due_quantity": np.minimum(order.needed, order.quantity)[products].astype(np.int64),
        "reason": rule.line_reasons(supplier, order, products.tolist()),
    }
    load, containers = load_of(basket, order.quantity), len(order.loads)
    filled = max(load.volume / terms.container_volume, load.weight / terms.container_weight)
    summary = one_row(
        supplier_id=supplier.supplier_id,
        order_date=order_date,
        arrival_date=arrival_dates.max(),
        lines=len(products),
        value=load.value,
        freight_cost=freight_on(terms, load.value),
        line_costs=basket.line_cost[products].sum(),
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
    return frames
