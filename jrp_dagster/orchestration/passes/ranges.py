"""Running a job over ranges of suppliers on Celery, from a command or a scheduled pass."""

import json
import math
import os
import pickle
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Sequence
from contextlib import ExitStack

import dagster as dg

from jrp_dagster.orchestration.instance import partitions
from jrp_dagster.orchestration.names import FOLDER_TAG, SEQUENCE_TAG
from jrp_dagster.orchestration.passes.stages import FAILED_SUPPLIERS
from jrp_dagster.orchestration.project import SetupError
from jrp_dagster.orchestration.resources import Pipeline

_SECONDS_BETWEEN_LOOKS = 0.2


def run_on_celery(
    pipeline: Pipeline, instance: dg.DagsterInstance, job: str, supplier_ids: Sequence[str], sequence: int
) -> None:
    """Run the job over these suppliers, in ranges.

    Each range has a process of its own, because two Dagster runs in one process deadlock on its logging.
    """
    from jrp_dagster.orchestration.passes.cluster import require_broker  # an optional extra

    project, settings = pipeline.project, pipeline.project.settings()
    require_broker(settings)
    longest = min(max(1, math.ceil(len(supplier_ids) / settings.celery_runs)), settings.suppliers_per_run)
    waiting = partitions.key_ranges(instance.get_dynamic_partitions(pipeline.names.partitions), supplier_ids, longest)
    running: dict[subprocess.Popen[bytes], list[str]] = {}
    with ExitStack() as processes:  # on leaving, it closes their input, which cancels their runs
        while waiting or running:
            while waiting and len(running) < settings.celery_runs:
                keys = waiting.pop(0)
                tags = {SEQUENCE_TAG: str(sequence), FOLDER_TAG: project.folder.identity, **partitions.range_tags(keys)}
                running[processes.enter_context(_start(pipeline, instance, job, tags))] = keys
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            for process in [each for each in running if each.poll() is not None]:
                keys = running.pop(process)
                if process.returncode:
                    raise SetupError(
                        f"The run of suppliers {keys[0]} to {keys[-1]} failed on Celery; Dagster's UI shows why. "
                        "The suppliers finished so far are kept for the next run."
                    )
                pipeline.progress.advance(len(keys))


def _start(pipeline: Pipeline, instance: dg.DagsterInstance, job: str, tags: dict[str, str]) -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=pipeline.project.folder.work,
        env=os.environ | pipeline.project.environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # out of the reach of Ctrl-C
    )
    assert process.stdin
    pickle.dump((instance.get_ref(), json.dumps(pipeline.names.prefix), job, tags), process.stdin)
    process.stdin.flush()
    return process


def _execute() -> bool:
    """Whether every supplier of the range was attempted."""
    reference, prefix, job, tags = pickle.load(sys.stdin.buffer)
    own = {"jrp/process": uuid.uuid4().hex}
    # A worker builds the same job, from the project that it was started with.
    definition = dg.build_reconstructable_job(
        "jrp_dagster.orchestration.factory", "worker_job", reconstructable_kwargs={"prefix": prefix, "job": job}
    )
    with dg.DagsterInstance.from_ref(reference) as instance:
        threading.Thread(target=_cancel_with_parent, args=(instance, own), daemon=True).start()
        result = dg.execute_job(definition, instance, tags=tags | own)
        failures = [event.step_failure_data.user_failure_data for event in result.get_step_failure_events()]
        return result.success or any(failure and FAILED_SUPPLIERS in failure.metadata for failure in failures)


def _cancel_with_parent(instance: dg.DagsterInstance, tags: dict[str, str]) -> None:
    """The input ends when the parent gives up or dies. A worker computes nothing for a cancelled run."""
    os.read(sys.stdin.fileno(), 1)
    try:
        for record in instance.get_run_records(dg.RunsFilter(tags=tags)):
            if not record.dagster_run.is_finished:
                instance.report_run_canceled(record.dagster_run, "The pass that started this run was stopped.")
    finally:
        os._exit(1)


if __name__ == "__main__":
    sys.exit(0 if _execute() else 1)
