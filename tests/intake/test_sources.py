"""Formats, and which file or sheet is which table."""

import shutil
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from jrp_dagster.intake import InputError, input_files, load_settings, read_inputs
from jrp_dagster.planning.tables import COLUMNS
from tests.intake.helpers import (
    CLEAN,
    CLEAN_SALES,
    ORDERS,
    PRODUCTS,
    SALES,
    assert_same,
    cells,
    place,
    series,
)


def test_tables_have_the_declared_columns_types_and_defaults(folder):
    tables = folder.tables()
    for name, columns in COLUMNS.items():
        assert {column: str(kind) for column, kind in getattr(tables, name).dtypes.items()} == columns
    assert tables.suppliers.iloc[0].dropna().to_dict() == {
        "supplier_id": "S",
        "lead_time_days": 14,
        "target_service_level": 0.97,
        "min_reorder_interval_days": 0,
        "review_period_days": 7,
        "first_review_day": 0,
        "horizon_days": 365,
        "confidence": 0.98,
        "min_fill": 0.9,
        "order_weekdays": "",
    }
    assert tables.products.loc[0, ["description", "moq", "lot_size"]].tolist() == ["", 1, 1]
    assert (tables.history_start, tables.stock_date) == (date(2024, 1, 29), date(2024, 1, 31))
    assert folder.read().problems == []


def test_one_workbook_is_read_inside_a_folder_or_as_data_itself(folder):
    clean = folder.tables()
    folder.remove(*CLEAN)
    sheets = {"Read me": [["Exported for planning"]]} | {name.upper(): cells(CLEAN[name]) for name in CLEAN}
    book = folder.workbook("Plan.XLSX", sheets)
    assert_same(folder.tables(), clean)
    assert_same(read_inputs(book, load_settings(book)).tables, clean)


def test_xls_workbook(folder):
    clean = folder.tables()
    folder.remove(*CLEAN)
    shutil.copy(Path(__file__).with_name("clean.xls"), folder.path)
    assert_same(folder.tables(), clean)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["it's ours.duckdb", "export.db"])
def test_tables_and_views_of_a_duckdb_file_which_stays_untouched(folder, name):
    clean = folder.tables()
    with duckdb.connect(folder.path / name) as connection:
        connection.execute("CREATE SCHEMA erp; CREATE TABLE customers (name TEXT)")
        for table, target in {"products": '"Products"', "suppliers": "erp.suppliers", "sales": "raw"}.items():
            connection.execute(f"CREATE TABLE {target} AS FROM read_csv(?)", [str(folder.path / f"{table}.csv")])
        connection.execute("""CREATE VIEW "sales ""net"" 24" AS FROM raw""")
    folder.remove(*CLEAN)
    before = (folder.path / name).read_bytes()
    assert_same(folder.tables(), clean)
    assert (folder.path / name).read_bytes() == before


def test_duckdb_view_cannot_read_other_files(folder):
    private = folder.write("elsewhere/private.csv", *CLEAN["sales"])
    folder.remove("sales")
    with duckdb.connect(folder.path / "erp.duckdb") as connection:
        connection.execute(f"CREATE VIEW sales AS FROM read_csv('{private}')")
    assert folder.error().file == "erp.duckdb:sales"


@pytest.mark.parametrize(
    ("dates", "quantities"),
    [
        (pa.array([date(2024, 1, 29)]), pa.array([1.6], pa.float32())),
        (pa.array([datetime(2024, 1, 29, 23, 59)], pa.timestamp("ns")), pa.array([Decimal("1.600")])),
        (pa.array([datetime(2024, 1, 28, 23, 30)], pa.timestamp("us", "Europe/Berlin")), pa.array([1.6])),
        (pa.array(["29/01/2024"]).dictionary_encode(), pa.array(["1,6"], pa.large_string())),
        (pa.array([20240129]), pa.array([1.6])),
    ],
)
def test_parquet_types(folder, dates, quantities):
    folder.remove("sales")
    table = pa.table({"date": dates, "sku": ["A"], "qty": quantities, "tags": [["unused"]]})
    parquet.write_table(table, folder.path / "sales.parquet")
    assert folder.sales() == [("A", "2024-01-29", 1.6)]


def test_content_decides_the_format_not_the_suffix(folder):
    folder.remove("sales", "products")
    folder.write("sales.xls", *(line.replace(",", "\t") for line in CLEAN["sales"]))
    folder.workbook("products.xlsx", {"Sheet1": cells(CLEAN["products"])}).rename(folder.path / "products.csv")
    assert folder.sales() == CLEAN_SALES


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("sales.xlsx", b"PK\x03\x04 cut short", "workbook"),
        ("sales.xls", b"\xd0\xcf\x11\xe0 cut short", "workbook"),
        ("sales.xls", b"<html><table><tr><td>date", "web page"),
        ("sales.parquet", b"PAR1 cut short", "Parquet"),
        ("sales.duckdb", b"12345678DUCK cut short", "DuckDB"),
        ("sales.csv", b"", "empty"),
        ("sales.csv", SALES.encode(), "no rows"),
        ("sales.csv", bytes(range(256)) * 4, "not UTF-8"),
    ],
)
def test_damaged_file_is_named_with_the_cause(folder, name, content, cause):
    folder.remove("sales")
    (folder.path / name).write_bytes(content)
    problem = folder.error()
    assert problem.file == name
    assert cause in problem.message


@pytest.mark.slow
@pytest.mark.parametrize(
    "names",
    [
        ("sales_2023.csv", "Sales 2024.CSV"),
        ("sales/a.csv", "sales/year=2024/b.txt"),
        ("sales.csv", "sales_old.csv"),
        ("SalesHistory1.csv", "salesdata-2.tsv"),
        ("invoices 1.csv", "invoices 2.csv"),
    ],
)
def test_sales_split_over_files_with_their_own_headers(folder, names):
    folder.remove("sales")
    folder.write(names[0], *CLEAN["sales"][:3])
    folder.write(names[1], "Qty;SKU;Date", "4;A;31.01.2024")
    inputs = folder.read()
    assert folder.sales() == CLEAN_SALES
    assert set(inputs.input_hashes) == {*names, "products.csv", "suppliers.csv"}


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("sales (1).csv", CLEAN["sales"][1:]),
        ("sales_feb.csv", ["2024-01-31,A,4", "2024-02-01,A,9"]),
        ("sales_old.csv", ["2024-01-29,A,2"]),
    ],
)
def test_sales_file_that_repeats_another_is_refused(folder, name, lines):
    folder.write(name, SALES, *lines)
    assert all(word in str(folder.error()) for word in (name, "sales.csv", "overlapping_sales"))
    assert folder.sales("files.sales=sales.csv") == CLEAN_SALES
    assert folder.tables("overlapping_sales=add").sales["quantity"].sum() > 12


def test_sales_of_two_shops_are_added_with_a_warning(folder):
    folder.write("sales_north.csv", SALES, "2024-01-29,A,10", "2024-01-30,B,1")
    assert folder.sales() == [("A", "2024-01-29", 13), ("A", "2024-01-31", 4), ("B", "2024-01-30", 6)]
    assert "added up" in folder.said("warning")


@pytest.mark.parametrize(
    "name", ["sales_budget.csv", "demand.csv", "future_sales.csv", "Sales returns.csv", "export.csv"]
)
def test_other_dated_quantities_are_not_taken_for_sales(folder, name):
    folder.write(name, SALES, *series("2024-02-01", 3))
    assert folder.sales() == CLEAN_SALES
    assert f"{name}: It was not read" in folder.said("warning")


@pytest.mark.parametrize("name", ["sales_forecast.csv", "Demand Forecast.csv", "forecast/part1.csv"])
def test_forecast_named_after_sales_is_a_forecast(folder, name):
    folder.write(name, SALES, *series("2024-02-01", 3))
    assert (folder.sales(), len(folder.tables().forecast)) == (CLEAN_SALES, 3)


def test_lock_files_hidden_files_and_results_are_not_input(folder):
    before = input_files(folder.path)
    for name in (
        "~$sales.xlsx",
        ".sales.csv",
        "._sales.csv",
        "jrp.duckdb",
        "out/sales.csv",
        "archive/sales.csv",
    ):
        folder.write(name, "not a table")
    folder.write("sales out/jrp.duckdb", "")
    folder.write("sales out/sales_history.csv", *CLEAN["sales"])
    assert input_files(folder.path) == before
    assert (folder.sales(), folder.read().problems) == (CLEAN_SALES, [])


def test_input_files_and_hashes_follow_the_content(folder):
    first = folder.read().input_hashes
    settings = folder.write("jrp.toml", "seed = 1")
    folder.write("sales", *CLEAN["sales"], "2024-01-31,B,1")
    second = folder.read().input_hashes
    assert settings in input_files(folder.path)
    assert {name for name in second if first.get(name) != second[name]} == {"jrp.toml", "sales.csv"}


def test_two_candidates_for_a_table_are_refused_until_chosen(folder):
    folder.write("Products 2.csv", PRODUCTS, "C,S,1,1,1")
    assert all(word in folder.error().message for word in ("products.csv", "Products 2.csv", "files.products"))
    assert list(folder.tables("files.products=products.csv").products["product_id"]) == ["A", "B"]
    assert list(folder.tables("files.products=products*").products["product_id"]) == ["A", "B", "C"]
    assert "files.products" in folder.error("files.products=nothing.csv").message


def test_backup_of_a_table_is_passed_over_with_a_warning(folder):
    folder.write("products_old.csv", PRODUCTS, "C,S,1,1,1")
    assert list(folder.tables().products["product_id"]) == ["A", "B"]
    assert "products_old.csv: It was not read" in folder.said("warning")


def test_needed_table_is_recognised_by_its_columns(folder):
    (folder.path / "products.csv").rename(folder.path / "export1.csv")
    assert "export1.csv: It was read as products" in folder.said("note")
    shutil.copy(folder.path / "export1.csv", folder.path / "export2.csv")
    assert "files.products" in folder.error().message


def test_sales_workbook_with_a_sheet_per_period_a_cover_and_a_hidden_copy(folder):
    folder.remove("sales")
    sales = cells(CLEAN["sales"])
    sheets = {
        "Notes": [["Date", "Change"]],
        "Q1": sales[:3],
        "Demand Q2": [sales[0], sales[3]],
        "Scratch": sales,
    }
    folder.workbook("sales.xlsx", sheets, hidden=["Scratch"])
    assert folder.sales() == CLEAN_SALES


def test_part_of_the_sales_that_cannot_be_read_is_never_skipped(folder):
    folder.write("sales_2023.csv", "date,product_id,Antal", "2023-12-31,A,1")
    assert place(folder.error()) == ("sales_2023.csv", 1, "quantity")


def test_optional_table_in_another_format_is_not_lost_silently(folder):
    folder.write("open_orders.json", "[]")
    assert "open_orders.json: It was not read" in folder.said("warning")


def test_optional_table_may_have_no_rows(folder):
    for name, header in {"open_orders": ORDERS, "forecast": SALES, "stockouts": "product_id,date"}.items():
        folder.write(name, header)
    folder.write("lead_times", "supplier_id,lead_time_days")
    inputs = folder.read()
    assert inputs.problems == []
    assert inputs.tables.open_orders.empty


def test_missing_tables_and_folders(folder):
    folder.remove(*CLEAN)
    assert sorted(problem.file for problem in folder.errors()) == ["products", "sales"]
    absent = folder.path / "absent"
    with pytest.raises(InputError, match="no such folder"):
        read_inputs(absent, load_settings(absent))
    assert input_files(absent) == []
