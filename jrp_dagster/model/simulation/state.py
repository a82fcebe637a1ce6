"""What the day loop is given, what it keeps while it runs, and what it gives back."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units, aligned_rows, aligned_vectors
from jrp_dagster.model.ordering.context import Routing
from jrp_dagster.model.ordering.policy import Order

_NO_TRANSIT = np.empty((0, 0, 0))


class Scenarios(NamedTuple):
    """All that chance decides in some runs. None of it depends on the policy."""

    demand: Units  # batch, day - 1, cell
    rate: Floats  # batch, review, cell; a single review where expected sales do not change
    spread: Floats  # batch, review, row of `Spread`, cell; no rows unless the rule asks for them
    lead_time: Ints  # batch, review, run: the supplier's; a product's own is as much early or late
    cycle_stock: Floats  # batch, cell: opening stock above the reorder point; empty to start from `Stock`
    phase: Floats  # batch, cell: how much of its own order cycle a product has left, from 0 to 1


class Tally(NamedTuple):
    """What happened on the judged days, per batch and cell. Orders are counted per batch and run."""

    failed_purchases: Floats
    short_units: Floats
    unit_days: Floats
    times_due: Floats
    orders: Floats
    orders_below_minimum: Floats
    ordered_value: Floats  # as paid
    brought_forward_value: Floats
    discounts: Floats  # what the orders would have cost more without price breaks
    freight: Floats
    line_costs: Floats


def new_tally(batches: int, lanes: int, products: int) -> Tally:
    per_cell = Tally._fields.index("orders")
    per_run = np.zeros((len(Tally._fields) - per_cell, batches, lanes))
    return Tally(*aligned_rows(per_cell, batches, lanes * products), *per_run)


class Trace(NamedTuple):
    """The course of some runs, per batch, day and cell. It is empty unless it is wanted."""

    stock: Floats  # at the day's end, after any transfers have left
    ordered: Floats
    in_transit: Floats = (
        _NO_TRANSIT  # by where it goes; for several locations only, and with rows until the last arrival
    )


def new_trace(batches: int, days: int, cells: int, last_arrival_day: int, routing: Routing | None) -> Trace:
    in_transit = np.zeros((batches, last_arrival_day + 2 if routing else 0, cells))
    return Trace(*np.zeros((2, batches, days + 1, cells)), in_transit)  # type: ignore[call-arg]


class Span(NamedTuple):
    """A part of a run: from just before any review of its first day, to just before any review of its last.

    A run can so be paused while its forecast is brought up to date. A last day beyond the run's plays it to its end.
    """

    first_day: int
    last_day: int


WHOLE_RUN = Span(0, 2**62)


class BatchState(NamedTuple):
    """Stock is negative by what is owed. The last three are for the run under review, and `order` is per line."""

    stock: Floats
    on_order: Floats
    inbound: Floats  # day, cell; the last row takes all that arrives later
    delivery_day: Flags
    last_order_day: Ints
    inventory_position: Floats
    line_cap: Floats
    by_place: Floats  # the order, by the cell that it is delivered to
    order: Order


def new_state(last_arrival_day: int, lanes: int, products: int, lines: int = 0) -> BatchState:
    """The state of one batch. `lines` is needed only where it differs from `products`, at several locations."""
    stock, on_order, position = aligned_vectors(3, lanes * products)
    inbound = aligned_rows(last_arrival_day + 2, lanes * products)
    cap, by_place, due, quantity = *aligned_vectors(2, products), *aligned_vectors(2, lines or products)
    delivery_day, last_order_day = np.zeros(len(inbound), np.bool_), np.zeros(lanes, np.int64)
    return BatchState(
        stock, on_order, inbound, delivery_day, last_order_day, position, cap, by_place, Order(due, quantity)
    )
