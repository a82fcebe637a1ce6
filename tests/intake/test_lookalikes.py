"""Exports whose columns look like ours and mean something else: each is applied rightly or asked about."""

import pytest

from tests.intake.helpers import PRODUCTS, SALES, offers, rows, series

EACH = ("method=dynamic", "location=each")


def stock(folder, *overrides):
    return folder.tables(*overrides).products.set_index("product_id").loc["A", "on_hand"]


def two_rows(folder, headers, good, other):
    folder.write("products", f"{PRODUCTS},{headers}", f"A,S,2.5,10,40,{good}", f"A,S,2.5,10,600,{other}")


@pytest.fixture
def network(folder):
    folder.write("products", f"{PRODUCTS},Site", "A,S,2.5,10,40,DC", "A,S,2.5,10,5,North")
    folder.write("sales", f"{SALES},Site", "2024-01-30,A,3,DC", "2024-01-31,A,4,North")
    return folder


@pytest.mark.parametrize(
    ("headers", "good", "other", "remedy"),
    [
        ("Bin", "A-01", "QC-HOLD", ['columns.products.on_hold=""']),
        ("Status", "OK", "Quarantine", ['columns.products.on_hold=""', 'columns.products.batch="Status"']),
        ("Expiry", "01/2024", "12/2023", ['columns.products.expiry_date=""', 'columns.products.batch="Expiry"']),
        ("Batch,Valid Until", "1,2025-01-01", "2,2023-12-31", ['columns.products.expiry_date=""']),
    ],
)
def test_stock_that_cannot_be_sold_counts_only_with_the_offered_settings(folder, headers, good, other, remedy):
    two_rows(folder, headers, good, other)
    folder.write("sales", SALES, "2024-01-15,A,3")
    assert stock(folder) == 40
    assert offers(folder.said("warning")) == remedy
    assert stock(folder, *remedy) == 640


def test_a_holding_place_may_be_part_of_a_locations_name(folder):
    two_rows(folder, "Location", "WH/Stock", "WH/Quality Control")
    assert stock(folder, "location=all") == 40


def test_one_inactive_batch_is_asked_about(folder):
    two_rows(folder, "Batch,Active", "1,Yes", "2,No")
    assert "row 3, column Active: Only some batches" in folder.said("warning")
    assert stock(folder, "filters.products.Active=Yes") == 40


@pytest.mark.parametrize(
    ("header", "usual", "other"),
    [
        ("Type", "Invoice", "Sales Order"),
        ("Document Type", "Sales Invoice", "Sales Shipment"),
        ("Shipping Method", "UPS", "Direct from vendor"),
        ("Number", "INV/2024/1", "RINV/2024/1"),
    ],
)
def test_lines_that_may_be_no_further_sale_are_asked_about(folder, header, usual, other):
    folder.write(
        "sales", f"{SALES},{header}", *series("2024-01-20", 9, quantity=f"5,{usual}"), f"2024-01-29,A,5,{other}"
    )
    assert f"column {header}" in folder.said("warning")


def test_an_offered_filter_does_not_bring_back_a_drop_shipment(folder):
    folder.write("open_orders", "SKU,Qty,ETA,Deliver To", "A,30,2024-02-05,Dock", "A,500,2024-02-06,Dropship")
    [offer] = (it for it in offers(folder.said("warning")) if it.startswith("filters"))
    assert folder.tables(offer).open_orders["quantity"].tolist() == [30]


@pytest.mark.parametrize(
    ("header", "cell"), [("Days to Expiry", "400"), ("Available Until", "2025-01-09"), ("Discount Amount", "1")]
)
def test_a_column_is_not_offered_for_a_field_of_another_kind(folder, header, cell):
    folder.write("products", f"{PRODUCTS},{header}", f"A,S,2.5,10,40,{cell}")
    assert f'ignore.products = ["{header}"]' in folder.said("warning")
    assert "If it gives" not in folder.said("warning")


@pytest.mark.parametrize(
    ("file", "lines", "paid"),
    [
        ("price_breaks", ["SKU,Min Qty,Discount %,Net Price", "A,100,20,2"], [("A", 100, 2)]),
        ("price_breaks", ["SKU,Min Qty,List Price,Discount %,Price", "A,100,4,50,2"], [("A", 100, 2)]),
        ("products", [f"{PRODUCTS},List Price,Discount %", "A,S,2.5,10,40,5,50"], []),
        ("products", [f"{PRODUCTS},Selling Price,Discount %", "A,S,2.5,10,40,6,10"], []),
        ("products", [f"{PRODUCTS},Discount (EUR)", "A,S,2.5,10,40,1"], []),
    ],
)
def test_a_discount_that_may_not_come_off_the_price_is_asked_about(folder, file, lines, paid):
    folder.write(file, *lines)
    assert rows(folder.tables().price_breaks) == paid
    assert "Discount" in folder.said("warning")


@pytest.mark.parametrize(
    ("file", "lines", "warning"),
    [
        ("price_breaks", ["SKU,Supplier,Min Qty,Price", "A,S Ltd,100,2"], "'S Ltd', which is no listed supplier"),
        ("price_breaks", ["SKU,Min Qty,Discount %", "A,100,0.5"], "half the price"),
        ("supplierinfo", ["product_tmpl_id,min_qty,price", "A,100,2"], "It was not read"),
        ("events", ["SKU,From,To,Uplift", "A,2024-02-05,2024-02-09,0.5"], '"Uplift (%)"'),
    ],
)
def test_doubtful_prices_and_uplifts_are_not_passed_over(folder, file, lines, warning):
    folder.write(file, *lines)
    assert warning in folder.said("warning")


def test_breaks_side_by_side_must_not_overlap(folder):
    folder.write("price_breaks", "SKU,1-150,100-999", "A,2.5,2")
    assert "overlap" in folder.error().message


def test_a_row_of_data_is_not_taken_for_the_header(network):
    network.write("locations", "From,To,Transit Days", "DC,North,2")
    assert "The header has 'From', 'To'" in network.error(*EACH).message


def test_a_list_of_warehouses_is_read_or_asked_about(network):
    network.write("warehouses", "Warehouse,Fed Via,Transit Days", "DC,,", "North,DC,2")
    assert "columns.locations.supplied_by" in network.said("warning", *EACH)
    places = network.tables(*EACH, "columns.locations.supplied_by=Fed Via").locations
    assert places["supplied_by"].tolist() == ["", "DC"]


@pytest.mark.parametrize(("header", "cell"), [("Status", "Open"), ("Ship Date", "2024-02-03")])
def test_a_transfer_that_may_not_have_left_is_asked_about(network, header, cell):
    network.write("open_transfers", f"SKU,From,To,Qty,ETA,{header}", f"A,DC,North,9,2024-02-05,{cell}")
    assert f"column {header}" in network.said("warning", *EACH)


def test_one_stores_event_does_not_lift_the_sum_in_silence(network):
    network.write("events", "SKU,From,To,Store,Uplift", "A,2024-02-05,2024-02-09,North,3")
    assert "count for the sum" in network.said("warning", "location=all")
    assert "events" not in network.said("warning", "location=North")


def test_the_offered_setting_names_the_quantities_of_a_price_list_beside_the_cost(folder):
    folder.write("product_suppliers", "SKU,Vendor,Stufe,Price", "A,S,1,2.5", "A,S,100,2")
    assert "columns.product_suppliers.break_quantity" in folder.error().message
    assert rows(folder.tables("columns.product_suppliers.break_quantity=Stufe").price_breaks) == [("A", 100, 2)]


def test_the_suppliers_own_price_counts_before_one_that_names_none(folder):
    folder.write("Item Price", "Item Code,Supplier,Rate", "A,S,2", "A,,6")
    assert rows(folder.tables().price_breaks) == [("A", 0, 2)]


@pytest.mark.parametrize(
    ("file", "lines"),
    [
        ("Stock history", ["Date,SKU,On Hand", "2024-01-20,A,", "2024-01-21,A,3"]),
        ("events", ["SKU,Start,End,Discount", "A,2024-01-29,2024-01-29,-20%"]),
        ("events", ["SKU,Start,End,Discount", "A,2024-01-29,2024-01-29,$5"]),
    ],
)
def test_what_planning_can_do_without_refuses_nothing(folder, file, lines):
    folder.write(file, *lines)
    assert f"{file}.csv" in folder.said("warning")
    assert "If it gives" not in folder.said("warning")
