"""Looking after a project's Dagster runs: those that nobody waits for, those left by a kill, and old ones."""

import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import wraps
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.instance.home import is_own_instance
from jrp_dagster.orchestration.names import FOLDER_TAG, PASS_TAG, SEQUENCE_TAG
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.housekeeping import live_sequences

_Step = Callable[[Any], Iterator[Any]]
_Status = dg.DagsterRunStatus
UNDER_WAY = [_Status.STARTING, _Status.STARTED, _Status.CANCELING]
_FINISHED = [_Status.SUCCESS, _Status.FAILURE, _Status.CANCELED]
_MOST_STARTS, _SECONDS_BETWEEN_LOOKS, _MOST_PRUNED_AT_ONCE = 3, 2, 100
_DUCKDB_INTERRUPTED = "Query interrupted"  # the text of the RuntimeError that DuckDB makes of a signal


def terminable(step: _Step) -> _Step:
    """Guard a step of a whole pass, whose retry policy would take the run's termination for a passing fault.

    A library may turn the interruption into an error of its own, or swallow it, so the run's status is asked too.
    """

    @wraps(step)
    def guarded(context: Any) -> Iterator[Any]:
        require_not_stopped(context.instance, context.run.run_id)
        try:
            yield from step(context)
        except (Exception, dg.DagsterExecutionInterruptedError, KeyboardInterrupt) as error:
            is_interruption = not isinstance(error, Exception) or str(error) == _DUCKDB_INTERRUPTED
            if not is_interruption:
                require_not_stopped(context.instance, context.run.run_id)
                raise
            if PASS_TAG not in context.run.tags:
                raise dg.DagsterExecutionInterruptedError from None
            raise dg.Failure("The run was terminated.", allow_retries=False) from None

    return guarded


def require_not_stopped(instance: dg.DagsterInstance, run_id: str) -> None:
    """Fail the step for good if its run is over, or is being terminated."""
    run = instance.get_run_by_id(run_id)
    if run is None or run.is_finished or run.status == _Status.CANCELING:
        raise dg.Failure("The run was stopped, so its step is not computed.", allow_retries=False)


def require_wanted(context: dg.AssetExecutionContext, folder: Folder) -> Callable[[], None]:
    """Fail a step that keeps killing its worker, or whose run is over. Returns a call that looks again.

    Celery holds a step until some worker finishes it, whatever has become of its run.
    """
    instance, run = context.instance, context.run
    starts = instance.get_records_for_run(run.run_id, of_type=dg.DagsterEventType.STEP_START).records
    step = str(context.op_execution_context.op_handle)
    if sum(start.event_log_entry.step_key == step for start in starts) > _MOST_STARTS:
        raise dg.Failure(f"{_MOST_STARTS} workers took this step and did not finish it.", allow_retries=False)
    if SEQUENCE_TAG in run.tags:
        close_abandoned_runs(instance, folder)
    next_look = 0.0

    def look() -> None:
        nonlocal next_look
        if time.monotonic() >= next_look:
            require_not_stopped(instance, run.run_id)
            next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    look()
    return look


def close_abandoned_runs(instance: dg.DagsterInstance, folder: Folder) -> None:
    """Fail the runs of commands that were killed, which would seem to run for ever."""
    unfinished = _runs(instance, statuses=[_Status.NOT_STARTED, *UNDER_WAY], tags={FOLDER_TAG: folder.identity})
    live = live_sequences(folder)
    abandoned = [run for run in unfinished if SEQUENCE_TAG in run.tags and int(run.tags[SEQUENCE_TAG]) not in live]
    _fail(instance, abandoned, "The command that started this run was killed.")


def close_launched_runs(instance: dg.DagsterInstance, folder: Folder, location: str) -> None:
    """Fail the runs that a killed `jrp ui` had launched, which would keep their places in the queue for ever."""
    launched = [
        run
        for run in _runs(instance, statuses=UNDER_WAY)
        if run.remote_job_origin
        and run.remote_job_origin.location_name == location
        and run.tags.get(FOLDER_TAG, folder.identity) == folder.identity
    ]
    _fail(instance, launched, "The `jrp ui` that launched this run was killed.")


def prune_runs(instance: dg.DagsterInstance, folder: Folder, keep_days: float) -> None:
    """Delete old finished runs; on a host's instance, only those of this project's jobs."""
    own = is_own_instance(instance, folder)
    old = dg.RunsFilter(
        statuses=_FINISHED,
        updated_before=datetime.now(UTC) - timedelta(days=min(keep_days, 36_500)),
        tags=None if own else {FOLDER_TAG: folder.identity},
    )
    for record in instance.get_run_records(old, limit=_MOST_PRUNED_AT_ONCE, ascending=True):
        instance.delete_run(record.dagster_run.run_id)
        for emptied in folder.run_logs.glob(f"{record.dagster_run.run_id}.db*"):  # which Dagster leaves behind
            emptied.unlink(missing_ok=True)


def _runs(
    instance: dg.DagsterInstance, statuses: list[dg.DagsterRunStatus], tags: dict[str, str] | None = None
) -> list[dg.DagsterRun]:
    return [record.dagster_run for record in instance.get_run_records(dg.RunsFilter(statuses=statuses, tags=tags))]


def _fail(instance: dg.DagsterInstance, runs: list[dg.DagsterRun], why: str) -> None:
    for run in runs:
        if (now := instance.get_run_by_id(run.run_id)) and not now.is_finished:
            instance.report_run_failed(now, why)
