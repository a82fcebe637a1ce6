import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.as_is import simulate_as_is
from jrp_dagster.planning.demand.distributions import demand_distributions
from jrp_dagster.planning.plan import plan_supplier
from jrp_dagster.planning.weekly import review_supplier
from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, dataset, long_table, row

PAPER = {"method": "paper"}
TOMORROW = STOCK_DATE + pd.Timedelta(days=1)


def advised_days(frames):
    return frames["recommendations"].set_index("product_id")["recommended_safety_days"].to_dict()


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, PAPER, {"backorders": True}, {"service_measure": "fill_rate"}])
def test_published_figures_add_up_and_simulate_reproduces_them(tmp_path, settings):
    data = dataset(tmp_path, supplier={"min_order_value": 900, "lead_time_sd_days": 3}, settings=settings)
    frames = data.search()
    summary, products = row(frames), frames["recommendations"]
    assert summary["status"] == "ok"
    assert summary["recommended_service_level"] >= 0.95
    assert (summary["recommended_service_level"] == summary["recommended_fill_rate"]) == ("service_measure" in settings)
    for policy, days in (("current", None), ("recommended", advised_days(frames))):
        again = data.simulate("S", days)
        assert products[f"{policy}_inventory_value"].sum() == pytest.approx(summary[f"{policy}_inventory_value"])
        assert again["service_level"] == pytest.approx(summary[f"{policy}_service_level"])
        assert again["inventory_value"] == pytest.approx(summary[f"{policy}_inventory_value"])


def test_the_as_is_result_changes_nothing(tmp_path):
    data = dataset(tmp_path, settings={"runs": None, "half_width": 0.005})
    tables, settings = data.tables, data.settings
    with_it = plan_supplier(tables, settings, simulate_as_is(tables, settings))
    pd.testing.assert_frame_equal(with_it["supplier_summary"], plan_supplier(tables, settings)["supplier_summary"])


def test_units_and_the_order_follow_from_expected_sales(tmp_path):
    changes = {"products": {"on_hand": [30, 100], "moq": 10, "lot_size": 4}, "supplier": {"min_order_value": 500}}
    frames = dataset(tmp_path, [[2, 3]] * 400, settings={"min_safety_factor": 1}, **changes).search()
    products, order = frames["recommendations"], frames["order_proposals"]
    assert products["safety_stock_units"].tolist() == pytest.approx([28, 42])
    assert products["reorder_point_units"].tolist() == pytest.approx([58, 87])
    assert order[["quantity", "due_quantity", "line_type"]].to_numpy().tolist() == [
        [44, 30, "due"],
        [10, 0, "brought_forward"],
    ]
    assert "30 on hand and on order is at or below the reorder point of 58" in order["reason"][0]
    assert "minimum order value of 500" in order["reason"][1]
    assert (order["arrival_date"] == STOCK_DATE + pd.Timedelta(days=14)).all()
    assert (row(frames, "order_summary")["value"], row(frames, "order_summary")["below_minimum"]) == (540, False)


def test_an_order_that_cannot_reach_its_minimum_is_placed_and_reported(tmp_path):
    frames = dataset(tmp_path, supplier={"min_order_value": 10**7}, products={"on_hand": 0}, settings=PAPER).search()
    assert row(frames, "order_summary")["below_minimum"]
    assert "below the minimum value of 10,000,000" in row(frames, "order_summary")["note"]
    assert row(frames)["below_minimum_share"] == 1


def test_stockouts_before_the_first_arrival_are_expedited_and_bar_only_the_papers_target(tmp_path):
    changes = {"products": {"on_hand": [200, 200, 0]}, "supplier": {"lead_time_days": 40}}
    paper = row(dataset(tmp_path, settings=PAPER, **changes).search())
    assert paper["status"] == "target_unreachable"
    assert "before the first order can arrive" in paper["message"]
    assert "P2" in paper["message"]
    frames = dataset(tmp_path, **changes).search()
    urgent = row(frames, "expedite")
    assert (row(frames)["status"], urgent["product_id"], urgent["stockout_probability"]) == ("ok", "P2", 1)
    assert urgent["expected_short_units"] == pytest.approx(6 * 40, rel=0.2)
    start = frames["stock_projection"].iloc[0]
    assert (start["date"], start["value_low"], start["value_high"]) == (STOCK_DATE, 4000, 4000)


def test_too_few_containers_are_named_as_the_cause(tmp_path):
    terms = {"container_volume": 40, "max_containers": 1}
    summary = row(dataset(tmp_path, supplier=terms, products={"unit_volume": 1}).search())
    assert summary["status"] == "target_unreachable"
    assert "at most 1 container" in summary["message"]


@pytest.mark.parametrize(("history", "words"), [([5] * 300 + [0] * 200, "stopped selling"), ([0] * 50, "any sales")])
def test_a_supplier_without_demand_keeps_its_days_and_orders_nothing(tmp_path, history, words):
    frames = dataset(tmp_path, history, products={"on_hand": 0, "moq": 500}, settings={"sales_period": "day"}).search()
    assert row(frames)["status"] == "no_demand"
    assert words in row(frames)["message"]
    assert advised_days(frames) == {"P0": 14}
    assert "order_proposals" not in frames


def test_thin_history_and_more_stock_are_said_plainly(tmp_path):
    frames = dataset(
        tmp_path, np.repeat([0, 12, 0, 12, 0], [100, 1, 300, 1, 100]), settings={"sales_period": "day"}
    ).search()
    assert "more stock" in row(frames)["message"]
    assert "too little history" in row(frames)["message"]
    assert "only 2 sales in 402 days" in row(frames, "recommendations")["reason"]


def test_a_forecast_sets_the_reorder_point_on_its_own_days_and_history_on_the_others(tmp_path):
    forecast = long_table([10] * 10 + [20] * 10, TOMORROW)
    frames = dataset(
        tmp_path,
        [[9, 3]] * 200,
        forecast=forecast,
        settings={"min_safety_factor": 1, "max_safety_factor": 1, "ceiling": "days"},
    ).search()
    assert frames["recommendations"]["reorder_point_units"].tolist() == pytest.approx([300 + 9 * 9, 29 * 3])


def test_stockout_days_do_not_lower_expected_sales(tmp_path):
    history = [10] * 300 + [0] * 60 + [10] * 5
    days = {"product_id": "P0", "date": pd.date_range(end=STOCK_DATE - pd.Timedelta(days=5), periods=60)}
    data = dataset(tmp_path, history, stockouts=days)
    assert row(demand_distributions(data.tables, data.settings), "demand_profiles")[
        "expected_daily_units"
    ] == pytest.approx(10)


def test_weekly_sales_are_planned_in_weeks_and_reported_in_days(tmp_path):
    data = dataset(tmp_path, [70] * 104, step_days=7, settings={"min_safety_factor": 1, "week_dates": "end"})
    product = row(data.search(), "recommendations")
    assert data.tables.period_days == 7
    assert (product["recommended_safety_days"], product["safety_stock_units"]) == pytest.approx((14, 140))
    assert product["reorder_point_units"] == pytest.approx(70 * (2 + 1 + 2))


def test_a_histogram_that_inflates_lumpy_demand_is_a_warning(tmp_path):
    lumpy = np.resize([1] * 30 + [1000], 730)
    for settings, warnings in ((PAPER, 0), ({}, 0)):
        data = dataset(tmp_path, lumpy_history(0, [2]), settings=settings)
        assert len(demand_distributions(data.tables, data.settings)["data_issues"]) == warnings
    data = dataset(tmp_path, lumpy, settings=PAPER)
    frames = demand_distributions(data.tables, data.settings)
    assert row(frames, "demand_profiles")["sampled_error"] > 5
    assert "P0" in row(frames, "data_issues")["message"]


def test_a_large_minimum_order_costs_stock(tmp_path):
    costs = dataset(tmp_path, supplier={"min_order_value": 8000}).search()
    cost, recommended = row(costs, "constraint_costs"), row(costs)["recommended_inventory_value"]
    assert cost["supplier_constraint"] == "min_order_value"
    assert 4000 < cost["stock_cost"] < 8000  # half of an order on average, and what is left when the next is set off
    assert cost["inventory_value_without"] + cost["stock_cost"] == pytest.approx(recommended)


@pytest.mark.slow
def test_the_weekly_review_flags_drift_under_the_standing_days(tmp_path):
    data = dataset(tmp_path, settings={"min_safety_factor": 0, "runs": 300})
    standing = advised_days(data.search())

    def drift(factor):
        days = {product: days * factor for product, days in standing.items()}
        return row(review_supplier(data.tables, data.settings, days), "supplier_drift")["drift"]

    assert [drift(0.3), drift(1), drift(3)] == ["below_target", "on_target", "above_target"]


@pytest.mark.parametrize("days_on_sale", [7, 14, 27])
def test_a_launch_is_ordered_at_its_rate_and_called_thin(tmp_path, days_on_sale):
    history = np.column_stack([np.full(400, 3), np.repeat([0, 10], [400 - days_on_sale, days_on_sale])])
    frames = dataset(tmp_path, history, products={"on_hand": 50}).search()
    launch = frames["recommendations"].iloc[1]
    assert launch["reorder_point_units"] == pytest.approx(10 * (15 + launch["recommended_safety_days"]))
    assert f"{days_on_sale} sales in {days_on_sale} days" in launch["reason"]
    assert "P1" in set(frames["expedite"]["product_id"])


@pytest.mark.parametrize(("method", "quantities"), [("calibrated", [100, 50]), ("paper", [135])])
def test_at_the_container_cap_a_due_line_is_cut_and_only_the_paper_passes_it_over(tmp_path, method, quantities):
    terms = {"container_volume": 150, "max_containers": 1}
    products = {"on_hand": 0, "unit_volume": 1, "safety_stock_days": 5}
    data = dataset(tmp_path, [[5, 5]] * 100, terms, products, settings={"method": method})
    assert review_supplier(data.tables, data.settings, {})["order_proposals"]["quantity"].tolist() == quantities


def test_a_single_product_has_its_suppliers_service(tmp_path):
    frames = dataset(tmp_path, lumpy_history(0, [0.1])).search()
    for figure in ("current_service_level", "recommended_service_level", "recommended_fill_rate"):
        assert row(frames, "recommendations")[figure] == pytest.approx(row(frames)[figure])


def test_a_zero_forecast_is_named_as_the_cause(tmp_path):
    forecast = long_table(np.zeros((200, 3)), TOMORROW)
    paper, default = (row(dataset(tmp_path, forecast=forecast, settings=s).search()) for s in (PAPER, {}))
    assert "A forecast of zero" in paper["message"]
    assert (default["status"], default["message"]) == ("no_demand", "The forecast is zero for every product.")
    assert np.isnan(default["current_service_level"])


def test_demand_that_the_simulation_cannot_see_is_a_warning(tmp_path):
    stockouts = {"product_id": "P1", "date": pd.date_range(end=STOCK_DATE, periods=60)}
    data = dataset(
        tmp_path, [[0, 4]] * 60, forecast=long_table([9] * 200, TOMORROW), stockouts=stockouts, settings=PAPER
    )
    first, second = demand_distributions(data.tables, data.settings)["data_issues"]["message"]
    assert "P0 is ordered by its forecast" in first
    assert "P1 fall on its days in stockouts" in second
