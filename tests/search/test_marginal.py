from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.coupling import Coupling, _ridge
from jrp_dagster.search.curves import Curves
from jrp_dagster.search.marginal import Marginal
from jrp_dagster.search.problem import Goal, Problem
from jrp_dagster.search.solve import Solver, best_of, compare
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history, supplier_with


def solver_of(supplier, **settings):
    simulator = Simulator(supplier, PlanSettings(**{"runs": 200, **settings}))
    return Solver(simulator, simulator.precise_estimate(supplier.safety_days))


def advice(supplier, **settings):
    return best_of(compare(solver_of(supplier, **settings)))


def mixed_basket(count=10, seed=0, **changes):
    rng = np.random.default_rng(seed)
    given = {"unit_cost": rng.lognormal(2, 1.5, count), "safety_days": 12, "on_hand": 80, "target": 0.96}
    terms = {"lead_time_days": 14, "min_reorder_interval_days": 7, "min_order_value": 1500.0, "horizon_days": 180}
    return supplier_with(lumpy_history(seed, rng.uniform(0.2, 2, count)), **{**given, **terms, **changes})


@pytest.mark.slow
@pytest.mark.parametrize(("count", "seed"), [(2, 0), (2, 1), (3, 2), (3, 3)])
@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_within_one_per_cent_of_exhaustive_search(count, seed, method):
    supplier = mixed_basket(count, seed, safety_days=8, lead_time_days=7, min_order_value=300.0)
    settings = PlanSettings(method=method, ceiling="days", max_safety_factor=1.75, max_service_gap=1)
    problem = Problem(Simulator(supplier, settings), 64)
    target = problem.try_days(supplier.safety_days * 0.8).estimate.service_level
    everything = problem.try_all([np.array(days, float) for days in product(range(4, 15), repeat=count)])
    least = min(candidate.estimate.inventory_value for candidate in everything if candidate.meets(target))
    found = Marginal(problem).solve(Goal(target, supplier.min_service_level))
    assert found.meets(target)
    assert found.estimate.inventory_value <= 1.01 * least


def test_it_frees_more_than_every_heuristic_and_all_share_the_fresh_runs():
    solver = solver_of(mixed_basket(), search="all", runs=None, half_width=0.004)
    outcomes = compare(solver)
    assert [outcome.meets_target for outcome in outcomes] == [True] * 7
    assert {outcome.estimate.runs for outcome in outcomes} == {solver.current.runs}
    assert best_of(outcomes).search == "marginal"


def test_it_moves_days_from_dear_products_to_cheap_ones_within_the_bounds():
    history = np.repeat(lumpy_history(0, [1]), 2, axis=1)
    supplier = supplier_with(history, unit_cost=[100, 1], safety_days=8, horizon_days=200)
    solver = solver_of(
        replace(supplier, target_service_level=solver_of(supplier).current.service_level), ceiling="days"
    )
    chosen = solver.run("marginal")
    assert 4 <= chosen.safety_days[0] < 8 < chosen.safety_days[1] <= 24
    assert chosen.estimate.inventory_value < solver.current.inventory_value


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("search", ["marginal", "duration"])
def test_a_miss_on_fresh_runs_is_repaired(seed, search):
    chosen = advice(mixed_basket(4), runs=20, seed=seed, search=search, min_safety_factor=0)
    assert 0.96 <= chosen.estimate.service_level < 0.98


@pytest.mark.slow
def test_advice_is_stable_across_seeds():
    first, second = (advice(mixed_basket(), runs=None, seed=seed) for seed in (1, 2))
    assert first.estimate.inventory_value == pytest.approx(second.estimate.inventory_value, rel=0.03)
    assert np.median(abs(first.safety_days - second.safety_days)) <= 2


def test_the_default_floor_keeps_a_dear_product_from_being_starved():
    supplier = mixed_basket(
        unit_cost=[5000] + [1] * 9, min_order_value=0.0, min_reorder_interval_days=0, safety_days=20
    )
    starved, kept = (advice(supplier, min_safety_factor=0, max_service_gap=gap) for gap in (1, 0.1))
    assert starved.estimate.product_service[0] < 0.8
    assert kept.estimate.product_service[0] == pytest.approx(0.86, abs=0.02)


def test_a_products_own_minimum_is_met_on_fresh_runs_or_reported():
    chosen = advice(mixed_basket(unit_cost=[500] + [1] * 9, min_service_level=[0.99, 1] + [np.nan] * 8))
    assert chosen.estimate.product_service[0] >= 0.99
    assert chosen.below_own_minimum.tolist() == [False, True] + [False] * 8


def test_no_product_changes_without_evidence():
    never, stopped, thin = np.zeros(730), np.repeat([4, 0], [400, 330]), np.repeat([0, 6, 0], [600, 1, 129])
    history = np.column_stack([never, stopped, thin, lumpy_history(0, [1, 1])])
    chosen = advice(supplier_with(history, safety_days=30, moq=[1, 1, 1, 5000, 1], unit_cost=50, target=0.9))
    assert chosen.safety_days[:4].tolist() == [30] * 4
    assert chosen.safety_days[4] < 30


def test_only_the_papers_heuristics_cut_days_that_free_nothing():
    overstocked = mixed_basket(2, on_hand=10**5)
    cut, kept = (advice(overstocked, method="paper", search=name).safety_days for name in ("duration", "marginal"))
    assert (cut.tolist(), kept.tolist()) == ([6, 6], [12, 12])


def test_advice_does_not_lean_on_todays_stock():
    usual, overstocked, empty = (advice(mixed_basket(4, on_hand=units)) for units in (80, [10**5, 80, 80, 80], 0))
    assert np.array_equal(usual.safety_days, overstocked.safety_days)
    assert empty.meets_target


def test_the_ceiling_reaches_a_sporadic_products_purchases_in_whole_units():
    supplier = supplier_with(np.resize([24] + [0] * 149, 1095), safety_days=20, on_hand=5, horizon_days=365)
    assert not advice(supplier, ceiling="days").meets_target
    solver = solver_of(supplier)
    chosen = solver.run("marginal")
    daily_units = solver.fresh.source.expected.daily_units[0]
    assert chosen.meets_target
    assert chosen.safety_days[0] * daily_units > 20
    assert solver.problem.bounds.step[0] == np.floor(1 / daily_units) > 1


def test_replications_do_not_grow_with_the_basket():
    small, large = (advice(mixed_basket(count), runs=40).replications for count in (12, 90))
    assert large < 1.5 * small < 200


def test_a_target_that_the_lowest_days_meet_takes_fewer_runs_for_the_same_advice():
    slack, tight = (solver_of(mixed_basket(safety_days=60, target=target), runs=None) for target in (0.9, 0.9995))
    assert slack.current.runs <= slack.problem.runs < 1000
    assert tight.problem.runs == 1500
    thorough = advice(slack.fresh.supplier, runs=1500)
    assert np.array_equal(slack.run("marginal").safety_days, thorough.safety_days)


@pytest.mark.parametrize(("minimum", "trials"), [(1.0, 8), (10_000.0, 32)])
def test_coupling_is_pursued_only_where_products_set_off_each_others_orders(minimum, trials):
    supplier = mixed_basket(12, min_order_value=minimum, min_reorder_interval_days=0, safety_days=10)
    problem = Problem(Simulator(supplier, PlanSettings()), 200)
    curves = Curves(problem)
    Coupling(curves, curves.lowest, problem.random("test"), half_width=0.001)
    assert problem.replications == trials


def test_the_frontier_rises_through_the_advice_and_the_bounds_have_a_cost():
    solver = solver_of(mixed_basket(safety_days=14), min_safety_factor=0.8)
    chosen = solver.run("marginal")
    frontier = np.array(solver.frontier(chosen))
    assert len(frontier) >= 4
    assert (np.diff(frontier, axis=0) > 0).all()
    assert np.isclose(frontier, [chosen.estimate.service_level, chosen.estimate.inventory_value]).all(axis=1).any()
    assert 0.01 < solver.cost_of_bounds(chosen) < 0.5


def test_coupling_finds_real_effects_and_ignores_noise():
    rng = np.random.default_rng(0)
    days = rng.choice([5.0, 15.0], (32, 5))
    assert _ridge(days, days @ [3, 0, 0, -1, 0] + rng.normal(0, 1, 32)) == pytest.approx([3, 0, 0, -1, 0], abs=0.15)
    assert abs(_ridge(days, rng.normal(0, 1, 32))).max() < 0.05
