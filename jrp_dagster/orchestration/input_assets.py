"""The assets that come before the suppliers: the snapshot's tables and the demand distributions."""

from collections.abc import Iterable, Iterator
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.catalog import table_spec
from jrp_dagster.orchestration.names import PASS_TAG, SNAPSHOT_TAG
from jrp_dagster.orchestration.partitions import sync_partitions
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.distributions import distributions_of
from jrp_dagster.warehouse.schema import DISTRIBUTION_TABLES, INPUT_TABLES
from jrp_dagster.warehouse.snapshot import write_snapshot


def input_assets(pipeline: Pipeline, deps: Iterable[Any], hooks: set[dg.HookDefinition]) -> list[dg.AssetsDefinition]:
    names, folder, upstream = pipeline.names, pipeline.project.folder, list(deps)

    @dg.multi_asset(
        name=names.of("ingestion"),
        specs=[table_spec(names.ingested(name), name, names.of("input"), upstream) for name in INPUT_TABLES],
        hooks=hooks,
    )
    def ingestion(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        read = pipeline.take_input()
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

    spec = dg.AssetSpec(
        names.key("demand_distributions"),
        deps=map(names.ingested, INPUT_TABLES),
        description="Each product's demand: its histogram, its pattern, and how closely sampling follows its history.",
        group_name=names.of("planning"),
        kinds={"python"},
    )

    @dg.multi_asset(name=names.of("demand_distributions"), specs=[spec], hooks=hooks)
    def demand_distributions(context: dg.AssetExecutionContext) -> dg.MaterializeResult[None]:
        with pipeline.snapshot(context) as snapshot:
            result = distributions_of(folder, snapshot, context.run.run_id)
        rows = {name: len(result.tables.get(name, ())) for name in DISTRIBUTION_TABLES}
        return dg.MaterializeResult(metadata={**rows, "demand_model": snapshot.settings.demand_model})

    return [ingestion, demand_distributions]
