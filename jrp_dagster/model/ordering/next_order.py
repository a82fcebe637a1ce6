"""The order to place at the first review, from today's real stock."""

from dataclasses import dataclass

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.loads import has_containers, large_enough, load_of, meets_minimums
from jrp_dagster.model.ordering.packing import pack
from jrp_dagster.model.ordering.policy import Order, Policy, Rule
from jrp_dagster.model.ordering.review import Review, take_position
from jrp_dagster.model.supplier import Supplier


@dataclass(frozen=True)
class NextOrder:
    """Per product, but for `loads`, which is per container and product. If the rule waits, no quantity is set."""

    review: Review  # what the rule saw
    rule: Rule  # with its working arrays as it left them
    late_supply: Floats  # on order, but left out of the inventory position
    needed: Floats  # today's lines, before any limit on containers
    quantity: Floats
    loads: Floats
    meets_minimums: bool = True
    corrected: bool = False  # the consolidated order did not pack into single containers


def first_order_day(supplier: Supplier) -> int:
    """The first review at which the minimum reorder interval has passed and the supplier takes orders."""
    return int(
        supplier.next_open_review(np.array(supplier.stock.last_order_day + supplier.terms.min_reorder_interval_days))
    )


def expected_review(context: OrderingContext, day: int) -> Review:
    """The review on that day, if sales until then are as expected and nothing more is ordered."""
    supplier, expected, stock, calendar = context.supplier, context.expected, context.stock, context.calendar
    inbound = np.zeros((context.last_arrival_day(day) + 2, len(stock.on_hand)))
    np.add.at(inbound, (np.minimum(stock.open_day, len(inbound) - 1), stock.open_product), stock.open_quantity)
    on_hand, lowest = stock.on_hand, -np.inf if supplier.terms.backorders else 0.0
    gains = inbound[: day + 1] - stock.known_demand_by_day(day)
    for sales, gain in zip(expected.rate * window_sums(expected.shape, np.arange(day), 1), gains[1:], strict=True):
        on_hand = np.maximum(on_hand - sales, np.minimum(on_hand, lowest)) + gain
    inbound[: day + 1] = 0.0
    number = int(np.searchsorted(context.review_days, day))
    review = Review(
        day,
        number,
        int(calendar.days_to_next_order[number]),
        expected.rate,
        expected.spread[: expected.spread_rows],
        on_hand,
        inbound,
        np.asarray(inbound.any(axis=1)),
        calendar.known_demand[number],
        np.empty(len(on_hand)),
        np.full(len(on_hand), np.inf),
    )
    take_position(supplier.terms, supplier.basket, calendar, inbound.sum(axis=0), review)
    return review


@np.errstate(divide="ignore")
def next_order(supplier: Supplier, expected: ExpectedSales, policy: Policy) -> NextOrder:
    terms, basket, day = supplier.terms, supplier.basket, first_order_day(supplier)
    context = OrderingContext(supplier, expected, supplier.stock, day)
    rule, review = policy.rule(context), expected_review(context, day)
    order, no_loads = Order(*np.zeros((2, len(basket.moq)))), np.zeros((0, len(basket.moq)))
    seen = review, rule, context.calendar.late_supply[review.number]
    containers = rule.decide(terms, basket, review, order, 0.0).containers
    if not containers:
        return NextOrder(*seen, order.due, np.zeros_like(order.due), no_loads)
    if not has_containers(terms):
        return NextOrder(
            *seen, order.due, order.quantity, no_loads, large_enough(terms, load_of(basket, order.quantity))
        )

    # Lines brought forward give way first. Only for today's lines or a minimum is a container added.
    consolidated, could_add = order.quantity.copy(), True
    while True:
        due = np.minimum(order.due, order.quantity)
        loads = pack(terms, basket, int(containers), due, order.quantity)
        quantity = loads.sum(axis=0)
        load = load_of(basket, quantity)
        could_be_more = could_add or (quantity < order.quantity).any()
        short = (quantity < due).any() or (not large_enough(terms, load) and could_be_more)
        if not short or containers >= terms.max_containers:
            loads = loads[loads.any(axis=1)]
            enough = meets_minimums(terms, len(loads), load)
            return NextOrder(*seen, order.due, quantity, loads, enough, bool((quantity != consolidated).any()))
        containers += 1
        could_add = rule.decide(terms, basket, review, order, containers).could_add
