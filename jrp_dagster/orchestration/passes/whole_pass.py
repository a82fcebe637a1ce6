"""The suppliers' part of a pass that is one Dagster run, as those of the schedules and of `refresh` are.

A run's partitions are fixed before it starts, so it could not cover a supplier that its own ingestion adds.
Such a run therefore has none: it computes the suppliers just before it publishes, and reports each partition itself.
"""

from collections.abc import Sequence

import dagster as dg

from jrp_dagster.orchestration.internals import report_planned
from jrp_dagster.orchestration.passes.dispatch import PASS_STAGES, run_suppliers
from jrp_dagster.orchestration.passes.stages import compute_stages
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.housekeeping import lease
from jrp_dagster.warehouse.late_input import is_awaited
from jrp_dagster.warehouse.ledger import standing_plans
from jrp_dagster.warehouse.snapshot import Snapshot


def compute_suppliers(context: dg.AssetExecutionContext, pipeline: Pipeline, kind: str) -> None:
    """Compute all suppliers for a pass of this kind, which is `plan`, `review` or `refresh`."""

    def attempt(kind: str, supplier_ids: Sequence[str]) -> list[str]:
        """Run one kind of work for these suppliers, and return those that failed."""
        failed = []
        for computed in compute_stages(context, pipeline, snapshot, PASS_STAGES[kind], supplier_ids):
            if computed.metadata is None:
                failed.append(computed.supplier_id)
                report_planned(context, computed.asset_key, computed.partition)
            else:
                context.log_event(computed.materialization())
        return list(dict.fromkeys(failed))

    def in_this_step(kind: str, supplier_ids: Sequence[str]) -> None:
        if failed := attempt(kind, supplier_ids):
            context.log.info("Trying the failed suppliers once more.")
            attempt(kind, failed)

    folder = pipeline.project.folder
    with pipeline.snapshot(context) as snapshot, lease(folder, snapshot.sequence):
        work = _refresh(folder, snapshot) if kind == "refresh" else {kind: list(snapshot.inputs_hashes)}
        run_suppliers(pipeline, context.instance, pipeline.project.settings(), snapshot.sequence, work, in_this_step)


def _refresh(folder: Folder, snapshot: Snapshot) -> dict[str, list[str]]:
    """The suppliers without a plan are planned. The others are reviewed if a weekly pass waits for this input."""
    plans = standing_plans(folder, list(snapshot.inputs_hashes), snapshot.sequence)
    work = {"plan": [supplier_id for supplier_id, plan in plans.items() if plan.fingerprint is None]}
    if is_awaited(folder, snapshot.stock_unchanged_since or snapshot.stock_date):
        work["review"] = [supplier_id for supplier_id, plan in plans.items() if plan.fingerprint is not None]
    return work
