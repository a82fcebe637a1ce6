"""The definitions inside another Dagster project."""

import dagster as dg
import pytest

from jrp_dagster.orchestration import automation, build_definitions
from jrp_dagster.orchestration.instance.partitions import sync_partitions
from jrp_dagster.orchestration.project import Project
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import NEVER_STALE, column, write_input
from tests.test_docs import programs
from tests.warehouse.helpers import compute, ingest


@pytest.mark.parametrize("program", programs("host-project.md"), ids=lambda program: f"{len(program)} characters")
def test_the_documented_host_project_runs_from_its_export_to_its_own_asset(tmp_path, monkeypatch, program):
    monkeypatch.chdir(tmp_path)
    write_input(tmp_path / "erp", settings=f"runs = 20\n{NEVER_STALE}\n")
    host = {}
    exec(program, host)
    graph = host["defs"].resolve_asset_graph()
    assert dg.AssetKey("order_value") in dg.AssetSelection.assets("erp_export").downstream().resolve(graph)
    with dg.instance_for_test() as instance:
        dg.materialize([host["erp_export"]], instance=instance)
        host["defs"].resolve_job_def("jrp_yearly").execute_in_process(instance=instance)
        (event,) = dg.materialize([host["order_value"]], instance=instance).get_asset_materialization_events()
        assert instance.get_dynamic_partitions("jrp_suppliers") == ["A", "B"]
    (value,) = column(tmp_path / "out", "SELECT sum(value) FROM order_summary")
    assert event.materialization.metadata["value"].value == value > 0


@pytest.mark.slow
def test_two_projects_stand_beside_a_host_that_uses_their_names(tmp_path):
    class Refusing(dg.IOManager):
        def handle_output(self, *_):
            raise AssertionError("the host's IO manager was used")

        load_input = handle_output

    partitions = dg.DynamicPartitionsDefinition(name="suppliers")
    products, report = (dg.asset(lambda: None, name=name, partitions_def=partitions) for name in ("products", "report"))
    host = dg.Definitions(
        assets=[products, report],
        jobs=[dg.define_asset_job("weekly", [products])],
        resources={"pipeline": "the host's", "io_manager": Refusing()},
    )
    north = build_definitions(write_input(tmp_path / "a", "AB"), tmp_path / "north", "north", [products])
    south = build_definitions(
        write_input(tmp_path / "b", "C"), tmp_path / "south", ["eu", "south-1"], overrides=[NEVER_STALE]
    )
    merged = dg.Definitions.merge(host, north, south)
    dg.Definitions.validate_loadable(merged)
    assert merged.resolve_job_def("weekly").executor_def is host.resolve_job_def("weekly").executor_def
    with dg.instance_for_test() as instance:
        instance.add_dynamic_partitions("suppliers", ["theirs"])
        for job in ("north_ingest", "eu_south_1_weekly"):
            merged.resolve_job_def(job).execute_in_process(instance=instance)
        merged.resolve_job_def("north_plan_suppliers").execute_in_process(instance=instance, partition_key="B")
        keys = [instance.get_dynamic_partitions(f"{prefix}suppliers") for prefix in ("", "north_", "eu_south_1_")]
        assert keys == [["theirs"], ["A", "B"], ["C"]]
        assert instance.get_materialized_partitions(dg.AssetKey(["eu", "south-1", "weekly_review"])) == {"C"}


@pytest.mark.slow
def test_without_a_prefix_only_partitions_that_the_project_added_are_removed(tmp_path):
    data, out = tmp_path / "data", tmp_path / "out"
    with dg.instance_for_test() as instance:
        instance.add_dynamic_partitions("suppliers", ["theirs", "A"])
        for supplier_ids in ("ABC", "C"):
            ingest(write_input(data, supplier_ids), out)
            sync_partitions(instance, Folder(out))
        assert instance.get_dynamic_partitions("suppliers") == ["theirs", "A", "C"]


def test_publishing_waits_for_the_runs_of_the_project_and_not_for_those_of_the_host(planned):
    data, out = planned
    ingest(data, out, "seed=1")
    compute(out, "plan", "A")
    with dg.instance_for_test() as instance:

        def asks_while_running(asset):
            selection = frozenset([dg.AssetKey(asset)])
            instance.add_run(
                dg.DagsterRun(
                    "__ASSET_JOB",
                    asset_selection=selection,
                    status=dg.DagsterRunStatus.STARTED,
                    tags={"dagster/backfill": asset},
                )
            )
            return automation.new_results(
                dg.build_sensor_context(instance), Pipeline(Project.at(data, out))
            ).run_requests

        assert asks_while_running("theirs")
        assert not asks_while_running("safety_stock_search")
