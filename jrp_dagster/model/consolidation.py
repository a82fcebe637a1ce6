"""The consolidated order: today's lines, and later ones brought forward to meet the supplier's minimums."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, aligned_vectors, inlined, summing
from jrp_dagster.model.loads import (
    Load,
    cut_to_fit,
    fewest_containers,
    fits,
    full_enough,
    has_containers,
    line_load,
    load_of,
    meets_minimums,
    plus,
    worth_enough,
)
from jrp_dagster.model.ordering import Schedule, least_line, plan_lines, planned_line
from jrp_dagster.model.ranking import Ranking, rank
from jrp_dagster.model.supplier import Basket, Terms


class Desk(NamedTuple):
    """Working arrays for one order. `consolidate` leaves its answer in `due` and `order`."""

    due: Floats
    order: Floats
    lines: Floats
    planned_level: Floats
    ranking: Ranking


def new_desk(products: int) -> Desk:
    due, order, lines, planned_level, keys = aligned_vectors(5, products)
    listed, ranked = np.zeros((2, products), np.int64)
    return Desk(due, order, lines, planned_level, Ranking(listed, keys, ranked))


@inlined
def add(total: Floats, lines: Floats) -> None:
    for product in range(len(lines)):
        total[product] += lines[product]


@inlined
def complete(terms: Terms, containers: float, load: Load) -> bool:
    """Whether to stop bringing lines forward."""
    if not has_containers(terms):
        return worth_enough(terms, load)
    can_add_container = containers < terms.max_containers
    return (
        terms.stop_at_min_fill
        and full_enough(terms, containers, load)
        and (can_add_container or worth_enough(terms, load))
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
    terms: Terms, basket: Basket, containers: float, load: Load, desk: Desk, may_stop: bool
) -> tuple[Load, bool]:
    """Add one day's lines to the order as far as they fit. Returns the load, and whether a line was left."""
    with_all = plus(load, load_of(basket, desk.lines))
    if fits(terms, containers, with_all) and not (may_stop and complete(terms, containers, with_all)):
        add(desk.order, desk.lines)
        return with_all, False

    offered, taken = count_lines(desk.lines), 0
    count = list_fitting(terms, basket, containers, load, desk.lines, desk.ranking)
    for slot in range(count):
        product = desk.ranking.products[slot]
        line = line_load(basket, product, desk.lines[product])
        desk.ranking.keys[slot] = np.rint((-line.volume if has_containers(terms) else line.value) * (1 / EPS))
    rank(desk.ranking, count)
    for product in desk.ranking.ranked[:count]:
        if may_stop and complete(terms, containers, load):
            break
        with_line = plus(load, line_load(basket, product, desk.lines[product]))
        if fits(terms, containers, with_line):
            desk.order[product] += desk.lines[product]
            load = with_line
            taken += 1
    return load, taken < offered


@inlined
def take_part_of_due_lines(terms: Terms, basket: Basket, load: Load, desk: Desk) -> Load:
    """At `max_containers`, the room that is left goes to today's lines that did not fit, by product id."""
    for product in range(len(desk.due)):
        if desk.order[product] == 0 < desk.due[product]:
            desk.order[product] = cut_to_fit(terms, basket, load, product, desk.due[product])
            load = plus(load, line_load(basket, product, desk.order[product]))
    return load


@inlined
def next_review_that_fits(
    terms: Terms,
    basket: Basket,
    schedule: Schedule,
    today: int,
    reviews: tuple[int, int],
    rate: Floats,
    containers: float,
    load: Load,
    desk: Desk,
) -> int:
    """Skip the reviews whose lines would all be passed over, following only products whose least line could fit.

    The others' planned levels fall behind, which cannot matter: no line of theirs will ever fit.
    """
    first, end = reviews
    for product in range(len(rate)):
        level = desk.planned_level[product]
        desk.lines[product] = least_line(basket, schedule, today, first, product, rate[product], level)
    count = list_fitting(terms, basket, containers, load, desk.lines, desk.ranking)
    for review in range(first, end if count else first):
        for slot in range(count):
            product = desk.ranking.products[slot]
            line = planned_line(basket, schedule, today, review, product, rate[product], desk.planned_level[product])
            desk.lines[product] = line
            if line > 0 and fits(terms, containers, plus(load, line_load(basket, product, line))):
                return review
        for slot in range(count):
            product = desk.ranking.products[slot]
            desk.planned_level[product] += desk.lines[product]
    return end


@inlined
def fill(
    terms: Terms,
    basket: Basket,
    schedule: Schedule,
    today: int,
    rate: Floats,
    level: Floats,
    containers: float,
    desk: Desk,
) -> tuple[Load, bool]:
    """Fill the order review by review. Returns its load, and whether lines remain."""
    for product in range(len(level)):
        desk.order[product] = 0.0
        desk.lines[product] = desk.due[product]
        desk.planned_level[product] = level[product] + desk.due[product]
    load, remain = Load(0.0, 0.0, 0.0), False
    if terms.max_containers < math.inf:
        for product in range(len(level)):
            desk.lines[product] = cut_to_fit(terms, basket, load, product, desk.due[product])
    review, end = today, today + terms.lookahead_days // terms.review_period_days + 1
    while review < end:
        if review > today:
            plan_lines(basket, schedule, today, review, rate, desk.planned_level, desk.lines)
            add(desk.planned_level, desk.lines)
        load, left = take_lines(terms, basket, containers, load, desk, review > today)
        if left and review == today and terms.cut_due_lines:
            load = take_part_of_due_lines(terms, basket, load, desk)
        remain |= left
        # Whether lines remain matters only while the value is short.
        if complete(terms, containers, load) and (remain or worth_enough(terms, load)):
            break
        review += 1
        if remain and review < end:
            review = next_review_that_fits(terms, basket, schedule, today, (review, end), rate, containers, load, desk)
    return load, remain


@inlined
def consolidate(
    terms: Terms, basket: Basket, schedule: Schedule, today: int, rate: Floats, level: Floats, desk: Desk
) -> tuple[float, bool]:
    """The order at review number `today`. Returns its containers, and whether it meets the minimums."""
    plan_lines(basket, schedule, today, today, rate, level, desk.due)
    load = load_of(basket, desk.due)
    if not has_containers(terms) and worth_enough(terms, load):
        for product in range(len(level)):
            desk.order[product] = desk.due[product]
        return 1.0, True
    containers = min(fewest_containers(terms, load), terms.max_containers)
    while True:
        load, remain = fill(terms, basket, schedule, today, rate, level, containers, desk)
        if worth_enough(terms, load) or not remain or containers >= terms.max_containers:
            return containers, meets_minimums(terms, containers, load)
        containers += 1
