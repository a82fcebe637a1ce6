"""The day loop: sell, receive, ship between locations, and order.

Several runs advance side by side, so that a basket of two products fills vector lanes as well as one of two
hundred. A *cell* is one product in one run, and a *batch* the cells that advance together, run after run.
Stock is held in float64, which is exact for whole units and cannot overflow.
"""

import numpy as np

from jrp_dagster.model.compiled import Floats, Units, add, copy, inlined, streamed, vectorised
from jrp_dagster.model.ordering.context import Calendar, Routing
from jrp_dagster.model.ordering.loads import load_of, meets_minimums
from jrp_dagster.model.ordering.network.transfers import Transfers
from jrp_dagster.model.ordering.policy import Order, Rule, decide_prepared, opening_stock, prepare_batch, ship, split
from jrp_dagster.model.ordering.pricing import discount_and_line_costs, freight_on
from jrp_dagster.model.ordering.review import BatchReview, Review, find_caps, find_positions, line_cap, take_position
from jrp_dagster.model.simulation.state import (
    WHOLE_RUN,
    BatchState,
    Scenarios,
    Span,
    Tally,
    Trace,
    new_state,
    new_tally,
)
from jrp_dagster.model.supplier import Basket, Stock, Terms

__all__ = ["BatchState", "Scenarios", "Tally", "Trace", "new_state", "new_tally", "simulate"]


@inlined
def after_sales(stock: float, demand: int, lowest: float) -> float:
    return max(stock - demand, min(stock, lowest))


@streamed
def sell(stock: Floats, demand: Units, lowest: float) -> None:
    for cell in range(len(stock)):
        stock[cell] = after_sales(stock[cell], demand[cell], lowest)


@streamed
def sell_and_count(stock: Floats, demand: Units, lowest: float, failed_purchases: Floats, short_units: Floats) -> None:
    for cell in range(len(stock)):
        held, wanted = stock[cell], demand[cell]
        short = max(wanted - max(held, 0.0), 0.0)
        stock[cell] = after_sales(held, wanted, lowest)
        failed_purchases[cell] += min(short, 1.0)
        short_units[cell] += short


@streamed
def count_stock(stock: Floats, unit_days: Floats) -> None:
    for cell in range(len(stock)):
        unit_days[cell] += max(stock[cell], 0.0)


@streamed
def receive(state: BatchState, day: int) -> None:
    arriving = state.inbound[day]
    for cell in range(len(state.stock)):
        state.stock[cell] += arriving[cell]
        state.on_order[cell] -= arriving[cell]
        arriving[cell] = 0.0
    state.delivery_day[day] = False


@inlined
def book_delivery(state: BatchState, day: int) -> int:
    """The row of `inbound` for a delivery on this day."""
    row = min(day, len(state.inbound) - 1)
    state.delivery_day[row] = True
    return row


@inlined
def ship_known_demand(state: BatchState, stock: Stock, line: int) -> None:
    """A customer order is firm: what cannot be shipped is owed, with or without backorders."""
    for run in range(len(state.last_order_day)):
        state.stock[run * len(stock.on_hand) + stock.known_product[line]] -= stock.known_quantity[line]


@inlined
def open_batch(state: BatchState, stock: Stock) -> None:
    products = len(stock.on_hand)
    for day in range(len(state.inbound)):
        if state.delivery_day[day]:
            receive(state, day)  # clears what the last batch left on order
    for product in range(products):
        state.line_cap[product] = np.inf
    for run in range(len(state.last_order_day)):
        state.last_order_day[run] = stock.last_order_day
        for product in range(products):
            cell = run * products + product
            state.stock[cell], state.on_order[cell] = stock.on_hand[product], 0.0
        for line in range(len(stock.open_day)):
            cell = run * products + stock.open_product[line]
            state.inbound[book_delivery(state, stock.open_day[line]), cell] += stock.open_quantity[line]
            state.on_order[cell] += stock.open_quantity[line]


@inlined
def settle(
    terms: Terms,
    basket: Basket,
    calendar: Calendar,
    routing: Routing | None,
    rule: Rule,
    scenarios: Scenarios,
    batch: int,
    state: BatchState,
) -> None:
    """Put on hand what the rule would have on hand and on order. One for several locations keeps to limits itself."""
    products = len(basket.moq)
    for run in range(len(state.last_order_day)):
        for product in range(products):
            cell = run * products + product
            rate, cycle_stock = scenarios.rate[batch, 0, cell], scenarios.cycle_stock[batch, cell]
            units = np.ceil(opening_stock(rule, product, rate, cycle_stock, scenarios.phase[batch, cell]))
            if calendar.has_caps and routing is None:
                sold = min(rate * calendar.lead_time_shape[0, product], max(calendar.max_position[0, product], 0.0))
                units = min(units, np.floor(sold + line_cap(terms, basket, calendar, 0, product, rate, sold)))
            state.stock[cell] = max(units, 0.0)


@inlined
def place_order(
    terms: Terms,
    basket: Basket,
    calendar: Calendar,
    state: BatchState,
    quantity: Floats,
    first: int,
    day: int,
    lead_time: int,
) -> None:
    """Book an order's deliveries, for the run whose cells start at `first`."""
    add(state.on_order[first:], quantity)
    if not calendar.has_own_lead_times:
        add(state.inbound[book_delivery(state, day + lead_time), first:], quantity)
        return
    for product in range(len(quantity)):
        if quantity[product] > 0:
            own = max(1, basket.lead_time_days[product] + lead_time - terms.lead_time_days)
            state.inbound[book_delivery(state, day + own), first + product] += quantity[product]


@vectorised
def count_due(due: Floats, times_due: Floats) -> None:
    for product in range(len(due)):
        times_due[product] += min(due[product], 1.0)


@inlined
def send(
    transfers: Transfers, state: BatchState, first: int, day: int, judged: Span, unit_days: Floats, in_transit: Floats
) -> None:
    """Book transfers, for the run whose cells start at `first`.

    Goods in transit count as stock of the place that they go to.
    """
    for at in range(transfers.listed[0]):
        cell, units, arrival = first + transfers.receiver[at], transfers.quantity[at], day + transfers.days[at]
        state.stock[first + transfers.sender[at]] -= units
        if arrival == day:
            state.stock[cell] += units
            continue
        state.on_order[cell] += units
        state.inbound[book_delivery(state, arrival), cell] += units
        unit_days[cell] += units * max(min(arrival - 1, judged.last_day) - max(day, judged.first_day), 0)
        for row in range(day, min(arrival, len(in_transit))):
            in_transit[row, cell] += units


@inlined
def count_order(
    terms: Terms, lines: Basket, order: Order, containers: float, tally: Tally, batch: int, run: int
) -> None:
    load = load_of(lines, order.quantity)
    discount, line_costs = discount_and_line_costs(lines, order.quantity, load.value)
    tally.orders[batch, run] += 1
    tally.orders_below_minimum[batch, run] += not meets_minimums(terms, containers, load)
    tally.ordered_value[batch, run] += load.value
    tally.brought_forward_value[batch, run] += max(load.value - load_of(lines, order.due).value, 0.0)
    tally.freight[batch, run] += freight_on(terms, load.value)
    tally.discounts[batch, run] += discount
    tally.line_costs[batch, run] += line_costs


@inlined
def review_day(
    terms: Terms,
    basket: Basket,
    calendar: Calendar,
    routing: Routing | None,
    rule: Rule,
    scenarios: Scenarios,
    batch: int,
    number: int,
    lead_in_days: int,
    state: BatchState,
    tally: Tally,
    trace: Trace,
) -> None:
    day = terms.first_review_day + number * terms.review_period_days
    products, order = len(basket.moq), state.order
    update = min(number, scenarios.rate.shape[1] - 1)
    rates, spreads = scenarios.rate[batch, update], scenarios.spread[batch, update]
    known, positions, is_prepared = calendar.known_demand[number], state.inventory_position, False
    of_batch = BatchReview(
        day, number, rates, spreads, state.stock, state.inbound, state.delivery_day, known, positions
    )
    for run in range(len(state.last_order_day)):
        may_order = calendar.is_open[number] and day - state.last_order_day[run] >= terms.min_reorder_interval_days
        if routing is None and not may_order:
            continue
        if not is_prepared:
            find_positions(calendar, state.on_order, of_batch)
            prepare_batch(rule, terms, of_batch)
            is_prepared = True
        first, end = run * products, (run + 1) * products
        review = Review(
            day,
            number,
            calendar.days_to_next_order[number],
            rates[first:end],
            spreads[:, first:end],
            state.stock[first:end],
            state.inbound[:, first:end],
            state.delivery_day,
            known,
            positions[first:end],
            state.line_cap,
        )
        find_caps(terms, basket, calendar, review)
        if routing is not None:  # noqa: SIM102  Numba leaves the branch out only under this very test
            if routing.ships[number]:
                transfers = ship(rule, terms, review, state.on_order[first:], may_order)
                judged = Span(lead_in_days, scenarios.demand.shape[1])
                send(transfers, state, first, day, judged, tally.unit_days[batch], trace.in_transit[batch])
                take_position(terms, basket, calendar, state.on_order[first:], review)
        containers = decide_prepared(rule, first, terms, basket, review, order).containers if may_order else 0.0
        if not containers:
            continue
        lines, due, delivered = basket, order.due, order.quantity
        if routing is not None:
            lines, due, delivered = routing.lines, state.by_place, state.by_place
            split(rule, review, order.quantity, delivered)
        place_order(terms, basket, calendar, state, delivered, first, day, scenarios.lead_time[batch, number, run])
        state.last_order_day[run] = day
        if day > lead_in_days or lead_in_days == 0:
            count_due(due, tally.times_due[batch, first:])
            count_order(terms, lines, order, containers, tally, batch, run)
        if len(trace.ordered):
            copy(delivered, trace.ordered[batch, day, first:])


def simulate(
    terms: Terms,
    basket: Basket,
    stock: Stock,
    calendar: Calendar,
    rule: Rule,
    scenarios: Scenarios,
    lead_in_days: int,
    state: BatchState,
    tally: Tally,
    trace: Trace,
    span: Span = WHOLE_RUN,
    routing: Routing | None = None,
) -> None:
    """Play every scenario, and tally the days after the first `lead_in_days`. Compiled for each class of rule.

    A span that starts after day 0 goes on from `state`, and so takes a single batch.
    """
    lowest = -np.inf if terms.backorders else 0.0
    for batch in range(len(scenarios.demand)):
        if span.first_day == 0:
            open_batch(state, stock)
            if len(scenarios.cycle_stock):
                settle(terms, basket, calendar, routing, rule, scenarios, batch, state)
        review = max(0, -((terms.first_review_day - span.first_day) // terms.review_period_days))
        known = 0
        while known < len(stock.known_day) and stock.known_day[known] <= span.first_day:
            known += 1
        for day in range(span.first_day, min(span.last_day, scenarios.demand.shape[1]) + 1):
            judged = day > lead_in_days or lead_in_days == 0
            if day > span.first_day:
                demand = scenarios.demand[batch, day - 1]
                if judged:
                    sell_and_count(state.stock, demand, lowest, tally.failed_purchases[batch], tally.short_units[batch])
                else:
                    sell(state.stock, demand, lowest)
                if state.delivery_day[day]:
                    receive(state, day)
                while known < len(stock.known_day) and stock.known_day[known] == day:
                    ship_known_demand(state, stock, known)
                    known += 1
                if judged:
                    count_stock(state.stock, tally.unit_days[batch])
            if day == terms.first_review_day + review * terms.review_period_days and day < span.last_day:
                review_day(
                    terms, basket, calendar, routing, rule, scenarios, batch, review, lead_in_days, state, tally, trace
                )
                review += 1
            if len(trace.stock):
                copy(state.stock, trace.stock[batch, day])
