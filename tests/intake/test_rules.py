"""Products, suppliers, open orders, stock-outs and lead times."""

import pytest

from tests.intake.helpers import CLEAN, ORDERS, PRODUCTS, SALES, SUPPLIERS, place, rows


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "column"),
    [
        (table, column)
        for table in CLEAN
        for column in CLEAN[table][0].split(",")
        if column not in ("safety_stock_days", "target_service_level")
    ],
)
def test_each_missing_column_is_named_with_a_remedy(folder, table, column):
    lines = [line.split(",") for line in CLEAN[table]]
    position = lines[0].index(column)
    folder.write(table, *(",".join(line[:position] + line[position + 1 :]) for line in lines))
    assert place(folder.error()) == (f"{table}.csv", 1, column)
    assert f"columns.{table}.{column}" in folder.error().message


def test_all_problems_are_found_in_one_reading(folder):
    folder.write("products", PRODUCTS, "A,S,-2,1,1", "B,Z,1,1,1")
    folder.write("suppliers", f"{SUPPLIERS},horizon_days", "S,14,0.97,14")
    folder.write("sales", *CLEAN["sales"], "never,A,1", "2024-01-31,A,lots")
    folder.write("open_orders", "product_id,arrival_date", "A,2024-02-30")
    assert {place(problem) for problem in folder.errors()} == {
        ("products.csv", 2, "unit_cost"),
        ("products.csv", 3, "supplier_id"),
        ("suppliers.csv", 2, "horizon_days"),
        ("sales.csv", 5, "date"),
        ("sales.csv", 6, "quantity"),
        ("open_orders.csv", 1, "quantity"),
        ("open_orders.csv", 2, "arrival_date"),
    }


def test_many_problems_of_a_kind_are_counted(folder):
    folder.write("sales", SALES, *["2024-01-31,A,x"] * 500)
    errors = folder.errors()
    assert (len(errors), sum(problem.count for problem in errors)) == (21, 500)


def test_unknown_supplier_is_refused_with_near_matches(folder):
    folder.write("suppliers", SUPPLIERS, "Acme Ltd,14,0.97")
    folder.write("products", PRODUCTS, "A,Acme Ltd.,1,1,1")
    assert "Did you mean 'Acme Ltd'?" in folder.error().message


def test_supplier_without_products_is_a_note(folder):
    folder.write("suppliers", *CLEAN["suppliers"], "T,7,0.9")
    assert len(folder.tables().suppliers) == 2
    assert "no products: 'T'" in folder.said("note")


def test_sales_of_unlisted_products_are_counted_and_still_date_the_history(folder):
    folder.write("sales", *CLEAN["sales"], "2024-01-20,POST,1", "2024-02-02,POST,0", "2024-01-30,Z,1")
    tables = folder.tables()
    assert (str(tables.history_start), str(tables.stock_date), len(tables.sales)) == (
        "2024-01-20",
        "2024-02-02",
        3,
    )
    assert "3 row(s) are of 2 unlisted product(s)" in folder.said("warning")


def test_sales_lines_without_a_product(folder):
    folder.write("sales", *CLEAN["sales"], "2024-01-30,,")
    assert "1 row(s) have no product_id" in folder.said("warning")
    folder.write("sales", *CLEAN["sales"], *["2024-01-30,,2"] * 6)
    assert "every row" in folder.error().message


@pytest.mark.parametrize(("again", "term"), [("A,T,2.5,10,40", "supplier_id"), ("A,S,2.6,10,40", "unit_cost")])
def test_product_listed_twice_differently_names_both_rows(folder, again, term):
    folder.write("suppliers", *CLEAN["suppliers"], "T,7,0.9")
    folder.write("products", *CLEAN["products"], again)
    assert all(part in folder.error().message for part in ("row 2", "row 4", term))


def test_supplier_listed_twice_differently_names_both_rows(folder):
    folder.write("suppliers", *CLEAN["suppliers"], "S,21,0.97")
    assert all(part in folder.error().message for part in ("row 2", "row 3", "lead_time_days"))


def test_identical_repeat_is_left_out_with_a_warning(folder):
    folder.write("products", *CLEAN["products"], "A,S,2.50,10,40")
    assert list(folder.tables().products["on_hand"]) == [40, 30]
    assert "row 4" in folder.said("warning")


def test_suppliers_from_a_table_of_pairs(folder):
    folder.write("products", "Item,Cost,Safety Days,On Hand", "A,1,1,1", "B,1,1,1")
    folder.write("suppliers", *CLEAN["suppliers"], "T,7,0.9")
    folder.write("open_orders", f"{ORDERS},Vendor", "A,5,2024-02-09,T")
    folder.write("who", "Supplier,Item", "S,A", "T,B")
    assert len(folder.tables().open_orders) == 1
    assert list(folder.tables().products["supplier_id"]) == ["S", "T"]
    folder.write("who", "Supplier,Item", "S,A", "T,B", "T,A")
    assert all(part in str(folder.error()) for part in ("who.csv", "row 2", "row 4"))
    folder.write("who", "Supplier,Item", "S,A")
    assert place(folder.error()) == ("products.csv", 3, "Item")
    folder.write("who", "Supplier,Item", "S,A", "Z,B")
    assert place(folder.error()) == ("who.csv", 3, "Supplier")


@pytest.mark.parametrize(("given", "planned"), [("-4", 0), ("-0.5", 0), ("7.9", 7)])
def test_stock_on_hand_is_whole_and_not_negative(folder, given, planned):
    folder.write("products", PRODUCTS, f"A,S,1,1,{given}", "B,S,1,1,1")
    assert folder.tables().products.loc[0, "on_hand"] == planned
    assert "products.csv, row 2, column on_hand" in folder.said("warning")


@pytest.mark.parametrize(
    ("given", "expected"),
    [(",10", [10, 10]), ("0,10", [10, 10]), ("n/a,10", [10, 10]), ("500,", [500, 1]), ("5,0", [5, 1])],
)
def test_blank_moq_is_one_lot(folder, given, expected):
    folder.write("products", f"{PRODUCTS},moq,lot_size", f"A,S,1,1,1,{given}")
    assert folder.tables().products.loc[0, ["moq", "lot_size"]].tolist() == expected


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("products", "unit_cost", "-1"),
        ("products", "safety_stock_days", "-1"),
        ("products", "on_hand", ""),
        ("products", "supplier_id", ""),
        ("products", "product_id", ""),
        ("products", "moq", "2.5"),
        ("products", "lot_size", "-6"),
        ("products", "unit_volume", "inf"),
        ("products", "min_service_level", "120"),
        ("suppliers", "lead_time_days", "-3"),
        ("suppliers", "lead_time_days", "2 months"),
        ("suppliers", "target_service_level", "0"),
        ("suppliers", "target_service_level", "101"),
        ("suppliers", "target_service_level", "1.65"),
        ("suppliers", "confidence", "1"),
        ("suppliers", "horizon_days", "14"),
        ("suppliers", "horizon_days", "3651"),
        ("suppliers", "review_period_days", "0"),
        ("suppliers", "first_review_day", "365"),
        ("suppliers", "min_order_value", "-5"),
        ("suppliers", "min_fill", "150%"),
        ("suppliers", "max_containers", "1.5"),
        ("suppliers", "lead_time_sd_days", "-1"),
        ("suppliers", "last_order_date", "March 2024"),
    ],
)
def test_value_that_cannot_be_meant_is_refused_at_its_cell(folder, table, column, value):
    row = dict(zip(*(line.split(",") for line in CLEAN[table][:2]), strict=True)) | {column: value}
    folder.write(table, ",".join(row), ",".join(row.values()))
    assert place(folder.error()) == (f"{table}.csv", 2, column)


@pytest.mark.parametrize(("given", "planned"), [("0", 1), ("10.5", 11)])
def test_lead_time_is_whole_days_and_at_least_one(folder, given, planned):
    folder.write("suppliers", SUPPLIERS, f"S,{given},0.97")
    assert folder.tables().suppliers.loc[0, "lead_time_days"] == planned
    assert f"planned as {planned}" in folder.said("warning")


def test_zero_means_no_minimum_and_no_container(folder):
    names = ["min_order_value", "container_volume", "container_weight", "max_containers"]
    folder.write("suppliers", ",".join([SUPPLIERS, *names]), "S,14,0.97,0,0,0,0")
    assert folder.tables().suppliers.loc[0, names].isna().all()


def test_last_order_after_the_stock_date_is_taken_as_placed_on_it(folder):
    folder.write("suppliers", f"{SUPPLIERS},last_order_date", "S,14,0.97,2024-02-02")
    assert str(folder.tables().suppliers.loc[0, "last_order_date"].date()) == "2024-01-31"
    assert "last_order_date" in folder.said("warning")


@pytest.mark.parametrize("measure", ["volume", "weight"])
@pytest.mark.parametrize(
    ("size", "moq", "column"), [("11", 1, "unit"), ("", 1, "unit"), ("0", 1, "unit"), ("4", 5, "moq")]
)
def test_product_that_cannot_be_shipped_is_refused(folder, measure, size, moq, column):
    folder.write("suppliers", f"{SUPPLIERS},container_{measure},max_containers", "S,14,0.97,10,2")
    folder.write("products", f"{PRODUCTS},unit_{measure},moq", "A,S,1,1,1,0.1,200", f"B,S,1,1,1,{size},{moq}")
    assert place(folder.error()) == ("products.csv", 3, column.replace("unit", f"unit_{measure}"))


def test_costs_and_minimums_in_different_currencies(folder):
    folder.write("suppliers", f"{SUPPLIERS},MOV (EUR)", "S,14,0.97,500")
    folder.write("products", PRODUCTS, "A,S,£2.50,1,1", "B,S,£3,1,1")
    assert "EUR and unit costs GBP" in folder.said("warning")


@pytest.mark.parametrize(
    ("line", "expected", "warning"),
    [
        ("A,5,2023-12-20", (5, "2024-02-01"), "overdue"),
        ("A,5,2024-01-31", (5, "2024-02-01"), "overdue"),
        ("A,5,", (5, "2024-02-08"), "half the lead time"),
        ("A,5.7,2024-02-01", (5, "2024-02-01"), "rounded down"),
        ("A,5,2099-01-01", (5, "2099-01-01"), "after the horizon"),
    ],
)
def test_open_order_gets_a_day_after_the_stock_date(folder, line, expected, warning):
    folder.write("suppliers", SUPPLIERS, "S,15,0.97")
    folder.write("open_orders", ORDERS, "B,0,", line, "Z,1,2024-02-09")
    assert rows(folder.tables().open_orders) == [("A", *expected)]
    [problem] = [problem for problem in folder.read().problems if problem.row == 3]
    assert (problem.severity, warning in problem.message) == ("warning", True)


def test_on_order_column_is_used_only_without_an_open_orders_table(folder):
    folder.write("products", f"{PRODUCTS},On Order", "A,S,1,1,1,6", "B,S,1,1,1,")
    assert rows(folder.tables().open_orders) == [("A", 6, "2024-02-07")]
    folder.write("open_orders", ORDERS, "A,4,2024-02-03")
    assert rows(folder.tables().open_orders) == [("A", 4, "2024-02-03")]
    assert "6 on order here and 4 in open_orders.csv" in folder.said("warning")


@pytest.mark.parametrize(
    "lines",
    [
        ["product_id,date", "A,2024-01-30", "A,2024-01-29", "A,2024-01-29", "B,2024-01-31", "B,2024-03-01"],
        ["SKU,From,To", "A,2023-12-01,2024-01-30", "A,2024-01-30,2024-01-30", "B,2024-01-31,2024-02-20"],
        ["SKU,Start Date,End Date", "A,2024-01-29,2024-01-30", "B,2024-01-31,", "Z,2024-01-31,"],
    ],
)
def test_stockouts_become_days_inside_the_history(folder, lines):
    folder.write("Stock-outs.csv", *lines)
    assert rows(folder.tables().stockouts) == [("A", "2024-01-29"), ("A", "2024-01-30"), ("B", "2024-01-31")]


def test_stockout_that_ends_before_it_starts_is_refused(folder):
    folder.write("stockouts", "product_id,from,to", "A,2024-01-30,2024-01-29")
    assert place(folder.error()) == ("stockouts.csv", 2, "to")


def test_observed_lead_times_and_their_spread(folder):
    folder.write("suppliers", f"{SUPPLIERS},Lead Time SD", "S,14,0.97,2.5")
    folder.write("supplier_lead_times", "Vendor,Lead Time", "S,16", "S,12.5", "S,16", "Z,3")
    tables = folder.tables()
    assert rows(tables.lead_times) == [("S", 13), ("S", 16), ("S", 16)]
    assert tables.suppliers.loc[0, "lead_time_sd_days"] == 2.5
    folder.write("supplier_lead_times", "Vendor,Lead Time", "S,2")
    assert "took 2 on average" in folder.said("warning")
