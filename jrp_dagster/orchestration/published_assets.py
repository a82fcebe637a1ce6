"""The assets that come after the suppliers: the published tables, their checks and the report."""

from collections.abc import Iterator
from datetime import date

import dagster as dg
import pandas as pd

from jrp_dagster.orchestration.catalog import column_lineage, ingested_key, published_key, table_spec
from jrp_dagster.orchestration.input_assets import INGESTED, demand_distributions
from jrp_dagster.orchestration.resources import PipelineResource
from jrp_dagster.orchestration.supplier_assets import backtest, safety_stock_search, weekly_review
from jrp_dagster.report import write_report
from jrp_dagster.warehouse import schema
from jrp_dagster.warehouse.checks import CHECKS, Check
from jrp_dagster.warehouse.publish import publish
from jrp_dagster.warehouse.published import open_published, published_file

_STAGE_ASSETS = {"plan": safety_stock_search, "review": weekly_review, "backtest": backtest}
_OTHER_SOURCES = {
    "runs": INGESTED,
    "sales_history": [ingested_key("sales")],
    "supplier_results": [asset.key for asset in _STAGE_ASSETS.values()],
    "supplier_history": [published_key("supplier_summary")],
    "recommendation_history": [published_key("recommendations")],
    "order_history": [published_key("order_proposals")],
    "drift_history": [published_key("supplier_drift")],
    **{name: [ingested_key(name)] for name in schema.COPIED_TABLES},
    **{
        name: [demand_distributions.key]
        for name in (*schema.DISTRIBUTION_TABLES, *schema.FORECAST_TABLES, "data_issues")
    },
}
_FINDINGS_SHOWN = 50


def _spec(name: str) -> dg.AssetSpec:
    stages = [asset.key for stage, asset in _STAGE_ASSETS.items() if name in schema.STAGE_TABLES[stage]]
    return table_spec(published_key(name), name, "published", stages + _OTHER_SOURCES.get(name, []))


@dg.multi_asset(specs=[_spec(name) for name in schema.PUBLISHED_TABLES], can_subset=True)
def publishing(context: dg.AssetExecutionContext, pipeline: PipelineResource) -> Iterator[dg.MaterializeResult[None]]:
    """Whichever tables are selected, the whole database is published, so that they always agree."""
    project = pipeline.project
    row_counts = publish(project.folder, project.settings(), context.run.run_id)
    for name, rows in row_counts.items():
        if published_key(name) in context.selected_asset_keys:
            yield dg.MaterializeResult(
                asset_key=published_key(name),
                metadata={
                    "dagster/row_count": rows,
                    "dagster/uri": str(project.folder.database),
                    "dagster/column_lineage": column_lineage(name, copied=name in schema.COPIED_TABLES),
                },
            )


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(check.name, asset=published_key(check.table), description=check.description)
        for check in CHECKS
    ],
    can_subset=True,
)
def checking(context: dg.AssetCheckExecutionContext, pipeline: PipelineResource) -> Iterator[dg.AssetCheckResult]:
    selected = {key.name for key in context.selected_asset_check_keys}
    max_data_age_days = pipeline.project.settings().max_data_age_days
    with open_published(pipeline.project.folder) as connection:
        for check in CHECKS:
            if check.name in selected:
                yield _check_result(check, check.findings(connection, date.today(), max_data_age_days))


def _check_result(check: Check, findings: pd.DataFrame) -> dg.AssetCheckResult:
    shown = findings.head(_FINDINGS_SHOWN).fillna("")
    lines = [" ".join(": ".join(filter(None, row)).splitlines()) for row in shown.itertuples(index=False)]
    return dg.AssetCheckResult(
        passed=findings.empty,
        asset_key=published_key(check.table),
        check_name=check.name,
        severity=dg.AssetCheckSeverity.ERROR if check.is_error else dg.AssetCheckSeverity.WARN,
        metadata={"findings": len(findings), "first_findings": "\n".join(lines)},
    )


@dg.asset(
    deps=[published_key(name) for name in schema.PUBLISHED_TABLES if not name.endswith("_history")]
    + [published_key("sales_history")],
    group_name="report",
    kinds={"python"},
)
def report(pipeline: PipelineResource) -> dg.MaterializeResult[None]:
    """The page for the planner and the workbook for the buyer."""
    folder = pipeline.project.folder
    # Opened inside the lock, so that the last report written is of the last database published.
    with folder.lock("report"), published_file(folder) as database:
        paths = write_report(database, folder.report)
    return dg.MaterializeResult(metadata={path.name: dg.MetadataValue.path(path) for path in paths})
