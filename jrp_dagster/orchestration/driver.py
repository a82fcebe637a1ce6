"""A whole pass: ingest, then the suppliers in ranged runs, then publish. Commands and schedules share it.

These are separate Dagster runs because a run cannot cover partitions that its own ingestion adds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from multiprocessing.pool import ThreadPool

import dagster as dg

from jrp_dagster.orchestration import partitions
from jrp_dagster.orchestration.asset_jobs import BACKTEST, INGEST, PLAN, PUBLISH, REVIEW, asset_definitions
from jrp_dagster.orchestration.instance import close_abandoned_runs
from jrp_dagster.orchestration.project import Project, SetupError
from jrp_dagster.orchestration.resources import SEQUENCE_TAG, Pipeline
from jrp_dagster.settings import Settings
from jrp_dagster.warehouse.housekeeping import lease
from jrp_dagster.warehouse.published import published_values

_STAGES = {
    "plan": (PLAN.name, "Planning suppliers"),
    "review": (REVIEW.name, "Reviewing suppliers"),
    "backtest": (BACKTEST.name, "Backtesting suppliers"),
}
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


def run_pass(
    pipeline: Pipeline, instance: dg.DagsterInstance, stage: str, supplier_ids: Sequence[str]
) -> Finished:
    """Compute `stage` for those suppliers of the pipeline's input, and publish."""
    sequence, settings = pipeline.read_ahead().sequence, pipeline.read_ahead().settings
    folder, (job, activity) = pipeline.project.folder, _STAGES[stage]
    runs = _Runs(pipeline, instance, asset_definitions(pipeline), {SEQUENCE_TAG: str(sequence)})
    if settings.celery_broker:
        from jrp_dagster.orchestration.cluster import require_broker  # an optional extra

        require_broker(settings)
    with lease(folder, sequence):
        close_abandoned_runs(instance, folder)
        pipeline.progress.begin("Describing demand")
        run_id = runs.here(INGEST.name).run_id
        pipeline.progress.begin(activity, len(supplier_ids))
        runs.over_suppliers(job, supplier_ids, settings)
        pipeline.progress.begin("Publishing")
        published = runs.here(PUBLISH.name)
    failed = published_values(
        folder, "SELECT supplier_id FROM supplier_results WHERE stage = ? AND error NOTNULL", stage
    )
    return Finished(run_id, sorted(set(failed) & set(supplier_ids)), _failed_checks(published))


def ingest_only(pipeline: Pipeline, instance: dg.DagsterInstance) -> None:
    _Runs(pipeline, instance, asset_definitions(pipeline), {}).here(INGEST.name)


@dataclass(frozen=True)
class _Runs:
    pipeline: Pipeline
    instance: dg.DagsterInstance
    definitions: dg.Definitions
    tags: dict[str, str]

    def here(self, job: str, tags: dict[str, str] | None = None) -> dg.ExecuteInProcessResult:
        return self.definitions.resolve_job_def(job).execute_in_process(
            _QUIET, instance=self.instance, tags=self.tags | (tags or {})
        )

    def over_suppliers(self, job: str, supplier_ids: Sequence[str], settings: Settings) -> None:
        known = self.instance.get_dynamic_partitions(partitions.NAME)
        if not settings.celery_broker:
            for keys in partitions.key_ranges(known, supplier_ids, settings.suppliers_per_run):
                self.here(job, partitions.range_tags(keys))
            return
        share = max(1, math.ceil(len(supplier_ids) / settings.celery_runs))
        ranges = partitions.key_ranges(known, supplier_ids, min(share, settings.suppliers_per_run))
        with ThreadPool(settings.celery_runs) as pool:
            for done in pool.imap_unordered(partial(self._on_celery, job), ranges):
                self.pipeline.progress.advance(done)

    def _on_celery(self, job: str, keys: Sequence[str]) -> int:
        project = self.pipeline.project
        arguments = {
            "data": str(project.data),
            "out": str(project.out),
            "overrides": list(project.overrides),
            "job": job,
        }
        recipe = dg.build_reconstructable_job(
            __name__,
            celery_job.__name__,
            reconstructable_kwargs=arguments,
            reconstructor_working_directory=str(project.folder.work),
        )
        tags = self.tags | partitions.range_tags(keys)
        with dg.execute_job(recipe, self.instance, run_config=_QUIET, tags=tags) as result:
            if not result.success:
                raise SetupError(
                    f"The Dagster run {result.run_id} failed on a Celery worker; `jrp ui` shows why. "
                    "The suppliers finished so far are kept for the next run."
                )
        return len(keys)


def celery_job(data: str, out: str, overrides: list[str], job: str) -> dg.JobDefinition:
    """How a worker rebuilds the job."""
    return asset_definitions(Pipeline(Project.at(data, out, overrides)), on_celery=True).resolve_job_def(job)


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
