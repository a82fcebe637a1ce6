import re
import signal
import time
from itertools import pairwise

import dagster as dg
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jrp_dagster.orchestration import automation
from jrp_dagster.orchestration.assets.catalog import column_lineage
from jrp_dagster.orchestration.driver import lasting_interruptions
from jrp_dagster.orchestration.factory import build_definitions
from jrp_dagster.orchestration.instance.partitions import key_ranges, partition_key, range_tags, sync_partitions
from jrp_dagster.orchestration.names import UNPREFIXED
from jrp_dagster.orchestration.project import Project
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.housekeeping import lease
from jrp_dagster.warehouse.schema import PUBLISHED_TABLES
from tests.pipeline.helpers import HOSTILE_IDS, write_input
from tests.warehouse.helpers import compute, ingest, publish


@pytest.fixture
def project(tmp_path):
    return Project.at(write_input(tmp_path / "data"), tmp_path / "out")


def test_the_graph_runs_from_files_to_report_and_lineage_names_real_columns(project):
    definitions = build_definitions(project)
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key: spec for spec in definitions.resolve_all_asset_specs()}
    flow = "ingested/sales demand_distributions as_is_simulation safety_stock_search recommendations report"
    keys = [dg.AssetKey.from_user_string(name) for name in flow.split()]
    for upstream, downstream in pairwise(keys):
        assert upstream in {dep.asset_key for dep in specs[downstream].deps}
    assert all(spec.description for spec in specs.values())
    for name in PUBLISHED_TABLES:
        assert specs[UNPREFIXED.published(name)].deps
        for sources in column_lineage(name).deps_by_column.values():
            for source in sources:
                columns = specs[source.asset_key].metadata["dagster/column_schema"].columns
                assert source.column_name in {column.name for column in columns}


def test_cron_and_time_zone_are_settings(project):
    overrides = ["weekly_cron=15 6 * * 5", "yearly_cron=0 0 1 7 *", "timezone=Europe/Berlin"]
    schedules = build_definitions(Project.at(project.data, project.out, overrides)).schedules
    assert {each.job_name: (each.cron_schedule, each.execution_timezone) for each in schedules} == {
        "weekly": ("15 6 * * 5", "Europe/Berlin"),
        "yearly": ("0 0 1 7 *", "Europe/Berlin"),
    }


@given(st.sets(st.text(min_size=1) | st.sampled_from(HOSTILE_IDS) | st.text("aA_ ,~", min_size=1)))
def test_partition_keys_are_safe_and_distinct(supplier_ids):
    keys = {partition_key(supplier_id) for supplier_id in supplier_ids}
    assert len(keys) == len(supplier_ids)
    assert all(re.fullmatch(r"[A-Za-z0-9_~-]+", key) for key in keys)


def test_partition_keys_are_readable():
    assert partition_key("V-0017") == "V-0017"
    assert partition_key("Müller/Söhne").startswith("Muller_Sohne~")


def test_ranges_cover_the_chosen_suppliers_and_no_other():
    assert key_ranges(list("FEABCD"), "ABCDF", longest=3) == [["F"], ["A", "B", "C"], ["D"]]


def test_partitions_follow_the_latest_snapshot_and_a_reversed_range_fails(project):
    with dg.instance_for_test() as instance:
        ingest(project.data, project.out)
        assert sync_partitions(instance, project.folder) == (2, 0)
        ingest(write_input(project.data, "BCD"), project.out)
        assert sync_partitions(instance, project.folder) == (2, 1)
        assert instance.get_dynamic_partitions("suppliers") == ["B", "C", "D"]
        job = build_definitions(project).resolve_job_def("plan_suppliers")
        with pytest.raises(dg.Failure, match="holds no supplier"):
            job.execute_in_process(instance=instance, tags=range_tags(["D", "B"]))


@pytest.mark.slow
def test_the_file_sensor_asks_once_for_each_change_after_it_has_settled(project):
    cursor = None

    def look():
        nonlocal cursor
        result = automation.input_changes(dg.build_sensor_context(cursor=cursor), Pipeline(project))
        cursor = result.cursor or cursor
        return [request.run_key for request in result.run_requests or ()]

    ingest(project.data, project.out)
    assert look() == look() == []
    write_input(project.data, "ABC")
    assert look() == []
    (key,) = look()
    assert look() == [key]
    ingest(project.data, project.out)
    assert look() == []


def test_the_result_sensor_asks_for_a_publication_when_nothing_else_will_make_one(project):
    with dg.instance_for_test() as instance:

        def asks():
            return bool(automation.new_results(dg.build_sensor_context(instance), Pipeline(project)).run_requests)

        sequence = ingest(project.data, project.out)
        assert not asks()
        compute(project.out, "plan", "A")
        assert asks()
        with lease(project.folder, sequence):
            assert not asks()
        publish(project.out)
        assert not asks()
        compute(project.out, "plan", "B")
        assert asks()


def test_ctrl_c_that_falls_in_a_finaliser_is_not_lost():
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # it is ignored where tests run in the background
    try:
        with pytest.raises(KeyboardInterrupt), lasting_interruptions():
            Interrupted()
            for _ in range(1000):
                time.sleep(0.01)
    finally:
        signal.signal(signal.SIGINT, usual)
