"""Goods sold by weight, and monthly sales, in the report and its purchase orders."""

from datetime import date

import pytest

from jrp_dagster.report.published import open_published
from tests.report.databases import Database
from tests.report.orders import cells_of, order_lines
from tests.report.pages import column, download, edit, verdict

COLUMNS = ("Quantity", "Unit", "Single units", "Price", "Amount")


@pytest.fixture(scope="module")
def spices(report_of):
    database = Database()
    database.supplier("A")
    bags = {"purchase_unit": "Bag", "units_per_purchase_unit": 2.5, "moq": 2.5, "lot_size": 2.5}
    database.product("A", "pepper", planning_unit=0.1, **bags)
    database.product("A", "saffron", unit="kg", planning_unit=0.001, on_hand=0.955, moq=0.01, lot_size=0.01)
    database.order("A", {"pepper": (7.5, 7.5), "saffron": (0.16, 0.16)})
    return report_of(database)


def lines_of(path):
    return [[line[name] for name in COLUMNS] for line in order_lines(path)[:-1]]


def test_purchase_order_has_bags_and_kilograms(spices):
    assert lines_of(spices / "orders/A.xlsx") == [[3, "Bag of 2.5", 7.5, 25, 75], [0.16, "kg", 0.16, 10, 1.6]]
    assert ">0.16<" in (spices / "orders/A.html").read_text("utf-8")


@pytest.mark.system
def test_order_is_edited_in_fractions(browse, spices, tmp_path):
    page = browse(spices, "supplier=A")
    assert (column(page, "order", "On hand"), verdict(page)) == (["5", "0.955"], "Every term is kept.")
    assert cells_of(download(page, "Download purchase order", tmp_path)) == cells_of(spices / "orders/A.xlsx")
    edit(page, "pepper", 8)
    assert "order 7.5 or 10" in page.locator("#order").inner_text()
    edit(page, "pepper", 10)
    edit(page, "saffron", 0.28)
    page.get_by_label("Units of saffron").press("ArrowUp")
    assert verdict(page) == "Every term is kept."
    edited = lines_of(download(page, "Download purchase order", tmp_path))
    assert edited == [[4, "Bag of 2.5", 10, 25, 100], [0.29, "kg", 0.29, 10, 2.9]]


def test_monthly_totals_are_drawn_as_even_weeks(tmp_path):
    database = Database()
    database.supplier("A")
    database.product("A", "a")
    database.rows[1][1]["last_month_end"] = date(2026, 2, 28)
    database.add("sales_history", product_id="a", date=date(2026, 2, 28), quantity=280)
    with open_published(database.write(tmp_path / "jrp.duckdb")) as published:
        assert published.query("products").records()[0]["history"] == [70] * 4
