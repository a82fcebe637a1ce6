"""Each term from the clean tables to the proposed order. P0 sells exactly 10 a day, and its lead time is 14 days.

With 7 safety days its reorder point is 220, so with 100 on hand the plain order is 120.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.as_is import simulate_as_is
from jrp_dagster.planning.weekly import review_supplier
from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, dataset, long_table, row

STEADY, TWO = [10] * 200, [[10, 10]] * 200
NO_DAYS = {"safety_stock_days": np.nan}


def on(day):
    return STOCK_DATE + pd.Timedelta(days=day)


@pytest.fixture
def given(tmp_path):
    def build(history=STEADY, supplier=(), products=(), settings=(), step_days=1, **frames):
        data = dataset(tmp_path, history, step_days=step_days, settings={"runs": 30, **dict(settings)})
        frames = {name: pd.DataFrame(rows) for name, rows in frames.items()}
        frames["suppliers"] = data.tables.suppliers.assign(**dict(supplier))
        frames["products"] = data.tables.products.assign(**{"safety_stock_days": 7.0, **dict(products)})
        return replace(data, tables=replace(data.tables, **frames))

    return build


def weekly(data):
    return review_supplier(data.tables, data.settings, {})


def ordered(data):
    lines = weekly(data).get("order_proposals")
    return {} if lines is None else dict(zip(lines["product_id"], lines["quantity"], strict=True))


def replayed(data, days=200, **safety_days):
    demand = long_table(np.full((days, len(data.tables.products)), 10), on(1))
    return data.replay("S", demand, safety_days)


def open_order(quantity, day):
    return {"product_id": ["P0"], "quantity": quantity, "arrival_date": on(day)}


def customer_order(quantity, day):
    return {"product_id": ["P0"], "quantity": quantity, "due_date": on(day)}


def closure(first, last):
    return {"supplier_id": ["S"], "from": on(first), "to": on(last)}


def test_each_line_is_sized_for_its_own_lead_time_and_arrives_after_it(given):
    data = given(TWO, products={"lead_time_days": [np.nan, 90]})
    frames = weekly(data)
    assert frames["order_proposals"][["quantity", "arrival_date"]].to_numpy().tolist() == [[120, on(14)], [880, on(90)]]
    assert row(frames, "order_summary")["arrival_date"] == on(90)
    assert frames["expedite"]["first_arrival_date"].tolist() == [on(14), on(90)]
    empty = replayed(data).query("on_hand == 0").groupby("product_id")["day"].max()
    assert empty.tolist() == [13, 89]


@pytest.mark.parametrize(
    ("minimum", "words"), [({"min_order_weight": 1000}, "weight of 1,000 kg"), ({"min_order_units": 500}, "500 units")]
)
def test_lines_are_brought_forward_to_a_minimum_weight_or_number_of_units(given, minimum, words):
    line = row(weekly(given(supplier=minimum, products={"unit_weight": 2.0})), "order_proposals")
    assert line["quantity"] == 120 + 6 * 70
    assert words in line["reason"]


@pytest.mark.parametrize(("limit", "most"), [({"max_stock": 500}, 400), ({"shelf_life_days": 30}, 300)])
def test_a_capped_line_leaves_the_container_short_and_says_why(given, limit, most):
    frames = weekly(given(supplier={"container_volume": 67.0}, products={"unit_volume": 0.02, **limit}))
    assert row(frames, "order_proposals")["quantity"] == most
    assert row(frames, "order_summary")["below_minimum"]
    assert "allows no more of P0" in row(frames, "order_summary")["note"]


def test_shelf_life_allows_the_smallest_order_only_for_an_empty_shelf(given):
    limits = {"shelf_life_days": 10, "moq": 200}
    assert ordered(given(products=limits)) == {"P0": 200}
    assert ordered(given(products={**limits, "on_hand": 200})) == {}


def test_a_maximum_that_bars_the_target_is_named_as_the_cause(given):
    summary = row(given(products={"max_stock": 120}).search())
    assert summary["status"] == "target_unreachable"
    assert "max_stock" in summary["message"]


@pytest.mark.slow
@pytest.mark.parametrize("weekday", range(7))
@pytest.mark.parametrize("review_period_days", [1, 10])
def test_orders_are_placed_only_on_the_order_weekday(given, weekday, review_period_days):
    data = given(supplier={"order_weekday": float(weekday), "review_period_days": review_period_days})
    assert row(weekly(data), "order_summary")["order_date"] == on((weekday + 1) % 7)
    assert {on(day).weekday() for day in replayed(data).query("ordered > 0")["day"]} == {weekday}


def test_with_weekly_sales_the_order_is_dated_on_its_weekday_and_closures_follow_that_date(given):
    changes = {"supplier": {"order_weekday": 1.0}, "settings": {"week_dates": "end"}, "step_days": 7}
    assert row(weekly(given([70] * 60, **changes)), "order_summary")["order_date"] == on(2)
    assert row(weekly(given([70] * 60, **changes, closures=closure(1, 3))), "order_summary")["order_date"] == on(9)


def test_a_closure_is_bought_ahead_for_and_has_no_orders(given):
    data = given(products={"on_hand": 300}, closures=closure(3, 45))
    assert ordered(data) == {"P0": 220 + 420 - 300}
    assert f"{on(49):%Y-%m-%d}" in row(weekly(data), "order_summary")["note"]
    course = replayed(data)
    assert not course.query("3 <= day <= 45")["ordered"].any()
    assert course["sold"].sum() == course["demand"].sum()


def test_a_supplier_that_is_closed_today_gets_its_order_when_it_opens(given):
    assert row(weekly(given(closures=closure(-5, 10))), "order_summary")["order_date"] == on(14)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"backorders": True}, {"method": "paper", "demand_model": "empirical"}])
@pytest.mark.parametrize(
    ("products", "customer_orders", "quantity"),
    [
        ({"on_hand": 400, "committed": 380}, None, 200),
        ({"on_hand": 100, "committed": 380}, None, 500),
        ({"on_hand": 0}, customer_order(300, 0), 520),
        ({"on_hand": 400}, customer_order(800, 20), 620),
        ({"on_hand": 400, "committed": 380}, customer_order(380, 5), 200),
        ({"on_hand": 100}, customer_order(800, 100), 120),
    ],
)
def test_what_is_promised_to_customers_is_ordered_once_and_in_time(
    given, settings, products, customer_orders, quantity
):
    frames = {"customer_orders": customer_orders} if customer_orders else {}
    assert ordered(given(products=products, settings=settings, **frames)) == {"P0": quantity}


def test_a_later_customer_order_is_bought_for_when_its_time_comes(given):
    course = replayed(given(products={"on_hand": 220}, customer_orders=customer_order(800, 100)))
    assert course["sold"].sum() == course["demand"].sum() == 2000 + 800


def test_a_customer_order_that_no_delivery_can_meet_is_expedited_and_shipped_late(given):
    data = given(products={"on_hand": 300}, customer_orders=customer_order(800, 5))
    assert row(weekly(data), "expedite")["first_short_date"] == on(5)
    assert replayed(data).set_index("day")["backordered"][[4, 5, 13, 14]].tolist() == [0, 550, 550, 0]


def test_a_product_that_never_sold_is_ordered_for_a_customer_and_no_more(given):
    data = given([[0, 10]] * 200, products={"on_hand": [0, 900]}, customer_orders=customer_order(30, 10))
    assert ordered(data) == {"P0": 30}
    assert replayed(data, days=1).query("product_id == 'P0'")["ordered"].sum() < 60


def test_a_discontinued_product_fills_no_minimum_and_is_outside_the_target(given):
    frames = given(TWO, {"min_order_value": 5000.0}, {"discontinued": [False, True]}).search()
    assert frames["order_proposals"]["product_id"].tolist() == ["P0"]
    assert (row(frames)["status"], row(frames, "order_summary")["below_minimum"]) == ("ok", False)
    gone = frames["recommendations"].iloc[1]
    assert (gone["reorder_point_units"], gone["recommended_inventory_value"]) == (0, 0)
    assert "never ordered" in gone["reason"]


@pytest.mark.slow
@pytest.mark.parametrize("day", range(113, 121))
@pytest.mark.parametrize("safety_days", [7, 30])
def test_orders_bridge_the_gap_to_a_far_off_delivery(given, day, safety_days):
    course = replayed(given(products={"on_hand": 200}, open_orders=open_order(2000, day)), P0=safety_days)
    assert course["sold"].sum() == course["demand"].sum()
    assert course["ordered"].sum() <= 10 * (day + 8) - 200


def test_an_order_due_soon_after_the_lead_time_counts_and_the_paper_counts_every_one(given):
    assert ordered(given(open_orders=open_order(500, 19))) == {}
    assert ordered(given(open_orders=open_order(500, 120))) == {"P0": 120}
    assert ordered(given(open_orders=open_order(500, 120), settings={"method": "paper"})) == {}


@pytest.mark.parametrize(
    ("rule", "orders"),
    [
        ({"reorder_point": 600.0, "order_up_to": 900.0}, {0: 800, 35: 310, 70: 350}),
        ({"reorder_point": 0.0, "order_up_to": 500.0}, {14: 500, 84: 500}),
        ({"reorder_point": 50.0, "moq": 600}, {7: 600, 77: 600}),
        ({"safety_stock_units": 400.0, "moq": 450}, {0: 450, 7: 450, 49: 450}),
    ],
)
def test_a_rule_in_units_is_played_as_it_is_written(given, rule, orders):
    course = replayed(given(products={**NO_DAYS, **rule})).query("ordered > 0 and day < 90")
    assert dict(zip(course["day"], course["ordered"], strict=True)) == orders


def test_current_is_each_products_own_kind_of_rule(given):
    rules = {"safety_stock_days": [7, np.nan], "reorder_point": [np.nan, 600], "order_up_to": [np.nan, 900]}
    data = given(TWO, products=rules, settings={"demand_model": "empirical"})
    frames = data.search()
    in_days, in_units = frames["recommendations"].to_dict("records")
    assert (in_days["current_safety_days"], in_units["current_safety_days"]) == (7, 45)
    assert in_units["current_inventory_value"] == pytest.approx(10 * (900 - 140 - 350 / 2), rel=0.05)
    assert "in place of a reorder point of 600 and a maximum of 900" in in_units["reason"]
    assert data.simulate("S")["inventory_value"] == pytest.approx(row(frames)["current_inventory_value"])


@pytest.mark.parametrize("settings", [{}, {"method": "paper"}])
def test_without_a_rule_there_is_advice_and_no_now(given, settings):
    data = given(lumpy_history(0, [0.05, 1, 2]), products={**NO_DAYS, "on_hand": 150}, settings=settings)
    frames = data.search()
    assert row(frames)["status"] == "ok"
    assert "no current rule" in row(frames)["message"]
    for table in ("supplier_summary", "recommendations"):
        assert frames[table].filter(like="current_").isna().all(axis=None)
    assert frames["recommendations"]["reason"].str.startswith("Set ").all()
    assert set(frames["stock_projection"]["policy"]) == {"recommended"}
    assert simulate_as_is(data.tables, data.settings) == {}
    assert data.simulate("S")["service_level"] is None
    days = frames["recommendations"].set_index("product_id")["recommended_safety_days"].to_dict()
    assert data.simulate("S", days)["service_level"] == row(frames)["recommended_service_level"]
    pd.testing.assert_frame_equal(replayed(data), replayed(data, **days))


def test_without_a_rule_the_days_have_no_lower_bound(given):
    data = given(supplier={"review_period_days": 1}, products=NO_DAYS, settings={"demand_model": "empirical"})
    assert row(data.search(), "recommendations")["recommended_safety_days"] == 0


def test_one_product_without_a_rule_leaves_the_comparison_and_is_mentioned(given):
    frames = given(lumpy_history(0, [1, 1, 2]), products={"safety_stock_days": [7, 7, np.nan]}).search()
    assert frames["recommendations"]["current_service_level"].isna().tolist() == [False, False, True]
    assert "1 product without a rule" in row(frames)["message"]


@pytest.mark.parametrize(("products", "warned"), [(2, False), (60, True)])
def test_stock_that_piles_up_under_a_minimum_is_a_warning_that_names_the_other_method(given, products, warned):
    history = lumpy_history(0, np.geomspace(0.02, 2, products))
    minimum = {"min_order_value": 28 * 10 * history.mean(axis=0).sum(), "horizon_days": 365}
    issues = given(history, minimum).search()["data_issues"]
    assert issues["message"].str.contains('method = "dynamic"').any() == warned


def under_the_dynamic_rule(given, products=(), supplier=(), **frames):
    """With no rule today, a replay follows the advice."""
    supplier = {"target_service_level": 0.99, **dict(supplier)}
    return given(STEADY, supplier, {**NO_DAYS, **dict(products)}, {"method": "dynamic"}, **frames)


@pytest.mark.parametrize(
    "frames",
    [
        {"closures": closure(3, 45)},
        {"open_orders": open_order(2000, 117)},
        {"customer_orders": customer_order(800, 100)},
    ],
    ids=lambda frames: next(iter(frames)),
)
def test_the_dynamic_rule_buys_ahead_for_what_is_known_to_come(given, frames):
    course = replayed(under_the_dynamic_rule(given, {"on_hand": 220}, **frames))
    assert course["sold"].sum() >= 0.99 * course["demand"].sum()
    assert course["ordered"].sum() <= course["demand"].sum() + 100 - 1000 * ("open_orders" in frames)


def test_the_dynamic_rule_does_not_buy_for_sales_that_are_lost_before_the_order_arrives(given):
    def order(on_hand):
        return row(
            under_the_dynamic_rule(given, {"on_hand": on_hand, "lead_time_days": 90}).search(), "order_proposals"
        )

    assert 70 <= order(0)["quantity"] == pytest.approx(order(400)["quantity"], rel=0.05)
    assert order(0)["quantity"] < 140
