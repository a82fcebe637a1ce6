"""format_N/ holds a database of version N, published from the input beside it. Never make a released one anew."""

import gzip
from pathlib import Path

import pytest

from jrp_dagster.report import write_report
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.ledger import standing_plans
from jrp_dagster.warehouse.schema import DEMAND_TABLES, TABLES_OF_FORMAT, table
from tests.pipeline.helpers import column, rows
from tests.warehouse.helpers import ingest, plan, publish

TABLES = {1: 23, 2: 34, 3: 47}  # how many each stored example has


def unpack(version, out):
    """Returns the example's input."""
    example = Path(__file__).with_name(f"format_{version}")
    out.mkdir()
    (out / "jrp.duckdb").write_bytes(gzip.decompress((example / "jrp.duckdb.gz").read_bytes()))
    return example / "data"


@pytest.mark.parametrize("version", TABLES)
def test_it_is_carried_forward_whole(version, tmp_path):
    stored, out = tmp_path / "stored", tmp_path / "out"
    unpack(version, stored)
    ingest(unpack(version, out), out)
    publish(out)
    assert column(stored, "SELECT DISTINCT format_version FROM runs") == [version]
    tables = rows(stored, "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE NOT internal GROUP BY 1")
    assert len(tables) == TABLES[version] and {name for name, _ in tables} == set(TABLES_OF_FORMAT[version])
    for name, columns in tables:
        added = [each for each in table(name).columns if each.name not in columns]
        assert not [each.name for each in added if each.required and each.absent == "NULL"], name
        # These are judged anew at each publication.
        kept = ", ".join(f'"{each}"' for each in columns if each not in ("inputs_changed", "stale", "stale_cause"))
        old, new = (set(rows(folder, f"SELECT {kept} FROM {name}")) for folder in (stored, out))
        assert old and new, name
        if name not in DEMAND_TABLES:  # which describe the latest reading
            assert old <= new, name


# A plan of the third compiles a kernel of its own, for locations with price breaks.
@pytest.mark.parametrize("version", [pytest.param(it, marks=[pytest.mark.slow] * (it == 3)) for it in TABLES])
def test_it_gives_a_report_a_standing_plan_and_a_history_to_add_to(version, tmp_path):
    data = unpack(version, out := tmp_path / "out")
    assert all(path.stat().st_size for path in write_report(out / "jrp.duckdb", tmp_path / "report"))
    cell = "product_id" if version < 3 else "product_id || ' at ' || location"
    days = dict(rows(out, f"SELECT {cell}, recommended_safety_days FROM recommendations WHERE supplier_id = 'A'"))
    standing = standing_plans(Folder(out), ["A"], 0)["A"]
    assert standing.days == days != {} and bool(standing.prices) == (version > 1)
    plan(data, out, "seed=7", only="A")
    assert column(out, "SELECT plan_number FROM supplier_history WHERE supplier_id = 'A' ORDER BY 1") == [1, 2, 3]
