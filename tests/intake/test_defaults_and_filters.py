"""A default never makes a file go unread, and choosing among stock rows never drops a product."""

import pytest

from tests.intake.helpers import CLEAN, CLEAN_SALES, PRODUCTS, SALES, rows

ALL_DEFAULTS = 'defaults.products={supplier_id = "S", unit_cost = 1, on_hand = 0}'


def stock(folder, *overrides):
    return dict(rows(folder.tables(*overrides).products[["product_id", "on_hand"]]))


@pytest.mark.slow
@pytest.mark.parametrize("default", ["defaults.products.on_hand=0", ALL_DEFAULTS])
@pytest.mark.parametrize(("listing", "count"), [("items", "Count 12"), ("products", "product stock"), ("a", "b")])
def test_a_default_fills_only_what_the_stock_file_lacks(folder, listing, count, default):
    folder.remove("products")
    folder.write(listing, "SKU,Vendor,Cost", "A,S,4", "B,S,6")
    folder.write(count, "SKU,On Hand", "A,900")
    assert rows(folder.tables(default).products[["unit_cost", "on_hand"]]) == [(4, 900), (6, 0)]


def test_defaults_do_not_make_other_tables_look_like_products(folder):
    folder.write("sales", SALES, "2024-01-31,K,3")
    folder.write("bundles", "Bundle SKU,SKU,Qty", "K,A,2")
    assert folder.sales(ALL_DEFAULTS) == [("A", "2024-01-31", 6)]


def test_a_default_lead_time_leaves_those_of_past_deliveries(folder):
    folder.remove("suppliers")
    folder.write("products", PRODUCTS, "A,S,1,1,1", "B,T,1,1,1")
    folder.write("receipts", "Supplier,Ordered On,Receipt Date", "S,2023-12-01,2023-12-13")
    assert "defaults.suppliers.lead_time_days" in folder.error().message
    assert list(folder.tables("defaults.suppliers.lead_time_days=30").suppliers["lead_time_days"]) == [12, 30]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("sales", CLEAN["sales"]),
        ("export", [SALES, "2024-01-29,A,3", "2024-01-30,B,5", "2024-01-31,a,4", "Total,,12"]),
        ("sales", ["Date,A,B", "2024-01-29,3,", "2024-01-30,,5", "2024-01-31,4,"]),
    ],
)
def test_with_sales_and_defaults_alone_the_products_are_those_sold(folder, name, lines):
    folder.remove("products", "sales")
    folder.write(name, *lines)
    assert "defaults.products.unit_cost" in folder.errors()[0].message
    assert (folder.sales(ALL_DEFAULTS), stock(folder, ALL_DEFAULTS)) == (CLEAN_SALES, {"A": 0, "B": 0})


def test_a_price_list_is_joined_to_the_products_that_were_sold(folder):
    folder.remove("products")
    folder.write("product_suppliers", "sku,vendor,price", "A,S,7", "B,S,8")
    assert list(folder.tables(ALL_DEFAULTS).products["unit_cost"]) == [7, 8]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "lines", "kept"),
    [
        ("Batch,Status", ["A,S,1,1,15,1,Fine", "A,S,1,1,60,2,Parked", "B,S,1,1,50,3,Parked"], "Status=Fine"),
        ("Batch,Status", ["A,S,1,1,15,1,OK", "B,S,1,1,50,3,Blocked"], "Status=OK"),
        ("Pool,Kz", ["A,S,1,1,15,,1", "A,S,1,1,60,,2", "B,S,1,1,50,,2", "B,S,1,1,5,,3"], "Kz=1"),
        ("Depot,Kz", ["A,S,1,1,15,North,", "B,S,1,1,50,South,"], "Depot=North"),
    ],
)
def test_a_filter_on_stock_rows_leaves_a_product_with_none_on_hand(folder, header, lines, kept):
    folder.write("products", f"{PRODUCTS},{header}", *lines)
    assert stock(folder, f"filters.products.{kept}") == {"A": 15, "B": 0}
    assert not folder.tables(f"filters.products.{kept}").products["discontinued"].any()
    assert "planned with none on hand" in str(folder.read(f"filters.products.{kept}").problems)


def test_a_filter_on_a_stock_file_chooses_stock_unless_it_describes_products(folder):
    folder.write("products", "sku,vendor,cost", "A,S,1", "B,S,1")
    folder.write("stock", "sku,on hand,Kz,Brand", "A,15,x,Ours", "B,50,y,Theirs")
    assert stock(folder, "filters.products.Kz=x") == {"A": 15, "B": 0}
    assert stock(folder, "filters.products.Brand=Ours") == {"A": 15}


@pytest.mark.parametrize("kept", ["Status=Active", "Range=Core", "supplier_id=S"])
def test_a_filter_on_what_a_product_is_still_drops_it(folder, kept):
    lines = ["A,S,1,1,10,N,Active,Core", "A,S,1,1,5,W,Active,Core", "B,T,1,1,50,N,Seasonal,Fringe"]
    folder.write("products", f"{PRODUCTS},Depot,Status,Range", *lines)
    assert stock(folder, f"filters.products.{kept}") == {"A": 15}


@pytest.mark.parametrize("is_joined", [False, True])
def test_a_product_that_is_sold_out_at_the_location_is_planned(folder, is_joined):
    lines = ["A,S,1,North,20,2", "A,S,1,South,30,3", "B,S,1,South,25,4", "C,S,1,South,9,", "D,S,,South,9,"]
    lines += ["E,Unknown,1,South,9,"]
    if is_joined:
        parts = [line.split(",") for line in lines]
        folder.write("products", "sku,vendor,cost", *dict.fromkeys(",".join(it[:3]) for it in parts), "F,S,1")
        folder.write("inventory", "sku,Store,On Hand,Reserved", *(",".join([it[0], *it[3:]]) for it in parts))
    else:
        folder.write("products", "sku,vendor,cost,Store,On Hand,Reserved", *lines)
    folder.write("sales", f"{SALES},Store", *(f"2024-01-31,{it},1,North" for it in "ABDEF"), "2024-01-31,C,1,South")
    products = folder.tables("location=North").products
    assert rows(products[["product_id", "on_hand", "committed"]]) == [
        ("A", 20, 2),
        ("B", 0, 0),
        *[("F", 0, 0)] * is_joined,
    ]


def test_a_stock_file_that_cannot_be_read_is_not_also_said_to_be_missing(folder):
    folder.write("products", "sku,vendor,cost", "A,S,1", "B,S,1")
    folder.write("stock", "sku,on hand", "A,1,200", "B,3")
    assert "more cells" in folder.error().message
