"""An output folder that release 0.1.0 made, taken from the git history, with its Dagster instance."""

import subprocess
from pathlib import Path

import pytest

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import change, column, jrp, partition_states, rows, wait_for, write_input
from tests.pipeline.servers import outcome_of, succeeded, ui

pytestmark = pytest.mark.system

RELEASE = "645826a"
KEPT = {
    "runs": "run_id, sequence, settings, format_version",
    "supplier_history": "supplier_id, plan_number, published_at, recommended_inventory_value",
    "recommendation_history": "supplier_id, plan_number, product_id, recommended_safety_days, reason",
    "backtest": "supplier_id, policy, realised_service_level",
}


def test_it_goes_through_a_backfill_weekly_and_run_with_nothing_lost(tmp_path):
    root, release = Path(__file__).parents[2], tmp_path / "release"
    release.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "x"], cwd=release, input=archive, check=True)
    data, out = write_input(tmp_path / "data", days=800), tmp_path / "out"
    for command in ("run", "backtest", "weekly"):
        jrp(command, data, "--out", out, cwd=release)  # `python -c` imports from its working folder first
    assert column(out, "SELECT DISTINCT format_version FROM runs") == [1]

    def kept():
        return {row for name, columns in KEPT.items() for row in rows(out, f"SELECT {columns} FROM {name}")}

    days = "SELECT product_id, recommended_safety_days, run_id FROM recommendations ORDER BY 1"
    lines = "SELECT product_id, quantity, order_date, run_id FROM {}"
    before, standing, ordered = kept(), rows(out, days), set(rows(out, lines.format("order_proposals")))
    with open_instance(Folder(out)) as instance:
        events = {run.run_id: len(instance.all_logs(run.run_id)) for run in instance.get_runs()}

    with ui(data, out) as (server, instance):  # on the release's own snapshot
        assert outcome_of(instance, server.backfill(["weekly_review"], "A")) == "COMPLETED_SUCCESS"
        wait_for(lambda: any(run.run_id not in events for run in succeeded(instance, "publish")))
    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,0,")
    jrp("weekly", data, "--out", out)
    assert rows(out, days) == standing
    jrp("run", data, "--out", out)

    assert before <= kept() and set() < ordered <= set(rows(out, lines.format("order_history")))
    assert column(out, "SELECT plan_number FROM supplier_history ORDER BY 1") == [1, 1, 2, 2]
    assert column(out, "SELECT supplier_id FROM drift_history ORDER BY 1") == ["A", "B"]
    with open_instance(Folder(out)) as instance:
        assert len(events) == 9 and {run_id: len(instance.all_logs(run_id)) for run_id in events} == events
        assert partition_states(instance, "backtest", "AB") == ["MATERIALIZED"] * 2
