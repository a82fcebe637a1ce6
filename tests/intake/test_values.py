"""Ids, numbers and dates."""

from datetime import date, datetime

import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from tests.intake.helpers import ORDERS, PRODUCTS, SALES, SUPPLIERS, place, rows


def list_products(folder, *ids):
    folder.write("products", PRODUCTS, *(f"{name},S,1,1,1" for name in ids))


def test_ids_stay_text(folder):
    ids = ["0017", "17", "90.750", "90.75", "1E5", "NA", "null", "True", "=1+1", "2024-01-01"]
    list_products(folder, *ids)
    folder.write("sales", SALES, *(f"2024-01-31,{name},{number + 1}" for number, name in enumerate(ids)))
    assert {name: quantity for name, _, quantity in folder.sales()} == {n: i + 1 for i, n in enumerate(ids)}


@pytest.mark.parametrize("form", ["xlsx", "parquet"])
def test_ids_stored_as_numbers_have_no_point(folder, form):
    list_products(folder, "17", "6001234567890", "90.75")
    folder.remove("sales")
    ids = [17.0, 6001234567890.0, 90.75]
    if form == "xlsx":
        folder.workbook("sales.xlsx", {"S": [SALES.split(","), *([date(2024, 1, 31), x, 1] for x in ids)]})
    else:
        table = pa.table({"date": [date(2024, 1, 31)] * 3, "product_id": ids, "quantity": [1] * 3})
        parquet.write_table(table, folder.path / "sales.parquet")
    assert [name for name, _, _ in folder.sales()] == ["17", "6001234567890", "90.75"]


@pytest.mark.parametrize("ids", [pa.array([2.0**60]), pa.array([1.2345679e8], pa.float32()), ["6.00123E+12"]])
def test_id_that_lost_digits_is_refused(folder, ids):
    table = pa.table({"date": [date(2024, 1, 31)], "product_id": ids, "quantity": [1]})
    parquet.write_table(table, folder.path / "sales_2.parquet")
    assert place(folder.error()) == ("sales_2.parquet", 1, "product_id")


@pytest.mark.parametrize(("listed", "sold"), [("0017", "17"), ("0017", "17.0"), ("90.750", "90.75")])
def test_id_that_is_only_the_same_number_is_pointed_out_not_matched(folder, listed, sold):
    list_products(folder, "A", listed)
    folder.write("sales", SALES, "2024-01-31,A,1", f"2024-01-31,{sold},5")
    assert folder.sales() == [("A", "2024-01-31", 1)]
    assert f"{sold!r} is not the listed {listed!r}" in folder.said("warning")
    folder.write("sales", SALES, f"2024-01-31,{sold},5")
    assert "as text" in folder.error().message


def test_case_is_ignored_with_a_note_in_every_table(folder):
    folder.write("products", PRODUCTS, "85123A,s,1,1,1")
    folder.write("sales", SALES, "2024-01-31,85123a,2", "2024-01-31,85123A,3")
    folder.write("open_orders", ORDERS, "85123a,5,2024-02-09")
    tables = folder.tables()
    assert rows(tables.sales) == [("85123A", "2024-01-31", 5)]
    assert (tables.open_orders.loc[0, "product_id"], tables.products.loc[0, "supplier_id"]) == ("85123A", "S")
    assert folder.said("note").count("another case") == 3


def test_ids_that_differ_in_case_are_kept_apart_when_both_are_listed(folder):
    folder.write("suppliers", SUPPLIERS, "S,14,0.97", "s,7,0.9")
    folder.write("products", PRODUCTS, "AB,S,1,1,1", "ab,s,1,1,1")
    folder.write("sales", SALES, "2024-01-31,ab,2", "2024-01-31,AB,3")
    assert folder.sales() == [("AB", "2024-01-31", 3), ("ab", "2024-01-31", 2)]
    assert list(folder.tables().products["supplier_id"]) == ["S", "s"]
    folder.write("sales", SALES, "2024-01-31,Ab,2")
    assert "'AB', 'ab'" in folder.error().message


def test_padding_and_accent_storage_do_not_split_an_id(folder):
    list_products(folder, "Caf\u00e9")
    folder.write("sales", SALES, "2024-01-31, Cafe\u0301\u00a0,2", "2024-01-31,Caf\u00e9\x00,3")
    assert folder.sales() == [("Caf\u00e9", "2024-01-31", 5)]


def test_no_break_space_inside_an_id_is_a_space(folder):
    list_products(folder, "A 1")
    folder.write("sales", "date,A\u00a01", "2024-01-31,2")
    assert folder.sales() == [("A 1", "2024-01-31", 2)]


def write_costs(folder, *texts, separator=";"):
    lines = [[f"P{number}", "S", f'"{text}"', "1", "1"] for number, text in enumerate(texts)]
    folder.write("products", *map(separator.join, [PRODUCTS.split(","), *lines]))
    folder.write("sales", SALES, "2024-01-31,P0,1")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1,234.50", "1,234", "1.234"], [1234.5, 1234, 1.234]),
        (["1.234,50", "1,234", "1.234"], [1234.5, 1.234, 1234]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["1,234,567", "2,500"], [1234567, 2500]),
        (["1.234.567", "2.500"], [1234567, 2500]),
        (["1 234,5", "1\u00a0234", "1\u202f234,567"], [1234.5, 1234, 1234.567]),
        (["1'234.50", "12,34,567.5"], [1234.5, 1234567.5]),
        (["$1,234.50", "$ 3", "US$4", "5 USD"], [1234.5, 3, 4, 5]),
        (["12,50 €", "€3", "EUR 4"], [12.5, 3, 4]),
        (["R 12.50", "R3"], [12.5, 3]),
        (["1.234E+03", "1e-2", ".5", "+5", "\uff11\uff12"], [1234, 0.01, 0.5, 5, 12]),
    ],
)
@pytest.mark.parametrize("separator", [";", ","])
def test_numbers_as_people_write_them(folder, texts, values, separator):
    write_costs(folder, *texts, separator=separator)
    assert list(folder.tables().products["unit_cost"]) == values


@pytest.mark.slow
@pytest.mark.parametrize(("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
@pytest.mark.parametrize("separator", [";", "\t"])
def test_ambiguous_number_is_refused_until_the_setting_settles_it(folder, text, point, comma, separator):
    write_costs(folder, "5", text, separator=separator)
    assert place(folder.error()) == ("products.csv", 3, "unit_cost")
    assert "decimal_mark" in folder.error().message
    assert folder.tables("decimal_mark=point").products.loc[1, "unit_cost"] == point
    assert folder.tables("decimal_mark=comma").products.loc[1, "unit_cost"] == comma


def test_other_columns_of_the_file_settle_the_decimal_mark(folder):
    folder.write("products", PRODUCTS.replace(",", ";"), "A;S;2,5;1;1.200")
    assert folder.tables().products.loc[0, "on_hand"] == 1200


def test_comma_separated_file_has_decimal_points_unless_it_shows_otherwise(folder):
    folder.write("sales", SALES, '2024-01-31,A,"1,200"')
    assert folder.sales() == [("A", "2024-01-31", 1200)]
    assert "decimal_mark" in folder.said("warning")
    folder.write("sales", SALES, '2024-01-31,A,"1,200"', "2024-01-31,B,1500")
    assert "decimal_mark" in folder.error().message


def test_stored_numbers_are_never_ambiguous(folder):
    folder.remove("products")
    folder.workbook("products.xlsx", {"P": [PRODUCTS.split(","), ["A", "S", 1.234, 1, 1], ["B", "S", "2,5", 1, 1]]})
    assert list(folder.tables("decimal_mark=comma").products["unit_cost"]) == [1.234, 2.5]


@pytest.mark.parametrize(
    "text",
    [
        "abc",
        "about 5",
        "5k",
        "1,2,3",
        "1.2.3",
        "12 34",
        "5-6",
        "5%",
        "nan",
        "inf",
        "1e999",
        "#N/A",
        "2,5",
        "€3",
        "-1",
        "",
    ],
)
def test_bad_number_is_refused_at_its_cell(folder, text):
    write_costs(folder, "$1.5", "$2.5", text)
    assert place(folder.error()) == ("products.csv", 4, "unit_cost")


@pytest.mark.parametrize("text", ["-3", "3-", "(3)", "\u22123", "-3.00"])
def test_return_is_netted_against_the_days_sales(folder, text):
    folder.write("sales", SALES, f"2024-01-31 09:00,A,{text}", "2024-01-31 17:30,A,10", f"2024-01-31,B,{text}")
    assert folder.sales() == [("A", "2024-01-31", 7), ("B", "2024-01-31", -3)]


def test_ledger_with_sales_as_negative_numbers_is_refused(folder):
    folder.write("sales", SALES, "2024-01-30,A,100", *["2024-01-31,A,-2"] * 10)
    assert place(folder.error()) == ("sales.csv", 3, "quantity")


def test_lines_that_cancel_leave_no_purchase(folder):
    folder.write("sales", SALES, *(f"2024-01-31,A,{text}" for text in (0.1, 0.2, -0.3)))
    assert folder.sales() == []


@pytest.mark.parametrize(("separator", "fraction"), [(",", "1.6"), (";", "1,6")])
def test_fraction_after_thirty_thousand_whole_quantities_is_kept(folder, separator, fraction):
    lines = [SALES, *["2024-01-30,A,2"] * 30_000, "2024-01-31,A,"]
    folder.write(
        "sales",
        *(line.replace(",", separator) for line in lines[:-1]),
        lines[-1].replace(",", separator) + fraction,
    )
    assert folder.sales() == [("A", "2024-01-30", 60_000), ("A", "2024-01-31", 1.6)]


@pytest.mark.parametrize("lines", [["2024-01-31,A,1000000001"], ["2024-01-31,A,600000000"] * 2, ["2024-01-31,A,$5"]])
def test_quantity_that_cannot_be_units_is_refused(folder, lines):
    folder.write("sales", SALES, *lines)
    assert place(folder.errors()[0]) == ("sales.csv", 2, "quantity")


@pytest.mark.parametrize("text", ["96.8%", "96.8", "0.968", '"96,8 %"'])
def test_service_level_as_percentage_or_fraction(folder, text):
    folder.write("suppliers", SUPPLIERS, f"S,14,{text}")
    assert folder.tables().suppliers.loc[0, "target_service_level"] == 0.968


def test_service_level_of_one_is_everything_with_a_warning(folder):
    folder.write("suppliers", SUPPLIERS, "S,14,1")
    assert folder.tables().suppliers.loc[0, "target_service_level"] == 1
    assert "100%" in folder.said("warning")


def sales_dates(folder, texts, *overrides):
    folder.write("sales", SALES, *(f'"{text}",A,1' for text in texts))
    return [day for _, day, _ in folder.sales(*overrides)]


@pytest.mark.parametrize(
    "texts",
    [
        ["2024-01-31", "2024-02-01"],
        ["2024/1/31", "2024.02.01"],
        ["31/01/2024", "01/02/2024"],
        ["1/31/2024 11:59 PM", "2/1/2024 12:01:00 AM"],
        ["31-01-24", "01-02-24"],
        ["31 Jan 2024", "1st of February, 2024"],
        ["Wed, Jan 31, 2024", "01-FEB-24"],
        ["31. Januar 2024", "1 févr. 2024"],
        ["2024-01-31T23:59:59.999", "2024-02-01 00:00"],
        ["2024-01-31T23:30:00-05:00", "2024-02-01 00:30:00 +0530"],
        ["45322", "45323.75"],
        ["20240131", "20240201"],
    ],
)
def test_dates_as_people_write_them(folder, texts):
    assert sales_dates(folder, texts) == ["2024-01-31", "2024-02-01"]


def test_workbook_dates_timestamps_and_serials(folder):
    folder.remove("sales")
    days = [date(2024, 1, 29), datetime(2024, 1, 30, 23, 59), 45322]
    folder.workbook("sales.xlsx", {"S": [SALES.split(","), *([day, "A", 1] for day in days)]})
    assert [day for _, day, _ in folder.sales()] == ["2024-01-29", "2024-01-30", "2024-01-31"]


def test_year_month_and_day_columns(folder):
    folder.write("sales", "Item,YEAR,MONTH,DAY,Demand", "A,2024,2,1,3", "A,2024.0,Jan,31,4", "Total,,,,7")
    assert folder.sales() == [("A", "2024-01-31", 4), ("A", "2024-02-01", 3)]
    folder.write("sales", "Item,YEAR,MONTH,DAY,Demand", "A,2024,2,1,3", "A,2024,2,30,3", "A,2024,2,,3")
    assert {place(problem) for problem in folder.errors()} == {("sales.csv", n, "YEAR/MONTH/DAY") for n in (3, 4)}


def test_date_order_that_no_row_settles_is_refused_until_set(folder):
    texts = ["01/02/2024", "02/02/2024"]
    folder.write("sales", SALES, *(f"{text},A,1" for text in texts))
    assert place(folder.error()) == ("sales.csv", 2, "date")
    assert "date_order" in folder.error().message
    assert sales_dates(folder, texts, "date_order=day_first") == ["2024-02-01", "2024-02-02"]
    assert sales_dates(folder, texts, "date_order=month_first") == ["2024-01-02", "2024-02-02"]


def test_two_digit_year_first_is_not_taken_for_a_day(folder):
    texts = ["24/01/29", "24/01/30", "24/01/31"]
    folder.write("sales", SALES, *(f"{text},A,1" for text in texts))
    assert "year_first" in folder.error().message
    assert sales_dates(folder, texts, "date_order=year_first")[0] == "2024-01-29"


def test_date_order_is_settled_by_the_other_files_of_the_table(folder):
    folder.write("sales", SALES, "31/01/2024,A,1")
    folder.write("sales_2", SALES, "01/02/2024,A,2")
    assert folder.sales() == [("A", "2024-01-31", 1), ("A", "2024-02-01", 2)]


def test_dates_with_dots_are_day_first(folder):
    assert sales_dates(folder, ["01.02.2024"]) == ["2024-02-01"]


@pytest.mark.parametrize("text", ["01/15/2024", "31/02/2024", "2024-13-01", "soon", "17", "Jan 2024", "1 Feb", ""])
def test_bad_date_is_refused_at_its_cell(folder, text):
    folder.write("sales", SALES, "13/01/2024,A,1", "14/01/2024,A,1", f"{text},A,1")
    assert place(folder.error()) == ("sales.csv", 4, "date")


def test_dates_half_converted_by_a_spreadsheet_are_refused(folder):
    folder.remove("sales")
    days = [date(2024, 10, 1), date(2024, 11, 1), date(2024, 12, 1), "13/01/2024", "14/01/2024", "15/01/2024"]
    folder.workbook("sales.xlsx", {"S": [SALES.split(","), *([day, "A", 1] for day in days)]})
    assert "swapped" in folder.errors()[0].message


def test_time_zone_setting_moves_timestamps_to_the_business_day(folder):
    texts = ["2024-01-30T23:30:00Z", "2024-02-01 20:00:00-05:00", "2024-02-03 23:30"]
    assert sales_dates(folder, texts) == ["2024-01-30", "2024-02-01", "2024-02-03"]
    assert "data_time_zone" in folder.said("warning")
    berlin = "data_time_zone=Europe/Berlin"
    assert sales_dates(folder, texts, berlin) == ["2024-01-31", "2024-02-02", "2024-02-03"]
    assert folder.said("warning", berlin) == ""
