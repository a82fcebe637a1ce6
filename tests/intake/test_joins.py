"""Facts that are spread over several files, and the usual systems' exports."""

import pytest

from tests.intake.helpers import CLEAN, CLEAN_SALES, PRODUCTS, SALES, SUPPLIERS, place, rows

LEAD_TIME = "defaults.suppliers.lead_time_days=14"
EXPORTS = {
    "Odoo": {
        "Product Variant (product.product).csv": [
            "Internal Reference,Name,Cost,Quantity On Hand,Product Type",
            "A,Desk,2.5,40,Goods",
            "B,Lamp,4,30,Goods",
            ",Delivery,0,0,Service",
        ],
        "product.supplierinfo.csv": ["Vendor,Product Variant,Delivery Lead Time", "S,[A] Desk,14", "S,[B] Lamp,9"],
        "Sales Order (sale.order).csv": [
            "Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity",
            "S1,2024-01-29 10:00:00,Sales Order,[A] Desk,3",
            "S2,2024-01-30 10:00:00,Cancelled,[A] Desk,30",
            ",,,[B] Lamp,20",
            "S3,2024-01-30 11:00:00,Sales Order,[B] Lamp,5",
            "S4,2024-01-31 10:00:00,Locked,[A] Desk,4",
        ],
    },
    "ERPNext": {
        "Item.csv": ["ID,Item Code,Valuation Rate,Default Supplier (Item Defaults)", "A,A,2.5,S", "B,B,4,S"],
        "Bin.csv": ["ID,Item Code,Warehouse,Actual Qty", "x1,A,Stores,40", "x2,B,Stores,30"],
        "Sales Invoice.csv": [
            "ID,Date,Status,Item (Items),Quantity (Items),UOM (Items)",
            "I1,2024-01-29,Paid,A,3,Nos",
            "I2,2024-01-30,Unpaid,B,2,Nos",
            ",,,B,3,Nos",
            "I3,2024-01-31,Paid,A,4,Nos",
        ],
    },
    "Business Central": {
        "Items.csv": [
            "No.,Description,Type,Inventory,Unit Cost,Unit Price,Vendor No.",
            "A,Desk,Inventory,40,2.5,9,S",
            "B,Lamp,Inventory,30,4,9,S",
            "C,Fitting,Service,,0,9,",
        ],
        "Vendors.csv": ["No.,Name,Lead Time Calculation", "S,Joinery,2W"],
        "Posted Sales Invoice Lines.csv": ["Posting Date,No.,Quantity", *CLEAN["sales"][1:]],
    },
    "QuickBooks": {
        "ProductServiceList.csv": [
            "Product/Service Name,SKU,Type,Purchase Cost,Quantity On Hand,Preferred Vendor",
            "Desk,A,Inventory,2.5,40,S",
            "Lamp,B,Inventory,4,30,S",
            "Hours,,Service,,,",
        ],
        "Sales by Product Service Detail.csv": [
            "Sales by Product/Service Detail",
            "",
            "Date,Transaction Type,Product/Service,Qty,Amount",
            "01/29/2024,Invoice,Desk,3,27",
            "01/30/2024,Sales Receipt,Lamp,5,45",
            "01/31/2024,Invoice,Desk,4,36",
        ],
    },
    "WooCommerce, with a file a day": {
        "wc-product-export.csv": ["ID,SKU,In stock?,Stock,Cost of goods,Vendor", "1,A,1,40,2.5,S", "2,B,1,30,4,S"],
        **{f"{line[:10]}.csv": ["sku,qty", line[11:]] for line in CLEAN["sales"][1:]},
    },
}


@pytest.mark.parametrize("system", EXPORTS)
def test_usual_exports_need_no_mapping(folder, system):
    folder.remove(*CLEAN)
    for name, lines in EXPORTS[system].items():
        folder.write(name, *lines)
    tables = folder.tables(LEAD_TIME)
    assert rows(tables.sales) == CLEAN_SALES
    found = tables.products[["product_id", "supplier_id", "unit_cost", "on_hand"]]
    assert rows(found) == [("A", "S", 2.5, 40), ("B", "S", 4, 30)]


def test_a_preferred_mark_chooses_the_supplier_and_its_terms(folder):
    folder.write("suppliers", SUPPLIERS, "S,14,0.9", "T,7,0.9")
    folder.write("products", "sku,on_hand", "A,4", "B,5")
    folder.write("item_vendors", "sku,vendor,price,MOQ,Primary", "A,S,2,10,", "A,T,3,20,X", "B,S,4,30,")
    assert rows(folder.tables().products[["supplier_id", "unit_cost", "moq"]]) == [("T", 3, 20), ("S", 4, 30)]
    folder.write("item_vendors", "sku,vendor,price", "A,S,2", "A,T,3", "B,S,4")
    assert "preferred" in folder.error().message


def test_a_join_that_would_multiply_products_is_refused(folder):
    folder.write("products", "sku,supplier,cost", "A,S,4", "B,S,5")
    folder.write("stock", "sku,on_hand", "A,2", "A,3", "B,4")
    assert (place(folder.error()), "multiply" in folder.error().message) == (("stock.csv", 3, "sku"), True)


def test_a_join_that_would_multiply_lines_is_refused(folder):
    folder.write("sales", "Order No,sku,qty", "1,A,3")
    folder.write("orders", "Order No,Order Date", "1,2024-01-30", "1,2024-01-31")
    assert (place(folder.error()), "multiply" in folder.error().message) == (("orders.csv", 3, "Order No"), True)


def test_complete_lines_take_their_orders_status_and_lose_nothing_to_its_faults(folder):
    folder.write("sales", f"{SALES},Order No", "2024-01-31,A,1,1", "2024-01-31,A,2,2", "2024-01-31,A,4,3")
    folder.write("sales_headers", "Order No,Status", "1,Paid", "1,Shipped", "2,Cancelled")
    assert folder.sales() == [("A", "2024-01-31", 5)]


def test_a_number_with_a_point_zero_is_the_listed_id(folder):
    folder.write("products", PRODUCTS, "64136,S,1,1,1")
    folder.write("sales", SALES, "2024-01-31,64136.0,2")
    assert folder.sales() == [("64136", "2024-01-31", 2)]


def test_a_long_table_with_an_unknown_header_is_not_taken_as_wide(folder):
    folder.write("sales", "Date,Tuotenro,Qty,Kunde", *["2024-01-31,A,3,Secret Ltd"] * 30)
    assert folder.error().column == "product_id"
    assert "Secret" not in folder.error().message


def test_kits_hold_kits_and_successors_follow_a_chain(folder):
    folder.write("products", f"{PRODUCTS},replaced_by", "A,S,1,1,0,B", "B,S,1,1,0,C", "C,S,1,1,0,")
    folder.write("kits", "kit_id,product_id,quantity", "K,A,2", "BIG,K,3", "BIG,C,1")
    folder.write("sales", SALES, "2024-01-31,BIG,1", "2024-01-31,B,10")
    assert folder.sales() == [("C", "2024-01-31", 17)]


@pytest.mark.parametrize(
    ("name", "lines", "column", "cause"),
    [
        ("kits", ["kit_id,product_id,quantity", "K,L,1", "L,K,1"], "product_id", "cycle"),
        ("products", [f"{PRODUCTS},replaced_by", "A,S,1,1,0,B", "B,S,1,1,0,A"], "replaced_by", "cycle"),
        ("closures", ["supplier_id,from,to", "S,2024-03-01,2024-02-01"], "to", "before it starts"),
        ("events", ["product_id,from,to", "A,2024-01-31,2024-01-29"], "to", "before it starts"),
    ],
)
def test_impossible_rows_are_named(folder, name, lines, column, cause):
    folder.write(name, *lines)
    problem = folder.error()
    assert (place(problem), cause in problem.message) == ((f"{name}.csv", 2, column), True)


def test_customer_orders_count_less_what_was_shipped(folder):
    folder.write("backorders", "Item,Qty,Qty Shipped", "A,50,10")
    assert "columns.customer_orders.due_date" in folder.said("warning")
    found = folder.tables("defaults.customer_orders.due_date=2024-02-20").customer_orders
    assert rows(found) == [("A", 40, "2024-02-20")]


def test_orders_placed_from_the_report_add_to_the_others_once(folder):
    folder.write("open_orders", "sku,qty,eta", "B,7,2024-02-05")
    for name in ("open_orders_placed_1.csv", "open_orders_placed_1 (1).csv"):
        folder.write(name, "product_id,quantity,arrival_date,order_date", "A,20,2024-02-13,2024-01-30")
    tables = folder.tables()
    assert rows(tables.open_orders) == [("A", 20, "2024-02-13"), ("B", 7, "2024-02-05")]
    assert rows(tables.suppliers[["last_order_date"]]) == [("2024-01-30",)]


@pytest.mark.parametrize("name", ["closures", "product_suppliers"])
def test_an_optional_file_that_cannot_be_decoded_is_a_warning_with_its_cause(folder, name):
    folder.write(name, "supplier_id,from,to", "Поставщик,2024-02-01,2024-02-09", encoding="cp1251")
    assert f"{name}.csv: It was not read. The file is not UTF-8" in folder.said("warning")


def test_a_bad_cell_refuses_only_a_file_that_has_the_tables_own_name(folder):
    folder.write("promotions", "sku,start,end", "A,soon,2024-02-01")
    assert "'soon' is not a date" in folder.said("warning")
    (folder.path / "promotions.csv").rename(folder.path / "events.csv")
    assert place(folder.error()) == ("events.csv", 2, "start")
