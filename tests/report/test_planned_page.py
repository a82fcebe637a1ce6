"""The report of a real `jrp run`: every figure on the page is the database's."""

import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from jrp_dagster import load
from tests.report.pages import all_rows, assert_well_drawn, download, edit, figure, number, visit

pytestmark = pytest.mark.system

# Column label -> the database's column, and how far the page may round it.
STOCK_AND_SERVICE = {
    "Stock value now": ("current_inventory_value", 0.5),
    "Stock value recommended": ("recommended_inventory_value", 0.5),
    "Service now": ("current_service_level", 1e-4),
    "Service recommended": ("recommended_service_level", 1e-4),
}
SUPPLIERS = STOCK_AND_SERVICE | {"Target": ("target_service_level", 0)}
PRODUCTS = STOCK_AND_SERVICE | {"Reorder point": ("reorder_point_units", 0.5)}
SAFETY_DAYS = {
    "Safety days now": ("current_safety_days", 0.005),
    "Safety days recommended": ("recommended_safety_days", 0.005),
}
ORDER_LINES = {"Units": ("quantity", 0), "Sold last year": ("sold_last_year", 0.5), "Value": ("value", 0.005)}


def jrp(*arguments):
    subprocess.run([Path(sys.executable).with_name("jrp"), *arguments], check=True, capture_output=True)


@pytest.fixture(scope="module", params=["sample", "iowa"])
def out(request, tmp_path_factory, sample):
    data = sample if request.param == "sample" else request.getfixturevalue("outside_data") / "iowa"
    folder = tmp_path_factory.mktemp(request.param)
    jrp("run", data, "--out", folder, "--set", "runs=20")
    return folder


def published(out, table):
    with duckdb.connect(out / "jrp.duckdb", read_only=True) as connection:
        return connection.table(table).to_arrow_table().to_pylist()


def assert_same(shown, stored, key, figures):
    label, column = key
    by_id = {row[label]: row for row in shown}
    assert sorted(row[label] for row in shown) == sorted(row[column] for row in stored)
    for row in stored:
        on_page = by_id[row[column]]
        assert on_page["remark"] == row.get("reason")
        for name, (field, rounding) in figures.items():
            # A column without any figure is left out.
            assert number(on_page.get(name, "\N{EN DASH}")) == pytest.approx(row[field], abs=rounding + 1e-8), (
                row[column],
                name,
            )


def test_the_overview_equals_the_database(browse, out):
    page = browse(out / "report")
    work = {
        "to-order": sum(line["value"] for line in published(out, "order_proposals")),
        "to-check": sum(line["flag"] is not None for line in published(out, "order_proposals")),
        "to-expedite": len(published(out, "expedite")),
        "to-run-down": sum(row["excess_value"] for row in published(out, "excess_stock")),
    }
    assert {tile: number(figure(page, tile)) for tile in work} == pytest.approx(work, abs=0.501)
    visit(page, view="plan")
    suppliers = published(out, "supplier_summary")
    assert_same(all_rows(page, "suppliers"), suppliers, ("Supplier", "supplier_id"), SUPPLIERS)
    pairs = [(row["current_inventory_value"] or 0, row["recommended_inventory_value"] or 0) for row in suppliers]
    totals = {
        "stock-now": sum(now for now, _ in pairs),
        "stock-recommended": sum(after for _, after in pairs),
        "stock-freed": sum(max(now - after, 0) for now, after in pairs),
        "stock-added": sum(max(after - now, 0) for now, after in pairs),
    }
    assert {tile: number(figure(page, tile)) for tile in totals} == pytest.approx(totals, abs=0.501)
    assert figure(page, "target-recommended").split()[0] == str(sum(row["status"] == "ok" for row in suppliers))


def test_every_suppliers_products_and_order_equal_the_database(browse, out):
    page = browse(out / "report")
    by_days = not published(out, "reorder_points")
    tables = [
        ("products", published(out, "recommendations"), PRODUCTS | (SAFETY_DAYS if by_days else {})),
        ("order", published(out, "order_proposals"), ORDER_LINES),
    ]
    assert all(stored for _, stored, _ in tables)
    for supplier in published(out, "supplier_summary"):
        visit(page, supplier=supplier["supplier_id"])
        for section, stored, figures in tables:
            own = [row for row in stored if row["supplier_id"] == supplier["supplier_id"]]
            shown = all_rows(page, section) if page.locator(f"#{section} table").count() else []
            assert_same(shown, own, ("Product", "product_id"), figures)


@pytest.mark.parametrize("width", [360, 1280])
def test_every_supplier_is_well_drawn(browse, out, width):
    page = browse(out / "report", width=width)
    assert_well_drawn(page)
    for supplier in published(out, "supplier_summary"):
        visit(page, supplier=supplier["supplier_id"])
        assert_well_drawn(page)


def test_a_networks_transfers_equal_the_database_and_once_shipped_count_as_on_their_way(browse, tmp_path):
    data, out = tmp_path / "data", tmp_path / "out"
    jrp("init", "--branches", data)
    jrp("run", data, "--out", out, "--set", "runs=20")
    page, transfers = browse(out / "report"), published(out, "transfer_proposals")
    assert number(figure(page, "to-ship")) == pytest.approx(sum(line["value"] for line in transfers), abs=0.501)
    for start, end in sorted({(line["from_location"], line["to_location"]) for line in transfers}):
        visit(page, **{"from": start, "to": end})
        lines = [line for line in transfers if (line["from_location"], line["to_location"]) == (start, end)]
        figures = {"Units": ("quantity", 0), "Value": ("value", 0.005)}
        assert_same(all_rows(page, "lane"), lines, ("Product", "product_id"), figures)
        assert page.locator("#lane [aria-invalid=true]").count() == 0
        assert_well_drawn(page)

    before, doubled = load(data).tables.location_stock["in_transit"].sum(), lines[0]
    edit(page, doubled["product_id"], 2 * doubled["quantity"])
    download(page, "Rows for open transfers", data)
    shipped = sum(line["quantity"] for line in lines) + doubled["quantity"]
    assert load(data).tables.location_stock["in_transit"].sum() - before == shipped
