"""The output folders, with their Dagster instances, that 0.1.0 and 0.2.0 left after `run`, `backtest` and `weekly`."""

import shutil

import pytest

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import change, column, partition_states, rows
from tests.pipeline.servers import outcome_of, ui
from tests.warehouse.helpers import FORMAT_1, publish

pytestmark = pytest.mark.system

KEEP_RUNS = "--set=keep_runs_days=36500"
KEPT = {
    "runs": "run_id, sequence, settings, format_version",
    "supplier_history": "supplier_id, plan_number, published_at, recommended_inventory_value",
    "recommendation_history": "supplier_id, plan_number, product_id, recommended_safety_days, reason",
    "backtest": "supplier_id, policy, realised_service_level",
}


@pytest.mark.parametrize(("version", "dagster_runs"), [(1, 9), (2, 9)])
def test_it_goes_through_a_backfill_weekly_and_run_with_nothing_lost(tmp_path, cli, version, dagster_runs):
    example = FORMAT_1.with_name(f"format_{version}")
    shutil.unpack_archive(example / "out.tar.xz", tmp_path)
    data, out = shutil.copytree(example / "data", tmp_path / "data"), tmp_path / "out"
    assert column(out, "SELECT DISTINCT format_version FROM runs") == [version]

    def kept():
        return {row for name, columns in KEPT.items() for row in rows(out, f"SELECT {columns} FROM {name}")}

    days = "SELECT product_id, recommended_safety_days, run_id FROM recommendations ORDER BY 1"
    lines = "SELECT product_id, quantity, order_date, run_id FROM {}"
    ordered = set(rows(out, lines.format("order_proposals" if version == 1 else "order_history")))  # 1 had no history
    before, standing = kept(), rows(out, days)
    with open_instance(Folder(out)) as instance:
        events = {run.run_id: len(instance.all_logs(run.run_id)) for run in instance.get_runs()}

    with ui(data, out, "sensor_seconds=3600") as (server, instance):  # so on the release's own snapshot
        assert outcome_of(instance, server.backfill(["weekly_review"], "A")) == "COMPLETED_SUCCESS"
    publish(out)
    assert column(out, "SELECT DISTINCT format_version FROM runs") == [version] and rows(out, days) == standing
    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,0,")
    cli("weekly", data, "--out", out, KEEP_RUNS)
    assert rows(out, days) == standing
    cli("run", data, "--out", out, KEEP_RUNS)

    assert before <= kept() and set() < ordered <= set(rows(out, lines.format("order_history")))
    assert column(out, "SELECT plan_number FROM supplier_history ORDER BY 1") == [1, 1, 1, 2, 2, 2]
    assert column(out, "SELECT supplier_id FROM drift_history ORDER BY 1") == ["A", "B", "C"]
    with open_instance(Folder(out)) as instance:
        assert len(events) == dagster_runs and {run_id: len(instance.all_logs(run_id)) for run_id in events} == events
        assert partition_states(instance, "backtest", "AB") == ["MATERIALIZED"] * 2
