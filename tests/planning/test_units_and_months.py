"""Goods sold by weight, monthly totals, batches and order days, from the files to the order."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jrp_dagster import load
from jrp_dagster.planning.demand.distributions import demand_distributions
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.inputs.units import in_users_units
from jrp_dagster.planning.weekly import review_supplier
from tests.planning.helpers import STOCK_DATE, dataset, row, write_folder

TEN_A_DAY = np.resize([8, 13, 9, 11, 7, 12, 10], 210)
QUICK = {"runs": 30}


def on(day):
    return STOCK_DATE + pd.Timedelta(days=day)


def reviewed(data):
    """With 7 safety days and 10 a day, the reorder point is 220."""
    tables = data.supplier("S")
    return in_users_units(review_supplier(tables, data.settings, {"P0": 7}), tables)


def ordered(data):
    return reviewed(data).get("order_proposals", {"quantity": pd.Series([0])})["quantity"].sum()


@pytest.mark.slow
def test_kilograms_are_planned_as_grams_and_shown_as_kilograms(tmp_path):
    def plan(name, per_unit):
        products = {"unit_cost": [4 / per_unit, 10], "on_hand": [150 * per_unit, 9000], "lot_size": [5 * per_unit, 1]}
        orders = {"product_id": ["P0"], "quantity": 25 * per_unit, "arrival_date": on(3)}
        history, terms = np.column_stack([TEN_A_DAY * per_unit, TEN_A_DAY]).round(6), {"min_order_value": 500}
        data = dataset(tmp_path / name, history, terms, products, settings=QUICK, open_orders=orders)
        tables = data.supplier("S")
        frames = data.search() | in_users_units(demand_distributions(tables, data.settings), tables)
        return frames | {"replay": data.replay("S", data.tables.sales[:5].assign(date=on(2)))}

    grams, kilograms = plan("g", 1), plan("kg", 0.001)
    assert row(kilograms, "order_proposals")["quantity"] == row(grams, "order_proposals")["quantity"] / 1000
    assert "0.175 on hand and on order" in row(kilograms, "order_proposals")["reason"]
    # Only P0 runs short, and a basket's fill rate counts the user's units.
    assert 0 < 1 - row(kilograms)["current_fill_rate"] < (1 - row(grams)["current_fill_rate"]) / 100
    for name, frame in grams.items():
        of_basket = ["current_fill_rate", "recommended_fill_rate"] if name == "supplier_summary" else []
        for column in frame.select_dtypes("number").drop(columns=["seconds", *of_basket], errors="ignore"):
            is_units = any(word in column for word in ("quantity", "units", "sold", "bound", "on_hand", "ordered"))
            is_units = (is_units and "value" not in column) or ("product_id" in frame and column in ("low", "high"))
            is_scaled = is_units or column in ("demand", "unit_cost")
            scale = np.where(frame["product_id"] == "P0", 0.001, 1) if is_scaled else 1
            scale = 1 / scale if column == "unit_cost" else scale
            np.testing.assert_allclose(kilograms[name][column], frame[column] * scale, 1e-6, 1e-8, err_msg=column)


def test_fractional_bags_are_ordered_whole_at_the_price_of_a_bag(tmp_path):
    products = {"unit_cost": 50, "on_hand": 18, "purchase_unit": "bag", "units_per_purchase_unit": 2.5}
    data = dataset(tmp_path, TEN_A_DAY * 0.12, products=products, settings=QUICK)
    line = row(reviewed(data), "order_proposals")
    assert (line["quantity"], line["purchase_quantity"], line["value"]) == (10, 4, 200)


def monthly(folder, totals, **settings):
    write_folder(folder, TEN_A_DAY)
    months = pd.period_range(end="2026-05", periods=len(totals), freq="M").astype(str)
    pd.DataFrame({"date": months, "product_id": "P0", "quantity": totals}).to_csv(folder / "sales.csv", index=False)
    return load(folder, **QUICK, **settings)


def test_days_of_monthly_history_keep_each_total_and_scatter_as_the_months_do(tmp_path):
    def days(totals):
        sales = prepared(monthly(tmp_path, totals).tables).sales
        assert list(sales.groupby(sales["date"].dt.to_period("M"))["quantity"].sum()) == [it for it in totals if it]
        return sales["quantity"]

    steady, lumpy = days([301, 280, 310, 300, 311]), days([24, 600, 0, 480, 396])
    assert len(steady) > 140 > 40 > len(lumpy)
    assert not (lumpy % 12).any()
    assert days(([300] * 10 + [900] * 2) * 2).max() < 60  # neither round numbers nor a season are lumps


def test_monthly_history_gets_an_order_and_the_days_since_are_not_taken_for_no_demand(tmp_path):
    data = monthly(tmp_path, [304] * 11 + [305] * 3, stock_date="2026-06-28")
    assert ordered(data) == pytest.approx(120, rel=0.2)
    assert "monthly totals" in row(data.backtest(), "backtest_skipped")["reason"]


def test_monthly_history_has_a_wider_range_than_the_very_days_that_it_is_spread_over(tmp_path):
    months = monthly(tmp_path / "months", [304] * 8)
    days = replace(months.supplier("S"), last_month_end=None, pooled=None)
    own, plain = (demand_distributions(it, months.settings)["demand_forecast"] for it in (months.supplier("S"), days))
    assert ((own["high"] - own["low"]) > 1.05 * (plain["high"] - plain["low"])).all()


def with_batches(folder, *batches):
    write_folder(folder, TEN_A_DAY)
    lines = [f"P0,S,10,{units},{on(day).date()}\n" for units, day in batches]
    (folder / "products.csv").write_text("".join(["product_id,supplier_id,unit_cost,on_hand,expiry_date\n", *lines]))
    return load(folder, **QUICK)


def test_only_what_sells_before_it_expires_is_stock_and_the_rest_is_excess(tmp_path):
    frames = reviewed(with_batches(tmp_path, (50, 400), (570, 10), (30, 5)))
    assert row(frames, "order_proposals")["quantity"] == pytest.approx(220 - 150, abs=4)
    excess = row(frames, "excess_stock")
    assert (excess["excess_units"], excess["kind"]) == (pytest.approx(500, abs=4), "expiring")


def test_batch_that_outlasts_the_next_order_counts_whole_but_its_rest_is_excess(tmp_path):
    frames = reviewed(with_batches(tmp_path, (600, 40)))
    assert "order_proposals" not in frames
    assert row(frames, "excess_stock")["excess_units"] >= 195


def test_forecast_of_one_promotion_week_leaves_the_other_days_to_history(tmp_path):
    week = {"date": [on(day) for day in range(60, 67)], "product_id": "P0", "quantity": 50}
    assert ordered(dataset(tmp_path, TEN_A_DAY, settings=QUICK, forecast=week)) == pytest.approx(120, abs=5)


def test_orders_go_on_each_of_several_weekdays_and_on_no_other(tmp_path):
    data = dataset(tmp_path, TEN_A_DAY, {"order_weekday": "Mon, Thu"}, settings=QUICK)
    summary = row(reviewed(data), "order_summary")
    assert (summary["order_date"], summary["note"]) == (on(1), "")
    course = data.replay("S", data.tables.sales.assign(date=data.tables.sales["date"] + pd.Timedelta(days=210)))
    assert {on(day).day_name() for day in course.loc[course["ordered"] > 0, "day"]} == {"Monday", "Thursday"}
