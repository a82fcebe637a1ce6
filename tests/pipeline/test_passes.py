"""The jobs that the schedules start, and what they tell of."""

import time

import dagster as dg
import pytest

from jrp_dagster.orchestration import build_definitions
from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.orchestration.instance.runs import prune_runs
from jrp_dagster.orchestration.project import Project
from jrp_dagster.warehouse import results, stages
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import (
    NEVER_STALE,
    SECRET,
    change,
    column,
    count_again,
    files_holding,
    partition_states,
    published_files,
    receiver,
    rows,
    sell_on,
    write_input,
)
from tests.warehouse.helpers import plan

pytestmark = pytest.mark.system


@pytest.fixture
def launch(planned):
    """Runs a job on the output folder's instance."""
    data, out = planned
    with open_instance(Folder(out)) as instance:

        def run(job, *overrides):
            definitions = build_definitions(data, out, overrides=["retry_seconds=0", *overrides])
            return definitions.resolve_job_def(job).execute_in_process(instance=instance, raise_on_error=False)

        run.instance = instance
        yield run


def titles(notices):
    return [notice["title"].removeprefix("jrp: ") for notice in notices]


def test_a_pass_is_one_asset_run_that_covers_a_new_supplier_and_survives_passing_faults(planned, launch, monkeypatch):
    def once(real, error):
        faults = [error]

        def call(*arguments):
            if faults:
                raise faults.pop()
            return real(*arguments)

        return call

    data, out = planned
    write_input(data, "ABC")
    change(data / "suppliers.csv", "A,7,0.95", "A,7,0.8")
    monkeypatch.setattr(Project, "read", once(Project.read, OSError("the share is away")))
    monkeypatch.setattr(stages, "review_supplier", once(stages.review_supplier, MemoryError()))
    with receiver() as (notify, notices):
        result = launch("weekly", NEVER_STALE, notify)
    assert result.success and launch.instance.get_runs_count() == 1
    materialised = {event.asset_key.to_user_string() for event in result.get_asset_materialization_events()}
    assert materialised >= {"ingested/sales", "demand_distributions", "weekly_review", "order_proposals", "report"}
    assert partition_states(launch.instance, "weekly_review", "ABC") == ["MATERIALIZED"] * 3
    drift, orders = notices
    assert drift["title"].startswith("jrp: drift at") and drift["message"].startswith("A: ")
    assert orders["title"] == "jrp: 3 orders ready" and "C: worth " in orders["message"]
    assert files_holding(SECRET, out) == []


def test_a_pass_on_stale_input_with_a_failed_supplier_publishes_fails_and_tells(planned, launch, monkeypatch):
    data, out = planned
    change(data / "products.csv", ",B,10,8,20,6,", ",B,10,8,20,6000,")
    monkeypatch.setattr(stages, "plan_supplier", lambda *_: 1 / 0)
    with receiver() as (notify, notices):
        result = launch("yearly", notify)
    (failure,) = result.get_step_failure_events()
    assert all(part in failure.step_failure_data.error.message for part in ("B: Zero", "days old", "constraints_kept"))
    assert titles(notices) == [
        "1 supplier failed",
        "a check failed",
        "the input is stale, so its orders are out of date",
    ]
    assert partition_states(launch.instance, "safety_stock_search", "AB") == ["MATERIALIZED", "FAILED"]
    assert column(out, "SELECT stale FROM order_summary") == [True, True] and (out / "report" / "index.html").is_file()


def test_an_interrupted_step_is_not_taken_for_a_passing_fault(planned, launch, monkeypatch):
    def interrupted(*_):
        raise dg.DagsterExecutionInterruptedError

    before = published_files(planned[1])
    monkeypatch.setattr(stages, "review_supplier", interrupted)
    result = launch("weekly", NEVER_STALE)
    assert not result.success and not any(event.is_step_up_for_retry for event in result.all_events)
    assert published_files(planned[1]) == before


def test_a_termination_that_a_library_swallows_still_stops_the_pass(planned, launch, monkeypatch):
    def swallows_it(*_):
        launch.instance.report_run_canceling(launch.instance.get_runs()[0])
        raise SystemError

    before = published_files(planned[1])
    monkeypatch.setattr(stages, "review_supplier", swallows_it)
    result = launch("weekly", NEVER_STALE)
    assert not result.success and not any(event.is_step_up_for_retry for event in result.all_events)
    assert published_files(planned[1]) == before


def test_only_a_plan_renews_the_forecast_model(planned, launch):
    def learnt_on():
        result = next(results.newest_first(Folder(planned[1]), "pooled", results.ALL_SUPPLIERS, 2**62))
        return result.tables["pooled"]["stock_date"][0].as_py().day

    assert launch("weekly", NEVER_STALE, "stock_date=2026-07-07").success and learnt_on() == 30
    assert launch("yearly", NEVER_STALE, "stock_date=2026-07-07").success and learnt_on() == 7


def test_stale_input_alone_fails_a_scheduled_pass(launch):
    (failure,) = launch("weekly").get_step_failure_events()
    assert "days old" in failure.step_failure_data.error.message


def test_bad_input_is_told_of_once_by_a_pass_and_by_a_command(planned, launch, cli):
    data, out = planned
    change(data / "products.csv", ",A,10,", ",A,-10,")
    with receiver() as (notify, notices):
        assert not launch("weekly", notify).success
        cli("weekly", data, "--out", out, "--set", notify, expect=2)
    assert titles(notices) == ["weekly failed", "jrp weekly failed"]
    assert all("unit_cost" in notice["message"] for notice in notices)


def test_a_late_export_is_said_to_be_late_and_gets_its_pass_once_it_is_whole(planned, launch):
    data, out = planned
    with receiver() as (notify, notices):

        def told(job):
            notices.clear()
            assert launch(job, NEVER_STALE, notify).success
            return [title for title in titles(notices) if "drift" not in title]

        assert told("weekly") == ["2 orders ready"]
        assert told("weekly") == titles(notices) == ["the input has not advanced, so there are no new orders"]
        sell_on(data)
        assert told("refresh") == ["the input is stale, so its orders are out of date"]
        count_again(data)
        assert told("refresh") == ["2 orders ready"]
        sell_on(data)
        count_again(data)
        assert told("refresh") == [], "this export is in time, and waits for the schedule"
    assert rows(out, "SELECT DISTINCT stock_date::TEXT FROM order_summary") == [("2026-07-07",)]


def test_a_typo_in_the_settings_file_is_told_of_by_a_pass_and_by_a_command(planned, launch, cli):
    data, out = planned
    with receiver() as (notify, notices):
        (data / "jrp.toml").write_text(f'method = dynamic\nnotify = "{notify.removeprefix("notify=")}"\n')
        assert not launch("weekly").success
        cli("weekly", data, "--out", out, expect=2)
    assert titles(notices) == ["weekly failed", "jrp weekly failed"]
    assert all("not valid TOML" in notice["message"] for notice in notices)


def test_a_notice_that_cannot_be_sent_fails_nothing_and_shows_no_url(planned, cli, monkeypatch):
    data, out = planned
    with receiver(status=500) as (notify, notices):
        monkeypatch.setenv("TEAM", notify.removeprefix("notify="))
        urls = f'notify=["nonsense://{SECRET}", "env:UNSET", "env:TEAM"]'
        said = cli("weekly", data, "--out", out, "--set", urls, "--set", NEVER_STALE)
    assert "2 orders ready" in titles(notices)
    assert all(f"entry {number} of notify" in said.stderr for number in (1, 2, 3))
    assert SECRET not in said.stdout + said.stderr and files_holding(SECRET, out) == []


def test_refresh_only_ingests_until_something_is_published(tmp_path):
    data, out = write_input(tmp_path / "data"), tmp_path / "out"
    job = build_definitions(data, out).resolve_job_def("refresh")
    assert job.execute_in_process().success and not (out / "jrp.duckdb").exists()
    plan(data, out, only="A")
    assert job.execute_in_process().success
    assert column(out, "SELECT supplier_id FROM supplier_summary ORDER BY 1") == ["A", "B"]


def test_old_runs_are_pruned_with_their_files_and_a_host_keeps_its_own(planned, launch):
    data, out = planned
    old = launch("ingest").run_id
    assert launch("publish").success and launch.instance.get_run_by_id(old)
    latest = launch("publish", "keep_runs_days=0.000001").run_id
    assert [run.run_id for run in launch.instance.get_runs()] == [latest]
    assert list(out.rglob(f"{old}*")) == []

    with dg.instance_for_test() as host:
        theirs = dg.materialize([dg.asset(lambda: None, name="theirs")], instance=host).run_id
        build_definitions(data, out).resolve_job_def("ingest").execute_in_process(instance=host)
        time.sleep(0.1)
        prune_runs(host, Folder(out), keep_days=0.000001)
        assert [run.run_id for run in host.get_runs()] == [theirs]
