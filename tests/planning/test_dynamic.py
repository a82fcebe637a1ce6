import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.weekly import StandingPrices, _settles_drift, review_supplier
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, dataset, long_table, row

DYNAMIC = {"method": "dynamic", "runs": 60}
HISTORY = lumpy_history(0, [0.5, 1, 2])


def standing(frames):
    rows = frames["recommendations"]
    return StandingPrices(dict(zip(rows["product_id"], rows["shortage_price"], strict=True)), False)


def test_the_preset_chooses_the_dynamic_rule_unless_a_search_of_days_is_named():
    assert PlanSettings().ordering == PlanSettings(method="dynamic", search="marginal").ordering == "days"
    assert PlanSettings(**PlanSettings(method="dynamic").model_dump()).ordering == "dynamic"
    with pytest.raises(ValueError, match='needs method = "dynamic"'):
        PlanSettings(objective="cost")


def test_a_plan_gives_reorder_points_with_their_days_and_each_lines_risk(tmp_path):
    frames = dataset(tmp_path, [10] * 400, products={"on_hand": 150}, settings=DYNAMIC).search()
    summary, advice, line = (row(frames, name) for name in ("supplier_summary", "recommendations", "order_proposals"))
    assert (summary["status"], summary["search"]) == ("ok", "dynamic")
    assert advice["reorder_point_units"] == pytest.approx(10 * (15 + advice["recommended_safety_days"]), abs=0.5)
    assert advice["reorder_point_units"] == row(frames, "reorder_points")["reorder_point_units"]
    assert "as of today, which moves" in advice["reason"]
    assert line["quantity"] == pytest.approx(row(frames, "reorder_points")["order_up_to_units"] - 150, abs=5)
    without, with_it = map(float, re.findall(r"([\d.]+)%", line["reason"]))
    assert without > 95
    assert 5 < with_it < 50


def test_sales_that_will_be_lost_before_the_order_comes_are_not_bought_for(tmp_path):
    def quantity(name, **settings):
        data = dataset(tmp_path / name, [10] * 400, products={"on_hand": 0}, settings=DYNAMIC | settings)
        return row(data.search(), "order_proposals")["quantity"]

    assert 65 <= quantity("lost") <= 85
    assert 205 <= quantity("owed", backorders=True) <= 240


def test_waiting_is_explained_with_the_date_on_which_the_order_then_comes(tmp_path):
    terms, stock = {"min_order_value": 8000}, {"on_hand": [35, 150, 300]}
    data = dataset(tmp_path, HISTORY, terms, stock, settings=DYNAMIC)
    frames = data.search()
    wait = row(frames, "order_waits")
    assert "order_proposals" not in frames
    assert "Only 1 line" in wait["reason"]
    assert "minimum order value of 8,000" in wait["reason"]
    assert STOCK_DATE < wait["likely_order_date"] <= STOCK_DATE + pd.Timedelta(days=28)
    assert f"likely on {wait['likely_order_date']:%Y-%m-%d}" in wait["reason"]


@pytest.mark.parametrize(
    "loss, half_width, settled",
    [
        (0.020, 0.009, True),  # a flag needs a loss over 0.030 or under 0.005, and neither is in reach
        (0.020, 0.011, False),
        (0.034, 0.008, True),  # flagged now
        (0.030, 0.008, False),
        (0.002, 0.007, True),  # flagged now
        (0.008, 0.007, False),
    ],
)
def test_the_check_for_drift_goes_on_only_while_more_runs_could_change_its_verdict(loss, half_width, settled):
    estimate = SimpleNamespace(service_level=1 - loss, half_width=half_width)
    assert _settles_drift(0.02, 0.005, estimate) == settled


@pytest.mark.slow
def test_the_weekly_job_orders_under_the_standing_price_and_moves_the_reorder_points(tmp_path):
    data = dataset(tmp_path / "plan", HISTORY, products={"on_hand": 20}, settings=DYNAMIC)
    planned = data.search()
    same = review_supplier(data.supplier("S"), data.settings, {}, None, standing(planned))
    pd.testing.assert_frame_equal(same["order_proposals"], planned["order_proposals"])
    assert row(same, "supplier_drift")["drift"] == "on_target"

    busier = np.column_stack([np.vstack([HISTORY, 2 * HISTORY[:60]]), np.resize(HISTORY[:, 2], 790)])
    later = dataset(tmp_path / "later", busier, settings=DYNAMIC)
    points = review_supplier(later.supplier("S"), later.settings, {}, None, standing(planned))["reorder_points"]
    before = planned["reorder_points"]["reorder_point_units"]
    assert (points["reorder_point_units"][:3] > 1.2 * before).all()
    prices = standing(planned).prices
    with_the_new_one = StandingPrices({**prices, "P3": min(prices.values())}, False)
    assert points.equals(
        review_supplier(later.supplier("S"), later.settings, {}, None, with_the_new_one)["reorder_points"]
    )


def test_what_terms_cost_is_at_equal_service(tmp_path):
    frames = dataset(tmp_path, HISTORY, {"min_order_value": 8000}, settings=DYNAMIC).search()
    summary, cost = row(frames), row(frames, "constraint_costs")
    assert cost["service_level_without"] == pytest.approx(summary["recommended_service_level"], abs=0.001)
    free = row(dataset(tmp_path / "free", HISTORY, settings=DYNAMIC).search())
    assert cost["inventory_value_without"] == pytest.approx(free["recommended_inventory_value"], rel=0.12)
    frontier = frames["service_frontier"]
    assert frontier["service_level"].min() < 0.93 < 0.97 < frontier["service_level"].max()


@pytest.mark.slow
def test_a_what_if_searches_the_price_and_given_days_use_the_days_rule(tmp_path):
    data = dataset(tmp_path, HISTORY, settings=DYNAMIC)
    figures = data.simulate("S", terms={"lead_time_days": 42})
    assert figures["today"]["at_target"]["inventory_value"] == row(data.search())["recommended_inventory_value"]
    assert figures["difference"]["at_target"]["inventory_value"] > 0
    days, calibrated = {"P0": 3}, dataset(tmp_path / "days", HISTORY, settings={"runs": 60})
    assert data.simulate("S", days) == calibrated.simulate("S", days)
    sales = long_table(HISTORY[:30], STOCK_DATE + pd.Timedelta(days=1))
    pd.testing.assert_frame_equal(data.replay("S", sales, days), calibrated.replay("S", sales, days))


def test_the_cost_objective_has_no_target_in_the_plan_or_the_week(tmp_path):
    data = dataset(tmp_path, HISTORY, products={"shortage_cost": 0.1}, settings=DYNAMIC | {"objective": "cost"})
    summary = row(data.search())
    assert summary["status"] == "ok"
    assert np.isnan(summary["target_service_level"])
    assert summary["recommended_service_level"] < 0.95
    assert row(review_supplier(data.supplier("S"), data.settings, {}), "supplier_drift")["drift"] == "no_target"
