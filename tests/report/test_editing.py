"""Editing an order in a real browser, and what is then downloaded."""

import shutil
from datetime import timedelta

import pytest

from jrp_dagster import load
from jrp_dagster.report import write_report
from tests.report.databases import AWKWARD_TEXTS, TODAY, Database
from tests.report.orders import cells_of, order_lines
from tests.report.pages import all_rows, assert_well_drawn, column, download, edit, figure, verdict, visit

pytestmark = pytest.mark.system


def test_the_downloaded_order_equals_the_edits_also_after_a_reload(browse, week, tmp_path):
    page = browse(week, "supplier=Terms")
    edit(page, "007", 144)
    edit(page, "fresh", 0)
    page.get_by_label("Add a product").select_option(label="spare Not proposed")
    page.get_by_label("Units of spare").press("ArrowUp")
    page.reload()
    assert (page.locator("#order-value").inner_text(), verdict(page)) == ("1,843.02", "Every term is kept.")

    lines = order_lines(download(page, "Download purchase order", tmp_path))
    columns = ("Product", "Quantity", "Unit", "Single units", "Price", "Amount", "Delivery date")
    assert [[line[name] for name in columns] for line in lines] == [
        ["-capped", 40, "Each", 40, 10, 400, TODAY + timedelta(30)],
        ["007", 6, "Box of 24", 144, 240, 1440, TODAY + timedelta(14)],
        ["spare", 9, "Each", 9, 0.335, 3.02, TODAY + timedelta(20)],
        ["Total", "", "", "", "", 1843.02, ""],
    ]
    printable = browse(tmp_path, file=download(page, "Printable page", tmp_path).name)
    assert printable.locator("[data-label='Single units']").all_inner_texts() == ["40", "144", "9", ""]
    assert printable.locator(".total .money").inner_text() == "1,843.02"

    visit(page, view="week")
    assert (column(page, "orders", "State")[0], figure(page, "to-order")) == ("Edited", "3,343")


@pytest.mark.parametrize(
    ("supplier", "product_id", "units", "says"),
    [
        ("Terms", "007", 24, "Below the MOQ of 48."),
        ("Terms", "007", 100, "Not a whole lot of 24: order 96 or 120. Splits a pack of 24."),
        ("Terms", "-capped", 42, "Not a whole lot of 6 above the MOQ of 10: order 40 or 46."),
        ("Terms", "-capped", 76, "Brings stock to 106, over its maximum of 100."),
        ("Terms", "fresh", 66, "Would outlast its shelf life of 60 days."),
        ("Terms", "007", 48, "320.00 below the minimum value. 34 below the minimum weight. 32 below the minimum num"),
        ("Boxes", "bulky", 60, "Fills 66.00% of 1 container; the minimum is 90%."),
        ("Boxes", "bulky", 96, "Fills 51.00% of 2 containers"),
        ("Boxes", "heavy", 96, "of 2 containers"),
        ("Boxes", "bulky", 282, "Takes 3 containers; the supplier allows 2."),
        ("Boxes", "bulky", 600_000_000, "cannot be loaded"),
    ],
)
def test_a_broken_term_shows_at_once_and_goes_when_it_is_mended(browse, week, supplier, product_id, units, says):
    page = browse(week, f"supplier={supplier}")
    assert verdict(page) == "Every term is kept."
    edit(page, product_id, units)
    assert says in page.locator("#order").inner_text()
    assert verdict(page) != "Every term is kept."
    assert_well_drawn(page)
    page.get_by_role("button", name="Back to the proposal").click()
    assert verdict(page) == "Every term is kept."


def test_limits_may_be_reached_and_cover_follows_the_forecast(browse, week):
    page = browse(week, "supplier=Terms")
    edit(page, "-capped", 70)
    edit(page, "fresh", 54)
    assert verdict(page) == "Every term is kept."
    # Of 58 units, 56 sell in eight weeks and the rest at two a day.
    assert {row["Product"]: row["Cover after"] for row in all_rows(page, "order")}["fresh"] == "57 days"


@pytest.mark.parametrize("typed", ["", "-24", "2.5", "1e3"])
def test_an_order_with_something_other_than_a_quantity_cannot_be_downloaded(browse, week, typed):
    page = browse(week, "supplier=Terms")
    edit(page, "007", typed)
    page.reload()
    assert "Enter a whole number" in page.locator("#order").inner_text()
    assert [button.is_disabled() for button in page.locator(".actions button").all()] == [True] * 3


def test_the_load_list_of_an_edited_order_holds_all_of_it_within_each_container(browse, week, tmp_path):
    page = browse(week, "supplier=Boxes")
    edit(page, "bulky", 180)
    edit(page, "heavy", 120)
    assert verdict(page) == "Every term is kept."
    loads = order_lines(download(page, "Download purchase order", tmp_path), "Load list")
    assert [sum(row["Quantity"] for row in loads if row["Product"] == name) for name in ("bulky", "heavy")] == [
        180,
        120,
    ]
    assert {row["Container"] for row in loads} == {1, 2}
    for number in (1, 2):
        assert sum(row["Volume, m³"] for row in loads if row["Container"] == number) <= 10
        assert sum(row["Weight, kg"] for row in loads if row["Container"] == number) <= 1000


@pytest.mark.parametrize("supplier", ["Terms", "Boxes"])
def test_an_unedited_download_says_what_the_written_purchase_order_says(browse, week, tmp_path, supplier):
    page = browse(week, f"supplier={supplier}")
    assert cells_of(download(page, "Download purchase order", tmp_path)) == cells_of(week / f"orders/{supplier}.xlsx")
    printable = browse(tmp_path, file=download(page, "Printable page", tmp_path).name, width=340)
    written = browse(week, file=f"orders/{supplier}.html", width=340)
    assert printable.inner_text("body") == written.inner_text("body")
    assert written.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_any_id_stays_text_in_a_download_and_is_read_back_as_an_open_order(browse, report_of, tmp_path):
    database = Database()
    database.supplier("A/B")
    for text in AWKWARD_TEXTS:
        database.product("A/B", text, text)
    database.order("A/B", dict.fromkeys(AWKWARD_TEXTS, (6, 6)))
    page = browse(report_of(database), "supplier=A/B")
    edit(page, "0017", 18)
    *lines, _ = order_lines(download(page, "Download purchase order", tmp_path))
    assert [line["Description"] for line in lines] == sorted(AWKWARD_TEXTS)
    printable = browse(tmp_path, file=download(page, "Printable page", tmp_path).name)
    assert printable.locator("[data-label=Description]").all_text_contents()[:-1] == sorted(AWKWARD_TEXTS)

    data = tmp_path / "data"
    data.mkdir()
    ids = ['"' + text.replace('"', '""') + '"' for text in AWKWARD_TEXTS]
    (data / "suppliers.csv").write_text("supplier_id,lead_time_days,target_service_level\nA/B,14,0.95\n")
    products = ["product_id,supplier_id,unit_cost,safety_stock_days,on_hand,purchase_unit,units_per_purchase_unit"]
    (data / "products.csv").write_text("\n".join([*products, *(f"{id},A/B,10,7,5,Box,6" for id in ids)]), "utf-8")
    sales = [f"{id},{TODAY - timedelta(days)},1" for id in ids for days in range(30)]
    (data / "sales.csv").write_text("\n".join(["product_id,date,quantity", *sales]), "utf-8")
    download(page, "Rows for open_orders", data)
    read = load(data).tables.open_orders
    assert dict(zip(read["product_id"], read["quantity"], strict=True)) == dict.fromkeys(AWKWARD_TEXTS, 6) | {
        "0017": 18
    }
    assert set(read["arrival_date"].dt.date) == {TODAY + timedelta(14)}


def test_placed_orders_leave_the_weeks_total_and_download_together(browse, week, tmp_path):
    page = browse(week, "supplier=Boxes")
    page.get_by_label("I have placed this order").check()
    visit(page, view="week")
    assert (page.locator("h1").inner_text(), figure(page, "to-order")) == ("This week: 1 order to place", "1,660")
    rows = download(page, "of 1 placed order", tmp_path).read_text("utf-8-sig").splitlines()
    assert rows == [
        "product_id,quantity,arrival_date,order_date",
        '"bulky",90,2026-10-14,2026-09-30',
        '"heavy",60,2026-10-14,2026-09-30',
    ]


def test_edits_outlive_a_new_report_of_the_same_proposal_but_not_of_another(browse, tmp_path):
    def publish(units):
        database = Database()
        database.supplier("A")
        database.product("A", "a")
        database.order("A", {"a": (units, units)})
        shutil.rmtree(tmp_path / "db", ignore_errors=True)
        (tmp_path / "db").mkdir()
        write_report(database.write(tmp_path / "db/jrp.duckdb"), tmp_path)

    publish(6)
    page = browse(tmp_path, "supplier=A")
    edit(page, "a", 60)
    for proposed, shown in [(6, "60"), (12, "12")]:
        publish(proposed)
        page.reload()
        assert column(page, "order", "Units") == [shown]
    assert "Your edits were to an earlier one" in page.locator("#order").inner_text()
    page.get_by_label("I have placed this order").check()
    publish(18)
    page.reload()
    assert not page.get_by_label("I have placed this order").is_checked()
    assert "You placed an earlier order" in page.locator("#order").inner_text()
