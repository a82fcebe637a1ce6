"""The forecast. Sales are 5 a day of A and B up to 31 January 2024."""

import pandas as pd
import pytest

from tests.intake.helpers import SALES, SUPPLIERS, place, series


@pytest.fixture(autouse=True)
def steady_sales(folder):
    folder.write("sales", SALES, *series("2024-01-01", 31), *series("2024-01-01", 31, product="B"))
    folder.write("suppliers", f"{SUPPLIERS},horizon_days", "S,2,0.97,10")


def forecast(folder, *lines, overrides=()):
    """Each product's quantities, after checking that they are one period apart from the stock date on."""
    folder.write("forecast", SALES, *lines)
    tables = folder.tables(*overrides)
    found = {}
    for product, own in tables.forecast.groupby("product_id"):
        days = (own["date"] - pd.Timestamp(tables.stock_date)).dt.days
        assert list(days) == [tables.period_days * (number + 1) for number in range(len(own))]
        found[product] = list(own["quantity"])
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


@pytest.mark.parametrize("quantity", [0, 2, 11, 150])
def test_forecast_far_from_history_is_used_with_a_warning(folder, quantity):
    assert forecast(folder, *series("2024-02-01", 10, quantity=quantity)) == {"A": [quantity] * 10}
    assert "the forecast is used" in folder.said("warning")


def test_omitted_days_are_zero_where_the_file_omits_zeros(folder):
    found = forecast(folder, *series("2024-02-01", 10), "2024-02-02,B,20", "2024-02-08,B,30")
    assert found["B"] == [0, 20, 0, 0, 0, 0, 0, 30, 0, 0]


def test_forecast_that_ends_early_is_not_padded_with_zeros(folder):
    assert forecast(folder, *series("2024-02-01", 10), *series("2024-02-01", 4, product="B"))["B"] == [5] * 4
    assert "continued at its own mean: 'B'" in folder.said("warning")


def test_days_before_a_late_forecast_get_its_mean(folder):
    assert forecast(folder, "2024-02-03,A,4", "2024-02-04,A,8") == {"A": [6, 6, 4, 8]}
    assert "starts late" in folder.said("warning")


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
    assert forecast(folder, *lines, overrides=["forecast_period=day"])["A"][:2] == [145, 0]


@pytest.mark.parametrize(
    "lines",
    [
        ["2024-02-01,A,145", "2024-03-01,A,155"],
        series("2024-02-05", 2, step=7, quantity=35),
        ["2024-02-29,A,145", "2024-03-31,A,155"],
    ],
)
def test_short_forecast_of_totals_is_never_taken_for_spikes(folder, lines):
    assert set(forecast(folder, *lines)["A"]) == {5}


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
