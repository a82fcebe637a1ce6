"""A command's pass: ingest, then the suppliers in ranged runs, then publish.

These are separate Dagster runs because a run cannot cover partitions that its own ingestion adds.
"""

import sys
from _thread import interrupt_main
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from threading import Timer

import dagster as dg

from jrp_dagster.orchestration.assets.jobs import asset_definitions
from jrp_dagster.orchestration.instance import partitions
from jrp_dagster.orchestration.instance.runs import close_abandoned_runs
from jrp_dagster.orchestration.names import COMMAND_TAG, SEQUENCE_TAG
from jrp_dagster.orchestration.passes.dispatch import SUPPLIER_JOBS, run_suppliers
from jrp_dagster.orchestration.passes.stages import SuppliersFailed
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.housekeeping import lease
from jrp_dagster.warehouse.published import published_values

_SECONDS_TO_REPEAT = 0.05
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@dataclass(frozen=True)
class FailedCheck:
    name: str
    is_error: bool
    count: int
    first_finding: str


@dataclass(frozen=True)
class Finished:
    run_id: str
    failed_suppliers: list[str]
    failed_checks: list[FailedCheck]


def run_pass(pipeline: Pipeline, instance: dg.DagsterInstance, stage: str, supplier_ids: Sequence[str]) -> Finished:
    """Compute `stage` for those suppliers of the pipeline's input, and publish."""
    sequence, settings = pipeline.read_ahead().sequence, pipeline.read_ahead().settings
    folder = pipeline.project.folder
    tags = {SEQUENCE_TAG: str(sequence), COMMAND_TAG: stage}
    runs = _Runs(pipeline, instance, asset_definitions(pipeline, settings), tags)

    def in_ranged_runs(kind: str, supplier_ids: Sequence[str]) -> None:
        known = instance.get_dynamic_partitions(pipeline.names.partitions)
        for keys in partitions.key_ranges(known, supplier_ids, settings.suppliers_per_run):
            with suppress(SuppliersFailed):
                runs.execute(SUPPLIER_JOBS[kind], partitions.range_tags(keys))

    if settings.celery_broker:
        from jrp_dagster.orchestration.passes.cluster import require_broker  # an optional extra

        require_broker(settings)
    with lease(folder, sequence), lasting_interruptions():
        close_abandoned_runs(instance, folder)
        pipeline.progress.begin("Describing demand")
        run_id = runs.execute("ingest").run_id
        run_suppliers(pipeline, instance, settings, sequence, {stage: supplier_ids}, in_ranged_runs)
        pipeline.progress.begin("Publishing")
        published = runs.execute("publish")
    failed = published_values(
        folder, "SELECT supplier_id FROM supplier_results WHERE stage = ? AND error NOTNULL", stage
    )
    return Finished(run_id, sorted(set(failed) & set(supplier_ids)), _failed_checks(published))


@contextmanager
def lasting_interruptions() -> Iterator[None]:
    """Python drops an exception that is raised in a finaliser. If that was Ctrl-C, it is repeated a moment later."""
    usual = sys.unraisablehook

    def hook(dropped: "sys.UnraisableHookArgs") -> None:
        if isinstance(dropped.exc_value, KeyboardInterrupt | dg.DagsterExecutionInterruptedError):
            Timer(_SECONDS_TO_REPEAT, interrupt_main).start()
        else:
            usual(dropped)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual


def ingest_only(pipeline: Pipeline, instance: dg.DagsterInstance) -> None:
    _Runs(pipeline, instance, asset_definitions(pipeline, pipeline.project.settings()), {}).execute("ingest")


@dataclass(frozen=True)
class _Runs:
    pipeline: Pipeline
    instance: dg.DagsterInstance
    definitions: dg.Definitions
    tags: dict[str, str]

    def execute(self, job: str, tags: dict[str, str] | None = None) -> dg.ExecuteInProcessResult:
        try:
            return self.definitions.resolve_job_def(self.pipeline.names.of(job)).execute_in_process(
                _QUIET, instance=self.instance, tags=self.tags | (tags or {})
            )
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None


def _failed_checks(result: dg.ExecuteInProcessResult) -> list[FailedCheck]:
    return [
        FailedCheck(
            check.check_name,
            check.severity == dg.AssetCheckSeverity.ERROR,
            int(str(check.metadata["findings"].value)),
            str(check.metadata["first_findings"].value).splitlines()[0],
        )
        for check in result.get_asset_check_evaluations()
        if not check.passed
    ]
