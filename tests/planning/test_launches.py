import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.demand.distributions import demand_distributions
from tests.planning.helpers import STOCK_DATE, dataset, long_table

DAYS = 900


def launches(course, young_age=14):
    """An old product, twenty earlier launches that follow the course toward 10 a day, and a young one."""
    ages = np.arange(DAYS)[:, None] - np.array([-1000, *range(100, 700, 30), DAYS - young_age])
    return np.random.default_rng(0).poisson(np.where(ages >= 0, 10 * course(np.maximum(ages, 0)), 0))


def fading(age):
    return 1 + 5 * np.exp(-age / 14)


def growing(age):
    return 1 - 0.85 * np.exp(-age / 45)


def weekly_forecast(data, product_id):
    rows = demand_distributions(data.tables, data.settings)["demand_forecast"]
    return rows.loc[rows["product_id"] == product_id, "quantity"].to_numpy()


@pytest.mark.parametrize("course", [fading, growing])
def test_a_young_product_is_expected_to_go_the_way_of_earlier_launches(tmp_path, course):
    expected = weekly_forecast(dataset(tmp_path, launches(course)), "P21")[4:12].sum()
    assert expected == pytest.approx(10 * course(np.arange(14 + 28, 14 + 84)).sum(), rel=0.2)


def test_without_earlier_launches_a_young_product_keeps_its_rate(tmp_path):
    sold = launches(fading)[:, [0, 21]]
    assert weekly_forecast(dataset(tmp_path, sold), "P1")[4:12].mean() == pytest.approx(
        7 * sold[-14:, 1].mean(), rel=0.15
    )


@pytest.mark.slow
def test_launches_after_the_cut_are_replayed_under_every_rule_and_change_no_other_table(tmp_path):
    sold = launches(fading)[:, [0, 1, 2, 17, 19]]
    sold[-100:, 4] = 0
    frames, without = (
        dataset(tmp_path, history, settings={"method": "dynamic", "runs": 30}).backtest()
        for history in (sold, sold[:, :3])
    )
    rows = frames["backtest_launches"].set_index("policy")
    assert set(rows.index) == {"current", "recommended", "uniform_days", "textbook"}
    assert set(rows["products"]) == {2}
    assert set(rows["purchases"]) == {np.count_nonzero(sold[:, 3:])}
    assert (rows["realised_service_level"] > 0.85).all()
    assert (rows["closing_excess_value"] > 0).all()  # the one that stopped selling
    assert "backtest_launches" not in without
    assert set(frames["backtest_orders"]["product_id"]) == {"P0", "P1", "P2"}


def like_p0(folder, own_sales=(), like="P0", old=None):
    sold = np.zeros((300, 2))
    sold[:, 0], sold[300 - len(own_sales) :, 1] = np.resize([8, 12], 300) if old is None else old, own_sales
    return dataset(folder, sold, products={"like": [None, like], "on_hand": 0}, settings={"method": "dynamic"})


def test_a_launch_without_sales_is_ordered_as_the_product_that_it_is_like(tmp_path):
    data = like_p0(tmp_path)
    old, new = data.search()["order_proposals"]["quantity"]
    assert new == pytest.approx(old, rel=0.05)
    assert not (data.tables.sales.query("product_id == 'P1'")["quantity"] > 0).any()


def test_a_launch_borrows_until_it_has_enough_sales_of_its_own(tmp_path):
    early, later = (weekly_forecast(like_p0(tmp_path, [2] * days), "P1")[0] for days in (2, 40))
    assert (early, later) == pytest.approx((70, 14), rel=0.1)


def test_a_product_that_has_stopped_selling_lends_the_sales_that_it_had(tmp_path):
    assert weekly_forecast(like_p0(tmp_path, old=[10] * 150 + [0] * 150), "P1")[0] == pytest.approx(70, rel=0.05)


@pytest.mark.parametrize("like", ["nothing", "P1"])
def test_a_like_with_nothing_to_lend_is_warned_of(tmp_path, like):
    assert any("has none to borrow" in problem.message for problem in like_p0(tmp_path, like=like).problems)


def test_nothing_is_expected_or_bought_for_after_an_end_of_life(tmp_path):
    def order(method, moq):
        products = {"end_of_life": STOCK_DATE + pd.Timedelta(days=25), "moq": moq, "on_hand": 150}
        data = dataset(tmp_path, [10] * 200, products=products, settings={"method": method})
        assert weekly_forecast(data, "P0").sum() == pytest.approx(250, rel=0.01)
        return data.search().get("order_proposals", long_table([0], STOCK_DATE))["quantity"].sum()

    for method in ("calibrated", "dynamic"):
        assert 0 < order(method, moq=1) <= 100
        assert order(method, moq=1000) == 0
