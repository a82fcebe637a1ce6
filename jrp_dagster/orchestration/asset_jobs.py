"""The assets with the jobs that materialise them."""

import dagster as dg

from jrp_dagster.orchestration.input_assets import demand_distributions, ingestion
from jrp_dagster.orchestration.published_assets import checking, publishing, report
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.orchestration.supplier_assets import (
    as_is_simulation,
    backtest,
    safety_stock_search,
    weekly_review,
)

INGEST = dg.define_asset_job(
    "ingest",
    [ingestion, demand_distributions],
    description="Read the files into a new snapshot, and add or remove supplier partitions.",
    executor_def=dg.in_process_executor,
)
PLAN = dg.define_asset_job(
    "plan_suppliers", [as_is_simulation, safety_stock_search], description="Search for safety days."
)
REVIEW = dg.define_asset_job("review_suppliers", [weekly_review], description="Propose orders; find drift.")
BACKTEST = dg.define_asset_job("backtest_suppliers", [backtest], description="Replay the last year.")
PUBLISH = dg.define_asset_job(
    "publish",
    [publishing, report],
    description="Publish the database, check it and write the report.",
    executor_def=dg.in_process_executor,
)


def asset_definitions(pipeline: Pipeline, on_celery: bool = False) -> dg.Definitions:
    if on_celery:
        from jrp_dagster.orchestration.cluster import executor_for  # an optional extra

        executor = executor_for(pipeline.project.settings())
    else:
        executor = dg.in_process_executor  # a process for each step would cost seconds
    return dg.Definitions(
        assets=[
            *(ingestion, demand_distributions),
            *(as_is_simulation, safety_stock_search, weekly_review, backtest),
            *(publishing, report),
        ],
        asset_checks=[checking],
        jobs=[INGEST, PLAN, REVIEW, BACKTEST, PUBLISH],
        resources={"pipeline": dg.ResourceDefinition.hardcoded_resource(pipeline)},
        executor=executor,
    )
