"""What the daemon does by itself: the two schedules, and sensors for new files and new results."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial

import dagster as dg

from jrp_dagster.intake import InputError
from jrp_dagster.orchestration.instance.partitions import sync_partitions
from jrp_dagster.orchestration.instance.runs import UNDER_WAY
from jrp_dagster.orchestration.names import FOLDER_TAG
from jrp_dagster.orchestration.notices.alerts import failure_sensor
from jrp_dagster.orchestration.passes.stages import STAGE_ASSETS, stage_key
from jrp_dagster.orchestration.project import Project, SetupError
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.settings import OperationSettings
from jrp_dagster.warehouse.housekeeping import live_sequences
from jrp_dagster.warehouse.late_input import seconds_awaited
from jrp_dagster.warehouse.publish import unpublished_results
from jrp_dagster.warehouse.snapshot import open_snapshot, snapshot_sequences

_LONGEST_WAIT = timedelta(hours=6)  # for a run that may have died unnoticed
_SECONDS_BETWEEN_READINGS = 4 * 3600
_AT_WORK = "A command, a schedule or a backfill is at work."


def input_changes(context: dg.SensorEvaluationContext, pipeline: Pipeline) -> dg.SensorResult:
    """Starts `refresh` once changed input files have stood still from one look to the next."""
    folder, stamp = pipeline.project.folder, pipeline.project.files_stamp()
    ingested = None
    if snapshot_sequences(folder):
        with open_snapshot(folder) as snapshot:
            ingested = snapshot.files_stamp
        if context.instance_ref:  # a command may have ingested on another instance, or this one may be new
            sync_partitions(context.instance, folder, pipeline.names)
    seen, changes = json.loads(context.cursor or "[null, 0]")
    if stamp != seen:
        return dg.SensorResult(
            skip_reason="Waiting for the files to stand still.", cursor=json.dumps([stamp, changes + 1])
        )
    again = _next_look_at_database(pipeline.project)
    if stamp == ingested and not again:
        return dg.SensorResult(skip_reason="The latest snapshot is of these files.")
    if not pipeline.project.data.exists():
        return dg.SensorResult(skip_reason="There is no input yet.")
    if live_sequences(folder):
        return dg.SensorResult(skip_reason=_AT_WORK)
    return dg.SensorResult([dg.RunRequest(run_key=f"{changes}-{stamp}{again}")])


def _next_look_at_database(project: Project) -> str:
    """A database cannot be watched, so it is read now and then while a pass waits. This names the look that is due."""
    with suppress(InputError):
        if project.settings().database and (seconds_awaited(project.folder) or 0) >= _SECONDS_BETWEEN_READINGS:
            return f"-{time.time() // _SECONDS_BETWEEN_READINGS:.0f}"
    return ""


def new_results(context: dg.SensorEvaluationContext, pipeline: Pipeline) -> dg.SensorResult:
    """Starts `publish` when a backfill, or any other run over suppliers, has finished."""
    folder = pipeline.project.folder
    if live_sequences(folder) or _has_unfinished_runs(context.instance, pipeline):
        return dg.SensorResult(skip_reason=_AT_WORK)
    if stamp := unpublished_results(folder):
        return dg.SensorResult([dg.RunRequest(run_key=stamp)])
    return dg.SensorResult(skip_reason="Every result is published.")


def _has_unfinished_runs(instance: dg.DagsterInstance, pipeline: Pipeline) -> bool:
    keys = {stage_key(pipeline.names, stage) for stage in STAGE_ASSETS}
    unfinished = dg.RunsFilter(
        statuses=[dg.DagsterRunStatus.QUEUED, *UNDER_WAY], updated_after=datetime.now(UTC) - _LONGEST_WAIT
    )
    return any(_is_ours(pipeline, keys, record.dagster_run) for record in instance.get_run_records(unfinished))


def _is_ours(pipeline: Pipeline, keys: set[dg.AssetKey], run: dg.DagsterRun) -> bool:
    """Whether it is of one of this project's jobs, or was launched from the asset graph for any of these assets."""
    by_job = run.tags.get(FOLDER_TAG) == pipeline.project.folder.identity
    return by_job or not keys.isdisjoint(run.asset_selection or ())


def automation(pipeline: Pipeline, settings: OperationSettings, assets: dg.Definitions) -> dg.Definitions:
    """Make the schedules and sensors for the jobs in `assets`."""
    names, jobs = pipeline.names, {job.name: job for job in assets.jobs or ()}

    def sensor(
        look: Callable[[dg.SensorEvaluationContext, Pipeline], dg.SensorResult], job: str
    ) -> dg.SensorDefinition:
        return dg.SensorDefinition(
            name=names.of(look.__name__),
            evaluation_fn=lambda context: look(context, pipeline),
            description=look.__doc__,
            job=jobs[names.of(job)],
            minimum_interval_seconds=settings.sensor_seconds,
            default_status=dg.DefaultSensorStatus.RUNNING,
        )

    def schedule(job: str, cron: str) -> dg.ScheduleDefinition:
        try:
            return dg.ScheduleDefinition(
                job=jobs[names.of(job)],
                cron_schedule=cron,
                execution_timezone=settings.timezone,
                default_status=dg.DefaultScheduleStatus.RUNNING,
            )
        except dg.DagsterInvalidDefinitionError as error:
            raise SetupError(f"The setting {job}_cron, {cron!r}, is not a valid cron expression.") from error

    sensors = [sensor(input_changes, "refresh"), sensor(new_results, "publish")]
    if settings.notify:
        keys = {key for each in assets.assets or () if isinstance(each, dg.AssetsDefinition) for key in each.keys}
        sensors.append(failure_sensor(pipeline, partial(_is_ours, pipeline, keys), settings.sensor_seconds))
    schedules = [schedule("yearly", settings.yearly_cron), schedule("weekly", settings.weekly_cron)]
    return dg.Definitions(schedules=schedules, sensors=sensors)
