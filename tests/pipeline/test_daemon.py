"""`jrp ui` with its real daemon, and a real browser."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
import pytest

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.orchestration.partitions import NAME, partition_key
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import (
    HOSTILE_IDS,
    JRP,
    background,
    column,
    figures,
    free_port,
    is_listening,
    jrp,
    rows,
    wait_for,
    write_input,
)
from tests.report.conftest import BROWSER_FLAGS

pytestmark = pytest.mark.system

# Keeps a schedule from firing in a test that does not ask for it.
NEVER = "0 0 29 2 *"


@contextmanager
def ui(data, out, **settings):
    port = free_port()
    settings = {"sensor_seconds": 2, "weekly_cron": NEVER, "yearly_cron": NEVER} | settings
    options = [f"--set={key}={value}" for key, value in settings.items()]
    with background([*JRP, "ui", data, "--out", out, "--port", port, *options], out.parent / "ui.log") as server:
        wait_for(lambda: is_listening(port) or server.poll() is not None)
        assert listening_addresses(port) == ["0100007F"]
        with open_instance(Folder(out)) as instance:
            yield f"http://127.0.0.1:{port}", instance


def listening_addresses(port):
    sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    return [each[1].split(":")[0] for each in sockets if each[1].endswith(f":{port:04X}") and each[3] == "0A"]


def succeeded(instance, job):
    assert not instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE]))
    return instance.get_runs(dg.RunsFilter(job_name=job, statuses=[dg.DagsterRunStatus.SUCCESS]))


def test_the_daemon_fires_both_schedules(tmp_path):
    data, out = write_input(tmp_path / "data"), tmp_path / "out"
    with ui(data, out, weekly_cron="* * * * *", yearly_cron="* * * * *", timezone="Asia/Tokyo") as (
        _,
        instance,
    ):
        for job in ("yearly", "weekly"):
            runs = wait_for(lambda job=job: succeeded(instance, job))
            assert runs[0].tags["dagster/schedule_name"] == f"{job}_schedule"
        for asset in ("safety_stock_search", "weekly_review"):
            assert instance.get_materialized_partitions(dg.AssetKey(asset)) == {"A", "B"}
    assert column(out, "SELECT status FROM supplier_summary") == ["ok", "ok"]
    assert column(out, "SELECT DISTINCT supplier_id FROM order_proposals ORDER BY 1") == ["A", "B"]


def test_the_sensor_plans_an_added_supplier_and_drops_a_removed_one(tmp_path):
    data, out = write_input(tmp_path / "data"), tmp_path / "out"
    jrp("run", data, "--out", out)
    kept = rows(out, "FROM recommendations WHERE supplier_id = 'B'")
    with ui(data, out) as (_, instance):
        write_input(data, "BC", days=121)
        wait_for(lambda: succeeded(instance, "refresh"))
        assert instance.get_dynamic_partitions(NAME) == ["B", "C"]
    assert column(out, "SELECT supplier_id FROM supplier_summary ORDER BY 1") == ["B", "C"]
    assert rows(out, "FROM recommendations WHERE supplier_id = 'B'") == kept


def test_a_backfill_started_in_a_browser_publishes_the_chosen_suppliers(tmp_path):
    from playwright.sync_api import expect, sync_playwright

    data, out = write_input(tmp_path / "data", HOSTILE_IDS), tmp_path / "out"
    chosen = ["A, B & Co", "Müller/Söhne", "../x", "ACME"]
    with ui(data, out) as (address, instance), sync_playwright() as playwright:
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

    jrp("run", data, "--out", tmp_path / "direct", *(f"--supplier={each}" for each in chosen))
    assert sorted(column(out, "SELECT supplier_id FROM supplier_summary")) == sorted(chosen)
    assert figures(out) == figures(tmp_path / "direct")
    assert (out / "report" / "index.html").is_file()
