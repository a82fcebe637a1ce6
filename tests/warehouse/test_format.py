"""format_1/ holds a database that release 0.1.0 published from the input beside it. Never make it anew."""

import gzip
from pathlib import Path

import pytest

from jrp_dagster.report import write_report
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.ledger import standing_plans
from jrp_dagster.warehouse.schema import DISTRIBUTION_TABLES
from tests.pipeline.helpers import column, rows
from tests.warehouse.helpers import ingest, plan, publish

EXAMPLE = Path(__file__).with_name("format_1")


def unpack(out):
    out.mkdir()
    (out / "jrp.duckdb").write_bytes(gzip.decompress((EXAMPLE / "jrp.duckdb.gz").read_bytes()))
    return out


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("format") / "stored")


def test_version_1_is_carried_forward_whole(stored, tmp_path):
    out = unpack(tmp_path / "out")
    ingest(EXAMPLE / "data", out)
    publish(out)
    assert column(stored, "SELECT DISTINCT format_version FROM runs") == [1]
    tables = rows(stored, "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE NOT internal GROUP BY 1")
    assert len(tables) == 23
    for name, columns in tables:
        # Whether inputs have changed is judged anew at each publication.
        kept = ", ".join(f'"{each}"' for each in columns if each != "inputs_changed")
        old, new = (set(rows(folder, f"SELECT {kept} FROM {name}")) for folder in (stored, out))
        assert old and new, name
        if name not in (*DISTRIBUTION_TABLES, "data_issues"):  # which describe the latest reading
            assert old <= new, name


def test_version_1_gives_a_report_standing_days_and_a_history_to_add_to(stored, tmp_path):
    assert all(path.stat().st_size for path in write_report(stored / "jrp.duckdb", tmp_path / "report"))
    days = dict(rows(stored, "SELECT product_id, recommended_safety_days FROM recommendations WHERE supplier_id = 'A'"))
    assert standing_plans(Folder(stored), ["A"], 0)["A"].days == days != {}
    out = unpack(tmp_path / "out")
    plan(EXAMPLE / "data", out, "seed=7", only="A")
    assert column(out, "SELECT plan_number FROM supplier_history WHERE supplier_id = 'A' ORDER BY 1") == [1, 2, 3]
