import zipfile
from datetime import timedelta

import pytest
from python_calamine import CalamineWorkbook

from jrp_dagster.report import workbook
from jrp_dagster.report.csv_export import write_csv
from jrp_dagster.report.published import Rows
from tests.report.databases import AWKWARD_TEXTS, TODAY
from tests.report.orders import csv_rows, sheet


def keyed(rows, column):
    return {row[column]: row for row in rows}


@pytest.mark.slow
def test_the_erp_sheet_comes_first_and_holds_the_recommended_days(states):
    assert CalamineWorkbook.from_path(states / "orders.xlsx").sheet_names[0] == "Safety days"
    rows = keyed(sheet(states / "orders.xlsx", "Safety days"), "product_id")
    assert set(rows) == {"0017", "17", "costly", "hopeless", "stale", "drifting"}
    assert rows["0017"] == {
        "product_id": "0017",
        "supplier_id": "Saver",
        "safety_stock_days": pytest.approx(12.6),
        "safety_stock_units": 30.2,
        "reorder_point_units": 70.8,
        "safety_stock_whole_units": 31,
        "reorder_point_whole_units": 70,
        "previous_safety_days": 20,
        "supplier_status": "ok",
        "description": "Blue widget",
        "reason": "0017 has its reason.",
    }


def test_order_lines_say_what_is_due_and_what_is_brought_forward(states):
    lines = keyed(sheet(states / "orders.xlsx", "Order proposals"), "product_id")
    columns = ("line_type", "quantity", "due_quantity", "brought_forward_quantity", "reason")
    assert [lines["0017"][column] for column in columns] == ["due", 120, 60, 60, "0017 is needed."]
    assert [lines["17"][column] for column in columns] == ["brought_forward", 60, 0, 60, "17 is needed."]
    assert lines["17"]["arrival_date"] == TODAY + timedelta(14)


@pytest.mark.parametrize("name", ["Orders", "Order proposals"])
def test_only_an_order_that_has_not_seen_the_latest_inputs_is_out_of_date(states, name):
    marked = {row["supplier_id"]: row["out_of_date"] for row in sheet(states / "orders.xlsx", name)}
    assert marked == {"Costly": False, "Drifting": False, "Saver": False, "Stale": True}


def test_load_list_and_expedite_list(states):
    loads = sheet(states / "orders.xlsx", "Container loads")
    assert [(row["container_number"], row["product_id"], row["lots"]) for row in loads] == [
        (1, "0017", 20),
        (2, "17", 10),
    ]
    [short] = sheet(states / "orders.xlsx", "Expedite")
    assert (short["product_id"], short["stockout_probability"], short["first_short_date"]) == (
        "17",
        0.8,
        TODAY,
    )
    assert (short["on_order"], (short["next_arrival_date"] - TODAY).days) == (18, 4)


def test_suppliers_without_advice_are_accounted_for(states):
    outcomes = keyed(sheet(states / "orders.xlsx", "Supplier outcomes"), "supplier_id")
    assert (outcomes["Broken"]["status"], outcomes["Broken"]["message"]) == ("failed", "Out of memory.")
    assert outcomes["Skipped"]["status"] == "not_planned"


def test_a_cell_cannot_show_a_missed_target_as_met_or_a_met_one_as_missed(states):
    outcomes = keyed(sheet(states / "orders.xlsx", "Supplier outcomes"), "supplier_id")
    assert f"{outcomes['Hopeless']['recommended_service_level']:.4%}" == "96.9999%"
    assert outcomes["Costly"]["recommended_service_level"] == 0.97


@pytest.mark.parametrize(
    ("file", "name"), [("safety_days.csv", "Safety days"), ("order_proposals.csv", "Order proposals")]
)
def test_a_csv_export_equals_its_sheet(states, file, name):
    def as_text(cell):
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)

    cells = [{key: as_text(cell) for key, cell in row.items()} for row in sheet(states / "orders.xlsx", name)]
    assert csv_rows(states / file) == cells


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Safety days", "Order proposals"])
@pytest.mark.parametrize("column", ["supplier_id", "product_id", "description"])
def test_text_reads_back_from_the_workbook_unchanged(awkward, name, column):
    assert sorted(row[column] for row in sheet(awkward / "orders.xlsx", name)) == sorted(AWKWARD_TEXTS)


def test_no_cell_is_a_formula_or_a_link(awkward):
    with zipfile.ZipFile(awkward / "orders.xlsx") as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/" in name]
    assert len(sheets) == 7
    assert not [mark for xml in sheets for mark in (b"<f>", b"<f ", b"<hyperlink") if mark in xml]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "\tx", "\rx", " =1", "\n=1"])
def test_csv_text_that_a_spreadsheet_would_run_is_neutralised(tmp_path, text):
    write_csv(Rows(["text"], [[text]]), tmp_path / "out.csv")
    assert csv_rows(tmp_path / "out.csv") == [{"text": "'" + text}]


def test_other_csv_cells_are_left_alone(tmp_path):
    write_csv(Rows(list("abcde"), [["0017", "ü;=1", -2.5, 0.1 + 0.2, 70.0]]), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()[1] == '"0017","ü;=1",-2.5,0.3,70'


@pytest.mark.parametrize(("rows", "lengths"), [(0, [0]), (3, [3]), (4, [3, 1]), (7, [3, 3, 1])])
def test_rows_past_the_sheet_limit_continue_on_further_sheets(tmp_path, monkeypatch, rows, lengths):
    monkeypatch.setattr(workbook, "MAX_ROWS", 4)
    path = tmp_path / "book.xlsx"
    workbook.write_workbook({"Lines": Rows(["n"], [[n] for n in range(rows)])}, path)
    parts = [sheet(path, name) for name in CalamineWorkbook.from_path(path).sheet_names]
    assert [len(part) for part in parts] == lengths
    assert [row["n"] for part in parts for row in part] == list(range(rows))


@pytest.mark.parametrize(("letter", "kept"), [("x", 32_766), ("😀", 16_383)])
def test_text_past_the_cell_limit_is_visibly_cut(tmp_path, letter, kept):
    path = tmp_path / "book.xlsx"
    workbook.write_workbook({"Lines": Rows(["text", "next"], [[letter * 40_000, 1]])}, path)
    assert sheet(path, "Lines") == [{"text": letter * kept + "…", "next": 1}]
