"""Days, weeks and months; holes and stray dates; the stock date."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.intake.helpers import SALES, place, series

MONDAYS = series("2024-01-01", 10, step=7)


def span(tables):
    return str(tables.history_start), str(tables.stock_date), tables.period_days


@pytest.mark.parametrize(
    ("header", "lines", "overrides"),
    [
        (SALES, MONDAYS, ()),
        (SALES, series("2024-01-07", 10, step=7), ()),
        ("Week Ending,SKU,Qty", series("2024-01-07", 10, step=7), ("week_dates=start",)),
        ("Week Commencing,SKU,Qty", [MONDAYS[0], MONDAYS[-1]], ()),
        ("Week,SKU,Qty", [f"2024-W{week:02},A,5" for week in range(1, 11)], ()),
        ("Year,Week,SKU,Qty", [f"2024,{week},A,5" for week in range(1, 11)], ()),
        (SALES, [*MONDAYS[:4], "2024-01-30,A,5", *MONDAYS[5:]], ("sales_period=week",)),
    ],
)
def test_weekly_totals_are_dated_on_the_weeks_last_day(folder, header, lines, overrides):
    folder.write("sales", header, *lines)
    tables = folder.tables(*overrides)
    assert span(tables) == ("2024-01-01", "2024-03-10", 7)
    assert set(tables.sales["date"].dt.day_name()) == {"Sunday"}
    assert list(tables.sales["quantity"]) == [5] * len(lines)


def test_week_start_or_end_is_stated_and_can_be_set(folder):
    folder.write("sales", SALES, *MONDAYS)
    assert "a Monday, was taken as the start" in folder.said("warning")
    assert span(folder.tables("week_dates=end")) == ("2023-12-26", "2024-03-04", 7)
    assert span(folder.tables("sales_period=day")) == ("2024-01-01", "2024-03-04", 1)


@pytest.mark.parametrize("day", range(3, 13))
def test_weeks_end_on_any_stock_date_with_no_empty_or_future_week(folder, day):
    folder.write("sales", SALES, *MONDAYS)
    tables = folder.tables(f"stock_date=2024-03-{day:02}")
    ages = (pd.Timestamp(tables.stock_date) - tables.sales["date"]).dt.days
    weeks = 10 if day >= 10 else 9
    assert sorted(ages) == list(range(0, 7 * weeks, 7))
    assert (tables.stock_date - tables.history_start).days + 1 == 7 * weeks


@pytest.mark.parametrize(
    "lines",
    [
        MONDAYS[:5],
        [*MONDAYS[:4], "2024-01-30,A,5", *MONDAYS[5:]],
        [*series("2023-09-04", 17, step=7), *series("2024-01-01", 60)],
        [*(f"2023-{month:02}-01,A,150" for month in range(1, 13)), *series("2024-01-01", 60)],
    ],
)
def test_doubtful_or_mixed_periods_are_refused_until_set(folder, lines):
    folder.write("sales", SALES, *lines)
    assert "sales_period" in folder.error().message
    assert len(folder.sales("sales_period=day")) == len(lines)


def test_weekly_file_beside_a_daily_one_is_refused(folder):
    folder.write("sales", SALES, *series("2024-01-01", 70, product="B"))
    folder.write("sales_2", SALES, *MONDAYS)
    assert "sales_period" in folder.error().message


def test_daily_sales_cannot_be_declared_weekly(folder):
    assert "not a week apart" in folder.error("sales_period=week").message


@pytest.mark.slow
@pytest.mark.parametrize(
    "lines",
    [
        [SALES, *(f"2023-{month:02}-01,A,150" for month in range(1, 4))],
        [SALES, *(f"{day.date()},A,150" for day in pd.date_range("2023-01-01", periods=12, freq="ME"))],
        [SALES, *(f"{day.date()},A,150" for day in pd.date_range("2023-01-01", periods=12, freq="BMS"))],
        [SALES, *(f"2023-{month:02}-15,A,150" for month in range(1, 13))],
        [SALES, *(f"01/{month:02}/{year},A,150" for year in (2022, 2023) for month in range(1, 13))],
        ["Month,SKU,Qty", "2023-01,A,150", "2023-02,A,150"],
        ["Year,Month,SKU,Qty", "2023,1,A,150", "2023,2,A,150"],
        ["SKU,Jan-23,Feb-23,Mar-23", "A,150,150,150"],
    ],
)
def test_monthly_sales_are_kept_as_whole_months_with_a_caution(folder, lines):
    folder.write("sales", *lines)
    tables = folder.tables("date_order=day_first")
    assert tables.sales["date"].dt.is_month_end.all()
    assert (set(tables.sales["quantity"]), tables.history_start.day, tables.period_days) == ({150}, 1, 1)
    assert tables.last_month_end == tables.stock_date == tables.sales["date"].max().date()
    [caution] = folder.said("warning", "date_order=day_first").splitlines()
    assert "monthly totals" in caution


def test_month_that_is_not_over_is_left_out_even_where_rows_are_said_to_be_days(folder):
    folder.write("sales", "Year,Month,SKU,Qty", "2023,1,A,150", "2023,2,A,150", "2023,3,A,40")
    tables = folder.tables("stock_date=2023-03-09", "sales_period=day")
    assert (tables.sales["quantity"].sum(), str(tables.last_month_end)) == (300, "2023-02-28")


def test_months_of_four_and_five_weeks_are_refused_until_the_period_is_set(folder):
    folder.write("sales", SALES, *(f"{date(2023, 1, 1) + timedelta(weeks=n)},A,9" for n in (4, 8, 13, 17, 21, 26)))
    assert "no calendar months" in folder.error().message
    assert folder.tables("sales_period=month").sales["quantity"].sum() == 54


@pytest.mark.parametrize(("count", "step"), [(3, 7), (24, 30), (40, 9), (12, 14), (2, 700)])
def test_sparse_daily_sales_stay_daily(folder, count, step):
    folder.write("sales", SALES, *series("2022-01-10", count, step))
    tables = folder.tables()
    assert (tables.period_days, len(tables.sales)) == (1, count)


def test_month_without_rows_is_a_hole(folder):
    folder.write("sales", SALES, *series("2023-01-01", 31), *series("2023-03-01", 31))
    assert "row 32, column date: History has a hole" in folder.said("warning")
    assert "2023-02-01 to 2023-02-28" in folder.said("warning")
    folder.write("sales", SALES, *series("2023-01-01", 31), *series("2023-02-15", 31))
    assert folder.said("warning") == ""


@pytest.mark.parametrize("stray", ["2099-01-01,A", "9999-12-31,Z", "1900-01-01,A", "2013-02-01,A", "2024-02-01,A"])
def test_stray_date_is_refused_at_its_row(folder, stray):
    folder.write("sales", SALES, *series("2023-01-01", 30), f"{stray},1", *series("2023-01-31", 30))
    assert place(folder.error()) == ("sales.csv", 32, "date")


def test_sales_after_the_stock_date_are_left_out_with_a_note(folder):
    folder.write("sales", SALES, *series("2024-01-01", 10), "2099-01-01,A,1")
    assert len(folder.sales("stock_date=2024-01-08")) == 8
    assert "row 10, column date: 3 row(s) after the stock date" in folder.said("note", "stock_date=2024-01-08")


def test_stock_date_away_from_the_sales(folder):
    assert "hole" in folder.said("warning", "stock_date=2024-03-01")
    assert "stock_date" in folder.error("stock_date=2099-01-01").message
    assert "stock_date" in folder.error("stock_date=2024-01-28").message
