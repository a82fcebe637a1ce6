import numpy as np
import pytest

from jrp_dagster.model.forecast.constants import ROLLING, Constants
from jrp_dagster.model.forecast.level import Level
from jrp_dagster.model.forecast.spread import SPREAD_ROWS
from jrp_dagster.model.rolling import RollingRate
from jrp_dagster.model.supplier import History
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history, replayed, supplier_with


def level_of(*stretches, constants=ROLLING):
    demand = np.concatenate(stretches).astype(float)[:, None]
    return Level(History(demand), np.ones(demand.shape), constants)


@pytest.mark.parametrize("constants", [ROLLING, Constants()])
def test_a_run_updates_the_forecast_exactly_as_weekly_planning_would(constants):
    sales = lumpy_history(4, [0, 0.004, 0.03, 0.3, 4], 900)
    sales[520:, 3] = 0
    season = np.tile(1 + 0.5 * np.sin(np.arange(900) / 58)[:, None], 5)
    reviews, rates, spreads = np.arange(2, 401, 7), np.empty((1, 57, 5)), np.empty((1, 57, SPREAD_ROWS, 5))
    start = Level(History(sales[:500]), season[:500], constants)
    start.follow(reviews, sales[None, 500:].astype(np.int32), season[500:], rates, spreads)
    planned = [Level(History(sales[: 500 + day]), season[: 500 + day], constants) for day in reviews]
    np.testing.assert_allclose(rates[0], [level.today for level in planned], rtol=1e-12)
    np.testing.assert_allclose(spreads[0], [level.spread for level in planned], rtol=1e-12)
    assert rates[0, 0, 3] > 0 == rates[0, -1, 3]


def test_a_daily_seller_follows_its_last_months_and_a_sporadic_one_its_last_years():
    assert level_of([10] * 600, [20] * 180).today == pytest.approx(20, rel=0.04)
    assert level_of(*[[60] + [0] * 119] * 9).today == pytest.approx(0.5, rel=0.2)


def test_the_seasonal_forecast_follows_a_lasting_rise_more_than_a_brief_one():
    lasting, brief = (level_of([10] * 600, [30] * days, constants=Constants()).today for days in (180, 7))
    assert lasting > 25
    assert brief < 12.5


def test_one_first_purchase_is_not_taken_for_a_daily_rate():
    assert level_of([0] * 500, [600]).today < 5


@pytest.mark.parametrize(
    ("sales", "silence", "discontinued"),
    [
        ([5] * 400, 90, False),
        ([5] * 400, 91, True),
        ([5, *[0] * 99] * 4, 200, False),
        ([5], 364, False),
        ([5], 365, True),
    ],
)
def test_discontinued_means_a_silence_that_its_own_history_makes_unlikely(sales, silence, discontinued):
    assert level_of(sales, [0] * silence).discontinued.tolist() == [discontinued]


def test_a_discontinued_product_is_not_ordered_until_it_sells_again():
    run = replayed(supplier_with([5] * 400 + [0] * 120), [0] * 30 + [5] * 30, PlanSettings())
    assert np.flatnonzero(run.ordered)[0] == 35


def test_the_released_rolling_rate_keeps_its_name_and_its_values():
    sales = (np.arange(400)[:, None] % [1, 7, 90] == 0) * np.array([5.0, 3, 2])
    sales[300:, 0] = 9
    as_released, rates = [8.24090772, 0.44594999, 0.02392665], np.empty((1, 3, 3))
    assert RollingRate(History(sales)).today == pytest.approx(as_released)
    terms = supplier_with(sales).terms._replace(first_review_day=0, review_period_days=7)
    RollingRate(History(sales[:386])).follow(terms, sales[None, 386:].astype(np.int32), rates)
    assert rates[0, 2] == pytest.approx(as_released)
