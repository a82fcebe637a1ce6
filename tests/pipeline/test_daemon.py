"""`jrp ui` with its real daemon, and a real browser."""

import json
import os
import re
import shutil
import signal
from contextlib import suppress
from pathlib import Path

import dagster as dg
import pytest

from jrp_dagster.orchestration.instance.partitions import partition_key
from tests.pipeline.helpers import (
    HOSTILE_IDS,
    NEVER_STALE,
    column,
    count_again,
    figures,
    is_listening,
    jrp,
    partition_states,
    published_files,
    receiver,
    rows,
    sell_on,
    wait_for,
    write_input,
)
from tests.pipeline.servers import QUIET, dagster_dev, hold_up, outcome_of, runs_of, succeeded, ui
from tests.report.conftest import BROWSER_FLAGS
from tests.warehouse.helpers import plan

pytestmark = pytest.mark.system

# A host project in which supplier B cannot be planned.
HOST = """
from jrp_dagster.orchestration import build_definitions
from jrp_dagster.warehouse import stages

def fails_for_b(tables, *arguments, real=stages.plan_supplier):
    return 1 / 0 if tables.suppliers["supplier_id"][0] == "B" else real(tables, *arguments)

stages.plan_supplier = fails_for_b
defs = build_definitions({data!r}, {out!r}, overrides={overrides!r})
"""


def listening_addresses(port):
    sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    return [each[1].split(":")[0] for each in sockets if each[1].endswith(f":{port:04X}") and each[3] == "0A"]


def parents():
    """Each living process's parent."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent, *_ = path.read_text().rpartition(")")[2].split()
            if state != "Z":
                found[int(path.parent.name)] = int(parent)
    return found


def descendants(pid):
    children = {child for child, parent in parents().items() if parent == pid}
    return children.union(*map(descendants, children))


def test_the_daemon_queues_both_schedules_as_asset_runs(tmp_path):
    data, out = write_input(tmp_path / "data"), tmp_path / "out"
    with ui(data, out, "weekly_cron=* * * * *", "yearly_cron=* * * * *", "timezone=Asia/Tokyo") as (server, instance):
        assert listening_addresses(server.port) == ["0100007F"]
        for job in ("yearly", "weekly"):
            runs = wait_for(lambda job=job: succeeded(instance, job))
            assert runs[0].tags["dagster/schedule_name"] == f"{job}_schedule"
            assert instance.all_logs(runs[0].run_id, dg.DagsterEventType.RUN_ENQUEUED)
            planned = instance.all_logs(runs[0].run_id, dg.DagsterEventType.ASSET_MATERIALIZATION_PLANNED)
            assert dg.AssetKey("order_proposals") in {event.dagster_event.asset_key for event in planned}
        for asset in ("safety_stock_search", "weekly_review"):
            assert instance.get_materialized_partitions(dg.AssetKey(asset)) == {"A", "B"}
    assert column(out, "SELECT status FROM supplier_summary") == ["ok", "ok"]
    assert column(out, "SELECT DISTINCT supplier_id FROM order_proposals ORDER BY 1") == ["A", "B"]


def test_the_sensor_plans_an_added_supplier_and_drops_a_removed_one(planned):
    data, out = planned
    kept = rows(out, "FROM recommendations WHERE supplier_id = 'B'")
    with ui(data, out) as (_, instance):
        write_input(data, "BC", days=121)
        wait_for(lambda: succeeded(instance, "refresh"))
        assert instance.get_dynamic_partitions("suppliers") == ["B", "C"]
    assert column(out, "SELECT supplier_id FROM supplier_summary ORDER BY 1") == ["B", "C"]
    assert rows(out, "FROM recommendations WHERE supplier_id = 'B'") == kept


def test_the_daemon_gives_late_input_its_pass_and_tells_of_a_typo_in_the_settings(planned):
    data, out = planned
    with receiver() as (notify, notices):
        settings = f'runs = 20\nnotify = "{notify.removeprefix("notify=")}"\n'
        (data / "jrp.toml").write_text(settings)
        plan(data, out, NEVER_STALE)
        with ui(data, out, "retry_seconds=0") as (server, instance):
            server.launch("weekly")
            wait_for(lambda: succeeded(instance, "weekly"))
            assert "has not advanced" in notices[-1]["message"]
            sell_on(data)
            count_again(data)
            wait_for(lambda: succeeded(instance, "refresh"))
            assert notices[-1]["title"] == "jrp: 2 orders ready" and "2026-07-07" in notices[-1]["message"]
            (data / "jrp.toml").write_text(settings.replace("runs =", "runs"))
            wait_for(lambda: notices[-1]["title"] == "jrp: refresh failed")
    assert "jrp.toml: It is not valid TOML" in notices[-1]["message"]


def test_a_backfill_started_in_a_browser_publishes_the_chosen_suppliers(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    data, out = write_input(tmp_path / "data", HOSTILE_IDS), tmp_path / "out"
    chosen = ["A, B & Co", "Müller/Söhne", "../x", "ACME"]
    with ui(data, out) as (server, instance), sync_playwright() as playwright:
        address = server.address
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS).new_page()
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.set_default_timeout(120_000)
        page.goto(f"{address}/locations/jrp_dagster.definitions/jobs/plan_suppliers")
        page.get_by_role("button", name="Materialize all").click()
        page.get_by_text("Select a partition or create one").click()
        for supplier_id in chosen:
            page.get_by_text(partition_key(supplier_id), exact=True).first.click()
        page.get_by_text("Launch runs to materialize").click()
        page.get_by_role("button", name=re.compile("Launch.* backfill")).click()

        (publication,) = wait_for(lambda: succeeded(instance, "publish"))
        assert publication.tags["dagster/sensor_name"] == "new_results"
        (backfill,) = instance.get_backfills()
        assert len(instance.get_runs(dg.RunsFilter.for_backfill(backfill.backfill_id))) < len(chosen)
        page.goto(f"{address}/assets/recommendations")
        expect(page.get_by_text("products.safety_stock_days").first).to_be_visible(timeout=120_000)

    plan(data, tmp_path / "direct", NEVER_STALE, only=chosen)
    assert sorted(column(out, "SELECT supplier_id FROM supplier_summary")) == sorted(chosen)
    assert figures(out) == figures(tmp_path / "direct")
    assert (out / "report" / "index.html").is_file()


def test_a_killed_ui_leaves_no_process_a_restart_frees_its_queue_and_a_backfill_of_all_assets_finds_drift(planned):
    data, out = planned
    pipes = [hold_up(out, "backtest", supplier_id) for supplier_id in "AB"]
    with receiver() as (notify, notices):
        with ui(data, out, notify) as (server, instance):
            wait_for(lambda: instance.get_dynamic_partitions("suppliers"))
            killed = [server.backfill(["backtest"], supplier_id) for supplier_id in "AB"]
            wait_for(lambda: {run.tags.get("dagster/backfill") for run in runs_of(instance, "STARTED")} == set(killed))
            started = descendants(server.process.pid)
            os.kill(server.process.pid, signal.SIGKILL)
            wait_for(lambda: not started & set(parents()), 60)
            assert len(started) > 3 and not is_listening(server.port)
        for pipe in pipes:
            pipe.unlink()
        with ui(data, out, notify) as (server, instance):
            assets = ["/".join(node["assetKey"]["path"]) for node in server.ask("{ assetNodes { assetKey { path } } }")]
            assert outcome_of(instance, server.backfill(assets, "AB")) == "COMPLETED_SUCCESS"
            assert [outcome_of(instance, each) for each in killed] == ["COMPLETED_FAILED"] * 2
            wait_for(lambda: sum("was killed" in notice["message"] for notice in notices) == 2)
    assert column(out, "SELECT supplier_id FROM supplier_drift ORDER BY 1") == ["A", "B"]


def test_a_pass_that_waits_for_a_locked_table_can_be_terminated_and_has_a_time_limit(planned, postgres):
    data, out = planned
    postgres.sql(url := postgres.new_database(), "CREATE TABLE due (sku text, qty int, eta date)")
    settings = f"database={url}", "queries.open_orders=SELECT * FROM due", "retry_seconds=0"
    waiting = "SELECT pid FROM pg_locks WHERE NOT granted"
    before = published_files(out)
    with postgres.locking(url, "due"), receiver() as (notify, notices):
        with ui(data, out, notify, *settings, "sensor_seconds=3600") as (server, instance):
            server.launch("weekly")
            wait_for(lambda: postgres.sql(url, waiting))
            (run,) = runs_of(instance, "STARTED", "weekly")
            server.terminate(run)
            wait_for(lambda: runs_of(instance, "CANCELED", "weekly"))
            assert not instance.all_logs(run.run_id, dg.DagsterEventType.STEP_UP_FOR_RETRY)
            assert postgres.sql(url, waiting) == ""
        options = [f"--set={each}" for each in (*settings, "query_seconds=1")]
        assert "query_seconds" in jrp("weekly", data, "--out", out, *options, expect=2).stderr
    assert (notices, published_files(out)) == ([], before)


def test_plain_dagster_dev_has_partitions_for_a_folder_that_it_did_not_ingest(planned, tmp_path):
    assert planned == (tmp_path / "data", tmp_path / "out")  # where it looks by default
    for name in ("workspace.yaml", "dagster.yaml"):
        shutil.copy(Path(__file__).parents[2] / name, tmp_path)
    with dagster_dev(tmp_path, JRP_SET=json.dumps(QUIET)) as server:
        keys = '{ assetNodes(assetKeys: [{path: ["safety_stock_search"]}]) { partitionKeys } }'
        wait_for(lambda: server.ask(keys) == [{"partitionKeys": ["A", "B"]}])


def test_on_a_host_a_failed_supplier_fails_its_backfill_and_a_scheduled_pass_can_be_terminated(tmp_path):
    data, out, home = write_input(tmp_path / "data", "ABC"), tmp_path / "out", tmp_path / "home"
    home.mkdir()
    (home / "dagster.yaml").write_text("telemetry: {enabled: false}")
    with receiver() as (notify, notices), dg.DagsterInstance.from_config(str(home)) as instance:
        (tmp_path / "host.py").write_text(HOST.format(data=str(data), out=str(out), overrides=[*QUIET, notify]))
        with dagster_dev(tmp_path, "-f", "host.py", DAGSTER_HOME=str(home)) as server:
            wait_for(lambda: succeeded(instance, "refresh"))
            backfill = server.backfill(["as_is_simulation", "safety_stock_search"], "ABC")
            assert outcome_of(instance, backfill) == "COMPLETED_FAILED"
            assert partition_states(instance, "safety_stock_search", "ABC") == [
                "MATERIALIZED",
                "FAILED",
                "MATERIALIZED",
            ]
            wait_for(lambda: runs_of(instance, "SUCCESS", "publish"))

            hold_up(out, "review", "A")
            server.launch("weekly", "host.py")
            (run,) = wait_for(lambda: runs_of(instance, "STARTED", "weekly"))
            wait_for(lambda: any(out.glob("jrp-work/snapshots/*.lease")))
            server.terminate(run)
            wait_for(lambda: runs_of(instance, "CANCELED", "weekly"))
    assert column(out, "SELECT status FROM supplier_summary ORDER BY supplier_id") == ["ok", "failed", "ok"]
    assert [notice["title"] for notice in notices] == ["jrp: 1 supplier failed", "jrp: 2 orders ready"]
