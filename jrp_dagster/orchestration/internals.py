"""Dagster's internals that no public call replaces. With event_log.py, they are why its version is bounded."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from unittest.mock import patch

import dagster as dg
from alembic.config import Config
from alembic.script import ScriptDirectory
from dagster._core.events import AssetMaterializationPlannedData
from dagster._core.storage.runs import SqliteRunStorage
from dagster._core.storage.sql import create_engine
from sqlalchemy import Connection, Engine


class OpenRunStorage(SqliteRunStorage):
    """Dagster's SQLite run storage, with the file kept open. Closing it after each statement would sync it."""

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenRunStorage":
        return cls.from_local(inst_data=inst_data, **config_value)

    @cached_property
    def _engine(self) -> Engine:
        return create_engine(self._conn_string)

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        with self._engine.begin() as connection:
            yield connection

    def dispose(self) -> None:
        self._engine.dispose()


@contextmanager
def migrations_read_once() -> Iterator[None]:
    """Dagster has Alembic read the same scripts again for each storage that it checks or creates."""
    usual, read = ScriptDirectory.from_config, {}

    def from_config(config: Config) -> ScriptDirectory:
        if (place := config.get_main_option("script_location")) not in read:
            read[place] = usual(config)
        return read[place]

    with patch.object(ScriptDirectory, "from_config", from_config):
        yield


def report_planned(context: dg.AssetExecutionContext, asset_key: dg.AssetKey, partition_key: str) -> None:
    """Say that the run means to materialise the partition, which shows as failed if the run fails without it."""
    event = dg.DagsterEvent.build_asset_materialization_planned_event(
        context.job_name,
        str(context.op_execution_context.op_handle),
        AssetMaterializationPlannedData(asset_key, partition_key),
    )
    context.instance.report_dagster_event(event, context.run.run_id)
