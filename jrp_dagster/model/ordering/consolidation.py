"""The consolidated order: today's lines, and later ones brought forward to meet the supplier's minimums."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, add, aligned_vectors, copy, inlined, summing
from jrp_dagster.model.ordering.loads import (
    EMPTY,
    Load,
    cut_to_fit,
    fewest_containers,
    fits,
    full_enough,
    has_containers,
    large_enough,
    line_load,
    load_of,
    plus,
    with_more,
)
from jrp_dagster.model.ordering.policy import WAIT, Decision, Order
from jrp_dagster.model.ordering.pricing import has_breaks
from jrp_dagster.model.ordering.ranking import Ranking, rank
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.ordering.schedule import Schedule, least_line, may_be_due, plan_lines, planned_line
from jrp_dagster.model.supplier import Basket, Terms


class Workspace(NamedTuple):
    """Working arrays for one order."""

    lines: Floats
    planned_position: Floats
    ranking: Ranking


def new_workspace(products: int) -> Workspace:
    lines, planned_position, keys = aligned_vectors(3, products)
    listed, ranked = np.zeros((2, products), np.int64)
    return Workspace(lines, planned_position, Ranking(listed, keys, ranked))


@inlined
def complete(terms: Terms, containers: float, load: Load) -> bool:
    """Whether to stop bringing lines forward."""
    if not has_containers(terms):
        return large_enough(terms, load)
    can_add_container = containers < terms.max_containers
    return (
        terms.stop_at_min_fill
        and full_enough(terms, containers, load)
        and (can_add_container or large_enough(terms, load))
    )


@summing
def count_lines(lines: Floats) -> int:
    count = 0
    for product in range(len(lines)):
        count += lines[product] > 0
    return count


@inlined
def list_fitting(terms: Terms, basket: Basket, containers: float, load: Load, lines: Floats, into: Ranking) -> int:
    """List the products whose line would fit beside the load, and count them. Two loops, so that one vectorises."""
    for product in range(len(lines)):
        with_line = plus(load, line_load(basket, product, lines[product]))
        into.keys[product] = (lines[product] > 0) & fits(terms, containers, with_line)
    count = 0
    for product in range(len(lines)):
        into.products[np.uint64(count)] = product
        count += into.keys[product] > 0
    return count


@inlined
def take_lines(
    terms: Terms, basket: Basket, containers: float, load: Load, order: Order, work: Workspace, may_stop: bool
) -> tuple[Load, bool]:
    """Add one day's lines to the order as far as they fit. Returns the load, and whether a line was left."""
    with_all = plus(load, load_of(basket, work.lines))
    line_by_line = may_stop and (has_breaks(basket) or complete(terms, containers, with_all))
    if fits(terms, containers, with_all) and not line_by_line:
        add(order.quantity, work.lines)
        return with_all, False

    offered, taken = count_lines(work.lines), 0
    count = list_fitting(terms, basket, containers, load, work.lines, work.ranking)
    for slot in range(count):
        product = work.ranking.products[slot]
        line = line_load(basket, product, work.lines[product])
        work.ranking.keys[slot] = np.rint((-line.volume if has_containers(terms) else line.value) * (1 / EPS))
    rank(work.ranking, count)
    for product in work.ranking.ranked[:count]:
        if may_stop and complete(terms, containers, load):
            break
        with_line = with_more(basket, load, product, order.quantity[product], work.lines[product])
        if fits(terms, containers, with_line):
            order.quantity[product] += work.lines[product]
            load = with_line
            taken += 1
    return load, taken < offered


@inlined
def take_part_of_due_lines(terms: Terms, basket: Basket, load: Load, order: Order) -> Load:
    """At `max_containers`, the room that is left goes to today's lines that did not fit, by product id."""
    for product in range(len(order.due)):
        if order.quantity[product] == 0 < order.due[product]:
            order.quantity[product] = cut_to_fit(terms, basket, load, product, order.due[product])
            load = with_more(basket, load, product, 0.0, order.quantity[product])
    return load


@inlined
def next_review_that_fits(
    terms: Terms,
    basket: Basket,
    schedule: Schedule,
    today: Review,
    reviews: tuple[int, int],
    containers: float,
    load: Load,
    work: Workspace,
) -> int:
    """Skip the reviews whose lines would all be passed over, following only products whose least line could fit.

    The others' planned positions fall behind, which cannot matter: no line of theirs will ever fit.
    """
    first, end = reviews
    position = work.planned_position
    for product in range(len(position)):
        work.lines[product] = least_line(basket, schedule, today, first, product, position[product])
    count = list_fitting(terms, basket, containers, load, work.lines, work.ranking)
    for review in range(first, end if count else first):
        for slot in range(count):
            product = work.ranking.products[slot]
            line = planned_line(basket, schedule, today, review, product, position[product], schedule.plain)
            work.lines[product] = line
            if line > 0 and fits(terms, containers, plus(load, line_load(basket, product, line))):
                return review
        for slot in range(count):
            product = work.ranking.products[slot]
            position[product] += work.lines[product]
    return end


@inlined
def fill(
    terms: Terms, basket: Basket, schedule: Schedule, today: Review, containers: float, order: Order, work: Workspace
) -> tuple[Load, bool]:
    """Fill the order review by review. Returns its load, and whether lines remain."""
    for product in range(len(order.due)):
        order.quantity[product] = 0.0
        work.lines[product] = order.due[product]
        work.planned_position[product] = today.inventory_position[product] + order.due[product]
    load, remain = EMPTY, False
    if terms.max_containers < math.inf:
        for product in range(len(order.due)):
            work.lines[product] = cut_to_fit(terms, basket, load, product, order.due[product])
    review, end = today.number, today.number + terms.lookahead_days // terms.review_period_days + 1
    while review < end:
        is_later = review > today.number
        if is_later:
            plan_lines(basket, schedule, today, review, work.planned_position, work.lines)
            add(work.planned_position, work.lines)
        load, left = take_lines(terms, basket, containers, load, order, work, is_later)
        if left and not is_later and terms.cut_due_lines:
            load = take_part_of_due_lines(terms, basket, load, order)
        remain |= left
        # Whether lines remain matters only while the order is below a minimum.
        if complete(terms, containers, load) and (remain or large_enough(terms, load)):
            break
        review += 1
        if remain and review < end:
            review = next_review_that_fits(terms, basket, schedule, today, (review, end), containers, load, work)
    return load, remain


@inlined
def consolidate(
    terms: Terms, basket: Basket, schedule: Schedule, today: Review, order: Order, given: float, work: Workspace
) -> Decision:
    """The order of a review: in the `given` number of containers, or if that is 0 in as many as it needs."""
    if not may_be_due(schedule, today):
        return WAIT
    plan_lines(basket, schedule, today, today.number, today.inventory_position, order.due)
    load = load_of(basket, order.due)
    if load.units == 0:
        return WAIT
    if not has_containers(terms) and large_enough(terms, load):
        copy(order.due, order.quantity)
        return Decision(1.0, False)
    containers = given if given else min(fewest_containers(terms, load), terms.max_containers)
    while True:
        load, remain = fill(terms, basket, schedule, today, containers, order, work)
        if given or large_enough(terms, load) or not remain or containers >= terms.max_containers:
            return Decision(containers, remain)
        containers += 1
