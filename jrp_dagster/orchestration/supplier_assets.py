"""The assets partitioned by supplier. A run covers a range of them."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.input_assets import INGESTED, demand_distributions
from jrp_dagster.orchestration.partitions import SUPPLIERS, partition_key
from jrp_dagster.orchestration.resources import Pipeline, PipelineResource
from jrp_dagster.warehouse.fingerprints import code_hash
from jrp_dagster.warehouse.stages import Outcome, Stages

warnings.filterwarnings("ignore", "Parameter `backfill_policy`", dg.BetaWarning)

# The table of each stage whose last row sums up a supplier.
_HEADLINES = ("as_is", "supplier_summary", "supplier_drift", "backtest", "backtest_skipped")


def _by_supplier(deps: list[Any]) -> Callable[[Callable[..., None]], dg.AssetsDefinition]:
    return dg.asset(
        deps=deps,
        partitions_def=SUPPLIERS,
        backfill_policy=dg.BackfillPolicy.multi_run(max_partitions_per_run=50),
        code_version=code_hash(),
        group_name="planning",
        kinds={"python"},
    )


@_by_supplier(deps=[demand_distributions, *INGESTED])
def as_is_simulation(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> None:
    """Service and stock under today's safety days."""
    _compute(context, pipeline, Stages.as_is, counted=False)


@_by_supplier(deps=[as_is_simulation])
def safety_stock_search(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> None:
    """The safety days that meet the target with the least stock, and the next order under them."""
    _compute(context, pipeline, Stages.plan)


@_by_supplier(deps=[demand_distributions, *INGESTED])
def weekly_review(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> None:
    """The next order under the published recommendations, and whether they still meet the target."""
    _compute(context, pipeline, Stages.review)


@_by_supplier(deps=INGESTED)
def backtest(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> None:
    """A plan made as of a year ago, replayed on the real sales since."""
    _compute(context, pipeline, Stages.backtest)


def _compute(
    context: dg.AssetExecutionContext,
    pipeline: Pipeline,
    stage: Callable[[Stages, Sequence[str]], Iterator[Outcome]],
    counted: bool = True,
) -> None:
    keys = set(context.partition_keys)
    if not keys:
        raise dg.Failure("The range holds no supplier: its first partition must not come after its last.")
    with pipeline.snapshot(context) as snapshot:
        supplier_ids = [each for each in snapshot.inputs_hashes if partition_key(each) in keys]
        if unknown := keys - set(map(partition_key, supplier_ids)):
            context.log.warning(f"Not in this run's snapshot, so left out: {', '.join(sorted(unknown))}")
        for outcome in stage(Stages(pipeline.project.folder, snapshot, context.run.run_id), supplier_ids):
            key = partition_key(outcome.result.header.supplier_id)
            if outcome.traceback:
                context.log.error(f"Supplier {key} failed; the others go on.\n{outcome.traceback}")
            context.add_asset_metadata(_metadata(outcome), partition_key=key)
            pipeline.progress.advance(int(counted))


def _metadata(outcome: Outcome) -> dict[str, Any]:
    header, tables = outcome.result.header, outcome.result.tables
    headline = [row for name in _HEADLINES if name in tables for row in tables[name].to_pylist()]
    figures = (headline[-1] if headline else {}) | {
        "supplier_id": header.supplier_id,
        "run_id": header.run_id,
        "fingerprint": header.fingerprint,
        "reused": outcome.reused,
        "error": header.error,
    }
    return {
        name: value if isinstance(value, int | float) else str(value)
        for name, value in figures.items()
        if value is not None
    }
