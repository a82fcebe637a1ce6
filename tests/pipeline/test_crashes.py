"""Real processes that are killed, interrupted, or refused a write."""

import resource
import shutil
import signal
import sys
from pathlib import Path

import pytest

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import (
    JRP,
    background,
    column,
    figures,
    jrp,
    published_files,
    rows,
    wait_for,
    write_input,
)
from tests.warehouse.helpers import plan

pytestmark = pytest.mark.system

CHANGED = ["--set", "seed=1"]


def killed_at(event, text, count=1):
    return [sys.executable, str(Path(__file__).with_name("killed_at.py")), event, text, str(count)]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    root = tmp_path_factory.mktemp("undisturbed")
    data = write_input(root / "data", "ABC")
    jrp("run", data, "--out", root / "old")
    plan(data, root / "new", CHANGED[1])
    assert figures(root / "old") != figures(root / "new")
    return data, root / "old", root / "new"


@pytest.mark.parametrize(
    ("moment", "database_is_new", "suppliers_resumed"),
    [
        pytest.param(("os.rename", "/snapshots/"), False, 0, id="ingestion"),
        pytest.param(("os.rename", "/distributions/"), False, 0, id="distributions"),
        pytest.param(("os.rename", "/as_is/", 2), False, 1, id="as-is"),
        pytest.param(("os.rename", "/plan/", 3), False, 2, id="search"),
        pytest.param(("open", "moved_products.sql"), False, 3, id="building"),
        pytest.param(("os.rename", "/jrp.duckdb"), False, 3, id="before the rename"),
        pytest.param(("os.rename", "/published.duckdb"), True, 3, id="after the rename"),
        pytest.param(("os.rename", "index.html"), True, 3, id="report"),
    ],
)
def test_sigkill_leaves_whole_results_and_the_next_run_resumes(
    undisturbed, cli, tmp_path, moment, database_is_new, suppliers_resumed
):
    data, old, new = undisturbed
    out = shutil.copytree(old, tmp_path / "out")
    jrp("run", data, "--out", out, *CHANGED, command=killed_at(*moment), expect=-signal.SIGKILL)
    if database_is_new:
        assert figures(out) == figures(new)
        assert published_files(out)["report/index.html"] == published_files(old)["report/index.html"]
    else:
        assert published_files(out) == published_files(old)

    cli("run", data, "--out", out, *CHANGED)
    assert figures(out) == figures(new)
    assert rows(out, "SELECT plan_number, count(*) FROM supplier_history GROUP BY 1 ORDER BY 1") == [
        (1, 3),
        (2, 3),
    ]
    resumed = "FROM supplier_summary WHERE run_id <> (SELECT arg_max(run_id, sequence) FROM runs)"
    assert len(rows(out, resumed)) == suppliers_resumed
    with open_instance(Folder(out)) as instance:
        assert all(run.is_finished for run in instance.get_runs())


def test_sigkill_while_the_first_run_sets_dagster_up(undisturbed, cli, tmp_path):
    data, old, _ = undisturbed
    jrp(
        "run",
        data,
        "--out",
        tmp_path,
        command=killed_at("sqlite3.connect", "index.db", 2),
        expect=-signal.SIGKILL,
    )
    cli("run", data, "--out", tmp_path)
    assert figures(tmp_path) == figures(old)


@pytest.mark.parametrize("share_of_database", [0.001, 0.95], ids=["at once", "while publishing"])
def test_a_failed_write_is_explained_and_changes_nothing(undisturbed, cli, tmp_path, share_of_database):
    data, old, new = undisturbed
    out = shutil.copytree(old, tmp_path / "out")
    largest = int(share_of_database * (old / "jrp.duckdb").stat().st_size)

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest, largest))

    said = jrp("run", data, "--out", out, *CHANGED, preexec_fn=limit_file_size, expect=2)
    assert "could not be written" in said.stderr
    assert ("Publishing" in said.stderr) == (share_of_database > 0.5)
    assert published_files(out) == published_files(old)
    cli("run", data, "--out", out, *CHANGED)
    assert figures(out) == figures(new)


def test_ctrl_c_stops_without_a_traceback_or_a_failed_supplier(cli, tmp_path):
    data, out, log = (
        write_input(tmp_path / "data", [f"S{n}" for n in range(30)]),
        tmp_path / "out",
        tmp_path / "log",
    )
    with background([*JRP, "run", data, "--out", out], log) as process:
        wait_for(lambda: any(out.glob("jrp-work/results/plan/*/*.zip")), every=0.01)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert "Traceback" not in log.read_text() and not (out / "jrp.duckdb").exists()
    assert "not computed again" in cli("run", data, "--out", out).stdout
    assert column(out, "SELECT count(*) FROM supplier_summary WHERE status <> 'failed'") == [30]
