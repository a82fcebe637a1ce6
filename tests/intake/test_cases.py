"""From a small export to its order. Unless a test says otherwise, A sells 10 a day, and 100 on hand need 120 more."""

from datetime import date, timedelta

import pytest

from jrp_dagster.api import load
from tests.intake.helpers import PRODUCTS, SALES, SUPPLIERS, said

TODAY = date.today()
DAYS = range(-139, 1)


def day(number):
    return TODAY + timedelta(number)


def sold(product="A", quantity=10, more="", days=DAYS):
    return [f"{day(number)},{product},{quantity}{more}" for number in days]


def about(units):
    return pytest.approx(units, rel=0.05)


@pytest.fixture
def shop(folder):
    folder.write("products", PRODUCTS, "A,S,5,7,100")
    folder.write("suppliers", SUPPLIERS, "S,14,0.6")
    folder.write("sales", SALES, *sold())
    return folder


def proposals(shop, *overrides):
    """A low target that may not lower the safety days leaves them at 7."""
    return (
        load(shop.path, overrides, runs=20, min_safety_factor=1, max_service_gap=1)
        .search()["order_proposals"]
        .set_index("product_id")
    )


def order(shop, *overrides):
    return proposals(shop, *overrides)["quantity"].to_dict()


def test_a_web_shops_export_needs_only_a_lead_time(shop):
    shop.remove("products", "suppliers", "sales")
    shop.write(
        "products_export",
        "Handle,Title,Vendor,Variant SKU,Variant Inventory Qty,Variant Price,Cost per item,Image Src",
        "cap,Cap,Hatter,CAP-S,100,12,5,1.png",
        "cap,,,CAP-L,900,12,5,2.png",
        "cap,,,,,,,3.png",
    )
    lines = []
    for n in DAYS:
        lines += [f"#{n},paid,{day(n)} 09:00,,CAP-L,2", f"#{n},,{day(n)} 09:00,,CAP-S,10"]
        lines += [f"#x{n},paid,{day(n)} 11:00,{day(n)} 12:00,CAP-L,90", f"#x{n},,{day(n)} 11:00,,CAP-S,90"]
    shop.write("orders_export", "Name,Financial Status,Created at,Cancelled at,Lineitem sku,Lineitem quantity", *lines)
    assert "defaults.suppliers.lead_time_days" in shop.error().message
    lead_time = "defaults.suppliers.lead_time_days=14"
    assert shop.tables(lead_time).sales.groupby("product_id")["quantity"].mean().tolist() == [2, 10]
    assert list(order(shop, lead_time)) == ["CAP-S"]


def test_headers_lines_and_holdings_give_an_order_in_whole_packs(shop):
    shop.remove("products", "suppliers", "sales")
    shop.write("Items", "ItemNo,VendorNo,LeadTime,CasePack", "A,S,14,7")
    shop.write("Inventory", "ItemNo,QtyOnHand,AvgCost,ReorderPoint,OrderUpTo", "A,100,5,250,500")
    shop.write("InvoiceHeader", "InvoiceNo,InvoiceDate", *(f"{n},{day(n)}" for n in DAYS))
    shop.write("InvoiceLines", "InvoiceNo,ItemNo,Qty", *(f"{n},A,10" for n in DAYS))
    shop.write("PurchaseOrders", "ItemNo,OrderQty,QtyReceived,DueDate", f"A,900,900,{day(-30)}")
    assert shop.tables().open_orders.empty
    assert order(shop)["A"] % 7 == 0


def test_cancelled_sales_do_not_count(shop):
    shop.write("sales", f"{SALES},Order Status", *sold(more=",Shipped"), *sold("A", 70, ",Voided", DAYS[::7]))
    assert "20 row(s) with 1,400 unit(s)" in shop.said("note")
    assert order(shop) == {"A": about(120)}


def test_transfers_are_asked_about_and_a_filter_settles_them(shop):
    shop.write("sales", f"{SALES},Movement", *sold(more=",Issue"), *sold("A", 70, ",Relocation", DAYS[::7]))
    for part in ("column Movement", "'Relocation'", "filters.sales.Movement"):
        assert part in shop.said("warning")
    assert order(shop, "filters.sales.Movement=Issue") == {"A": about(120)}


def test_credit_notes_with_positive_quantities_are_returns(shop):
    shop.write("sales", f"{SALES},Doc Type", *sold("A", 13, ",Invoice"), *sold("A", 3, ",Credit Memo"))
    assert order(shop) == {"A": about(120)}


def test_one_warehouses_stock_serves_only_its_own_sales(shop):
    shop.write("products", f"{PRODUCTS},Site", "A,S,5,7,100,Leeds")
    shop.write("sales", f"{SALES},Branch", *sold(more=",Leeds"), *sold(more=",York"))
    assert order(shop) == {"A": about(120)}


def test_a_row_per_warehouse_is_asked_about(shop):
    shop.write("products", f"{PRODUCTS},Depot", "A,S,5,7,100,Leeds", "A,S,5,7,40,York")
    shop.write("sales", f"{SALES},Depot", *sold(more=",Leeds"), *sold(more=",York"))
    assert 'location = "all"' in shop.said("warning")
    assert order(shop, "location=leeds") == {"A": about(120)}
    assert order(shop, "location=all") == {"A": about(300)}


def test_kit_sales_are_demand_for_the_components(shop):
    shop.write("sales", SALES, *sold(quantity=4), *sold("SET", 2))
    shop.write("bundles", "Bundle SKU,Component SKU,Qty", "SET,A,3")
    assert order(shop) == {"A": about(120)}


@pytest.mark.parametrize(
    ("headers", "row", "units"),
    [
        ("Qty Allocated", "A,S,5,7,300,200", 120),
        ("Lead Time (weeks)", "A,S,5,7,100,8", 540),
        ("MOQ,Case Pack", "A,S,5,7,100,130,25", 150),
        ("MOQ,Lot Size", "A,S,5,7,100,130,25", 130),
        ("Lot,Best Before", "A,S,5,7,100,5512,2099-01-01", 120),
        ("Lot", "A,S,5,7,100,20240131", 120),
    ],
)
def test_a_products_own_terms(shop, headers, row, units):
    shop.write("products", f"{PRODUCTS},{headers}", row)
    assert order(shop) == {"A": about(units)}


def test_backorders_are_owed(shop):
    shop.write("products", PRODUCTS, "A,S,5,7,-200")
    assert order(shop, "backorders=true")["A"] == order(shop)["A"] + 200


def test_a_sale_dated_ahead_is_a_customer_order(shop):
    shop.write("sales", SALES, *sold(), f"{day(18)},A,600")
    assert "future_sales" in shop.said("warning")
    assert shop.tables().stock_date == TODAY
    assert order(shop, "future_sales=customer_orders") == {"A": about(720)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("headers", "cells", "units"),
    [("Quantity Received", "360", 80), ("Outstanding Qty", "40", 80), ("PO Status", "Canceled", 120)],
)
def test_only_what_is_still_to_come_is_on_order(shop, headers, cells, units):
    shop.write("open_orders", f"SKU,Quantity,ETA,{headers}", f"A,400,{day(5)},{cells}")
    assert order(shop) == {"A": about(units)}


def test_a_far_off_order_does_not_serve_todays_need(shop):
    shop.write("open_orders", "SKU,Quantity,ETA", f"A,3000,{day(150)}")
    assert order(shop) == {"A": about(120)}


def test_a_discontinued_product_does_not_fill_the_minimum(shop):
    shop.write("products", f"{PRODUCTS},Lifecycle", "A,S,5,7,100,Current", "B,S,5,7,0,End of Life")
    shop.write("suppliers", f"{SUPPLIERS},MOV", "S,14,0.6,3000")
    shop.write("sales", SALES, *sold(), *sold("B"))
    found = order(shop)
    assert (list(found), found["A"] >= 600) == (["A"], True)


def test_a_successor_inherits_the_history(shop):
    shop.write("products", f"{PRODUCTS},Superseded By", "A,S,5,7,100,", "OLD,S,5,7,0,A")
    shop.write("sales", SALES, *sold("OLD", days=DAYS[:-10]), *sold(days=DAYS[-10:]))
    assert order(shop) == {"A": about(120)}


def test_a_shutdown_is_bought_ahead_for(shop):
    shop.write("supplier_holidays", "Vendor,Start Date,End Date", f"S,{day(2)},{day(40)}")
    assert order(shop)["A"] >= (40 + 14) * 10 - 100


def test_orders_go_on_their_weekday(shop):
    shop.write("suppliers", f"{SUPPLIERS},Order Days", f"S,14,0.6,{day(3):%a}")
    assert str(proposals(shop).loc["A", "order_date"])[:10] == str(day(3))


def test_cost_and_moq_per_purchase_unit(shop):
    shop.write("products", f"{PRODUCTS},MOQ,Purchase UOM,UOM Factor", "A,S,60,7,100,30,Carton,12")
    line = proposals(shop).loc["A"]
    assert line[["quantity", "value", "purchase_quantity"]].tolist() == [360, 1800, 30]


def test_a_minimum_in_another_currency_asks_for_the_rate(shop):
    shop.write("products", PRODUCTS.replace("unit_cost", "Cost (GBP)"), "A,S,5,7,100")
    shop.write("suppliers", f"{SUPPLIERS},MOV,Currency", "S,14,0.6,300000,JPY")
    assert "exchange_rates.JPY" in shop.said("warning")
    assert 300 <= order(shop, "exchange_rates.JPY=200")["A"] < 400


def test_a_minimum_weight(shop):
    shop.write("products", f"{PRODUCTS},Weight (g)", "A,S,5,7,100,2500")
    shop.write("suppliers", f"{SUPPLIERS},Minimum Weight (t)", "S,14,0.6,1")
    assert 400 <= order(shop)["A"] < 500


def test_maximum_stock_comes_before_a_full_container(shop):
    shop.write("products", f"{PRODUCTS},CBM,Maximum Inventory", "A,S,5,7,100,0.01,450")
    shop.write("suppliers", f"{SUPPLIERS},container_volume", "S,14,0.6,30")
    assert 120 <= order(shop)["A"] <= 350


def test_a_minimum_beside_a_maximum_is_todays_rule_and_no_moq(shop):
    shop.write("products", "SKU,Vendor,Cost,On Hand,Min Qty,Max Qty", "A,S,5,100,700,800")
    assert shop.tables().products.loc[0, ["moq", "reorder_point", "order_up_to"]].tolist() == [1, 700, 800]
    assert order(shop)["A"] < 700


@pytest.mark.slow
@pytest.mark.parametrize("marked_in", ["sales", "promotions"])
def test_a_past_promotion_is_no_ordinary_demand(shop, marked_in):
    usual, promoted = [*DAYS[:100], *DAYS[114:]], DAYS[100:114]
    if marked_in == "sales":
        shop.write("sales", f"{SALES},On Deal", *sold(more=",N", days=usual), *sold("A", 70, ",Y", promoted))
    else:
        shop.write("sales", SALES, *sold(days=usual), *sold("A", 70, days=promoted))
        shop.write("promotions", "SKU,Start,End", f"A,{day(promoted[0])},{day(promoted[-1])}")
    dataset = load(shop.path)
    assert said(dataset.problems, "warning") == ""
    assert not dataset.tables.events.empty
    assert order(shop) == {"A": about(120)}
