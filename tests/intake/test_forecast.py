"""The forecast. Sales are 5 a day of A and B up to 31 January 2024."""

import pandas as pd
import pytest

from tests.intake.helpers import SALES, SUPPLIERS, place, series


@pytest.fixture(autouse=True)
def steady_sales(folder):
    folder.write("sales", SALES, *series("2024-01-01", 31), *series("2024-01-01", 31, product="B"))
    folder.write("suppliers", f"{SUPPLIERS},horizon_days", "S,2,0.97,10")


def forecast(folder, *lines, overrides=()):
    """Each product's quantities per period from the stock date on, with None where history serves."""
    folder.write("forecast", SALES, *lines)
    tables = folder.tables(*overrides)
    found = {}
    for product, own in tables.forecast.groupby("product_id"):
        days = (own["date"] - pd.Timestamp(tables.stock_date)).dt.days
        given = dict(zip(days / tables.period_days, own["quantity"], strict=True))
        found[product] = [given.pop(period, None) for period in range(1, int(max(given)) + 1)]
        assert not given
    return found


def test_whole_forecast_is_kept_from_the_stock_date_without_a_warning(folder):
    lines = [*series("2024-01-25", 17, quantity=4.25), *series("2024-01-25", 17, product="B")]
    assert forecast(folder, *lines) == {"A": [4.25] * 10, "B": [5] * 10}
    assert folder.read().problems == []


def test_stale_forecast_gives_way_to_history(folder):
    assert forecast(folder, *series("2024-01-01", 31)) == {}
    assert all(word in folder.said("warning") for word in ("stale", "History is used"))


def test_products_without_a_current_forecast_use_history(folder):
    assert forecast(folder, *series("2024-02-01", 10), "2024-01-20,B,5") == {"A": [5] * 10}
    assert "their history is used: 'B'" in folder.said("warning")


@pytest.mark.slow
@pytest.mark.parametrize("quantity", [0, 2, 11, 150])
def test_forecast_far_from_history_is_used_with_a_warning(folder, quantity):
    assert forecast(folder, *series("2024-02-01", 10, quantity=quantity)) == {"A": [quantity] * 10}
    assert "the forecast is used" in folder.said("warning")


def test_omitted_days_are_zero_where_the_file_omits_zeros(folder):
    found = forecast(folder, *series("2024-02-01", 10), "2024-02-02,B,20", "2024-02-08,B,30")
    assert found["B"] == [0, 20, 0, 0, 0, 0, 0, 30, 0, 0]


def test_forecast_that_ends_early_is_not_padded_with_zeros(folder):
    assert forecast(folder, *series("2024-02-01", 10), *series("2024-02-01", 4, product="B"))["B"] == [5] * 4
    assert "so history serves the others" in folder.said("warning")


def test_forecast_stands_only_for_its_own_days(folder):
    lines = ["2024-02-03,A,4", "2024-02-04,A,8", "2024-02-12,A,6"]
    assert forecast(folder, *lines) == {"A": [None, None, 4, 8, *[None] * 7, 6]}
    assert "for only some days" in folder.said("warning")
    assert forecast(folder, *lines, overrides=["method=paper"])["A"][2:] == [4, 8, *[0] * 7, 6]


def test_launch_has_no_demand_before_the_first_day_of_the_whole_forecast(folder):
    folder.write("sales", SALES, *series("2024-01-01", 31))
    assert forecast(folder, *series("2024-02-04", 2, product="B")) == {"B": [0, 0, 0, 5, 5]}


def test_week_that_a_forecast_covers_in_part_is_completed_by_history(folder):
    folder.write("sales", SALES, *series("2024-01-01", 10, step=7, quantity=35))
    assert forecast(folder, *series("2024-03-19", 3, quantity=50)) == {"A": [None, 3 * 50 + 4 * 5]}


def test_booked_orders_come_on_top_of_the_forecast_until_the_setting_says(folder):
    folder.write("forecast", SALES, *series("2024-02-01", 14))
    folder.write(
        "customer_orders", "product_id,quantity,due_date", "A,30,2024-02-02", "A,50,2024-02-09", "B,9,2024-02-02"
    )
    assert list(folder.tables().customer_orders["quantity"]) == [30, 50, 9]
    assert "65 unit(s) of customer orders for 'A'" in folder.said("warning")
    assert "orders_in_forecast" not in folder.said("warning", "orders_in_forecast=false")
    tables = folder.tables("orders_in_forecast=true")
    assert (list(tables.customer_orders["quantity"]), tables.forecast["quantity"].sum()) == ([15, 9], 70)


def test_large_booked_order_consumes_the_rest_of_a_monthly_forecast(folder):
    folder.write("forecast", SALES, "2024-02-01,A,145", "2024-03-01,A,155")
    folder.write("customer_orders", "product_id,quantity,due_date", "A,100,2024-02-02")
    tables = folder.tables("orders_in_forecast=true")
    assert list(tables.customer_orders["quantity"]) == [65]
    assert tables.forecast["quantity"].sum() == pytest.approx(145 + 155 - 65)


def test_product_not_yet_launched_has_no_demand_before_its_forecast(folder):
    folder.write("sales", SALES, *series("2024-01-01", 31))
    assert forecast(folder, *series("2024-02-01", 4), *series("2024-02-03", 2, product="B"))["B"] == [
        0,
        0,
        5,
        5,
    ]


def test_weekly_forecast_is_spread_over_days(folder):
    assert forecast(folder, *series("2024-01-29", 8, step=7, quantity=35)) == {"A": [5] * 53}
    assert "spread evenly" in folder.said("note")


def test_monthly_forecast_is_spread_over_days(folder):
    lines = ["2024-02-01,A,145", "2024-03-01,A,186", "2024-04-01,A,120"]
    assert forecast(folder, *lines) == {"A": [5] * 29 + [6] * 31 + [4] * 30}
    assert forecast(folder, *lines, overrides=["forecast_period=day"])["A"][:2] == [145, None]


@pytest.mark.parametrize(
    "lines",
    [
        ["2024-02-01,A,145", "2024-03-01,A,155"],
        series("2024-02-05", 2, step=7, quantity=35),
        ["2024-02-29,A,145", "2024-03-31,A,155"],
    ],
)
def test_short_forecast_of_totals_is_never_taken_for_spikes(folder, lines):
    assert set(forecast(folder, *lines)["A"]) - {None} == {5}


def test_fortnightly_forecast_is_refused_until_its_period_is_set(folder):
    folder.write("forecast", SALES, *series("2024-02-05", 6, step=14))
    assert "forecast_period" in folder.error().message


def test_weekly_plan_gets_weekly_totals(folder):
    folder.write("sales", SALES, *series("2024-01-01", 10, step=7, quantity=35))
    assert forecast(folder, *series("2024-03-11", 10)) == {"A": [35, 35]}
    assert forecast(folder, *series("2024-03-11", 8, step=7, quantity=10)) == {"A": [10] * 8}
    assert forecast(folder, *series("2024-03-11", 2, step=7, quantity=10)) == {"A": [10] * 2}


def test_negative_and_repeated_rows(folder):
    assert forecast(folder, "2024-02-01,A,-2", "2024-02-02,A,4", "2024-02-02,A,6") == {"A": [0, 10]}
    assert all(word in folder.said("warning") for word in ("negative", "added up"))


def test_stray_forecast_date_is_refused(folder):
    folder.write("forecast", SALES, *series("2024-02-01", 10), "2099-01-01,A,1")
    assert place(folder.error()) == ("forecast.csv", 12, "date")


def test_costs_stay_converted_where_orders_are_part_of_the_forecast(folder):
    folder.write("products", "product_id,supplier_id,unit_cost,currency,on_hand", "A,S,10,EUR,40", "B,S,4,,30")
    folder.write("forecast", "date,product_id,quantity", "2024-02-01,A,5", "2024-02-02,A,5")
    folder.write("customer_orders", "product_id,quantity,due_date", "A,3,2024-02-02")
    tables = folder.tables("exchange_rates.EUR=2", "orders_in_forecast=true")
    assert tables.products["unit_cost"].tolist() == [5, 4] and tables.customer_orders.empty
