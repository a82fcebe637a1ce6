"""Real files, as they were published."""

import shutil
from datetime import date

import pandas as pd
import pytest
from python_calamine import load_workbook

from jrp_dagster.api import load
from jrp_dagster.intake import load_settings, read_inputs
from tests.intake.helpers import rows, said


def read(folder):
    return read_inputs(folder, load_settings(folder))


def test_sample_has_no_problems(sample):
    assert read(sample).problems == []


def test_worked_example_is_read_exactly(outside_data):
    folder = outside_data / "worked-example"
    inputs = read(folder)
    tables = inputs.tables
    cells = load_workbook(next(folder.glob("*.xlsx"))).get_sheet_by_name("Demand Data").to_python()[1:]
    expected = [(f"{row[0]:.0f}", str(date(*map(int, row[1:4]))), row[4]) for row in cells if row[4]]
    assert rows(tables.sales) == sorted(expected)
    assert (tables.sales["quantity"] % 1 > 0).sum() == 38
    assert (tables.stock_date - tables.history_start).days + 1 == 1095
    assert rows(tables.products[["product_id", "supplier_id", "moq", "lot_size", "on_hand"]]) == [
        ("1", "400228", 6, 6, 162),
        ("2", "400228", 4, 4, 210),
        ("3", "400228", 4, 4, 282),
        ("4", "400228", 4, 4, 373),
    ]
    assert tables.products["min_service_level"].isna().all()
    assert list(tables.open_orders["quantity"]) == [6, 8, 4, 8]
    assert tables.forecast.empty
    assert "stale" in said(inputs.problems, "warning")


def test_online_retail_nets_to_its_known_total(outside_data):
    tables = read(outside_data / "online-retail").tables
    assert tables.sales["quantity"].sum() == 228_285
    terms = tables.suppliers[["supplier_id", "target_service_level", "min_order_value"]].fillna(0)
    assert rows(terms) == [("007", 0.95, 0), ("Gifts, Home & Co", 0.95, 5000), ("Müller/Söhne", 0.96, 2500)]


def test_iowa(outside_data):
    inputs = read(outside_data / "iowa")
    assert (len(inputs.tables.suppliers), len(inputs.tables.products)) == (126, 2151)
    assert "4,064 row(s)" in said(inputs.problems, "warning")


VN2_SETTINGS = '''
runs = 20
defaults.products = { supplier_id = "DC", unit_cost = 1 }
defaults.suppliers.lead_time_days = 21
queries.open_orders = """
SELECT Store, Product, unnest(["In Transit W+1", "In Transit W+2"]) AS quantity,
       unnest(['2024-04-15', '2024-04-22']) AS arrival_date
FROM "Week 0 - 2024-04-08 - Initial State.csv"
"""
'''


@pytest.fixture
def vn2(outside_data, tmp_path):
    for path in (outside_data / "vn2").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    (tmp_path / "jrp.toml").write_text(VN2_SETTINGS)


@pytest.mark.parametrize("location", ["61", "all"])
def test_vn2_reaches_an_order_with_settings_alone(vn2, tmp_path, location):
    dataset = load(tmp_path, location=location)
    stock, sales = (pd.read_csv(next(tmp_path.glob(f"*{name}.csv"))) for name in ("State", "Sales"))
    own = (stock["Store"].astype(str) == location) | (location == "all")
    assert dataset.tables.sales["quantity"].sum() == sales[own].iloc[:, 2:].sum(axis=None)
    assert dataset.tables.products["on_hand"].sum() == stock.loc[own, "End Inventory"].sum()
    assert dataset.tables.open_orders["quantity"].sum() == stock[own].filter(like="Transit").sum(axis=None)
    assert dataset.search()["order_proposals"]["quantity"].sum() > 0


@pytest.mark.slow
def test_vn2_reaches_one_order_with_its_split_for_all_stores(vn2, tmp_path):
    (tmp_path / "jrp.toml").write_text(f'method = "dynamic"\nlocation = "each"\n{VN2_SETTINGS}')
    dataset = load(tmp_path)
    given = pd.read_csv(next(tmp_path.glob("*State.csv")), dtype={"Store": "str", "Product": "str"})
    given = given.assign(coming=given.filter(like="Transit").sum(axis=1))[
        ["Product", "Store", "End Inventory", "coming"]
    ]
    assert rows(dataset.tables.location_stock[["product_id", "location", "on_hand", "on_order"]]) == sorted(rows(given))
    results = dataset.search()
    (order,), lines = results["order_summary"].itertuples(), results["order_proposals"]
    assert lines["location"].nunique() > 1 and lines["value"].sum() == pytest.approx(order.value)
    assert set(rows(lines[["product_id", "location"]])) <= set(rows(given[["Product", "Store"]]))
    assert set(results["location_summary"]["location"]) == set(given["Store"])
