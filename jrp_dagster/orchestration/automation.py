"""What the daemon does by itself: the two schedules, and sensors for new files and new results."""

import json

import dagster as dg
from dagster._core.execution.backfill import BulkActionsFilter, BulkActionStatus

from jrp_dagster.orchestration.asset_jobs import PUBLISH
from jrp_dagster.orchestration.driver import ingest_only, run_pass
from jrp_dagster.orchestration.project import Project, SetupError
from jrp_dagster.orchestration.resources import Pipeline, PipelineResource
from jrp_dagster.settings import OperationSettings
from jrp_dagster.warehouse.housekeeping import live_sequences
from jrp_dagster.warehouse.publish import unpublished_results
from jrp_dagster.warehouse.published import is_published, published_values
from jrp_dagster.warehouse.snapshot import open_snapshot, snapshot_sequences


def _pass(context: dg.OpExecutionContext, project: Project, stage: str, skip: frozenset[str] = frozenset()) -> None:
    pipeline = Pipeline(project)
    supplier_ids = [each for each in pipeline.read_ahead().tables.suppliers["supplier_id"] if each not in skip]
    finished = run_pass(pipeline, context.instance, stage, supplier_ids)
    context.log.info(f"Published run {finished.run_id}, with {len(supplier_ids)} suppliers brought up to date.")
    if finished.failed_suppliers:
        raise dg.Failure(f"Published, but these suppliers failed: {', '.join(finished.failed_suppliers)}")


@dg.op
def plan_all(context: dg.OpExecutionContext, pipeline: PipelineResource) -> None:
    _pass(context, pipeline.project, "plan")


@dg.op
def review_all(context: dg.OpExecutionContext, pipeline: PipelineResource) -> None:
    _pass(context, pipeline.project, "review")


@dg.op
def take_in_changes(context: dg.OpExecutionContext, pipeline: PipelineResource) -> None:
    project = pipeline.project
    if is_published(project.folder):
        planned = published_values(project.folder, "SELECT supplier_id FROM supplier_summary")
        _pass(context, project, "plan", skip=frozenset(planned))
    else:
        ingest_only(Pipeline(project), context.instance)


@dg.job(executor_def=dg.in_process_executor)
def yearly() -> None:
    """Ingest, search anew for every supplier, and publish: the same as `jrp run`."""
    plan_all()


@dg.job(executor_def=dg.in_process_executor)
def weekly() -> None:
    """Ingest, propose orders under the standing recommendations, and publish: the same as `jrp weekly`."""
    review_all()


@dg.job(executor_def=dg.in_process_executor)
def refresh() -> None:
    """Ingest changed files, plan the suppliers that have no plan, and publish without those that are gone."""
    take_in_changes()


def input_changes(context: dg.SensorEvaluationContext, pipeline: PipelineResource) -> dg.SensorResult:
    """Starts `refresh` once changed input files have stood still from one look to the next."""
    folder, stamp = pipeline.project.folder, pipeline.project.files_stamp()
    seen, changes = json.loads(context.cursor or "[null, 0]")
    if stamp != seen:
        return dg.SensorResult(
            skip_reason="Waiting for the files to stand still.", cursor=json.dumps([stamp, changes + 1])
        )
    if live_sequences(folder):
        return dg.SensorResult(skip_reason="A command or a schedule is at work.")
    if snapshot_sequences(folder):
        with open_snapshot(folder) as snapshot:
            if snapshot.files_stamp == stamp:
                return dg.SensorResult(skip_reason="The latest snapshot is of these files.")
    return dg.SensorResult([dg.RunRequest(run_key=f"{changes}-{stamp}")])


def new_results(context: dg.SensorEvaluationContext, pipeline: PipelineResource) -> dg.SensorResult:
    """Starts `publish` when a backfill, or any other run over suppliers, has finished."""
    folder = pipeline.project.folder
    backfills = context.instance.get_backfills(BulkActionsFilter(statuses=[BulkActionStatus.REQUESTED]), limit=1)
    if backfills or live_sequences(folder):
        return dg.SensorResult(skip_reason="A backfill, a command or a schedule is at work.")
    if stamp := unpublished_results(folder):
        return dg.SensorResult([dg.RunRequest(run_key=stamp)])
    return dg.SensorResult(skip_reason="Every result is published.")


def automation(settings: OperationSettings) -> dg.Definitions:
    sensors = [
        dg.sensor(
            job=job,
            minimum_interval_seconds=settings.sensor_seconds,
            default_status=dg.DefaultSensorStatus.RUNNING,
        )(look)
        for look, job in ((input_changes, refresh), (new_results, PUBLISH))
    ]
    schedules = [
        _schedule(yearly, settings.yearly_cron, settings.timezone),
        _schedule(weekly, settings.weekly_cron, settings.timezone),
    ]
    return dg.Definitions(jobs=[yearly, weekly, refresh], schedules=schedules, sensors=sensors)


def _schedule(job: dg.JobDefinition, cron: str, timezone: str) -> dg.ScheduleDefinition:
    try:
        return dg.ScheduleDefinition(
            job=job,
            cron_schedule=cron,
            execution_timezone=timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )
    except dg.DagsterInvalidDefinitionError as error:
        raise SetupError(f"The setting {job.name}_cron, {cron!r}, is not a valid cron expression.") from error
