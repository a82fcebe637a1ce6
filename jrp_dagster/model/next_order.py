"""The order to place at the first review, from today's real stock."""

import math
from dataclasses import dataclass

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.consolidation import consolidate, fill, new_desk
from jrp_dagster.model.expected import ExpectedSales
from jrp_dagster.model.loads import has_containers, load_of, meets_minimums, worth_enough
from jrp_dagster.model.ordering import Scheduler, any_due, window_sums
from jrp_dagster.model.packing import pack
from jrp_dagster.model.supplier import Supplier


@dataclass(frozen=True)
class NextOrder:
    """Per product, but for `loads`, which is per container and product. All are zero if nothing is due."""

    day: int
    level: Floats
    reorder_point: Floats
    needed: Floats  # today's lines, before any limit on containers
    quantity: Floats
    loads: Floats
    meets_minimums: bool = True
    corrected: bool = False  # the consolidated order did not pack into single containers


def first_open_review(supplier: Supplier) -> int:
    """The number of the first review at which the minimum reorder interval has passed."""
    terms = supplier.terms
    wait = supplier.stock.last_order_day + terms.min_reorder_interval_days - terms.first_review_day
    return max(0, math.ceil(wait / terms.review_period_days))


def first_order_day(supplier: Supplier) -> int:
    return supplier.terms.first_review_day + first_open_review(supplier) * supplier.terms.review_period_days


def _expected_level(supplier: Supplier, expected: ExpectedSales, day: int) -> Floats:
    """On hand and on order on that day, if sales until then are as expected."""
    stock = supplier.stock
    arrivals = np.zeros((day + 2, len(stock.on_hand)))
    np.add.at(arrivals, (np.minimum(stock.open_day, day + 1), stock.open_product), stock.open_quantity)
    on_hand, lowest = stock.on_hand, -np.inf if supplier.terms.backorders else 0.0
    for sales, arriving in zip(
        expected.rate * window_sums(expected.shape, np.arange(day), 1), arrivals[1:], strict=False
    ):
        on_hand = np.maximum(on_hand - sales, lowest) + arriving
    return np.asarray(on_hand + arrivals[-1])


@np.errstate(divide="ignore")
def next_order(supplier: Supplier, expected: ExpectedSales, safety_days: Floats) -> NextOrder:
    terms, basket, rate = supplier.terms, supplier.basket, expected.rate
    review, day = first_open_review(supplier), first_order_day(supplier)
    schedule = Scheduler(terms, expected.shape, day).schedule(safety_days)
    level, desk = _expected_level(supplier, expected, day), new_desk(len(rate))
    known, no_loads = (day, level, rate * schedule.reorder[review], desk.due), np.zeros((0, len(rate)))
    if not any_due(schedule, review, rate, level):
        return NextOrder(*known, desk.order, no_loads)
    containers, enough = consolidate(terms, basket, schedule, review, rate, level, desk)
    if not has_containers(terms):
        return NextOrder(*known, desk.order, no_loads, enough)

    # Lines brought forward give way first. Only for today's lines or the minimum value is a container added.
    consolidated, remain = desk.order.copy(), True
    while True:
        due = np.minimum(desk.due, desk.order)
        loads = pack(terms, basket, int(containers), due, desk.order)
        quantity = loads.sum(axis=0)
        load = load_of(basket, quantity)
        could_be_more = remain or (quantity < desk.order).any()
        short = (quantity < due).any() or (not worth_enough(terms, load) and could_be_more)
        if not short or containers >= terms.max_containers:
            loads = loads[loads.any(axis=1)]
            enough = meets_minimums(terms, len(loads), load)
            return NextOrder(*known, quantity, loads, enough, bool((quantity != consolidated).any()))
        containers += 1
        _, remain = fill(terms, basket, schedule, review, rate, level, containers, desk)
