from dataclasses import replace

import numpy as np
import pytest

from jrp_dagster.model.demand.histogram import bins_of
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import History
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import PAPER, drawn, lumpy_history, supplier_with

BLOCKS = PlanSettings(start="today")
EMPIRICAL = PlanSettings(method="paper", demand_model="empirical")


@pytest.mark.parametrize(
    ("quantities", "lower", "counts"),
    [
        ([0] * 3, [0, 1], [3, 0]),
        ([0, 0, 50], [0, 1], [2, 1]),
        ([7] * 9, [0, 1], [0, 9]),
        ([1] * 2 + [3] * 6 + [5] * 5, [0, 1, 5], [0, 8, 5]),
        ([1] * 5 + [2] * 3 + [3] * 3 + [4] * 5, [0, 1, 4], [0, 11, 5]),
        ([1] * 5 + [20] * 5 + [25] * 5, [0, 1, 19, 25], [0, 5, 5, 5]),
    ],
)
def test_thin_bins_join_their_neighbour(quantities, lower, counts):
    bins = bins_of(np.array(quantities, float))
    assert (bins.lower.tolist(), bins.observations.tolist()) == (lower, counts)


def test_histogram_draws_are_uniform_in_a_bin_and_keep_the_tails_mean():
    history = [0] * 50 + [1] * 30 + [11] * 16 + [12, 20, 30, 100]  # bins [0, 1), [1, 11) and [11, inf)
    demand = drawn(supplier_with(history, horizon_days=1000), PAPER).ravel()
    assert np.bincount(demand)[:11] / len(demand) == pytest.approx([0.5] + [0.03] * 10, abs=0.003)
    assert demand[demand >= 11].mean() == pytest.approx(np.mean(history[80:]), rel=0.02)
    assert demand.max() > 60


@pytest.mark.parametrize("settings", [PAPER, EMPIRICAL, BLOCKS])
@pytest.mark.parametrize("cycle", [[0.4], [1.6], [0, 1.5, 3.75, 2.25, 0.5]])
def test_fractional_demand_keeps_its_mean(settings, cycle):
    source = Simulator(supplier_with(cycle * (1100 // len(cycle))), settings).source
    demand = np.empty((300, 364, 1), np.int32)
    source.demand.without_drift().draw(source.keys("test", 0, 300, 1), demand)
    assert demand.mean() == pytest.approx(np.mean(cycle), rel=0.02)


def test_a_few_sales_that_made_their_own_season_keep_their_mean():
    history = np.zeros((1092, 1))
    history[[100, 112, 120, 464, 470, 480, 830, 835, 846]] = 30
    source = Simulator(supplier_with(history), BLOCKS).source
    demand = np.empty((2000, 364, 1), np.int32)
    source.demand.without_drift().draw(source.keys("test", 0, 2000, 1), demand)
    assert source.expected.forecast.index.max() > 1.5
    assert demand.mean() == pytest.approx(source.demand.mean_units[0], rel=0.06)


def test_empirical_draws_are_observed_values_and_independent():
    demand = drawn(supplier_with(np.repeat([[0, 0], [6, 6], [48, 48]], 100, axis=0)), EMPIRICAL).reshape(-1, 2)
    assert set(demand.ravel()) == {0, 6, 48}
    assert abs(np.corrcoef(demand.T)[0, 1]) < 0.03


def test_blocks_keep_weekdays_persistence_and_what_sells_together():
    rng = np.random.default_rng(3)
    busy = np.repeat(rng.lognormal(0, 0.6, 156), 7)[:1090] * np.resize([2, 1, 1, 1, 1, 1, 0], 1090)
    history = rng.poisson(busy[:, None] * [20, 8, 0.03])
    demand = drawn(supplier_with(history, horizon_days=364), BLOCKS)
    by_weekday = np.roll(demand.reshape(-1, 7, 3).mean(axis=0), 1090 % 7, axis=0)
    assert not by_weekday[6].any()
    assert by_weekday[0, 0] / by_weekday[1:6, 0].mean() == pytest.approx(2, rel=0.1)
    assert np.median([np.corrcoef(run[:, 0], run[:, 1])[0, 1] for run in demand]) > 0.7
    assert np.median([np.corrcoef(run[1:, 0], run[:-1, 0])[0, 1] for run in demand]) > 0.2


def test_blocks_keep_a_season_that_recurs():
    season = np.resize(np.where((np.arange(364) // 91) == 2, 4, 1), 1092)
    history = np.random.default_rng(0).poisson(10 * season)
    quarters = np.median(
        drawn(supplier_with(history, horizon_days=364), BLOCKS).reshape(-1, 4, 91).mean(axis=2), axis=0
    )
    assert quarters[2] > 2.5 * quarters[0]


def test_blocks_follow_the_recent_level_and_are_unsure_of_it():
    history = np.vstack([lumpy_history(0, [2], 800), lumpy_history(1, [8], 290)])
    yearly = drawn(supplier_with(history, horizon_days=364), BLOCKS, 1000).mean(axis=(1, 2))
    independent = drawn(supplier_with(history, horizon_days=364), EMPIRICAL).mean(axis=(1, 2))
    assert yearly.mean() == pytest.approx(24, rel=0.15)
    assert yearly.std() / yearly.mean() > 3 * independent.std() / independent.mean()


@pytest.mark.parametrize("history", [lumpy_history(0, [2]), lumpy_history(0, [0.02]), np.zeros(100)])
def test_blocks_follow_a_forecasts_level(history):
    forecast = [3] * 70 + [30] * 70
    source = Simulator(supplier_with(history, forecast=forecast, horizon_days=140), BLOCKS).source
    demand = np.empty((400, 140, 1), np.int32)
    source.demand.without_drift().draw(source.keys("test", 0, 400, 1), demand)
    assert [demand[:, :70].mean(), demand[:, 70:].mean()] == pytest.approx([3, 30], rel=0.08)


@pytest.mark.parametrize("demand_model", ["blocks", "empirical", "histogram"])
def test_days_before_the_first_sale_and_stockout_days_are_unknown_not_zero(demand_model):
    history = np.full((600, 2), 10.0)
    history[:450, 0], history[400:560, 1] = 0, np.nan
    source = Simulator(supplier_with(history), PlanSettings(demand_model=demand_model)).source
    assert source.expected.daily_units == pytest.approx([10, 10])
    assert source.demand.mean_units == pytest.approx([10, 10])


def test_a_discontinued_product_sells_again_only_where_others_have():
    stopped, steady = np.repeat([5, 0], [500, 230]), np.full(730, 5)
    came_back = np.repeat([5, 0, 5], [60, 120, 550])
    assert not drawn(supplier_with(np.column_stack([stopped, steady]), horizon_days=365), BLOCKS)[:, :, 0].any()
    supplier = supplier_with(np.column_stack([stopped, came_back, steady]), horizon_days=365)
    assert 0.05 < drawn(supplier, BLOCKS)[:, :, 0].any(axis=1).mean() < 0.6
    estimate = Simulator(supplier, PlanSettings()).estimate(supplier.safety_days * 10, 200)
    assert estimate.with_comebacks.service_level < 0.995 < estimate.service_level


@pytest.mark.parametrize("days", [1, 3, 13, 100, 364, 365, 800])
@pytest.mark.parametrize("period_days", [1, 7])
def test_blocks_draw_from_a_history_of_any_length(days, period_days):
    supplier = supplier_with(np.full((days, 1), 6))
    supplier = replace(supplier, history=History(supplier.history.demand, period_days))
    source = Simulator(supplier, BLOCKS).source
    demand = np.empty((6000, 91, 1), np.int32)
    source.demand.without_drift().draw(source.keys("test", 0, 6000, 1), demand)
    assert demand.min() >= 0
    assert demand.mean() == pytest.approx(source.demand.mean_units[0], rel=0.1)
