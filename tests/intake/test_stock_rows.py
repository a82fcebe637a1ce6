"""Stock and supply that cannot be sold, and rows that hold only for some days. The stock date is 31 January 2024."""

import pandas as pd
import pytest

from tests.intake.helpers import CLEAN_SALES, ORDERS, SALES, offers, rows

STOCK = "product_id,supplier_id,unit_cost,on_hand"


def product(folder, *columns, overrides=()):
    return tuple(folder.tables(*overrides).products.set_index("product_id").loc["A", list(columns)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Batch,Expiry Date", "B1,", "B2,"), ("Best Before", "", ""), ("Charge,MHD", "7,", "8,"), ("expiry_date", "", "")],
)
def test_expired_batch_is_no_stock_and_the_others_keep_their_dates(folder, header, first, second):
    folder.write("products", f"{STOCK},{header}", f"A,S,2,600,{first}2024-01-31", f"A,S,2,150,{second}2024-02-01")
    assert product(folder, "on_hand") == (150,)
    assert rows(folder.tables().batches) == [("A", 150, "2024-02-01")]
    assert "600 unit(s) have expired by 2024-01-31" in folder.said("warning")


def test_placeholder_for_no_expiry_date_expires_nothing(folder):
    folder.write("products", f"{STOCK},Expiry Date", "A,S,2,60,1900-01-01", "B,S,2,5,")
    assert product(folder, "on_hand") == (60,)
    assert folder.tables().batches.empty


def test_batches_may_be_listed_beside_the_products(folder):
    folder.write("lots", "SKU,Lot No,Qty,Use By", "A,1,15,2024-01-02", "a,2,25,2024-06-01")
    assert product(folder, "on_hand") == (25,)
    assert rows(folder.tables().batches) == [("A", 25, "2024-06-01")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "good", "held"),
    [
        ("Batch,Status", "B1,Active", "B2,Blocked"),
        ("Batch,Status", "B1,OK", "B1,Quarantined"),
        ("Stock Status", "Available", "On Hold"),
        ("Lot No,Blocked", "1,No", "2,Yes"),
        ("Batch,Sort", "1,Good", "2,Damaged"),
        ("Warehouse", "Main", "Quarantine"),
    ],
)
def test_held_stock_does_not_count_and_does_not_discontinue_its_product(folder, header, good, held):
    folder.write("products", f"{STOCK},{header}", f"A,S,2,150,{good}", f"A,S,2,600,{held}", f"B,S,2,500,{held}")
    products = folder.tables().products
    assert rows(products[["on_hand", "discontinued"]]) == [(150, False), (0, False)]
    assert "1,100 unit(s) on hand are held back" in folder.said("warning")


def test_blocked_product_without_batches_is_discontinued_and_keeps_its_stock(folder):
    folder.write("products", f"{STOCK},Status", "A,S,2,150,Blocked", "B,S,2,5,Active")
    assert product(folder, "on_hand", "discontinued") == (150, True)


@pytest.mark.parametrize(
    ("stock", "held", "left"), [("On Hand", 40, 110), ("Unrestricted", 40, 150), ("SOH", 200, 150)]
)
def test_held_quantity_is_taken_off_the_stock_that_includes_it(folder, stock, held, left):
    folder.write("products", f"SKU,Vendor,Cost,{stock},Blocked Stock", f"A,S,2,150,{held}")
    assert product(folder, "on_hand") == (left,)


@pytest.mark.parametrize(("header", "held"), [("Quarantine", 40), ("Blocked", 40), ("Damaged", 1), ("Damaged Qty", 7)])
def test_number_of_held_units_is_no_yes_and_comes_off_once(folder, header, held):
    folder.write("products", f"{STOCK},{header}", f"A,S,2,150,{held}", "B,S,2,5,0")
    for given in ([], [f'subtract.products.on_hand=["{header}"]']):
        assert product(folder, "on_hand", "discontinued", overrides=given) == (150 - held, False)
    assert product(folder, "on_hand", overrides=["columns.products.unavailable="]) == (150,)


@pytest.mark.parametrize("is_joined", [False, True])
@pytest.mark.parametrize(
    ("header", "blank", "settings"),
    [("Bin", "", []), ("Location", "n/a", ["location=all"]), ("Location", "", ["location=each", "method=dynamic"])],
)
def test_blank_stock_at_one_of_a_products_places_is_none_with_a_warning(folder, is_joined, header, blank, settings):
    folder.write("sales", f"{SALES},Location", "2024-01-31,A,4,North", "2024-01-31,B,4,South")
    lines = ["A,S,2,150,North", f"A,S,2,{blank},South", "B,S,2,5,North", "B,S,2,0,South", "B,S,2,,Quarantine"]
    if is_joined:
        folder.write("products", "product_id,supplier_id,unit_cost", "A,S,2", "B,S,2")
        folder.write("stock", f"product_id,on_hand,{header}", *(line.replace("S,2,", "") for line in lines))
    else:
        folder.write("products", f"{STOCK},{header}", *lines)
    [problem] = [it for it in folder.read(*settings).problems if "no stock figure" in it.message]
    assert (problem.severity, problem.row, problem.column) == ("warning", 3, "on_hand")
    assert "1 row(s)" in problem.message
    assert product(folder, "on_hand", overrides=settings) == (150,)
    [remedy] = offers(problem.message)
    assert "no stock figure" not in folder.said("warning", *settings, remedy)


def test_blank_stock_on_another_suppliers_row_for_the_same_place_is_no_gap(folder):
    folder.write("products", f"{STOCK},Location,Preferred", "A,S,2,150,North,yes", "A,T,3,,North,no", "B,S,2,5,North,")
    assert product(folder, "on_hand") == (150,)
    assert "no stock figure" not in folder.said("warning")


def test_files_that_are_joined_to_the_products_bring_their_batches_and_ends(folder):
    folder.write("products", "product_id,supplier_id,unit_cost,Active", "A,S,2,yes", "B,S,2,yes")
    lines = ["A,1,Released,10,2024-03-01", "A,2,Blocked,20,2024-03-01", "A,3,Released,40,2024-01-01", "B,4,,5,"]
    folder.write("stock", "SKU,Lot No,Quality Status,On Hand,Expires", *lines)
    folder.write("item dates", "SKU,Sell End Date", "A,2024-06-30")
    assert product(folder, "on_hand", "discontinued", "end_of_life") == (10, False, pd.Timestamp("2024-06-30"))
    assert rows(folder.tables().batches) == [("A", 10, "2024-03-01")]


def test_drop_shipping_as_a_sales_channel_is_asked_about_and_still_counts(folder):
    folder.write("sales", f"{SALES},Channel", "2024-01-30,A,3,Web", "2024-01-31,A,4,Dropship")
    assert len(folder.sales()) == 2
    assert "Dropship" in folder.said("warning")


@pytest.mark.parametrize(
    ("header", "stocked", "other"),
    [
        ("Drop Ship", "N", "Y"),
        ("Item Type", "Inventory", "Non-Stock"),
        ("Route", "Buy", "Make to Order"),
        ("Stocked", 1, 0),
        ("Lagerartikel", "Ja", "Nein"),
        ("Type", "Inventory", "Non-Inventory"),
    ],
)
def test_items_that_are_not_kept_in_stock_are_never_ordered(folder, header, stocked, other):
    folder.write("products", f"{STOCK},{header}", f"A,S,2,0,{other}", f"B,S,2,5,{stocked}")
    assert list(folder.tables().products["discontinued"]) == [True, False]


@pytest.mark.parametrize(
    ("header", "own", "direct"),
    [("Delivered By Supplier", 0, 1), ("Special Order", "", "x"), ("Ship Method", "UPS", "Drop-Ship")],
)
def test_lines_that_never_touch_the_shelf_are_no_demand(folder, header, own, direct):
    lines = [f"{day},{name},{units},{own}" for name, day, units in CLEAN_SALES]
    folder.write("sales", f"{SALES},{header}", *lines, f"2024-01-30,A,200,{direct}")
    assert folder.sales() == CLEAN_SALES
    assert "1 row(s) with 200 unit(s)" in folder.said("note")


def test_special_order_is_supply_only_for_the_customer_order_that_it_meets(folder):
    folder.write("open_orders", f"{ORDERS},Special Order", "A,500,2024-02-05,Yes", "A,20,2024-02-06,No")
    assert rows(folder.tables().open_orders) == [("A", 20, "2024-02-06")]
    folder.write("customer_orders", "product_id,quantity,due_date", "A,300,2024-02-09")
    assert list(folder.tables().open_orders["quantity"]) == [20, 300]
    folder.write("customer_orders", "product_id,quantity,due_date,Special Order", "A,300,2024-02-09,Yes")
    tables = folder.tables()
    assert (list(tables.open_orders["quantity"]), len(tables.customer_orders)) == ([20], 0)


@pytest.mark.parametrize("header", ["Target Warehouse", "Ship-to Location", "Unloading Point"])
def test_orders_for_another_location_are_no_supply(folder, header):
    folder.write("products", f"{STOCK},Warehouse", "A,S,2,150,North", "A,S,2,900,South")
    folder.write("open_orders", f"{ORDERS},{header}", "A,500,2024-02-05,South", "A,20,2024-02-06,north")
    assert rows(folder.tables("location=North").open_orders) == [("A", 20, "2024-02-06")]


def test_receipt_date_ahead_is_the_day_of_arrival(folder):
    folder.write("open_orders", "Item,Quantity,Receipt Date", "A,100,2024-03-05", "B,7,2024-01-05")
    assert rows(folder.tables().open_orders) == [("A", 100, "2024-03-05")]


def test_stock_of_a_replaced_product_is_asked_about_and_can_be_sold_first(folder):
    folder.write("products", f"{STOCK},replaced_by", "A,S,2,900,B", "B,S,2,5,")
    folder.write("open_orders", ORDERS, "A,20,2024-02-06")
    assert "set use_up_replaced = true" in folder.said("warning")
    assert not folder.said("warning", "use_up_replaced=false")
    tables = folder.tables("use_up_replaced=true")
    assert (list(tables.products["on_hand"]), rows(tables.open_orders)) == ([0, 905], [("B", 20, "2024-02-06")])


def test_rest_of_an_order_delivered_short_long_ago_does_not_count(folder):
    folder.write("open_orders", f"{ORDERS},Received", "A,200,2023-01-10,160", "B,200,2024-01-10,150")
    assert rows(folder.tables().open_orders) == [("B", 50, "2024-02-01")]
    assert "40 unit(s) in 1 row(s) are the rest of orders" in folder.said("warning")


@pytest.mark.slow
@pytest.mark.parametrize("header", ["End of Life", "end_of_life", "Sell End Date", "Last day of sale"])
@pytest.mark.parametrize("ends", [("2024-02-20", "2024-01-31", "2099-12-31"), (45342, 45322, 73050)])
def test_end_of_life_is_judged_on_the_stock_date(folder, header, ends):
    folder.write("products", f"{STOCK},{header}", *map("{},S,2,5,{}".format, "ABC", ends))
    products = folder.tables().products
    assert list(products["discontinued"]) == [False, True, False]
    assert rows(products[["end_of_life"]].dropna()) == [("2024-02-20",), ("2024-01-31",)]


@pytest.mark.slow
@pytest.mark.parametrize("dates", ["Start Date,End Date", "Valid From,Valid Until", "Gültig ab,Gültig bis"])
@pytest.mark.parametrize(
    ("change", "chosen"), [(("2024-01-30", "2024-01-31"), ("NEW", 24)), (("2024-01-31", "2024-02-01"), ("OLD", 20))]
)
def test_supplier_line_that_holds_on_the_stock_date_is_used(folder, dates, change, chosen):
    folder.write("products", "product_id,on_hand", "A,5")
    folder.write("suppliers", "supplier_id,lead_time_days", "OLD,7", "NEW,7")
    header = f"product_id,supplier_id,unit_cost,priority,{dates}"
    folder.write("product_suppliers", header, f"A,OLD,20,1,2020-01-01,{change[0]}", f"A,NEW,24,2,{change[1]},")
    assert product(folder, "supplier_id", "unit_cost") == chosen


def test_latest_price_that_has_begun_is_used_and_an_ended_one_only_with_a_warning(folder):
    folder.write("products", "product_id,on_hand", "A,5", "B,5")
    lines = ["A,S,10,2022-01-01,", "A,S,11,2023-01-01,", "A,S,12,2024-06-01,", "B,S,3,2020-01-01,2021-01-01"]
    folder.write("product_suppliers", "product_id,supplier_id,unit_cost,valid_from,valid_to", *lines)
    assert list(folder.tables().products["unit_cost"]) == [11, 3]
    assert "No line holds on 2024-01-31 for 'B'" in folder.said("warning")


def test_latest_snapshot_is_the_stock_and_earlier_ones_are_counts(folder):
    stock = {"2024-01-29": (8, 1), "2024-01-30": (0, 0), "2024-01-31": (20, 3)}
    lines = [
        f"{day},{store},A,1,{units}" for day, both in stock.items() for store, units in zip("NS", both, strict=True)
    ]
    folder.remove("products", "sales")
    folder.write("daily", "Date,Store,SKU,Units Sold,On Hand", *lines)
    given = ["files.sales=daily.csv", "files.products=daily.csv", "defaults.products.supplier_id=S"]
    given.append("defaults.products.unit_cost=1")
    assert product(folder, "on_hand", overrides=given) == (23,)
    counts = folder.tables(*given).stock_counts
    assert rows(counts[counts["date"] < "2024-01-31"]) == [("A", "2024-01-29", 9), ("A", "2024-01-30", 0)]
    assert product(folder, "on_hand", overrides=[*given, "stock_date=2024-01-29"]) == (9,)


def test_dates_on_which_batches_came_are_not_days_of_counts(folder):
    folder.write("products", f"{STOCK},Batch,Date", "A,S,2,10,B1,2023-12-01", "A,S,2,30,B2,2024-01-15")
    assert product(folder, "on_hand") == (40,)
