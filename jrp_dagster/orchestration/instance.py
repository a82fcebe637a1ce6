"""The persistent Dagster instance in the output folder."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import dagster as dg
from dagster._core.instance import InstanceRef
from dagster_shared.yaml_utils import load_yaml_from_path

from jrp_dagster.orchestration.event_log import OpenEventLog
from jrp_dagster.orchestration.resources import SEQUENCE_TAG
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.housekeeping import live_sequences

_DAGSTER_YAML = """\
# Written once by jrp; edits are kept.
telemetry:
  enabled: false
nux:
  enabled: false
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
concurrency:
  runs:
    tag_concurrency_limits:
      - key: dagster/backfill
        limit: 2
"""
_UNFINISHED = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED]


def create_instance(folder: Folder) -> None:
    """Set the instance up, if there is none, under another name: one that is half made cannot be opened."""
    with folder.lock("instance"):
        if folder.dagster_home.exists():
            return
        draft = folder.work / "dagster.draft"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        (draft / "dagster.yaml").write_text(_DAGSTER_YAML)
        with dg.DagsterInstance.from_config(str(draft)) as instance:
            instance.get_runs_count()
        draft.rename(folder.dagster_home)


@contextmanager
def open_instance(folder: Folder) -> Iterator[dg.DagsterInstance]:
    create_instance(folder)
    with dg.DagsterInstance.from_ref(_reference(folder.dagster_home)) as instance:
        yield instance


def _reference(home: Path) -> InstanceRef:
    """As dagster.yaml says, with the faster event log unless that file names a storage of its own."""
    # Read here, because Dagster takes the path for a pattern and misses the file if it has brackets.
    config = cast("dict[str, Any]", load_yaml_from_path(str(home / "dagster.yaml")) or {})
    if not config.keys() & {"storage", "event_log_storage"}:
        config["event_log_storage"] = {
            "module": OpenEventLog.__module__,
            "class": OpenEventLog.__name__,
            "config": {"base_dir": str(home / "history" / "runs")},
        }
    return InstanceRef.from_dir(str(home), overrides=config)


def close_abandoned_runs(instance: dg.DagsterInstance, folder: Folder) -> None:
    """Mark as failed the runs of commands that were killed, which would otherwise seem to run for ever."""
    unfinished = instance.get_runs(dg.RunsFilter(statuses=_UNFINISHED))
    live = live_sequences(folder)
    for run in unfinished:
        if SEQUENCE_TAG in run.tags and int(run.tags[SEQUENCE_TAG]) not in live:
            now = instance.get_run_by_id(run.run_id)
            if now and not now.is_finished:
                instance.report_run_failed(now, "The command that started this run was killed.")
