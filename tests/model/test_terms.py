"""What each term promises, on random suppliers and for every ordering rule."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jrp_dagster.model.ordering.current import baseline_policy
from jrp_dagster.model.ordering.next_order import next_order
from jrp_dagster.model.simulation.replay import replay
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Stock, UnitRule
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import (
    PAPER,
    lumpy_history,
    random_prices,
    random_supplier_with_prices,
    random_supplier_with_terms,
)
from tests.model.reference import Reference

EPS = 1e-6
RULES = {"days": baseline_policy, "dynamic": random_prices}
suppliers = st.integers(1000, 10**9).map(
    lambda seed: (random_supplier_with_terms if seed % 3 else random_supplier_with_prices)(seed)
)
pytestmark = pytest.mark.parametrize("rule", RULES)


def simulator_of(supplier, rule, method=PAPER):
    return Simulator(supplier, method.model_copy(update={"ordering": rule}))


def some_run(supplier, rule, method=PAPER):
    demand = lumpy_history(supplier.horizon_days, [1.5] * len(supplier.product_ids), supplier.horizon_days)
    return replay(simulator_of(supplier, rule, method), RULES[rule](supplier), supplier.stock, demand)


def proposal(supplier, rule):
    return next_order(supplier, simulator_of(supplier, rule).source.expected, RULES[rule](supplier))


def is_valid(rule, basket, p, quantity):
    """The MOQ plus whole lots. The days rule may add up several such lines."""
    lines = range(1, int(quantity // basket.moq[p]) + 1) if rule == "days" else [1]
    return quantity >= basket.moq[p] and any((quantity - n * basket.moq[p]) % basket.lot_size[p] == 0 for n in lines)


def arrivals_of(supplier, run):
    start, (day, product) = supplier.stock, np.nonzero(run.ordered)
    arrivals = np.zeros((len(run.stock) + 200, len(start.on_hand)))
    arrivals[day + supplier.basket.lead_time_days[product], product] = run.ordered[day, product]
    np.add.at(arrivals, (start.open_day, start.open_product), start.open_quantity)
    return arrivals[: len(run.stock)]


def held_at_reviews(supplier, run):
    """On hand and on order per day and product, before that day's order."""
    start = supplier.stock
    opening = np.bincount(start.open_product, start.open_quantity, len(start.on_hand))
    return run.stock + opening + (run.ordered - arrivals_of(supplier, run)).cumsum(axis=0) - run.ordered


@settings(max_examples=80)
@given(suppliers, st.sampled_from([PAPER, PlanSettings()]))
def test_lines_arrive_after_their_own_lead_time_and_customer_orders_are_never_lost(rule, supplier, method):
    run = some_run(supplier, rule, method)
    sold = run.demand[1:] if supplier.terms.backorders else np.clip(run.stock[:-1], 0, run.demand[1:])
    gained = arrivals_of(supplier, run) - supplier.stock.known_demand_by_day(supplier.horizon_days)
    assert np.array_equal(run.stock[1:], run.stock[:-1] - sold + gained[1:])


@settings(max_examples=80)
@given(suppliers, st.sampled_from([PAPER, PlanSettings()]))
def test_nothing_is_ordered_in_a_closure_or_of_a_product_that_never_is(rule, supplier, method):
    run, order, plain = some_run(supplier, rule, method), proposal(supplier, rule), Reference(supplier)
    assert not any(map(plain.is_closed, [order.review.day, *np.flatnonzero(run.ordered.any(axis=1))]))
    assert not np.vstack([run.ordered, order.quantity])[:, ~supplier.basket.orderable].any()


@settings(max_examples=60)
@given(suppliers)
def test_orders_are_placed_at_reviews_and_keep_the_reorder_interval(rule, supplier):
    terms, days = supplier.terms, np.flatnonzero(some_run(supplier, rule).ordered.any(axis=1))
    for placed in (days, [proposal(supplier, rule).review.day]):
        assert set(placed) <= set(range(terms.first_review_day, 1000, terms.review_period_days))
        assert (np.diff([supplier.stock.last_order_day, *placed]) >= terms.min_reorder_interval_days).all()


@settings(max_examples=120)
@given(suppliers)
def test_the_proposal_keeps_lots_caps_and_containers_and_says_whether_it_meets_the_minimums(rule, supplier):
    order, plain, basket = proposal(supplier, rule), Reference(supplier), supplier.basket
    day, held = order.review.day, order.review.on_hand + order.review.inbound.sum(axis=0)
    lines = [(day, p, order.quantity[p]) for p in np.flatnonzero(order.quantity)]
    for _, p, quantity in lines:
        assert basket.moq[p] <= quantity <= plain.cap(p, day, held[p]) + EPS
        assert is_valid(rule, basket, p, quantity)
    if lines and plain.has_containers:
        assert len(order.loads) <= supplier.terms.max_containers
        assert np.array_equal(order.loads.sum(axis=0), order.quantity)
        assert all(plain.fit([(day, *line) for line in enumerate(load)], 1) for load in order.loads)
    if lines:
        full = not plain.has_containers or plain.full(lines, len(order.loads))
        assert order.meets_minimums == (plain.worth(lines) and full)


@settings(max_examples=60)
@given(suppliers)
def test_every_minimum_is_met_where_nothing_limits_the_order(rule, supplier):
    count = len(supplier.product_ids)
    supplier = replace(
        supplier,
        terms=supplier.terms._replace(max_containers=np.inf, lookahead_days=730),
        basket=supplier.basket._replace(
            max_stock=np.full(count, np.inf), shelf_life_days=np.full(count, np.inf), orderable=np.full(count, True)
        ),
        forecast=np.full((1, count), 30.0),
        unit_rule=UnitRule(),
    )
    for order in [*some_run(supplier, rule).ordered, proposal(supplier, rule).quantity]:
        assert not order.any() or Reference(supplier).worth([(0, *line) for line in enumerate(order)])


@settings(max_examples=60)
@given(suppliers)
def test_what_is_owed_is_ordered_back_unless_more_backorders_are_to_come(rule, supplier):
    count = len(supplier.product_ids)
    supplier = replace(
        supplier,
        terms=supplier.terms._replace(max_containers=np.inf, time_phased=True),
        basket=supplier.basket._replace(max_stock=np.full(count, np.inf), shelf_life_days=np.full(count, np.inf)),
        stock=Stock.without_orders(np.full(count, -7.0)),
    )
    simulator, orderable = simulator_of(supplier, rule), supplier.basket.orderable
    run = replay(simulator, RULES[rule](supplier), supplier.stock, np.zeros((160, count)))
    may_wait = (rule == "dynamic") & supplier.terms.backorders & (simulator.source.expected.daily_units > 0)
    assert (proposal(supplier, rule).quantity >= 7)[orderable & ~may_wait].all()
    assert (run.stock[-1] >= 0)[orderable & ~may_wait].all()


@settings(max_examples=120)
@given(suppliers)
def test_lines_are_whole_lots_within_their_caps_and_every_order_below_a_minimum_is_counted(rule, supplier):
    run, plain, short = some_run(supplier, rule), Reference(supplier), 0
    held = held_at_reviews(supplier, run)
    for day in np.flatnonzero(run.ordered.any(axis=1)).tolist():
        lines = [(day, p, run.ordered[day, p]) for p in np.flatnonzero(run.ordered[day])]
        assert all(
            supplier.basket.moq[p] <= quantity <= plain.cap(p, day, held[day, p]) + EPS for _, p, quantity in lines
        )
        assert all(is_valid(rule, supplier.basket, p, quantity) for _, p, quantity in lines)
        assert plain.fit(lines, supplier.terms.max_containers)
        short += not plain.worth(lines)
    assert short <= run.estimate.per_run.orders_below_minimum[0]


@settings(max_examples=80)
@given(suppliers, st.sampled_from([PAPER, PlanSettings()]))
def test_the_shelf_never_holds_more_than_the_maximum(rule, supplier, method):
    supplier = replace(supplier, stock=Stock.without_orders(np.zeros(len(supplier.product_ids))))
    assert (some_run(supplier, rule, method).stock <= supplier.basket.max_stock).all()


@settings(max_examples=80)
@given(suppliers)
def test_a_customer_order_that_can_be_bought_in_time_is_shipped_in_time(rule, supplier):
    count, due = len(supplier.product_ids), 150
    supplier = replace(
        supplier,
        terms=supplier.terms._replace(max_containers=np.inf),
        basket=supplier.basket._replace(max_stock=np.full(count, np.inf), shelf_life_days=np.full(count, np.inf)),
        stock=Stock.without_orders(np.zeros(count))._replace(
            known_product=np.arange(count), known_day=np.full(count, due), known_quantity=np.full(count, 5000.0)
        ),
        unit_rule=UnitRule(),
    )
    run = replay(simulator_of(supplier, rule), RULES[rule](supplier), supplier.stock, np.zeros((due, count)))
    assert np.array_equal(run.stock[due] >= 0, supplier.basket.orderable)


@settings(max_examples=80)
@given(suppliers)
def test_an_open_order_beyond_every_need_changes_no_due_line(rule, supplier):
    start, count = supplier.stock, len(supplier.product_ids)
    supplier = replace(
        supplier,
        terms=supplier.terms._replace(time_phased=True),
        basket=supplier.basket._replace(max_stock=np.full(count, np.inf)),
    )
    more = map(np.append, start[1:4], (np.arange(count), np.full(count, 900), np.full(count, 5000.0)))
    with_it = replace(supplier, stock=Stock(start.on_hand, *more, *start[4:]))
    assert np.array_equal(proposal(with_it, rule).needed, proposal(supplier, rule).needed)


@settings(max_examples=80)
@given(suppliers)
def test_the_proposal_is_the_simulated_order_unless_packing_corrects_it(rule, supplier):
    supplier = replace(
        supplier, terms=supplier.terms._replace(first_review_day=0), stock=supplier.stock._replace(last_order_day=-99)
    )
    order = proposal(supplier, rule)
    if order.review.day == 0:
        assert np.array_equal(order.quantity, some_run(supplier, rule).ordered[0]) != order.corrected
