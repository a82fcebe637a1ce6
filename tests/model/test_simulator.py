from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from jrp_dagster.model.simulation import scenarios, simulator, threads
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import PAPER, lumpy_history, supplier_with

CALIBRATED = PlanSettings()
BASKET = {"history": lumpy_history(1, [0.1, 1, 3]), "on_hand": 60, "min_order_value": 150.0, "horizon_days": 200}


def figures(supplier, settings, runs=1500, stream="report"):
    estimate = Simulator(supplier, settings, stream).estimate(supplier.safety_days, runs)
    return np.concatenate([*estimate.per_run, *estimate.per_product])


@pytest.mark.parametrize("demand_model", ["histogram", "empirical"])
def test_a_base_stock_policy_gives_its_closed_form_service(demand_model):
    """Unit demand with chance p, daily review and backorders. Any fall below r + 1/2 is ordered back, so a
    purchase succeeds when the sales of the lead time before it were at most r - 1/2."""
    p, lead, days = 0.25, 12, 4000
    supplier = supplier_with(
        [1, 0, 0, 0] * 100, safety_days=5, on_hand=5, lead_time_days=lead, review_period_days=1,
        backorders=True, horizon_days=days,
    )  # fmt: skip
    settings = PlanSettings(method="paper", demand_model=demand_model)
    estimate = Simulator(supplier, settings).precise_estimate(supplier.safety_days)
    assert estimate.half_width <= 0.001
    assert estimate.service_level == pytest.approx(binom.cdf(4, lead, p), abs=estimate.half_width)
    assert estimate.inventory_value == pytest.approx(binom.cdf(np.arange(5), lead, p).sum(), rel=0.005)


@pytest.mark.parametrize("runs", [300, 3000])
@pytest.mark.parametrize("settings", [PAPER, CALIBRATED])
def test_results_are_identical_for_any_threads_and_without_kept_draws(settings, runs, monkeypatch):
    supplier, results = supplier_with(**BASKET, lead_times=[3, 7, 20]), []
    for count in (1, 2, 5):
        for module in (threads, simulator):
            monkeypatch.setattr(module, "thread_count", lambda count=count: count)
        monkeypatch.setattr(simulator, "KEPT_BYTES", 0 if count == 5 else 2**30)
        results.append(figures(supplier, settings, runs))
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


@pytest.mark.parametrize("settings", [PAPER, CALIBRATED])
def test_a_run_does_not_depend_on_how_runs_are_batched(settings, monkeypatch):
    supplier = supplier_with(**BASKET)
    wide = Simulator(supplier, settings).estimate(supplier.safety_days, 100)
    monkeypatch.setattr(scenarios, "MAX_LANES", 3)
    narrow = Simulator(supplier, settings).estimate(supplier.safety_days, 40)
    np.testing.assert_array_equal(narrow.per_run, np.array(wide.per_run)[:, :40])


def test_seed_supplier_and_stream_each_give_other_runs():
    supplier = supplier_with(**BASKET)
    variants = [
        figures(supplier, PAPER, 50),
        figures(supplier, PlanSettings(method="paper", seed=1), 50),
        figures(replace(supplier, supplier_id="s"), PAPER, 50),
        figures(supplier, PAPER, 50, "search"),
    ]
    assert len({variant.tobytes() for variant in variants}) == 4


def test_candidates_meet_the_same_demand():
    supplier = supplier_with(**BASKET)
    low, high = Simulator(supplier, CALIBRATED).estimates([supplier.safety_days, supplier.safety_days * 4], 100)
    assert np.array_equal(low.per_product.units, high.per_product.units)
    assert high.service_level > low.service_level
    assert low.product_loss.sum() == pytest.approx(1 - low.service_level)
    assert low.product_value.sum() == pytest.approx(low.inventory_value)


def test_the_number_of_runs_follows_the_settings():
    supplier = supplier_with(**BASKET)

    def estimate(**settings):
        return Simulator(supplier, PlanSettings(method="paper", **settings)).precise_estimate(supplier.safety_days)

    precise = estimate(half_width=0.003)
    assert precise.runs > 50
    assert 0.002 < precise.half_width <= 0.003
    assert [estimate(**given).runs for given in ({"half_width": 0.5}, {"runs": 7}, {"max_runs": 60})] == [50, 7, 60]


def test_a_run_without_a_purchase_is_left_out():
    supplier = supplier_with([1] + [0] * 299, on_hand=1000, horizon_days=30)
    estimate = Simulator(supplier, PAPER).estimate(supplier.safety_days, 200)
    assert np.isnan(estimate.run_service).sum() > 100
    assert estimate.service_level == 1


def test_varying_lead_times_cost_service():
    fixed, varying = (supplier_with(**BASKET, lead_time_days=14, lead_times=times) for times in ([14], [2, 14, 26]))
    service = [Simulator(s, PAPER).estimate(s.safety_days, 300).service_level for s in (fixed, varying)]
    assert service[1] < service[0] - 0.01


def test_a_settled_start_ignores_todays_stock_and_open_orders():
    empty = supplier_with(**{**BASKET, "on_hand": 0})
    overstocked = supplier_with(**{**BASKET, "on_hand": 10**6}, open_orders=[(1, 5, 900)], last_order_day=0)
    np.testing.assert_array_equal(figures(empty, CALIBRATED, 100), figures(overstocked, CALIBRATED, 100))


def test_a_billion_units_a_day_do_not_overflow():
    def estimate(units):
        supplier = supplier_with([units] * 50, on_hand=20 * units, moq=units, min_reorder_interval_days=7)
        return Simulator(supplier, PlanSettings(method="paper", demand_model="empirical")).estimate(np.array([9.5]), 2)

    assert estimate(10**9).service_level == 1
    assert estimate(10**9).inventory_value == pytest.approx(estimate(2).inventory_value * 5e8)


@pytest.mark.parametrize("fewer", [1, 64, 70, 1500])
def test_adding_runs_to_an_estimate_gives_what_simulating_them_all_does(fewer):
    supplier = supplier_with(lumpy_history(0, [0.1, 0.5, 2, 3]), safety_days=10, horizon_days=180)
    grown, at_once = (Simulator(supplier, PlanSettings()) for _ in range(2))
    assert 70 < grown.source.chunk_runs < 1500
    days = supplier.safety_days
    extended, whole = grown.extended(days, grown.estimate(days, fewer), 1700), at_once.estimate(days, 1700)
    np.testing.assert_array_equal(extended.per_run, whole.per_run)
    np.testing.assert_allclose(extended.per_product, whole.per_product, rtol=1e-12)
