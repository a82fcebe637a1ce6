"""The assets partitioned by supplier. A run covers a range of them."""

import warnings
from collections.abc import Iterator, Sequence

import dagster as dg

from jrp_dagster.orchestration.instance.partitions import partition_key
from jrp_dagster.orchestration.names import Names
from jrp_dagster.orchestration.passes.stages import STAGE_ASSETS, Computed, SuppliersFailed, compute_stages, stage_key
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.fingerprints import code_hash
from jrp_dagster.warehouse.schema import INPUT_TABLES

_DESCRIPTIONS = {
    "as_is": "Service and stock under today's rule.",
    "plan": "The plan that meets the target with the least stock, and the next order under it.",
    "review": "The next order under the standing plan, and whether that still meets the target.",
    "backtest": "A plan made as of a year ago, replayed on the real sales since.",
}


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
        computed = _compute_range(context, pipeline, selected)
        if failed := {each.partition for each in computed if each.metadata is None}:
            # An output would count for the whole range.
            yield from (each.materialization() for each in computed if each.metadata is not None)
            raise SuppliersFailed(sorted(failed))
        for each in computed:
            context.add_asset_metadata(each.metadata or {}, each.asset_key, each.partition)
        for stage in selected:
            yield dg.MaterializeResult(asset_key=stage_key(names, stage))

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


def _compute_range(context: dg.AssetExecutionContext, pipeline: Pipeline, selected: Sequence[str]) -> list[Computed]:
    keys = set(context.partition_keys)
    if not keys:
        raise dg.Failure("The range holds no supplier: its first partition must not come after its last.")
    with pipeline.snapshot(context) as snapshot:
        supplier_ids = [each for each in snapshot.inputs_hashes if partition_key(each) in keys]
        if unknown := keys - set(map(partition_key, supplier_ids)):
            context.log.warning(f"Not in this run's snapshot, so left out: {', '.join(sorted(unknown))}")
        return list(compute_stages(context, pipeline, snapshot, selected, supplier_ids))
