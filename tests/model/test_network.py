"""Several locations: the day loop against the plain reference, what always holds, and what the rule should choose."""

from dataclasses import replace

import numpy as np
import pytest

from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.forecast.season import SMOOTHING_WEEKS
from jrp_dagster.model.forecast.spread import spread_at, window_of
from jrp_dagster.model.ordering.current import starting_policy
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.loads import fits, load_of
from jrp_dagster.model.ordering.network.drp import DrpPolicy, with_echelon_totals
from jrp_dagster.model.ordering.network.transfers import Kind
from jrp_dagster.model.ordering.next_order import next_order
from jrp_dagster.model.ordering.textbook import SmoothedMoments
from jrp_dagster.model.simulation.simulator import Simulator, play
from jrp_dagster.model.simulation.state import Scenarios
from tests.model.helpers import (
    DYNAMIC,
    lumpy_history,
    random_supplier_with_prices,
    random_supplier_with_terms,
    supplier_with,
    with_breaks,
)
from tests.model.reference_network import NetworkRun, shared_out, spread_over

pytestmark = pytest.mark.filterwarnings("ignore:divide by zero")  # as in compiled code, a missing limit is infinite
LAYOUTS = [(0, 0, 0), (0, 1, 2), (0, 0, 2, 2), (1, 1, 2)]


def random_network(seed, make=random_supplier_with_terms):
    supplier, rng = make(seed), np.random.default_rng([seed, 2])
    hubs, products = LAYOUTS[seed % len(LAYOUTS)], len(supplier.product_ids)
    cells = products * len(hubs)
    supplier = replace(supplier, horizon_days=min(supplier.horizon_days, 12 * supplier.terms.review_period_days))
    history = lumpy_history(seed, rng.choice([0, 0.05, 0.5, 2], cells), days=90)
    on_hand, days = rng.choice([0, 5, 40, 900], cells), rng.choice([0, 2, 9], len(hubs))
    return spread_over(supplier, hubs, history, on_hand, days, rng.choice([1, 1, 4], cells))


def drp(supplier, z=1.5):
    moments = SmoothedMoments(supplier.history, lambda demand: with_echelon_totals(supplier.places, demand))
    return DrpPolicy(z, moments.after(np.empty((0, len(supplier.product_ids)))))


def one_run(supplier):
    simulator = Simulator(supplier, DYNAMIC)
    drawn, cells = simulator.chunk(0, 1)[0].scenarios, len(supplier.product_ids)
    first = (np.ascontiguousarray(part[:1, ..., :cells]) for part in drawn[:3])
    return simulator, Scenarios(*first, drawn.lead_time[:1, :, :1].copy(), drawn.cycle_stock, drawn.phase)


def check_terms_and_units(run):
    supplier, places, start = run.supplier, run.supplier.places, run.context.stock
    terms, lines = supplier.terms, supplier.lines
    for _, containers, quantity, parts, review in run.orders:
        np.testing.assert_array_equal(places.lines.total(parts), quantity)
        assert not parts[places.is_branch].any() and not quantity[~lines.orderable].any() and parts.min() >= 0
        assert ((quantity == 0) | ((quantity >= lines.moq) & ((quantity - lines.moq) % lines.lot_size == 0))).all()
        assert (places.lines.total(parts % supplier.basket.lot_size > 0) <= (lines.moq % lines.lot_size > 0)).all()
        assert ((quantity == 0) | (places.lines.total(review.inventory_position) + quantity <= lines.max_stock)).all()
        assert containers <= terms.max_containers and fits(terms, containers, load_of(lines, quantity))
    lanes = {(day, sender, receiver) for day, _, sender, receiver, _, _ in run.transfers}
    for day, _, sender, receiver, kind, quantity in run.transfers:
        assert quantity > 0 and quantity % places.pack[receiver] == 0 and places.line[sender] == places.line[receiver]
        assert (day, receiver, sender) not in lanes and (kind == Kind.EXCESS or places.depot[receiver] == sender)
    bought = sum(parts for *_, parts, _ in run.orders) + np.bincount(
        start.open_product, start.open_quantity, len(places.line)
    )
    coming = sum(units * (places.line[cell] == np.arange(len(lines.moq))) for _, cell, units in run.coming)
    np.testing.assert_array_equal(
        places.lines.total(start.on_hand + bought - run.sold), places.lines.total(run.on_hand) + coming
    )


@pytest.mark.parametrize(
    ("policy_of", "make", "seed"),
    [(it, random_supplier_with_terms, seed) for it in (starting_policy, drp) for seed in range(24)]
    + [pytest.param(starting_policy, random_supplier_with_prices, seed, marks=pytest.mark.slow) for seed in range(8)],
)
def test_the_kernel_equals_the_plain_day_loop_and_keeps_terms_and_units(policy_of, make, seed):
    supplier = random_network(seed, make)
    if policy_of is drp:  # it brings whole lines forward, and their sum is a valid size only if the MOQ is of lots
        moq, lot_size = supplier.basket.moq, supplier.basket.lot_size
        supplier = replace(supplier, basket=supplier.basket._replace(moq=np.ceil(moq / lot_size) * lot_size))
    (simulator, scenarios), policy = one_run(supplier), policy_of(supplier)
    tally, trace = play(simulator.context, policy.rule(simulator.context), scenarios, traced=True)
    run = NetworkRun(simulator.context, policy.rule(simulator.context), scenarios)
    np.testing.assert_array_equal(trace.stock[0], run.stock)
    unit_days = tally.unit_days[0, : len(supplier.product_ids)]
    np.testing.assert_allclose(unit_days / supplier.horizon_days, run.mean_units())
    assert tally.orders[0, 0] == len(run.orders)
    check_terms_and_units(run)


@pytest.mark.parametrize("seed", range(12))
def test_no_order_or_transfer_sees_later_demand(seed):
    supplier = random_network(seed)
    (simulator, scenarios), day = one_run(supplier), supplier.horizon_days // 2

    def course(demand):
        seen = Scenarios(demand, *simulator.source.expected.updates(demand), *scenarios[3:])
        return play(simulator.context, starting_policy(supplier).rule(simulator.context), seen, traced=True)[1]

    surge = scenarios.demand.copy()
    surge[:, day:] += 50
    usual, other = course(scenarios.demand), course(surge)
    for rows, others in zip(usual, other, strict=True):
        np.testing.assert_array_equal(rows[0, : day + 1], others[0, : day + 1])
    assert (usual.stock != other.stock).any()


def selling(rates, supplied_by, on_hand, pack=1, **terms):
    """One product that costs 20, with these sales a day at each location, and a lead time of 14 days."""
    product = supplier_with([1], unit_cost=20, lead_time_days=14, horizon_days=182, **terms)
    history = np.random.default_rng(0).poisson(rates, (400, len(rates)))
    return spread_over(product, supplied_by, history, on_hand, pack=pack)


def proposed(supplier, prices=None):
    policy = starting_policy(supplier) if prices is None else DynamicPolicy(np.array(prices, float), True)
    return next_order(supplier, ExpectedSales(supplier, DYNAMIC), policy)


def lanes(order):
    sent = order.by_place.shipment
    return {(a, b): units for a, b, units in zip(sent.sender, sent.receiver, sent.quantity, strict=True)}


def test_a_hub_with_plenty_sends_each_branch_about_what_lasts_until_the_next_transfer():
    order = proposed(selling([0, 10, 2], (0, 0, 0), [2000, 30, 500]))
    assert list(lanes(order)) == [(0, 1)] and 100 < 30 + lanes(order)[0, 1] < 160 and not order.quantity.any()


def test_a_short_hub_shares_as_one_would_unit_by_unit():
    supplier = selling([0, 10, 5, 2], (0, 0, 0, 0), [90, 40, 0, 15], backorders=True)
    expected, order = ExpectedSales(supplier, DYNAMIC), proposed(supplier)
    error = expected.window_error(np.array([0]), np.full((1, 4), 10), np.full((1, 4), 10))[0]
    windows = [window_of(spread_at(expected.spread, at), 10 * expected.rate[at], 10, error[at]) for at in (1, 2, 3)]
    deviations = [(it.mean * (it.dispersion + it.mean * it.error)) ** 0.5 for it in windows]
    plain = shared_out(90, [40, 0, 15], [it.mean for it in windows], deviations)
    sent = [lanes(order).get((0, at), 0) for at in (1, 2, 3)]
    assert sum(sent) == 90 and sent == pytest.approx(plain, abs=1)
    assert set(order.by_place.shipment.kind) == {Kind.SHARED}


def test_a_short_hub_favours_the_branch_whose_shortage_costs_more_and_keeps_some_for_its_own_customers():
    sent = lanes(proposed(selling([10, 10, 10], (0, 0, 0), [250, 20, 20]), [10, 10, 100]))
    assert sent[0, 2] > sent[0, 1] > 0 and 250 - sum(sent.values()) > 40


@pytest.mark.parametrize(
    ("lead_time", "period", "interval"), [(5, 7, 0), (7, 7, 0), (10, 14, 0), (5, 7, 14), (21, 7, 0)]
)
def test_a_high_price_buys_steady_branches_high_service_however_soon_the_supplier_delivers(lead_time, period, interval):
    terms = {"lead_time_days": lead_time, "review_period_days": period, "min_reorder_interval_days": interval}
    history = np.random.default_rng(0).poisson([8, 5, 3], (400, 3))
    supplier = spread_over(supplier_with([1], unit_cost=10, horizon_days=120, **terms), (0, 0, 0), history, 0)
    simulator = Simulator(supplier, DYNAMIC.model_copy(update={"start": "settled"}))
    estimate = simulator.estimate(DynamicPolicy(np.full(3, 500.0), True), 100)
    assert simulator.service_of(estimate, supplier.places.locations).min() > 0.999


def test_transfers_keep_to_packs():
    sent = lanes(proposed(selling([0, 10, 10], (0, 0, 0), [100, 0, 0], pack=12)))
    assert sorted(sent.values()) == [48, 48]


def test_a_hub_buys_on_its_branches_stock_too():
    held, bare = (proposed(selling([0, 5, 5], (0, 0, 0), [0, units, units])) for units in (120, 80))
    assert bare.by_place.quantity.tolist() == [bare.quantity[0], 0, 0]
    assert held.quantity[0] > 0 and bare.quantity[0] - held.quantity[0] == pytest.approx(80, abs=12)


def test_places_without_a_hub_meet_the_moq_together_and_run_out_together():
    supplier = selling([10, 5, 1], (0, 1, 2), [200, 100, 20], moq=600, lot_size=6)
    order = proposed(supplier, [200, 200, 200])
    assert order.quantity[0] == 600 and not (order.by_place.quantity % 6).any()
    assert np.ptp((order.by_place.quantity + supplier.stock.on_hand) / [10, 5, 1]) < 12


def test_a_price_break_is_reached_by_all_places_together():
    product = with_breaks(supplier_with([1], unit_cost=20, lead_time_days=14), (150, 15))
    order = proposed(spread_over(product, (0, 1), np.full((400, 2), 5), 70))
    assert order.quantity[0] == 150 and order.by_place.quantity.max() < 100


@pytest.mark.parametrize("supplied_by", [(0, 0, 0), (0, 1, 2)])
def test_excess_goes_where_it_would_be_bought_and_is_not_sent_back(supplied_by):
    supplier = selling([0, 1, 10], supplied_by, [0, 2000, 60])
    order = proposed(supplier)
    assert lanes(order)[1, 2] > 100 and not order.quantity.any()
    simulator, scenarios = one_run(supplier)
    steady = np.tile(np.array([0, 1, 10], np.int32), (1, 182, 1))
    scenarios = Scenarios(steady, *simulator.source.expected.updates(steady), *scenarios[3:])
    run = NetworkRun(simulator.context, starting_policy(supplier).rule(simulator.context), scenarios)
    assert sum(line[-1] for line in run.transfers if line[2] == 1) > 1500
    assert not [line for line in run.transfers if line[3] == 1 and line[0] < 150]


def test_excess_stays_where_a_transfer_costs_more_than_it_saves():
    supplier = selling([1, 10], (0, 1), [2000, 60])
    order = proposed(replace(supplier, places=replace(supplier.places, transfer_cost=5000)))
    assert not lanes(order) and order.by_place.quantity[1] > 0


def test_a_small_branch_borrows_its_products_level_and_season():
    days = np.arange(1092)

    def branch_beside(hub_course):
        history = np.column_stack([np.random.default_rng(1).poisson(30 * hub_course), days % 30 == 0])
        expected = ExpectedSales(spread_over(supplier_with([1]), (0, 0), history, 0), DYNAMIC)
        return expected.rate, expected.forecast.index[:, 1]

    (steady, flat), (risen, _) = branch_beside(np.ones(len(days))), branch_beside(np.where(days >= 1000, 3, 1))
    assert steady[1] == pytest.approx(1 / 30, rel=0.1) and risen[0] > 2 * steady[0] and risen[1] > 1.5 * steady[1]
    pooled = Pooled(own_correlations=(0.9,) * len(SMOOTHING_WEEKS))
    history = np.column_stack([30 * (1 + 0.8 * np.cos(2 * np.pi * days / 364)), days % 30 == 0])
    supplier = spread_over(replace(supplier_with([1]), pooled=pooled), (0, 0), history.round(), 0)
    assert np.ptp(flat) < 0.1 and np.ptp(ExpectedSales(supplier, DYNAMIC).forecast.index[:, 1]) > 1


def test_a_trifle_of_excess_is_not_moved():
    few, more = (lanes(proposed(selling([0, 10], (0, 1), [units, 60]))) for units in (5, 100))
    assert not few and more == {(0, 1): 100}
