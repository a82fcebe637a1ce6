import re
import zipfile
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jrp_dagster.report import write_report
from jrp_dagster.report.forms import file_names
from tests.report.databases import AWKWARD_TEXTS, TODAY, Database
from tests.report.orders import cells_of, csv_rows, order_lines, sheet


def ordering(*supplier_ids, **settings):
    database = Database(**settings)
    for supplier_id in supplier_ids:
        database.supplier(supplier_id)
        database.plan(supplier_id, {supplier_id: (10, 10)})
        database.order(supplier_id, {supplier_id: (6, 6)})
    return database


def test_a_purchase_order_has_purchase_units_each_lines_date_and_totals(week):
    lines = order_lines(week / "orders/Terms.xlsx")
    columns = ("Product", "Quantity", "Unit", "Price", "Amount", "Delivery date")
    assert [[line[name] for name in columns] for line in lines] == [
        ["-capped", 40, "Each", 10, 400, TODAY + timedelta(30)],
        ["007", 4, "Box of 24", 240, 960, TODAY + timedelta(14)],
        ["fresh", 30, "Each", 10, 300, TODAY + timedelta(14)],
        ["Total", "", "", "", 1660, ""],
    ]
    loads = order_lines(week / "orders/Boxes.xlsx", "Load list")
    assert [(row["Container"], row["Product"], row["Quantity"]) for row in loads] == [
        (1, "bulky", 90),
        (1, "heavy", 60),
    ]


def test_only_suppliers_with_an_order_have_one_and_it_holds_no_reasoning(week):
    names = sorted(path.name for path in (week / "orders").iterdir())
    assert names == ["Boxes.html", "Boxes.xlsx", "Terms.html", "Terms.xlsx"]
    text = (week / "orders/Terms.html").read_text("utf-8") + str(cells_of(week / "orders/Terms.xlsx"))
    assert not [word for word in ("is needed", "years of supply", "forward", "Out of date") if word in text]


@pytest.mark.slow
@pytest.mark.parametrize(("days_left", "marked"), [(0, False), (-1, True)])
def test_an_order_from_too_old_a_count_is_marked_in_every_file(report_of, days_left, marked):
    report = report_of(ordering("A", max_data_age_days=(date.today() - TODAY).days + days_left))
    assert ("Out of date" in (report / "orders/A.html").read_text("utf-8")) == marked
    assert ("Out of date" in str(cells_of(report / "orders/A.xlsx"))) == marked
    assert f",{marked}," in (report / "order_proposals.csv").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(("run_id", "marked"), [("old", True), ("new", False)])
def test_the_order_of_a_plan_that_was_kept_is_out_of_date_if_the_inputs_have_changed(report_of, run_id, marked):
    database = Database()
    database.supplier("A")
    database.stage("A", "plan", run_id, error="Out of memory.", failed_sequence=2)
    database.order("A", {"a": (6, 6)}, run_id)
    assert ("Out of date" in (report_of(database) / "orders/A.html").read_text("utf-8")) == marked


def test_an_order_for_a_later_week_says_so_on_its_papers_and_in_the_export(report_of):
    database = Database()
    for name, days in [("Soon", 6), ("Later", 7)]:
        database.supplier(name)
        database.order(name, {name: (6, 6)}, on=TODAY + timedelta(days), stock_date=TODAY)
    report = report_of(database)
    for name, is_marked in [("Soon", False), ("Later", True)]:
        assert ("Not this week" in (report / f"orders/{name}.html").read_text("utf-8")) == is_marked
        assert ("Not this week" in str(cells_of(report / f"orders/{name}.xlsx"))) == is_marked
    exported = {row["supplier_id"]: row["foreseen"] for row in csv_rows(report / "order_proposals.csv")}
    assert exported == {"Soon": "False", "Later": "True"}
    assert [row["supplier_id"] for row in sheet(report / "orders.xlsx", "Orders") if row["foreseen"]] == ["Later"]


@pytest.mark.slow
def test_an_order_that_is_no_longer_proposed_is_removed_and_a_users_file_is_not(tmp_path):
    write_report(ordering("A", "B").write(tmp_path / "before.duckdb"), tmp_path)
    for suffix in ("html", "xlsx"):
        (tmp_path / f"orders/A sent.{suffix}").write_bytes((tmp_path / f"orders/A.{suffix}").read_bytes())
    write_report(ordering("B").write(tmp_path / "after.duckdb"), tmp_path)
    assert sorted(path.name for path in (tmp_path / "orders").iterdir()) == [
        "A sent.html",
        "A sent.xlsx",
        "B.html",
        "B.xlsx",
    ]


def test_users_text_stays_text_in_a_purchase_order(awkward):
    books = list((awkward / "orders").glob("*.xlsx"))
    assert sorted(order_lines(path)[0]["Description"] for path in books) == sorted(AWKWARD_TEXTS)
    for path in books:
        with zipfile.ZipFile(path) as book:
            assert not re.search(rb"<f[ >]|<hyperlink", book.read("xl/worksheets/sheet1.xml"))
        assert "<img" not in path.with_suffix(".html").read_text("utf-8")


@given(st.sets(st.text() | st.sampled_from(["..", "../a", "a/b", "a_b", "A", "a", "CON", "com1", "é" * 300, "-rf"])))
def test_any_ids_get_file_names_that_are_safe_and_distinct(supplier_ids):
    names = file_names(supplier_ids).values()
    assert len({name.casefold() for name in names}) == len(supplier_ids)
    for name in names:
        assert re.fullmatch(r"\w[\w~-]*", name) and len(name.encode()) < 200
        assert name.upper() not in ("CON", "COM1")
