import json
import re

import duckdb
import pytest

from jrp_dagster.report import folder, write_report
from tests.report.databases import AWKWARD_TEXTS, TODAY, Database, buyers_week

FILES = ["index.html", "orders.xlsx", "safety_days.csv", "order_proposals.csv"]


def embedded(report):
    """The page's tables, all suppliers together, found the way a browser finds the end of a script."""
    page = (report / "index.html").read_text(encoding="utf-8")
    blocks = re.findall(r'<script type="application/json" id="[\w-]+">(.*?)</script', page, re.DOTALL)
    [overview], *details = ([json.loads(line, parse_constant=pytest.fail) for line in b.split("\n")] for b in blocks)
    parts = [overview["tables"], *(dict(zip(overview["detail"], tables, strict=True)) for tables in details)]
    return {
        name: [dict(zip(columns, row, strict=True)) for part in parts for row in part.get(name, [])]
        for name, columns in overview["columns"].items()
    }


def one_supplier(supplier_id):
    database = Database()
    database.supplier(supplier_id)
    return database


def test_an_empty_database_in_an_awkward_folder_gets_every_file(tmp_path):
    out = tmp_path / "Bob's; [files] é"
    out.mkdir()
    written = write_report(Database().write(out / "jrp.duckdb"), out / "report")
    assert written == [out / "report" / name for name in FILES]
    assert sorted((out / "report").iterdir()) == sorted(written)


@pytest.mark.slow
def test_a_failed_write_leaves_the_last_report_whole(tmp_path, monkeypatch):
    report = tmp_path / "report"
    write_report(one_supplier("Before").write(tmp_path / "before.duckdb"), report)
    before = {path: path.read_bytes() for path in report.iterdir()}

    def disk_full(rows, path):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(folder, "write_csv", disk_full)
    with pytest.raises(OSError, match="No space"):
        write_report(one_supplier("After").write(tmp_path / "after.duckdb"), report)
    assert {path: path.read_bytes() for path in report.iterdir()} == before


def test_what_a_killed_run_left_half_written_is_cleared(tmp_path):
    report = tmp_path / "report"
    report.mkdir()
    (report / ".index.html.tmp").write_text("half")
    write_report(Database().write(tmp_path / "jrp.duckdb"), report)
    assert sorted(path.name for path in report.iterdir()) == sorted(FILES)


def test_a_connection_to_the_replaced_database_does_not_make_the_report_stale(tmp_path):
    published = one_supplier("Before").write(tmp_path / "jrp.duckdb")
    with duckdb.connect(published, read_only=True):
        one_supplier("After").write(tmp_path / "next.duckdb").replace(published)
        write_report(published, tmp_path)
    assert [row["supplier_id"] for row in embedded(tmp_path)["suppliers"]] == ["After"]


@pytest.mark.slow
def test_reorder_points_are_exported_only_while_a_plan_has_them(tmp_path):
    database, export = one_supplier("A"), tmp_path / "reorder_points.csv"
    database.result("reorder_points", "A", product_id="a", reorder_point_units=9, order_up_to_units=12)
    write_report(database.write(tmp_path / "dynamic.duckdb"), tmp_path)
    assert '"a","A",9,12,' in export.read_text(encoding="utf-8")
    write_report(one_supplier("A").write(tmp_path / "days.duckdb"), tmp_path)
    assert not export.exists() and export.name not in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_text_cannot_leave_the_embedded_data(awkward):
    assert sorted(row["description"] for row in embedded(awkward)["products"]) == sorted(AWKWARD_TEXTS)
    assert "<img" not in (awkward / "index.html").read_text(encoding="utf-8")


def test_history_bars_end_on_the_stock_date_and_lose_no_sale(states):
    tables = embedded(states)
    periods = tables["history_periods"]
    history = {row["product_id"]: row["history"] for row in tables["products"]}
    assert periods[-1] == {"first_date": "2026-09-17", "last_date": str(TODAY), "bar_days": 14}
    assert len(periods) == 29
    assert history["0017"] == [1.5, *[0] * 26, 11 - 2, 5 + 7]
    assert history["17"] is None


def test_a_database_from_before_locations_and_prices_gets_its_report(tmp_path):
    path = buyers_week().write(tmp_path / "jrp.duckdb")
    with duckdb.connect(path) as connection:
        for table in ("locations", "location_stock", "location_summary", "transfer_proposals", "price_breaks"):
            connection.execute(f"DROP TABLE {table}")
        for table in ("open_orders", "order_proposals", "sales_history", "recommendations", "expedite"):
            connection.execute(f"ALTER TABLE {table} DROP location")
    write_report(path, tmp_path)
    assert {row["product_id"]: row["on_order"] for row in embedded(tmp_path)["products"]}["-capped"] == 25
