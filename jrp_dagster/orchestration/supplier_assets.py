"""The assets partitioned by supplier. A run covers a range of them."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.names import Names
from jrp_dagster.orchestration.partitions import partition_key
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.orchestration.runs import require_wanted
from jrp_dagster.warehouse.fingerprints import code_hash
from jrp_dagster.warehouse.schema import INPUT_TABLES
from jrp_dagster.warehouse.stages import StageOutcome, Stages

# Each stage's asset, in the order in which they are computed.
STAGE_ASSETS = {
    "as_is": "as_is_simulation",
    "plan": "safety_stock_search",
    "review": "weekly_review",
    "backtest": "backtest",
}
FAILED_SUPPLIERS = "failed_suppliers"  # the label of a failure that is only theirs

Metadata = dict[str, Any]

_DESCRIPTIONS = {
    "as_is": "Service and stock under today's rule.",
    "plan": "The plan that meets the target with the least stock, and the next order under it.",
    "review": "The next order under the standing plan, and whether that still meets the target.",
    "backtest": "A plan made as of a year ago, replayed on the real sales since.",
}
# The table of each stage whose last row sums up a supplier.
_HEADLINES = ("as_is", "supplier_summary", "supplier_drift", "backtest", "backtest_skipped")


class SuppliersFailed(dg.Failure):
    """Some suppliers failed. Every other result is saved, so publishing can go on."""

    def __init__(self, keys: Sequence[str]) -> None:
        message = f"These suppliers failed, and the others are done: {', '.join(keys)}"
        super().__init__(message, {FAILED_SUPPLIERS: len(keys)}, allow_retries=False)


def stage_key(names: Names, stage: str) -> dg.AssetKey:
    return names.key(STAGE_ASSETS[stage])


def supplier_assets(pipeline: Pipeline, hooks: set[dg.HookDefinition]) -> dg.AssetsDefinition:
    """One step for all four, because a failed step would keep the other suppliers from the steps after it."""
    names = pipeline.names
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        define = dg.multi_asset(
            name=names.of("simulate_and_search"),
            specs=_specs(names),
            can_subset=True,
            backfill_policy=dg.BackfillPolicy.multi_run(max_partitions_per_run=50),
            hooks=hooks,
        )

    def compute(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None] | dg.AssetMaterialization]:
        selected = [stage for stage in STAGE_ASSETS if stage_key(names, stage) in context.selected_asset_keys]
        done, failed = _compute_range(context, pipeline, selected)
        for stage, by_key in done.items():
            asset_key = stage_key(names, stage)
            for key, metadata in by_key.items():
                if failed:  # an output would count for the whole range
                    yield dg.AssetMaterialization(asset_key, metadata=metadata, partition=key)
                else:
                    context.add_asset_metadata(metadata, asset_key, key)
            if not failed:
                yield dg.MaterializeResult(asset_key=asset_key)
        if failed:
            raise SuppliersFailed(sorted(failed))

    return define(compute)


def _specs(names: Names) -> list[dg.AssetSpec]:
    ingested = list(map(names.ingested, INPUT_TABLES))
    demand = [names.key("forecast_model"), names.key("demand_distributions")]
    deps = {
        "as_is": demand,
        "plan": [*demand, stage_key(names, "as_is")],
        "review": [*demand, stage_key(names, "plan")],
        "backtest": [],  # it learns its own from the data before its cut
    }
    partitions = dg.DynamicPartitionsDefinition(name=names.partitions)
    return [
        dg.AssetSpec(
            stage_key(names, stage),
            deps=[*deps[stage], *ingested],
            description=_DESCRIPTIONS[stage],
            partitions_def=partitions,
            code_version=code_hash(),
            group_name=names.of("planning"),
            kinds={"python"},
            skippable=True,
        )
        for stage in STAGE_ASSETS
    ]


def _compute_range(
    context: dg.AssetExecutionContext, pipeline: Pipeline, selected: Sequence[str]
) -> tuple[dict[str, dict[str, Metadata]], set[str]]:
    """The metadata of what succeeded, by stage and partition, and the partitions in which anything failed."""
    keys, folder = set(context.partition_keys), pipeline.project.folder
    if not keys:
        raise dg.Failure("The range holds no supplier: its first partition must not come after its last.")
    still_wanted = require_wanted(context, folder)
    done: dict[str, dict[str, Metadata]] = {stage: {} for stage in selected}
    failed = set()
    with pipeline.snapshot(context) as snapshot:
        supplier_ids = [each for each in snapshot.inputs_hashes if partition_key(each) in keys]
        if unknown := keys - set(map(partition_key, supplier_ids)):
            context.log.warning(f"Not in this run's snapshot, so left out: {', '.join(sorted(unknown))}")
        for outcome in Stages(folder, snapshot, context.run.run_id).each(selected, supplier_ids):
            header = outcome.result.header
            key = partition_key(header.supplier_id)
            if header.error is None:
                done[header.stage][key] = metadata_of(outcome)
            else:
                failed.add(key)
                log_failure(context, outcome)
            pipeline.progress.advance(int(header.stage == selected[-1]))
            still_wanted()
    return done, failed


def log_failure(context: dg.AssetExecutionContext, outcome: StageOutcome) -> None:
    key = partition_key(outcome.result.header.supplier_id)
    context.log.error(f"Supplier {key} failed; the others go on.\n{outcome.traceback}")


def metadata_of(outcome: StageOutcome) -> Metadata:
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
