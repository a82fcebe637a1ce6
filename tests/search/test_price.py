from dataclasses import replace

import numpy as np
import pytest

from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search import price
from jrp_dagster.search.advisor import best_of
from jrp_dagster.search.choice import advisor_for
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history, supplier_with

HISTORY = lumpy_history(0, [0.1, 0.5, 2, 3])
COSTS = [400, 20, 5, 1]


def advised(supplier, method="dynamic", **settings):
    simulator = Simulator(supplier, PlanSettings(method=method, **settings))
    solver = advisor_for(simulator, simulator.precise_estimate(supplier.safety_days))
    return solver, best_of(solver.outcomes())


def basket(**changes):
    return supplier_with(HISTORY, **{"unit_cost": COSTS, "safety_days": 30, "horizon_days": 180, **changes})


@pytest.mark.parametrize("measure", ["purchases", "fill_rate"])
@pytest.mark.parametrize("terms", [{}, {"backorders": True}, {"lead_times": [3, 7, 25]}, {"min_order_value": 9000}])
def test_the_price_meets_the_target_closely_and_holds_on_runs_that_it_never_saw(measure, terms):
    solver, advice = advised(basket(**terms), service_measure=measure)
    assert advice.meets_target
    assert 0.95 <= advice.estimate.service_level < 0.955
    unseen = solver.fresh.on_stream("unseen").estimate(advice.policy, 1500)
    assert unseen.service_level == pytest.approx(0.95, abs=0.008)


def test_a_products_own_minimum_and_the_gap_hold_where_the_price_alone_would_starve_it():
    def service(supplier, **settings):
        return advised(supplier, runs=300, **settings)[1].estimate.product_service[0]

    assert service(basket(safety_days=90), max_service_gap=1) < 0.6
    assert service(basket(safety_days=90)) > 0.82
    assert service(basket(min_service_level=[0.97, np.nan, np.nan, np.nan]), max_service_gap=1) >= 0.97


def test_the_gap_does_not_raise_a_product_above_what_todays_rule_gives_it():
    solver, advice = advised(basket(safety_days=[0, 30, 30, 30]), runs=300)
    assert solver.baseline.product_service[0] - 0.05 < advice.estimate.product_service[0] < 0.8


def test_a_target_out_of_reach_buys_no_more_than_helps():
    solver, advice = advised(basket(max_stock=[np.inf, np.inf, np.inf, 60]), runs=100)
    best = solver.fresh.estimate(solver.most_generous(advice), 100)
    assert not advice.meets_target
    assert best.service_level - advice.estimate.service_level <= 0.025
    assert advice.estimate.inventory_value < 0.5 * best.inventory_value


def test_a_large_basket_with_a_minimum_needs_far_less_stock_than_under_the_days_rule():
    rates = np.geomspace(0.05, 2, 40)
    supplier = supplier_with(lumpy_history(1, rates), safety_days=20, horizon_days=365, min_order_value=4000)
    dynamic, days = (advised(supplier, method, runs=40)[1] for method in ("dynamic", "calibrated"))
    assert dynamic.meets_target
    assert dynamic.estimate.inventory_value < 0.7 * days.estimate.inventory_value


def test_the_advice_takes_the_runs_that_its_own_precision_needs_where_todays_rule_takes_far_more():
    supplier = basket()
    simulator = Simulator(supplier, PlanSettings(method="dynamic"))
    solver = advisor_for(simulator, simulator.estimate(supplier.safety_days, 10_000))
    advice = best_of(solver.outcomes())
    assert advice.meets_target and advice.estimate.half_width <= simulator.settings.half_width
    assert (advice.estimate.runs, solver.current.runs) == (price.SEARCH_CELLS // len(COSTS), 10_000)


@pytest.mark.parametrize("target", [0.97, 0.99999])
def test_a_pilot_leads_to_the_advice_that_all_runs_would(target, monkeypatch):
    supplier = replace(basket(), target_service_level=target)
    _, guided = advised(supplier, runs=2000)
    monkeypatch.setattr(price, "FEWEST_PILOT_RUNS", 2000)
    _, plain = advised(supplier, runs=2000)
    assert guided.estimate.runs == 2000 and guided.meets_target == plain.meets_target == (target == 0.97)
    assert guided.estimate.service_level == pytest.approx(plain.estimate.service_level, abs=0.0015)
    assert guided.estimate.inventory_value == pytest.approx(plain.estimate.inventory_value, rel=0.05)


def test_a_target_far_out_of_reach_is_priced_on_the_pilot_and_measured_once_on_all_runs(monkeypatch):
    sizes = []

    def noted(simulator, candidates, runs, *more, real=Simulator._replicate):
        sizes.extend((simulator, runs) for candidate in candidates if isinstance(candidate, DynamicPolicy))
        return real(simulator, candidates, runs, *more)

    monkeypatch.setattr(Simulator, "_replicate", noted)
    solver, advice = advised(basket(max_stock=[np.inf, np.inf, np.inf, 60]), runs=2000)
    assert sizes.count((solver.fresh, 2000)) == 1 and advice.estimate.runs == 2000 and not advice.meets_target
    best = solver.fresh.estimate(solver.most_generous(advice), 2000)
    assert best.service_level - advice.estimate.service_level <= 0.025
    assert advice.estimate.inventory_value < 0.5 * best.inventory_value


def with_shortage_costs(supplier, costs):
    return replace(supplier, basket=supplier.basket._replace(shortage_cost=np.array(costs, float)))


@pytest.mark.parametrize("order_cost", [0, 150])
def test_the_cost_objective_costs_less_than_other_prices_or_ignoring_the_order_cost(order_cost):
    supplier = with_shortage_costs(basket(order_cost=order_cost, horizon_days=365), np.multiply(COSTS, 0.3))
    solver, advice = advised(supplier, objective="cost", runs=300)

    def yearly_cost(policy):
        estimate = solver.fresh.estimate(policy, 300)
        short = estimate.per_product.units / 300 * (1 - estimate.product_fill_rate)
        orders = estimate.per_run.orders.mean()
        return 0.25 * estimate.inventory_value + short @ supplier.basket.shortage_cost + order_cost * orders

    rivals = [solver.policy_at(factor) for factor in (0.2, 5)]
    rivals += [replace(advice.policy, order_price=price) for price in (0, 20 * order_cost / 0.25) if order_cost]
    assert yearly_cost(advice.policy) < min(map(yearly_cost, rivals))


def test_the_cost_objective_names_a_product_without_a_shortage_cost():
    with pytest.raises(ValueError, match="P002 has no shortage_cost"):
        advised(with_shortage_costs(basket(), [1, 1, np.nan, 1]), objective="cost")
