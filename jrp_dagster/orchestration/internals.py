"""Dagster's internals that no public call replaces. With event_log.py, they are why its version is bounded."""

import dagster as dg
from dagster._core.events import AssetMaterializationPlannedData


def report_planned(context: dg.AssetExecutionContext, asset_key: dg.AssetKey, partition_key: str) -> None:
    """Say that the run means to materialise the partition, which shows as failed if the run fails without it."""
    event = dg.DagsterEvent.build_asset_materialization_planned_event(
        context.job_name,
        str(context.op_execution_context.op_handle),
        AssetMaterializationPlannedData(asset_key, partition_key),
    )
    context.instance.report_dagster_event(event, context.run.run_id)
