"""A whole pass: ingest, then the suppliers in ranged runs, then publish. Commands and schedules share it.

These are separate Dagster runs because a run cannot cover partitions that its own ingestion adds.
"""

import json
import math
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from multiprocessing.pool import ThreadPool

import dagster as dg

from jrp_dagster.orchestration import partitions
from jrp_dagster.orchestration.asset_jobs import BACKTEST, INGEST, PLAN, PUBLISH, REVIEW, asset_definitions
from jrp_dagster.orchestration.instance import close_abandoned_runs
from jrp_dagster.orchestration.project import SetupError
from jrp_dagster.orchestration.resources import FOLDER_TAG, SEQUENCE_TAG, Pipeline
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


def run_pass(pipeline: Pipeline, instance: dg.DagsterInstance, stage: str, supplier_ids: Sequence[str]) -> Finished:
    """Compute `stage` for those suppliers of the pipeline's input, and publish."""
    sequence, settings = pipeline.read_ahead().sequence, pipeline.read_ahead().settings
    folder, (job, activity) = pipeline.project.folder, _STAGES[stage]
    tags = {SEQUENCE_TAG: str(sequence), FOLDER_TAG: str(folder.root.resolve())}
    runs = _Runs(pipeline, instance, asset_definitions(pipeline), tags)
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
        try:
            return self.definitions.resolve_job_def(job).execute_in_process(
                _QUIET, instance=self.instance, tags=self.tags | (tags or {})
            )
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None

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
        """In a process of its own, because two Dagster runs in one process deadlock on its logging."""
        project = self.pipeline.project
        tags = json.dumps(self.tags | partitions.range_tags(keys))
        command = [sys.executable, "-m", "dagster", "job", "execute", "-m", "jrp_dagster.definitions"]
        done = subprocess.run(
            [*command, "--job", job, "--tags", tags],
            cwd=project.folder.work,
            env=os.environ | project.environment(),
            capture_output=True,
        )
        if done.returncode:
            raise SetupError(
                f"The run of suppliers {keys[0]} to {keys[-1]} failed on Celery; `jrp ui` shows why. "
                "The suppliers finished so far are kept for the next run."
            )
        return len(keys)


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
