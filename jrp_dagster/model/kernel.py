"""The day loop: sell, receive, review.

Several runs advance side by side, so that a basket of two products fills vector lanes as well as one of two
hundred. A *cell* is one product in one run, and a *batch* the cells that advance together, run after run.
Stock is held in float64, which is exact for whole units and cannot overflow.
"""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units, aligned_rows, aligned_vectors, compiled, inlined
from jrp_dagster.model.consolidation import Desk, add, consolidate, new_desk
from jrp_dagster.model.ordering import Schedule, any_due, reorder_point
from jrp_dagster.model.supplier import Basket, Stock, Terms


class Scenarios(NamedTuple):
    """All that chance decides in some runs. None of it depends on the safety days."""

    demand: Units  # batch, day - 1, cell
    rate: Floats  # batch, review, cell; a single review where expected sales do not change
    lead_time: Ints  # batch, review, run
    cycle_stock: Floats  # batch, cell: opening stock above the reorder point; empty to start from `Stock`


class Tally(NamedTuple):
    """What happened on the judged days, per batch and cell. Orders are counted per batch and run."""

    failed_purchases: Floats
    short_units: Floats
    unit_days: Floats
    times_due: Floats
    orders: Floats
    orders_below_minimum: Floats


class Trace(NamedTuple):
    """Per batch, day and cell. Empty unless the course of the runs is wanted."""

    stock: Floats
    ordered: Floats


class Depot(NamedTuple):
    """The state of one batch. Stock is negative only by backorders."""

    stock: Floats
    on_order: Floats
    inbound: Floats  # day, cell; the last row takes what arrives after the end
    delivery_day: Flags
    last_order_day: Ints
    level: Floats
    desk: Desk


def new_depot(days: int, lanes: int, products: int) -> Depot:
    stock, on_order = aligned_vectors(2, lanes * products)
    inbound, delivery_day = aligned_rows(days + 2, lanes * products), np.zeros(days + 2, np.bool_)
    last_order_day = np.zeros(lanes, np.int64)
    return Depot(
        stock, on_order, inbound, delivery_day, last_order_day, aligned_vectors(1, products)[0], new_desk(products)
    )


@inlined
def sell(stock: Floats, demand: Units, lowest: float) -> None:
    for cell in range(len(stock)):
        stock[cell] = max(stock[cell] - demand[cell], lowest)


@inlined
def count_shortage(stock: Floats, demand: Units, failed_purchases: Floats, short_units: Floats) -> None:
    for cell in range(len(stock)):
        short = max(demand[cell] - max(stock[cell], 0.0), 0.0)
        failed_purchases[cell] += min(short, 1.0)
        short_units[cell] += short


@inlined
def count_stock(stock: Floats, unit_days: Floats) -> None:
    for cell in range(len(stock)):
        unit_days[cell] += max(stock[cell], 0.0)


@inlined
def receive(depot: Depot, day: int) -> None:
    arriving = depot.inbound[day]
    for cell in range(len(depot.stock)):
        depot.stock[cell] += arriving[cell]
        depot.on_order[cell] -= arriving[cell]
        arriving[cell] = 0.0
    depot.delivery_day[day] = False


@inlined
def book_delivery(depot: Depot, day: int) -> int:
    """The row of `inbound` for a delivery on this day."""
    row = min(day, len(depot.inbound) - 1)
    depot.delivery_day[row] = True
    return row


@inlined
def open_depot(depot: Depot, stock: Stock, schedule: Schedule, scenarios: Scenarios, batch: int) -> None:
    products = len(stock.on_hand)
    for run in range(len(depot.last_order_day)):
        depot.last_order_day[run] = stock.last_order_day
        for product in range(products):
            cell = run * products + product
            depot.stock[cell], depot.on_order[cell] = stock.on_hand[product], 0.0
            if len(scenarios.cycle_stock):
                point = reorder_point(schedule, 0, product, scenarios.rate[batch, 0, cell])
                depot.stock[cell] = np.ceil(point + scenarios.cycle_stock[batch, cell])
        for line in range(len(stock.open_day)):
            cell = run * products + stock.open_product[line]
            depot.inbound[book_delivery(depot, stock.open_day[line]), cell] += stock.open_quantity[line]
            depot.on_order[cell] += stock.open_quantity[line]


@inlined
def take_level(depot: Depot, first: int) -> None:
    """Equation (1), for the run whose cells start at `first`."""
    stock, on_order = depot.stock[first:], depot.on_order[first:]
    for product in range(len(depot.level)):
        depot.level[product] = stock[product] + on_order[product]


@inlined
def count_due(due: Floats, times_due: Floats) -> None:
    for product in range(len(due)):
        times_due[product] += min(due[product], 1.0)


@inlined
def record(row: Floats, values: Floats) -> None:
    for cell in range(len(values)):
        row[cell] = values[cell]


@inlined
def review_day(
    terms: Terms,
    basket: Basket,
    schedule: Schedule,
    scenarios: Scenarios,
    batch: int,
    review: int,
    judged: bool,
    depot: Depot,
    tally: Tally,
    trace: Trace,
) -> None:
    day = terms.first_review_day + review * terms.review_period_days
    products = len(depot.level)
    rates = scenarios.rate[batch, min(review, scenarios.rate.shape[1] - 1)]
    for run in range(len(depot.last_order_day)):
        if day - depot.last_order_day[run] < terms.min_reorder_interval_days:
            continue
        first = run * products
        rate = rates[first : first + products]
        take_level(depot, first)
        if not any_due(schedule, review, rate, depot.level):
            continue
        _, meets_minimums = consolidate(terms, basket, schedule, review, rate, depot.level, depot.desk)
        add(depot.on_order[first:], depot.desk.order)
        arrival = book_delivery(depot, day + scenarios.lead_time[batch, review, run])
        add(depot.inbound[arrival, first:], depot.desk.order)
        depot.last_order_day[run] = day
        if judged:
            count_due(depot.desk.due, tally.times_due[batch, first:])
            tally.orders[batch, run] += 1
            tally.orders_below_minimum[batch, run] += not meets_minimums
        if len(trace.ordered):
            record(trace.ordered[batch, day, first:], depot.desk.order)


@compiled
def simulate(
    terms: Terms,
    basket: Basket,
    stock: Stock,
    schedule: Schedule,
    scenarios: Scenarios,
    lead_in_days: int,
    depot: Depot,
    tally: Tally,
    trace: Trace,
) -> None:
    """Play every scenario, and tally the days after the first `lead_in_days`."""
    lowest = -np.inf if terms.backorders else 0.0
    for batch in range(len(scenarios.demand)):
        open_depot(depot, stock, schedule, scenarios, batch)
        review = 0
        for day in range(scenarios.demand.shape[1] + 1):
            judged = day > lead_in_days or lead_in_days == 0
            if day > 0:
                demand = scenarios.demand[batch, day - 1]
                if judged:
                    count_shortage(depot.stock, demand, tally.failed_purchases[batch], tally.short_units[batch])
                sell(depot.stock, demand, lowest)
                if depot.delivery_day[day]:
                    receive(depot, day)
                if judged:
                    count_stock(depot.stock, tally.unit_days[batch])
            if day == terms.first_review_day + review * terms.review_period_days:
                review_day(terms, basket, schedule, scenarios, batch, review, judged, depot, tally, trace)
                review += 1
            if len(trace.stock):
                record(trace.stock[batch, day], depot.stock)
