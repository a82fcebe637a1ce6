"""The persistent Dagster instance in the output folder."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from sqlalchemy import NullPool, event

from jrp_dagster.orchestration.event_log import OpenEventLog
from jrp_dagster.orchestration.internals import OpenRunStorage, migrations_read_once
from jrp_dagster.orchestration.project import SetupError
from jrp_dagster.warehouse.folder import Folder, flush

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


def create_instance(folder: Folder) -> None:
    """Set the instance up, if there is none, under another name: one that is half made cannot be opened."""
    with folder.lock("instance"):
        if folder.dagster_home.exists():
            return
        draft = folder.work / "dagster.draft"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        (draft / "dagster.yaml").write_text(_DAGSTER_YAML)
        with _without_syncing(), dg.DagsterInstance.from_config(str(draft)) as instance:
            instance.get_runs_count()
        flush(*draft.rglob("*.db"))
        draft.rename(folder.dagster_home)


@contextmanager
def _without_syncing() -> Iterator[None]:
    """SQLite would wait for the disk several times for each table and index that Dagster creates."""

    def opened(connection: object, _: object) -> None:
        if isinstance(connection, sqlite3.Connection):
            connection.execute("PRAGMA synchronous = OFF")

    event.listen(NullPool, "connect", opened)
    try:
        yield
    finally:
        event.remove(NullPool, "connect", opened)


@contextmanager
def open_instance(folder: Folder) -> Iterator[dg.DagsterInstance]:
    """Open the folder's instance as its dagster.yaml says, with the faster storages unless that file names its own."""
    with migrations_read_once():
        instance = _opened(folder)
    with instance:
        yield instance


def _opened(folder: Folder) -> dg.DagsterInstance:
    create_instance(folder)
    config = _config(folder)
    if "storage" not in config:
        config.setdefault("event_log_storage", _storage(OpenEventLog, folder.run_logs))
        config.setdefault("run_storage", _storage(OpenRunStorage, folder.run_logs.parent))
    try:
        return dg.DagsterInstance.local_temp(str(folder.dagster_home), config)  # temporary only by name
    except Exception as error:
        if "storage" not in config:
            raise
        cause = error if isinstance(error, ImportError) else type(error).__name__  # another's text may hold a password
        raise SetupError(
            f"The storage named in {folder.dagster_home / 'dagster.yaml'} cannot be opened ({cause}). "
            "Check its server, its variables and its URL, which starts with postgresql+psycopg2:// for PostgreSQL."
        ) from None


def is_own_instance(instance: dg.DagsterInstance, folder: Folder) -> bool:
    """Whether it is kept in the output folder, so that no other project's runs or partitions are in it."""
    at_home = Path(instance.root_directory).resolve() == folder.dagster_home.resolve()
    return at_home and not _config(folder).keys() & {"storage", "run_storage"}


def _storage(kind: type, place: Path) -> dict[str, Any]:
    return {"module": kind.__module__, "class": kind.__name__, "config": {"base_dir": str(place)}}


def _config(folder: Folder) -> dict[str, Any]:
    # Read here, because Dagster takes the path for a pattern and misses the file if it has brackets.
    return yaml.safe_load((folder.dagster_home / "dagster.yaml").read_text(encoding="utf-8")) or {}
