"""The assets that come before the suppliers: the snapshot's tables, the forecast model and the distributions."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg

from jrp_dagster.intake import InputError
from jrp_dagster.orchestration.assets.catalog import table_spec
from jrp_dagster.orchestration.instance.partitions import sync_partitions
from jrp_dagster.orchestration.instance.runs import terminable
from jrp_dagster.orchestration.names import COMMAND_TAG, FOLDER_TAG, PASS_TAG, SNAPSHOT_TAG, Names
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.late_input import await_input
from jrp_dagster.warehouse.pooled import renewed_pooled, standing_pooled
from jrp_dagster.warehouse.schema import DISTRIBUTION_TABLES, FORECAST_TABLES, INPUT_TABLES
from jrp_dagster.warehouse.snapshot import write_snapshot
from jrp_dagster.warehouse.stages import Stages


def input_assets(pipeline: Pipeline, deps: Iterable[Any], hooks: set[dg.HookDefinition]) -> list[dg.AssetsDefinition]:
    names, folder, upstream = pipeline.names, pipeline.project.folder, list(deps)

    @dg.multi_asset(
        name=names.of("ingestion"),
        specs=[table_spec(names.ingested(name), name, names.of("input"), upstream) for name in INPUT_TABLES],
        hooks=hooks,
    )
    @terminable
    def ingestion(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        is_weekly = context.run.tags.get(PASS_TAG) == "review"
        try:
            read = pipeline.take_input()
        except InputError:
            if is_weekly:
                await_input(folder)
            raise
        if is_weekly:
            await_input(folder, read.stock_age.unchanged_since or read.tables.stock_date)
        write_snapshot(folder, read, context.run.run_id)
        if PASS_TAG in context.run.tags:
            context.instance.add_run_tags(context.run.run_id, {SNAPSHOT_TAG: str(read.sequence)})
        added, removed = sync_partitions(context.instance, folder, names)
        about: dict[str, dict[str, Any]] = {
            "suppliers": {"partitions_added": added, "partitions_removed": removed},
            "sales": {
                "stock_date": str(read.tables.stock_date),
                "data_issues": len(read.issues),
                "input_hashes": dg.MetadataValue.json(dict(read.input_hashes)),
            },
        }
        for name in INPUT_TABLES:
            metadata = {"dagster/row_count": len(getattr(read.tables, name)), **about.get(name, {})}
            yield dg.MaterializeResult(asset_key=names.ingested(name), metadata=metadata)

    return [ingestion, _forecast_model(pipeline, hooks), _distributions(pipeline, hooks)]


def _forecast_model(pipeline: Pipeline, hooks: set[dg.HookDefinition]) -> dg.AssetsDefinition:
    names, folder = pipeline.names, pipeline.project.folder
    about = "The seasons that products share and the forecast's constants: learnt with a plan, kept until the next."

    @dg.multi_asset(name=names.of("forecast_model"), specs=[_spec(names, "forecast_model", about)], hooks=hooks)
    @terminable
    def forecast_model(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        tags = context.run.tags
        from_the_graph = FOLDER_TAG not in tags
        renews = from_the_graph or "plan" in (tags.get(PASS_TAG), tags.get(COMMAND_TAG))
        with pipeline.snapshot(context) as snapshot:
            pooled = (renewed_pooled if renews else standing_pooled)(folder, snapshot)
        seasons = {"supplier_seasons": len(pooled.suppliers), "group_seasons": len(pooled.groups)}
        yield dg.MaterializeResult(metadata={**seasons, **pooled.constants._asdict()})

    return forecast_model


def _distributions(pipeline: Pipeline, hooks: set[dg.HookDefinition]) -> dg.AssetsDefinition:
    names, folder = pipeline.names, pipeline.project.folder
    about = "Each product's cleaned demand history, which simulations draw from, with its histogram and forecast."
    spec = _spec(names, "demand_distributions", about, names.key("forecast_model"))

    @dg.multi_asset(name=names.of("demand_distributions"), specs=[spec], hooks=hooks)
    @terminable
    def demand_distributions(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        rows = dict.fromkeys((*DISTRIBUTION_TABLES, *FORECAST_TABLES), 0)
        with pipeline.snapshot(context) as snapshot:
            stages = Stages(folder, snapshot, context.run.run_id)
            for outcome in stages.each(["distributions"], list(snapshot.inputs_hashes)):
                if outcome.traceback:
                    context.log.warning(outcome.traceback)
                for name in rows:
                    rows[name] += len(outcome.result.tables.get(name, ()))
        yield dg.MaterializeResult(metadata={**rows, "demand_model": snapshot.settings.demand_model})

    return demand_distributions


def _spec(names: Names, name: str, description: str, *deps: dg.AssetKey) -> dg.AssetSpec:
    return dg.AssetSpec(
        names.key(name),
        deps=[*map(names.ingested, INPUT_TABLES), *deps],
        description=description,
        group_name=names.of("planning"),
        kinds={"python"},
    )
