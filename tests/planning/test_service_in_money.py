"""Service counted in money, and what the plan shows of its promise whatever the measure."""

import numpy as np
import pytest

from jrp_dagster.intake.problems import InputError
from jrp_dagster.planning.rules.rule import StandingPrices
from jrp_dagster.planning.weekly import review_supplier
from tests.model.helpers import lumpy_history
from tests.planning.helpers import dataset, row

HISTORY = lumpy_history(0, [1, 1, 2, 2])
PRODUCTS = {"unit_cost": [200, 2, 1, 1], "unit_price": [300, 5, 1.5, None], "safety_stock_days": 5}
VALUES = np.array([300, 5, 1.5, 1])


def planned(folder, products=PRODUCTS, **settings):
    return dataset(folder, HISTORY, products=products, settings={"runs": 60, **settings}).search()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["calibrated", "dynamic"])
def test_a_target_in_money_is_met_in_money_where_one_in_demand_days_starves_the_best_seller(tmp_path, method):
    in_days, in_money = (
        row(planned(tmp_path / measure, method=method, service_measure=measure)) for measure in ("purchases", "value")
    )
    assert in_days["recommended_demand_day_service"] == in_days["recommended_service_level"] >= 0.95
    assert max(in_days["recommended_value_service"], in_days["recommended_best_seller_service"]) < 0.93
    assert 0.95 <= in_money["recommended_value_service"] == in_money["recommended_service_level"] < 0.965
    assert in_money["recommended_best_seller_service"] > in_days["recommended_best_seller_service"] + 0.02


def test_the_plan_shows_the_sales_and_the_margin_that_it_expects_to_lose_in_a_year(tmp_path):
    frames = planned(tmp_path)
    summary, advice = row(frames), frames["recommendations"]
    assert (summary["best_sellers"], advice["best_seller"].tolist()) == (1, [True, False, False, False])
    for policy in ("current", "recommended"):
        sales, margin = (advice[f"{policy}_yearly_lost_{what}"] for what in ("sales", "margin"))
        yearly = HISTORY.mean(axis=0) * 365 @ VALUES
        assert sales.sum() == pytest.approx(yearly * (1 - summary[f"{policy}_value_service"]), rel=0.3)
        np.testing.assert_allclose(margin, sales * [1 / 3, 3 / 5, 1 / 3, np.nan])
        assert (sales.sum(), margin.sum()) == pytest.approx(
            (summary[f"{policy}_yearly_lost_sales"], summary[f"{policy}_yearly_lost_margin"])
        )


def test_a_product_that_is_new_since_a_plan_in_money_gets_a_price_by_its_own_value(tmp_path):
    data = dataset(tmp_path, HISTORY, products=PRODUCTS, settings={"method": "dynamic", "service_measure": "value"})

    def points(planned):
        prices = StandingPrices({f"P{at}": 0.3 * VALUES[at] for at in planned}, True)
        return review_supplier(data.supplier("S"), data.settings, {}, None, prices)["reorder_points"]

    assert points([1, 2, 3]).equals(points([0, 1, 2, 3]))


def test_the_backtest_weighs_real_demand_by_selling_price_or_else_cost(tmp_path):
    settings = {"method": "dynamic", "service_measure": "value", "runs": 20}
    frames = dataset(tmp_path, HISTORY[-200:], {"target_service_level": 0.8}, PRODUCTS, settings=settings).backtest()
    test = frames["backtest"].set_index("policy").loc["recommended"]
    orders = frames["backtest_orders"].query("policy == 'recommended'")
    demand, arriving = HISTORY[-test["test_days"] :], np.zeros((400, 4))
    at = (orders["arrival_date"] - test["cut_date"]).dt.days, orders["product_id"].str[1].astype(int)
    np.add.at(arriving, at, orders["quantity"])
    stock, sold = arriving[0], 0
    for wanted, delivered in zip(demand, arriving[1:], strict=False):
        sold, stock = sold + np.minimum(stock, wanted), np.maximum(stock - wanted, 0) + delivered
    assert test["realised_service_level"] == pytest.approx(sold @ VALUES / (demand.sum(axis=0) @ VALUES))
    assert test["realised_service_level"] == test["realised_value_service"] != test["realised_fill_rate"]
    assert test["promised_service_level"] == test["promised_value_service"]


def test_under_the_cost_objective_a_missing_shortage_cost_is_the_margin(tmp_path):
    cost = {"method": "dynamic", "objective": "cost"}
    advice = planned(tmp_path / "a", PRODUCTS | {"shortage_cost": [None, 7, None, 2]}, **cost)["recommendations"]
    assert (advice["shortage_price"] * 0.25).tolist() == [100, 7, 0.5, 2]
    with pytest.raises(InputError, match=r"'P3' has none.*unit_price"):
        planned(tmp_path / "b", **cost)
    data = dataset(tmp_path / "c", HISTORY, products=PRODUCTS | {"unit_price": [150, 5, 2, 2]}, settings=cost)
    assert any(
        it.severity == "warning" and "'P0' sells for no more than it costs" in it.message for it in data.problems
    )
