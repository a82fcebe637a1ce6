import numpy as np
import pytest

from jrp_dagster.model.rolling import RollingRate
from jrp_dagster.model.supplier import History, Terms
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history, replayed, supplier_with


def rate_of(*stretches):
    return RollingRate(History(np.concatenate(stretches).astype(float)[:, None]))


def test_a_run_updates_expected_sales_exactly_as_weekly_planning_would():
    sales = lumpy_history(4, [0, 0.004, 0.03, 0.3, 4], 900)
    sales[520:, 3] = 0
    rates = np.empty((1, 57, 5))
    RollingRate(History(sales[:500])).follow(Terms(7, first_review_day=2), sales[None, 500:].astype(np.int32), rates)
    planned = [RollingRate(History(sales[: 500 + day])).today for day in range(2, 401, 7)]
    np.testing.assert_allclose(rates[0], planned, rtol=1e-12)
    assert rates[0, 0, 3] > 0 == rates[0, -1, 3]


def test_a_daily_seller_follows_its_last_months_and_a_sporadic_one_its_last_years():
    assert rate_of([10] * 600, [20] * 180).today == pytest.approx(20, rel=0.04)
    assert rate_of(*[[60] + [0] * 119] * 9).today == pytest.approx(0.5, rel=0.2)


def test_one_first_purchase_is_not_taken_for_a_daily_rate():
    assert rate_of([0] * 500, [600]).today < 5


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
    assert rate_of(sales, [0] * silence).discontinued.tolist() == [discontinued]


def test_a_discontinued_product_is_not_ordered_until_it_sells_again():
    run = replayed(supplier_with([5] * 400 + [0] * 120), [0] * 30 + [5] * 30, PlanSettings())
    assert np.flatnonzero(run.ordered)[0] == 35
