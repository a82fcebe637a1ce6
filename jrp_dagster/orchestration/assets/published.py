"""The assets that come after the suppliers: the published tables, their checks and the report."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from graphlib import TopologicalSorter

import dagster as dg
import pandas as pd
from duckdb import DuckDBPyConnection

from jrp_dagster.orchestration.assets.catalog import column_lineage, table_spec, tables_in_report, tables_read
from jrp_dagster.orchestration.instance.runs import prune_runs, require_not_stopped, terminable
from jrp_dagster.orchestration.names import PASS_TAG, Names
from jrp_dagster.orchestration.notices.alerts import PassFailed
from jrp_dagster.orchestration.notices.notifier import Notifier
from jrp_dagster.orchestration.passes.stages import stage_key
from jrp_dagster.orchestration.passes.whole_pass import compute_suppliers
from jrp_dagster.orchestration.resources import Pipeline, pinned_sequence
from jrp_dagster.report.folder import write_report_of
from jrp_dagster.report.published import published_in
from jrp_dagster.warehouse import schema
from jrp_dagster.warehouse.checks import CHECKS, Check, finding_lines
from jrp_dagster.warehouse.news import News, news_of
from jrp_dagster.warehouse.publish import publish
from jrp_dagster.warehouse.published import is_published, open_published

# What the scripts in sql/publishing/ consult to withdraw a moved product's rows, and to mark stale orders.
_AMENDED_FROM = {
    **{name: ["products"] for name in ("container_loads", "expedite", "excess_stock", "reorder_points")},
    "recommendations": ["products", "runs"],
    "supplier_summary": ["products", "runs"],
    "absent_results": ["suppliers", "supplier_results"],
    "order_proposals": ["products", "runs"],
    "transfer_proposals": ["products", "runs"],
    "order_summary": ["products", "runs", "supply_history"],
    "supplier_drift": ["track_record"],
}
_FINDINGS_SHOWN = 50


def _sources(names: Names, name: str) -> list[dg.AssetKey]:
    """The assets that a published table's rows are read from."""
    ingested = {
        "runs": schema.INPUT_TABLES,
        "data_issues": schema.INPUT_TABLES,
        "sales_history": ["sales"],
        "stock_history": ["stock_counts", "products", "open_orders"],
        "supply_history": ["deliveries", "open_orders", "products", "sales"],
        **{each: [each] for each in schema.COPIED_TABLES},
    }
    keys = list(map(names.ingested, ingested.get(name, ())))
    if name in schema.DEMAND_TABLES:
        keys.append(names.key("demand_distributions"))
    published = [*tables_read(schema.table(name).fill), *_AMENDED_FROM.get(name, ())]
    keys += [names.published(each) for each in published if each != name]
    stages = [stage for stage, tables in schema.STAGE_TABLES.items() if name in (*tables, "supplier_results")]
    return keys + [stage_key(names, stage) for stage in stages]


def publishing_asset(pipeline: Pipeline, hooks: set[dg.HookDefinition]) -> dg.AssetsDefinition:
    names, project = pipeline.names, pipeline.project
    specs = [
        table_spec(names.published(name), name, names.of("published"), _sources(names, name))
        for name in schema.PUBLISHED_TABLES
    ]
    # Dagster wants each table reported after those that it is read from.
    tables = {names.published(name): name for name in schema.PUBLISHED_TABLES}
    lineage = TopologicalSorter({spec.key: [dep.asset_key for dep in spec.deps] for spec in specs})
    in_lineage_order = [tables[key] for key in lineage.static_order() if key in tables]

    @dg.multi_asset(name=names.of("publishing"), specs=specs, can_subset=True, hooks=hooks)
    @terminable
    def publishing(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        """Whichever tables are selected, the whole database is published, so that they always agree."""
        kind, settings = context.run.tags.get(PASS_TAG), project.settings()
        if kind == "refresh" and not is_published(project.folder):
            return
        if kind:
            compute_suppliers(context, pipeline, kind)
        require_not_stopped(context.instance, context.run.run_id)
        row_counts = publish(project.folder, settings.keep_snapshots, context.run.run_id)
        for name in in_lineage_order:
            if names.published(name) in context.selected_asset_keys:
                yield dg.MaterializeResult(
                    asset_key=names.published(name),
                    metadata={
                        "dagster/row_count": row_counts[name],
                        "dagster/uri": str(project.folder.database),
                        "dagster/column_lineage": column_lineage(name, name in schema.COPIED_TABLES, names),
                    },
                )
        prune_runs(context.instance, project.folder, settings.keep_runs_days)

    return publishing


def report_asset(pipeline: Pipeline, hooks: set[dg.HookDefinition]) -> dg.AssetsDefinition:
    names, project, folder = pipeline.names, pipeline.project, pipeline.project.folder
    spec = dg.AssetSpec(
        names.key("report"),
        deps=map(names.published, tables_in_report()),
        description="The page for the planner, and the workbook and purchase orders for the buyer.",
        group_name=names.of("report"),
        kinds={"python"},
    )

    @dg.multi_asset(name=names.of("report"), specs=[spec], hooks=hooks)
    @terminable
    def report(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None]]:
        # Opened inside the lock, so that the last report written is of the last database published.
        with folder.lock("report"), open_published(folder) as connection:
            paths = write_report_of(published_in(connection), folder.report)
            news = _news(connection, pipeline, context)
        require_not_stopped(context.instance, context.run.run_id)
        Notifier(project, partial(_warn, pipeline, context)).publication(news)
        on_top = dict.fromkeys(folder.report / path.relative_to(folder.report).parts[0] for path in paths)
        yield dg.MaterializeResult(metadata={path.name: dg.MetadataValue.path(path) for path in on_top})

    return report


def table_checks(pipeline: Pipeline) -> dg.AssetChecksDefinition:
    names, project = pipeline.names, pipeline.project

    @dg.multi_asset_check(
        name=names.of("checking"),
        specs=[
            dg.AssetCheckSpec(check.name, asset=names.published(check.table), description=check.description)
            for check in CHECKS
        ],
        can_subset=True,
        op_tags={"dagster/priority": "-1"},  # after the report, which a pass writes even if it then fails
    )
    @terminable
    def checking(context: dg.AssetCheckExecutionContext) -> Iterator[dg.AssetCheckResult]:
        selected = {key.name for key in context.selected_asset_check_keys}
        max_data_age_days = project.settings().max_data_age_days
        with open_published(project.folder) as connection:
            for check in CHECKS:
                if check.name in selected:
                    yield _check_result(names, check, check.findings(connection, date.today(), max_data_age_days))
        if kind := context.run.tags.get(PASS_TAG):
            with open_published(project.folder) as connection:
                news = _news(connection, pipeline, context)
            # `refresh` leaves old orders as they are, so it does not answer for them.
            wrong = news.failed_suppliers + ([] if kind == "refresh" else news.stale_input + news.failed_checks)
            if wrong:
                raise PassFailed("\n".join(["Published, but:", *wrong[:_FINDINGS_SHOWN]]), allow_retries=False)

    return checking


def _news(
    connection: DuckDBPyConnection,
    pipeline: Pipeline,
    context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext,
) -> News:
    sequence = pinned_sequence(context.instance, context.run)
    return news_of(connection, sequence, pipeline.project.settings().max_data_age_days)


def _check_result(names: Names, check: Check, findings: pd.DataFrame) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=findings.empty,
        asset_key=names.published(check.table),
        check_name=check.name,
        severity=dg.AssetCheckSeverity.ERROR if check.is_error else dg.AssetCheckSeverity.WARN,
        metadata={
            "findings": len(findings),
            "first_findings": "\n".join(finding_lines(findings.head(_FINDINGS_SHOWN))),
        },
    )


def _warn(pipeline: Pipeline, context: dg.AssetExecutionContext, message: str) -> None:
    context.log.warning(message)
    pipeline.progress.warn(message)
