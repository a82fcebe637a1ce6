"""Price breaks, freight and the promise in money: in the files, and as an order is edited in a real browser."""

import pytest

from tests.report.orders import cells_of, order_lines, sheet
from tests.report.pages import column, download, edit, figure, rows, verdict, visit


def amounts(path):
    return [(line["Product"], line["Price"], line["Amount"]) for line in order_lines(path)]


def bar(page):
    return page.locator("#order-value").inner_text(), page.locator("#order-extras").inner_text()


def test_the_files_have_the_price_as_paid_and_the_freight(priced):
    totals = [("Subtotal", "", 950), ("Freight", "", 50), ("Total", "", 1000)]
    assert amounts(priced / "orders/Breaks.xlsx") == [("bolt", 8, 800), ("nut", 10, 150), *totals]
    [order], lines = sheet(priced / "orders.xlsx", "Orders"), sheet(priced / "orders.xlsx", "Order proposals")
    assert (order["value"], order["freight_cost"], order["line_costs"]) == (950, 50, 5)
    assert [(line["unit_cost"], line["saving"]) for line in lines] == [(8, 200), (10, "")]


@pytest.mark.system
def test_an_edit_reprices_the_line_the_freight_the_minimum_and_the_download(browse, priced, tmp_path):
    page, handling = browse(priced, "supplier=Breaks"), "Its lines cost 5.00 to handle."
    assert bar(page) == ("950.00", f"With freight of 50.00, it comes to 1,000.00. Price breaks save 200.00. {handling}")
    assert column(page, "order", "Price") == ["8.00saves 200.007.50 from 1,000", "10.00"]
    assert cells_of(download(page, "Download purchase order", tmp_path)) == cells_of(priced / "orders/Breaks.xlsx")

    edit(page, "bolt", 90)
    assert bar(page) == ("1,050.00", f"Freight is free. {handling}")
    near = "A price break is near: 10 more bring the price to 8.00, so that 100 cost 800.00 against 900.00."
    assert page.locator(".offer").first.inner_text() == near
    assert column(page, "order", "remark")[0] == "As proposed: bolt is needed."
    edited = amounts(download(page, "Download purchase order", tmp_path))
    assert edited == [("bolt", 10, 900), ("nut", 10, 150), ("Total", "", 1050)]

    edit(page, "bolt", 110)
    edit(page, "nut", 0)
    assert verdict(page) == "20.00 below the minimum value."
    assert "120.00 more would save 50.00" in page.locator("#free-freight").inner_text()
    assert bar(page)[1].endswith("Price breaks save 220.00. Its lines cost 2.00 to handle.")
    visit(page, view="week")
    assert [(row["Value"], row["Freight"]) for row in rows(page, "orders")] == [("880.00", "50.00")]


@pytest.mark.system
def test_an_added_line_has_the_suppliers_price_and_no_break_past_its_maximum_is_urged(browse, priced):
    page = browse(priced, "supplier=Breaks")
    page.get_by_label("Add a product").select_option(label="net")
    edit(page, "net", 20)
    assert (column(page, "order", "Price")[0], column(page, "order", "Value")[0]) == ("9.006.00 from 30", "180.00")
    assert "is near" not in page.locator("#order").inner_text()


@pytest.mark.system
def test_the_plan_has_the_promise_in_every_measure_and_the_backtest_what_was_paid(browse, priced):
    page = browse(priced, "supplier=Breaks")
    assert {row["Figure"]: row["Recommended"] for row in rows(page, "promise")} == {
        "Demand days met": "97.10%",
        "Units supplied": "95.00%",
        "Sales made, in money": "94.00%",
        "Best-sellers' service": "93.00%",
        "Sales lost a year": "1,200",
        "Margin lost a year": "400",
        "Paid for goods a year": "9,000",
        "Freight": "150",
    }
    visit(page, view="plan")
    assert (figure(page, "lost-sales"), figure(page, "lost-margin")) == ("1,200", "400")
    assert "now 2,000" in page.locator("#lost-sales").inner_text()
    assert column(page, "promise", "Best-sellers' service") == ["93.00%"]
    visit(page, view="backtest")
    labels = ("Rule", "Sales made, in money", "Paid for goods", "Saved by price breaks", "Freight")
    assert [rows(page, "paid")[1][label] for label in labels] == ["Recommended", "92.50%", "8,800", "1,100", "250"]
