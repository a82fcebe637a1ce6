"""Which rows count: marks, filters and locations; and defaults for what they lack."""

import pytest

from tests.intake.helpers import CLEAN, CLEAN_SALES, ORDERS, PRODUCTS, SALES, place, rows, series


def net_units(folder, *overrides):
    return folder.tables(*overrides).sales["quantity"].sum()


@pytest.mark.parametrize(
    ("header", "counting", "others", "units"),
    [
        ("Line Status", "Open", ["CANCELLED", "Cancelled - no stock", "cancelled by buyer", "Storno", "Draft"], 50),
        ("Is Void", "0", ["1", "Y", "true"], 50),
        ("Deleted At", "", ["2024-02-01 10:00"], 50),
        ("docstatus", "1", ["0", "2"], 50),
        ("Document Type", "Invoice", ["Credit Note", "Refund", "Customer Return (RMA)"], 47),
        ("Is Return", "no", ["yes"], 49),
        ("Type", "Cash", ["Credit"], 51),
        ("Type", "Credit", ["Credit"], 51),
        ("Status", "Paid", ["Not cancelled", "Cancellation (pending)"], 52),
    ],
)
def test_plain_marks_are_applied(folder, header, counting, others, units):
    lines = (f"2024-01-31,A,1,{other}" for other in others)
    folder.write("sales", f"{SALES},{header}", f"2024-01-31,A,50,{counting}", *lines)
    assert net_units(folder) == units


def test_a_column_of_any_name_that_splits_a_products_rows_is_asked_about(folder):
    header = f"{SALES},Bucket,Shade,Customer"
    folder.write(
        "sales", header, "2024-01-30,A,1,East,Red,Ann", "2024-01-31,A,2,West,Red,Bo", "2024-01-31,B,4,East,Tan,Bo"
    )
    [warning] = folder.said("warning").splitlines()
    assert all(part in warning for part in ("column Bucket", "'East' (5)", "'West' (2)", "filters.sales.Bucket"))
    assert not any(cell in folder.said("note") for cell in ("Red", "Ann"))
    inputs = folder.read('filters.sales.Bucket=["east", "West"]')
    assert {problem.severity for problem in inputs.problems} == {"note"}


def test_an_unknown_status_of_every_open_order_is_asked_about(folder):
    folder.write("open_orders", f"{ORDERS},Status", "A,5,2024-02-09,On Hold")
    assert "'On Hold'" in folder.said("warning")


def test_rows_that_a_filter_leaves_out_cannot_be_wrong(folder):
    folder.write("sales", f"{SALES},Firm", "2024-01-31,A,5,1.0", "never,A,lots,2")
    assert folder.sales("filters.sales.Firm=1") == [("A", "2024-01-31", 5)]


@pytest.mark.parametrize(
    ("override", "where", "cause"),
    [
        ("filters.sales.product_id=Z", ("sales.csv", 1, "product_id"), "leaves no row"),
        ("filters.sales.Firm=1", ("jrp.toml", None, None), "names no column"),
        ("defaults.products.moq=many", ("jrp.toml", None, "defaults.products.moq"), "not a number"),
        ("defaults.products.mog=1", ("--set", None, None), "'moq'"),
    ],
)
def test_a_bad_filter_or_default_is_explained(folder, override, where, cause):
    problem = folder.error(override)
    assert (place(problem), cause in problem.message) == (where, True)


def test_a_filtered_stock_ledger_books_its_sales_as_negative(folder):
    lines = [f"{line},Sale,-5" for line in series("2024-01-01", 12, quantity=-5)]
    header = "Posting Date,Item No.,Quantity,Entry Type,Invoiced Quantity"
    folder.write("sales", header, *lines, "2024-01-05,A,99,Purchase,99")
    assert "filters.sales" in folder.error().message
    assert net_units(folder, 'filters.sales."Entry Type"=Sale') == 60


def test_a_location_that_no_row_has_is_refused(folder):
    folder.write("sales", f"{SALES},Store", "2024-01-31,A,5,North")
    assert "'North'" in folder.error("location=Nort").message


def test_a_sum_of_locations_is_out_of_stock_only_when_all_are(folder):
    folder.write(
        "in stock", "Store,SKU,2024-01-29,2024-01-30,2024-01-31", "1,A,False,False,True", "2,A,True,False,True"
    )
    assert rows(folder.tables("location=all").stockouts) == [("A", "2024-01-30")]
    assert rows(folder.tables("location=1").stockouts) == [("A", "2024-01-29"), ("A", "2024-01-30")]


def test_defaults_fill_missing_columns_and_blank_cells(folder):
    folder.remove("suppliers")
    folder.write("products", "sku,stock,cost", "A,1,", "B,2,4")
    lines = ["[defaults]", "products = { supplier_id = 7, unit_cost = 1.5 }", 'suppliers.lead_time_days = "3 weeks"']
    folder.write("jrp.toml", *lines)
    tables = folder.tables()
    assert rows(tables.products[["supplier_id", "unit_cost"]]) == [("7", 1.5), ("7", 4)]
    assert rows(tables.suppliers[["supplier_id", "lead_time_days", "target_service_level"]]) == [("7", 21, 0.95)]
    assert tables.products["safety_stock_days"].isna().all()
    assert "95% is used" in folder.said("note")


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        (
            "purchase_orders",
            ["sku,qty,Order Date,Received Date", "A,5,2023-12-01,2023-12-11", "B,5,2023-12-05,2023-12-19"],
        ),
        ("purchase_orders", ["Vendor,PO Date,Date Received", "S,2023-12-01,2023-12-13", "S,2024-01-20,"]),
        ("receipts", ["Supplier,Ordered On,Receipt Date", "S,2023-12-01,2023-12-13"]),
    ],
)
def test_a_lead_time_comes_from_past_orders_or_is_asked_for(folder, name, lines):
    folder.remove("suppliers")
    assert "defaults.suppliers.lead_time_days" in folder.error().message
    folder.write(name, *lines)
    tables = folder.tables()
    assert (list(tables.suppliers["lead_time_days"]), len(tables.open_orders)) == ([12], 0)


def test_a_fault_in_a_column_that_was_only_guessed_at_refuses_nothing(folder):
    folder.write(
        "products", f"{PRODUCTS},Category,Reserved", "A,S,1,1,1,x,ask", "A,S,1,1,1,y,", f"{CLEAN['products'][2]},,"
    )
    assert folder.sales() == CLEAN_SALES
    assert all(part in folder.said("warning") for part in ("'ask' is not a number", "the first is used"))


def test_the_cost_objective_needs_a_shortage_cost_for_what_can_be_ordered(folder):
    assert 'needs method = "dynamic"' in folder.error("objective=cost").message
    cost = ("method=dynamic", "objective=cost")
    assert "defaults.products.shortage_cost" in folder.error(*cost).message
    folder.write("products", f"{PRODUCTS},Stockout Cost,Obsolete", "A,S,1,1,1,3,", "B,S,1,1,1,,yes", "C,S,1,1,1,,")
    assert place(folder.error(*cost)) == ("products.csv", 4, "Stockout Cost")
    assert list(folder.tables(*cost, "defaults.products.shortage_cost=2").products["shortage_cost"]) == [3, 2, 2]
