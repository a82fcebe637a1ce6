"""The assets that come before the suppliers: the snapshot's tables and the demand distributions."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.catalog import ingested_key, table_spec
from jrp_dagster.orchestration.partitions import sync_partitions
from jrp_dagster.orchestration.resources import PipelineResource
from jrp_dagster.warehouse.distributions import distributions_of
from jrp_dagster.warehouse.schema import DISTRIBUTION_TABLES, INPUT_TABLES
from jrp_dagster.warehouse.snapshot import write_snapshot

INGESTED = [ingested_key(name) for name in INPUT_TABLES]


@dg.multi_asset(specs=[table_spec(ingested_key(name), name, "input") for name in INPUT_TABLES])
def ingestion(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> Iterator[dg.MaterializeResult[None]]:
    read, folder = pipeline.take_input(), pipeline.project.folder
    write_snapshot(folder, read, context.run.run_id)
    added, removed = sync_partitions(context.instance, folder)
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
        yield dg.MaterializeResult(asset_key=ingested_key(name), metadata=metadata)


@dg.asset(
    deps=[ingested_key(name) for name in ("sales", "products", "forecast", "stockouts")],
    group_name="planning",
    kinds={"python"},
)
def demand_distributions(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> dg.MaterializeResult[None]:
    """Each product's demand: its histogram, its pattern, and how closely sampling follows its history."""
    with pipeline.snapshot(context) as snapshot:
        result = distributions_of(pipeline.project.folder, snapshot, context.run.run_id)
    rows = {name: len(result.tables.get(name, ())) for name in DISTRIBUTION_TABLES}
    return dg.MaterializeResult(metadata={**rows, "demand_model": snapshot.settings.demand_model})
