"""The assets with the jobs that materialise them."""

from collections.abc import Iterable, Sequence
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.assets.inputs import input_assets
from jrp_dagster.orchestration.assets.published import publishing_asset, report_asset, table_checks
from jrp_dagster.orchestration.assets.suppliers import supplier_assets
from jrp_dagster.orchestration.names import FOLDER_TAG, PASS_TAG
from jrp_dagster.orchestration.notices.alerts import failure_hook
from jrp_dagster.orchestration.passes.dispatch import PASS_STAGES, SUPPLIER_JOBS
from jrp_dagster.orchestration.passes.stages import stage_key
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.settings import OperationSettings

_PASS_JOBS = {"yearly": "plan", "weekly": "review", "refresh": "refresh"}
_DESCRIPTIONS = {
    "ingest": "Read the input into a new snapshot, and add or remove supplier partitions.",
    "plan_suppliers": "Search for each supplier's plan.",
    "review_suppliers": "Propose orders; find drift.",
    "backtest_suppliers": "Replay the last year.",
    "publish": "Publish the database, check it and write the report.",
    "yearly": "Ingest, search anew for every supplier, and publish, as `jrp run` does.",
    "weekly": "Ingest, propose orders under the standing plans, and publish, as `jrp weekly` does.",
    "refresh": "Ingest changed files, plan the suppliers that have no plan, and publish without those that are gone. "
    "If `weekly` found its input late, propose the orders too.",
}
_RETRIES = 2


def supplier_executor(settings: OperationSettings) -> dg.ExecutorDefinition:
    if not settings.celery_broker:
        return dg.in_process_executor  # a process for each step would cost seconds
    from jrp_dagster.orchestration.passes.cluster import executor_for  # an optional extra

    return executor_for(settings)


def asset_definitions(pipeline: Pipeline, settings: OperationSettings, deps: Iterable[Any] = ()) -> dg.Definitions:
    """Define the assets and jobs. They name no resource and no default executor, which would be a host's too."""
    names, hooks = pipeline.names, {failure_hook(pipeline)}
    before = input_assets(pipeline, deps, hooks)
    after = [publishing_asset(pipeline, hooks), report_asset(pipeline, hooks)]
    retry = dg.RetryPolicy(_RETRIES, settings.retry_seconds, dg.Backoff.EXPONENTIAL)

    def job(name: str, selection: Sequence[Any], executor: dg.ExecutorDefinition = dg.in_process_executor) -> Any:
        whole = {PASS_TAG: _PASS_JOBS[name]} if name in _PASS_JOBS else {}
        return dg.define_asset_job(
            names.of(name),
            selection,
            description=_DESCRIPTIONS[name],
            tags={FOLDER_TAG: pipeline.project.folder.identity, **whole},
            executor_def=executor,
            op_retry_policy=retry if whole else None,
        )

    return dg.Definitions(
        assets=[*before, supplier_assets(pipeline, hooks), *after],
        asset_checks=[table_checks(pipeline)],
        jobs=[
            job("ingest", before),
            *(
                job(name, [stage_key(names, stage) for stage in PASS_STAGES[kind]], supplier_executor(settings))
                for kind, name in SUPPLIER_JOBS.items()
            ),
            job("publish", after),
            *(job(name, before + after) for name in _PASS_JOBS),
        ],
    )
