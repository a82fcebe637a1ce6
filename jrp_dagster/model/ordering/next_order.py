"""The order to place at the first review, from today's real stock."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.expected_course import ExpectedCourse, Shipment
from jrp_dagster.model.ordering.loads import has_containers, large_enough, load_of, meets_minimums
from jrp_dagster.model.ordering.network.dynamic import NetworkRule
from jrp_dagster.model.ordering.network.layout import line_review
from jrp_dagster.model.ordering.packing import pack
from jrp_dagster.model.ordering.policy import Order, Policy, Rule
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.supplier import Supplier


class ByPlace(NamedTuple):
    """The transfers of the first review, and the order's lines by place. The last three are per cell."""

    shipment: Shipment
    review: Review  # before they left
    risks: Floats  # per transfer: a branch's chance of running out without it, and with it
    wanted: Floats  # what a branch would have had from a depot with plenty
    quantity: Floats
    needed: Floats


@dataclass(frozen=True)
class NextOrder:
    """The order of the first review, and what the rule saw.

    Per product, but for `loads`, which is per container and product. If the rule waits, no quantity is set.
    """

    review: Review  # what the rule saw
    rule: Rule  # with its working arrays as it left them
    reorder_points: Floats
    late_supply: Floats  # on order, but left out of the inventory position
    needed: Floats  # today's lines, before any limit on containers
    quantity: Floats
    loads: Floats
    meets_minimums: bool = True
    corrected: bool = False  # the consolidated order did not pack into single containers
    by_place: ByPlace | None = None


def first_order_day(supplier: Supplier) -> int:
    """The first review at which the minimum reorder interval has passed and the supplier takes orders."""
    return int(
        supplier.next_open_review(np.array(supplier.stock.last_order_day + supplier.terms.min_reorder_interval_days))
    )


def first_supply_days(supplier: Supplier) -> Ints:
    """Per cell, the first day on which more stock could arrive: a new order, or at a branch a new transfer."""
    by_order = first_order_day(supplier) + supplier.basket.lead_time_days
    if not (places := supplier.places):
        return by_order
    return np.where(places.is_branch, supplier.terms.first_review_day + places.transfer_days, by_order)


@np.errstate(divide="ignore")
def next_order(supplier: Supplier, expected: ExpectedSales, policy: Policy) -> NextOrder:
    """Decide the order of the first review.

    With several locations, the order is for `supplier.whole`, and rests on the transfers before it.
    """
    day = first_order_day(supplier)
    context = OrderingContext(supplier, expected, supplier.stock, day)
    rule, course = policy.rule(context), ExpectedCourse(context)
    if not (isinstance(rule, NetworkRule) and context.routing and supplier.places):
        return _order_at(context, rule, course.review_on(day))
    first, *later = context.review_days[context.routing.ships & (context.review_days <= day)].tolist()
    before = course.review_on(first)
    shipment = course.ship(rule, before, first == day)
    lines = zip(shipment.receiver, shipment.quantity, strict=True)
    risks = [[rule.chance_of_running_out(cell, units) for units in (0.0, quantity)] for cell, quantity in lines]
    wanted = rule.desk.wanted.copy()
    for other in later:
        course.ship(rule, course.review_on(other), other == day)
    order, desk = _order_at(context, rule, course.review_on(day)), rule.desk
    rule.split(order.review, order.quantity, parts := np.zeros(len(wanted)))
    places = ByPlace(shipment, before, np.reshape(risks, (-1, 2)), wanted, parts, desk.due)
    return replace(
        order,
        review=line_review(supplier.terms, rule.layout, desk, order.review, order.review.rate),
        rule=rule.buyer,
        late_supply=supplier.places.lines.total(order.late_supply),
        by_place=places,
    )


def _order_at(context: OrderingContext, rule: Rule, review: Review) -> NextOrder:
    terms, basket = context.supplier.terms, context.supplier.lines
    order, no_loads = Order(*np.zeros((2, len(basket.moq)))), np.zeros((0, len(basket.moq)))
    containers = rule.decide(terms, basket, review, order, 0.0).containers
    seen = review, rule, rule.reorder_points(review), context.calendar.late_supply[review.number]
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
