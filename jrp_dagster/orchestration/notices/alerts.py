"""Notices of failed runs: by a hook where a step fails, and by a sensor where a run dies without one."""

from collections.abc import Callable

import dagster as dg

from jrp_dagster.orchestration.names import NOTIFIED_TAG, SEQUENCE_TAG
from jrp_dagster.orchestration.notices.notifier import Notifier
from jrp_dagster.orchestration.passes.stages import SuppliersFailed
from jrp_dagster.orchestration.resources import Pipeline


class PassFailed(dg.Failure):
    """A pass has published, and has told of what is wrong with it."""


def failure_hook(pipeline: Pipeline) -> dg.HookDefinition:
    @dg.failure_hook(name=pipeline.names.of("notify_of_failure"))
    def hook(context: dg.HookContext) -> None:
        error = context.op_exception
        told_on_publishing = isinstance(error, SuppliersFailed | PassFailed)
        if _is_first_to_tell(context.instance, context.run_id) and not told_on_publishing:
            Notifier(pipeline.project, context.log.warning).failed_run(context.job_name, str(error))

    return hook


def failure_sensor(pipeline: Pipeline, is_ours: Callable[[dg.DagsterRun], bool], seconds: int) -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        name=pipeline.names.of("failed_runs"),
        description="Tells of a run that was killed, or that could not start.",
        minimum_interval_seconds=seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def sensor(context: dg.RunFailureSensorContext) -> None:
        run = context.dagster_run
        if is_ours(run) and _is_first_to_tell(context.instance, run.run_id):
            cause = context.failure_event.message or ""
            Notifier(pipeline.project, context.log.warning).failed_run(run.job_name, cause)

    return sensor


def _is_first_to_tell(instance: dg.DagsterInstance, run_id: str) -> bool:
    """Claim the notice of a failed run, unless it has been sent, the run was terminated, or its starter sends it."""
    run = instance.get_run_by_id(run_id)
    terminated = (dg.DagsterRunStatus.CANCELING, dg.DagsterRunStatus.CANCELED)
    if run is None or run.status in terminated or run.tags.keys() & {NOTIFIED_TAG, SEQUENCE_TAG}:
        return False
    instance.add_run_tags(run_id, {NOTIFIED_TAG: "true"})
    return True
