"""The suppliers' part of a pass that is one Dagster run, as those of the schedules and of `refresh` are.

A run's partitions are fixed before it starts, so it could not cover a supplier that its own ingestion adds.
Such a run therefore has none: it computes the suppliers just before it publishes, and reports each partition itself.
"""

from collections.abc import Sequence

import dagster as dg

from jrp_dagster.orchestration.internals import report_planned
from jrp_dagster.orchestration.partitions import partition_key
from jrp_dagster.orchestration.ranges import run_on_celery
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.orchestration.supplier_assets import log_failure, metadata_of, stage_key
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.housekeeping import lease
from jrp_dagster.warehouse.late_input import is_awaited
from jrp_dagster.warehouse.ledger import standing_plans
from jrp_dagster.warehouse.snapshot import Snapshot
from jrp_dagster.warehouse.stages import Stages

# What a pass computes for each supplier, and the job that does so for a range of them.
PASS_STAGES = {"plan": ("as_is", "plan"), "review": ("review",), "backtest": ("backtest",)}
SUPPLIER_JOBS = {"plan": "plan_suppliers", "review": "review_suppliers", "backtest": "backtest_suppliers"}


def compute_suppliers(context: dg.AssetExecutionContext, pipeline: Pipeline, kind: str) -> None:
    """`kind` is `plan`, `review` or `refresh`."""
    folder, settings = pipeline.project.folder, pipeline.project.settings()
    with pipeline.snapshot(context) as snapshot, lease(folder, snapshot.sequence):
        work = _refresh(folder, snapshot) if kind == "refresh" else {kind: list(snapshot.inputs_hashes)}
        for stage, supplier_ids in work.items():
            if settings.celery_broker:
                run_on_celery(pipeline, context.instance, SUPPLIER_JOBS[stage], supplier_ids, snapshot.sequence)
                continue
            stages = Stages(folder, snapshot, context.run.run_id)
            if failed := _attempt(context, pipeline, stages, PASS_STAGES[stage], supplier_ids):
                context.log.info("Trying the failed suppliers once more.")
                _attempt(context, pipeline, stages, PASS_STAGES[stage], failed)


def _refresh(folder: Folder, snapshot: Snapshot) -> dict[str, list[str]]:
    """The suppliers without a plan are planned. The others are reviewed if a weekly pass waits for this input."""
    plans = standing_plans(folder, list(snapshot.inputs_hashes), snapshot.sequence)
    work = {"plan": [supplier_id for supplier_id, plan in plans.items() if plan.fingerprint is None]}
    if is_awaited(folder, snapshot.stock_unchanged_since or snapshot.stock_date):
        work["review"] = [supplier_id for supplier_id, plan in plans.items() if plan.fingerprint is not None]
    return work


def _attempt(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    stages: Stages,
    selected: Sequence[str],
    supplier_ids: Sequence[str],
) -> list[str]:
    """Returns the suppliers that failed."""
    failed = []
    for outcome in stages.each(selected, supplier_ids):
        header = outcome.result.header
        asset_key, key = stage_key(pipeline.names, header.stage), partition_key(header.supplier_id)
        if header.error is None:
            materialization = dg.AssetMaterialization(asset_key, metadata=metadata_of(outcome), partition=key)
            context.log_event(materialization)
        else:
            failed.append(header.supplier_id)
            report_planned(context, asset_key, key)
            log_failure(context, outcome)
    return list(dict.fromkeys(failed))
