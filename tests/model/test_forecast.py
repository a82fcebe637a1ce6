from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.fitting import fitted_constants
from jrp_dagster.model.forecast.normal import normal_score, normal_tail
from jrp_dagster.model.forecast.one_offs import without_one_offs
from jrp_dagster.model.forecast.pooled import Pooled, pooled_seasons
from jrp_dagster.model.forecast.season import weekly_of
from jrp_dagster.model.forecast.shape import Shape, days_to_sell, window_sums
from jrp_dagster.model.forecast.spread import chance_above, exceeded_with, expected_excess, hurdle_of, quantiles
from jrp_dagster.model.supplier import History
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import drawn, lumpy_history, supplier_with

DAYS = 1096
PEAK = np.where(np.arange(DAYS) % 365.25 < 60, 4.0, 1.0)  # the first 60 days after day 0, and so in each year before


def poisson(rates, seed=0):
    return np.random.default_rng(seed).poisson(rates).astype(float)


def expected_of(demand, groups=None, **settings):
    supplier = supplier_with(demand)
    groups = groups or supplier.groups
    pooled = pooled_seasons(weekly_of(supplier.history), ["S"] * len(groups), groups)
    return ExpectedSales(replace(supplier, groups=tuple(groups), pooled=pooled), PlanSettings(**settings))


def daily(expected, after, days):
    return expected.rate * window_sums(expected.shape, np.array([after]), days)[0] / days


def test_a_peak_that_has_repeated_is_forecast_and_one_that_came_once_is_not():
    once = np.where(np.arange(DAYS) // 365 == 1, PEAK, 1.0)
    thrice, single = (daily(expected_of(poisson(10 * rates)), 10, 40)[0] for rates in (PEAK, once))
    assert thrice == pytest.approx(40, rel=0.15)
    assert single < 13


def test_noise_is_not_taken_for_a_season():
    expected = expected_of(lumpy_history(1, np.full(30, 0.3), DAYS))
    quarters = np.array([daily(expected, after, 91) for after in (0, 91, 182, 273)]) / expected.rate
    assert np.abs(quarters - 1).mean() < 0.03


def test_a_new_product_takes_the_season_of_its_group_and_not_of_another():
    demand = poisson(np.column_stack([3 * PEAK] * 8 + [np.full(DAYS, 3)] * 8))
    demand[:-150, [0, -1]] = 0
    in_peak = daily(expected_of(demand, ["coats"] * 8 + ["socks"] * 8), 10, 40)
    assert in_peak[0] == pytest.approx(12, rel=0.3)
    assert in_peak[-1] == pytest.approx(3, rel=0.3)


def test_a_product_is_not_discontinued_off_season_but_is_when_its_season_fails():
    summers = np.where(np.arange(DAYS) % 365.25 // 91 == 1, 8.0, 0.0)
    assert daily(expected_of(poisson(summers)), 110, 50)[0] == pytest.approx(8, rel=0.25)
    assert expected_of(poisson(summers * (np.arange(DAYS) < 700))).rate[0] == 0


def test_the_released_kinds_of_expected_sales_stay_flat():
    for kind, rate in (("rolling", 10), ("history", 10 * PEAK.mean())):
        expected = expected_of(10 * PEAK, expected_sales=kind)
        assert daily(expected, 10, 40) == daily(expected, 100, 40) == pytest.approx(rate, rel=0.03)


def test_simulated_demand_has_the_forecasts_season():
    supplier = supplier_with(poisson(np.outer(PEAK, [10, 0.3])), horizon_days=365)
    demand, expected = drawn(supplier, PlanSettings(), 1500), ExpectedSales(supplier, PlanSettings())
    for after in (10, 150):
        assert demand[:, after : after + 42].mean(axis=(0, 1)) == pytest.approx(daily(expected, after, 42), rel=0.12)


def test_a_one_off_is_capped_but_big_orders_that_recur_and_a_rise_that_lasts_are_not():
    demand = np.full((400, 3), 10.0)
    demand[390, 0], demand[[100, 250, 390], 1], demand[380:, 2] = 3000, 3000, 100
    capped = without_one_offs(History(demand))
    assert capped[390, 0] == 30
    assert np.count_nonzero(capped != demand) == 1


@pytest.mark.parametrize("rate", [0.05, 0.5, 4])
def test_the_spread_covers_later_demand_about_as_often_as_it_says(rate):
    demand, days = lumpy_history(2, np.full(2000, rate), 630), np.full((1, 2000), 30)
    supplier = supplier_with(demand[:600])
    pooled = Pooled(fitted_constants(supplier.history, np.ones((600, 2000)), days[0]))
    expected = ExpectedSales(replace(supplier, pooled=pooled), PlanSettings())
    error = expected.window_error(np.array([0]), days, days)[0]
    high = quantiles(expected.spread, expected.rate * 30, days[0] * 1.0, error, np.array([0.9]))[0]
    assert 0.87 < (demand[600:].sum(axis=0) <= high + 0.5).mean() < 0.93


@pytest.mark.parametrize("demand", [hurdle_of(50.0, 400.0, 25.0, 0.05), hurdle_of(2.0, 15.0, 0.6, 0.3)])
def test_the_tail_its_inverse_and_the_loss_function_agree(demand):
    assert chance_above(demand, exceeded_with(demand, 0.1)) == pytest.approx(0.1, abs=0.001)
    for units in (0.0, 3.0, 70.0):
        area, _ = quad(lambda at: chance_above(demand, at), units, np.inf)
        assert expected_excess(demand, units) == pytest.approx(area, rel=1e-5)


def test_a_fit_is_kept_only_if_later_windows_bear_it_out():
    season, windows, rng = np.ones((DAYS, 60)), np.full(60, 21), np.random.default_rng(3)
    calm = poisson(np.full(season.shape, 5.0))
    assert fitted_constants(History(calm), season, windows).dispersion < 0.9 * Constants().dispersion
    wild = poisson(5 * np.repeat(rng.lognormal(0, 0.8, (DAYS // 14 + 1, 60)), 14, axis=0)[:DAYS])
    assert fitted_constants(History(np.vstack([calm[:760], wild[760:]])), season, windows) == Constants()
    assert fitted_constants(History(calm[:100]), season[:100], windows) == Constants()


def test_what_was_pooled_is_stored_whole():
    pooled = pooled_seasons(weekly_of(History(poisson(np.outer(PEAK, np.ones(6))))), ["S"] * 6, ["g"] * 6)
    assert pooled.overall
    assert Pooled.from_json(pooled.to_json()) == pooled


def test_days_to_sell_undoes_a_sum_over_days():
    shape = Shape(np.vstack([np.zeros(3), np.random.default_rng(0).random((20, 3)).cumsum(axis=0)]), np.full(3, 0.4))
    after, days = np.array([0, 5, 25]), np.array([7.5, 30.25, 3])
    assert days_to_sell(shape, after, window_sums(shape, after[None], days)[0]) == pytest.approx(days)


def test_the_tables_of_the_normal_distribution_are_as_exact_as_they_say():
    scores, tails = np.linspace(-9, 9, 1001), np.geomspace(1e-9, 0.5, 500)
    assert list(map(normal_tail, scores)) == pytest.approx(ndtr(-scores), abs=1e-13)
    assert list(map(normal_score, [*tails, *(1 - tails)])) == pytest.approx([*-ndtri(tails), *ndtri(tails)], abs=1e-5)
