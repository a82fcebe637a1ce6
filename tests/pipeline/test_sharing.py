"""Real processes that share one output folder."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from jrp_dagster.warehouse.schema import PUBLISHED_TABLES
from tests.pipeline.helpers import HOSTILE_IDS, column, figures, jrp, rows, write_input
from tests.warehouse.helpers import plan

pytestmark = pytest.mark.system

# For each line on its input, it prints what it sees of the database that it holds open.
DASHBOARD = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
if sys.argv[2] == "write":
    connection.execute("CREATE TABLE notes AS SELECT 1")
for _ in sys.stdin:
    print(connection.sql("SELECT count(*) FROM recommendations").fetchall()[0][0], flush=True)
"""
RECONNECTING_DASHBOARD = """
import duckdb, pathlib, sys
seen, last = set(), False
while not last:
    last = pathlib.Path(sys.argv[2]).exists()
    with duckdb.connect(sys.argv[1], read_only=True) as connection:
        seen.add(connection.sql('''SELECT (SELECT count(*) FROM products),
                                   (SELECT count(*) FROM recommendations),
                                   (SELECT sum(products) FROM supplier_summary)''').fetchall()[0])
print(sorted(seen))
"""
OLD_CLIENT = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
names = connection.sql("SELECT table_name FROM duckdb_tables() WHERE comment NOTNULL").fetchall()
tables = {name: repr(connection.sql(f"FROM {name}").fetchall()) for name, in names}
print(json.dumps([duckdb.__version__, tables]))
"""


def python(script, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


@pytest.mark.parametrize("mode", ["read", "write"])
def test_a_dashboard_neither_blocks_a_run_nor_sees_half_of_one(planned, cli, mode):
    data, out = planned
    with python(DASHBOARD, out / "jrp.duckdb", mode) as dashboard:

        def sees():
            print(file=dashboard.stdin, flush=True)
            return int(dashboard.stdout.readline())

        assert sees() == 4
        cli("run", write_input(data, "ABC"), "--out", out, "--supplier", "C")
        assert sees() == 4
        assert column(out, "SELECT count(*) FROM recommendations") == [6]


def test_a_dashboard_that_keeps_reconnecting_sees_the_old_or_the_new(planned, cli, tmp_path):
    data, out = planned
    with python(RECONNECTING_DASHBOARD, out / "jrp.duckdb", tmp_path / "stop") as dashboard:
        try:
            cli("run", write_input(data, "ABC"), "--out", out)
        finally:
            (tmp_path / "stop").touch()
        assert dashboard.stdout.read().strip() == "[(4, 4, 4), (6, 6, 6)]"


def test_duckdb_1_reads_every_table(tmp_path):
    data, out = write_input(tmp_path / "data", days=800), tmp_path / "out"
    for stage in ("plan", "backtest", "review"):
        plan(data, out, stage=stage)
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--target",
        tmp_path / "old",
        "duckdb==1.1.3",
    ]
    subprocess.run(install, check=True)
    said = jrp(out / "jrp.duckdb", command=[sys.executable, "-c", OLD_CLIENT], cwd=tmp_path / "old")
    version, tables = json.loads(said.stdout)
    assert version == "1.1.3"
    assert tables == {name: repr(rows(out, f"FROM {name}")) for name in PUBLISHED_TABLES}


def test_four_runs_at_once_on_a_new_folder_all_finish_and_lose_nothing(tmp_path):
    supplier_ids = [*HOSTILE_IDS, "plain"]
    data, out = write_input(tmp_path / "data", supplier_ids), tmp_path / "out"

    def run(start):
        chosen = [f"--supplier={supplier_id}" for supplier_id in supplier_ids[start::4]]
        return jrp("run", data, "--out", out, "--set", "keep_snapshots=1", *chosen)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    plan(data, tmp_path / "alone")
    assert figures(out) == figures(tmp_path / "alone")
    assert sorted(column(out, "SELECT supplier_id FROM supplier_history")) == sorted(supplier_ids)
    assert column(out, "SELECT count(DISTINCT run_id) FROM runs JOIN recommendations USING (run_id)") == [4]
    exported = (out / "report" / "safety_days.csv").read_text(encoding="utf-8-sig")
    assert len(exported.splitlines()) == 1 + 2 * len(supplier_ids)
