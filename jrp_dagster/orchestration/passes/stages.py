"""Computing the stages of some suppliers inside a Dagster step, and what is reported of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.instance.partitions import partition_key
from jrp_dagster.orchestration.instance.runs import require_wanted
from jrp_dagster.orchestration.names import Names
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.snapshot import Snapshot
from jrp_dagster.warehouse.stages import StageOutcome, Stages

# Each stage's asset, in the order in which they are computed.
STAGE_ASSETS = {
    "as_is": "as_is_simulation",
    "plan": "safety_stock_search",
    "review": "weekly_review",
    "backtest": "backtest",
}
FAILED_SUPPLIERS = "failed_suppliers"  # the label of a failure that is only theirs
# The table of each stage whose last row sums up a supplier.
_HEADLINES = ("as_is", "supplier_summary", "supplier_drift", "backtest", "backtest_skipped")


class SuppliersFailed(dg.Failure):
    """Some suppliers failed. Every other result is saved, so publishing can go on."""

    def __init__(self, keys: Sequence[str]) -> None:
        message = f"These suppliers failed, and the others are done: {', '.join(keys)}"
        super().__init__(message, {FAILED_SUPPLIERS: len(keys)}, allow_retries=False)


@dataclass(frozen=True)
class Computed:
    """One stage of one supplier, as a partition of an asset. It has no `metadata` if it failed."""

    supplier_id: str
    asset_key: dg.AssetKey
    metadata: dict[str, Any] | None

    @property
    def partition(self) -> str:
        return partition_key(self.supplier_id)

    def materialization(self) -> dg.AssetMaterialization:
        return dg.AssetMaterialization(self.asset_key, metadata=self.metadata, partition=self.partition)


def stage_key(names: Names, stage: str) -> dg.AssetKey:
    return names.key(STAGE_ASSETS[stage])


def compute_stages(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    snapshot: Snapshot,
    stages: Sequence[str],
    supplier_ids: Sequence[str],
) -> Iterator[Computed]:
    """A supplier that fails is logged, and the others go on for as long as the run is wanted."""
    folder = pipeline.project.folder
    still_wanted = require_wanted(context, folder)
    for outcome in Stages(folder, snapshot, context.run.run_id).each(stages, supplier_ids):
        header = outcome.result.header
        metadata = _metadata(outcome) if header.error is None else None
        computed = Computed(header.supplier_id, stage_key(pipeline.names, header.stage), metadata)
        if metadata is None:
            context.log.error(f"Supplier {computed.partition} failed; the others go on.\n{outcome.traceback}")
        yield computed
        pipeline.progress.advance(int(header.stage == stages[-1]))
        still_wanted()


def _metadata(outcome: StageOutcome) -> dict[str, Any]:
    header, tables = outcome.result.header, outcome.result.tables
    headline = [row for name in _HEADLINES if name in tables for row in tables[name].to_pylist()]
    figures = (headline[-1] if headline else {}) | {
        "supplier_id": header.supplier_id,
        "run_id": header.run_id,
        "fingerprint": header.fingerprint,
        "reused": outcome.reused,
    }
    return {
        name: value if isinstance(value, int | float) else str(value)
        for name, value in figures.items()
        if value is not None
    }
