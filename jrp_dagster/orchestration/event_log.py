"""Dagster's SQLite event log, on the same files, without its cost per event.

Dagster opens a new engine for each event, which compiles every statement again and syncs the file on closing.
A supplier is several events, so over many small suppliers that would cost more than planning them.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from dagster import EventLogEntry
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.event_log.sqlite.sqlite_event_log import INDEX_SHARD_NAME
from dagster._core.storage.sql import create_engine
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS
from sqlalchemy import Connection, Engine, StaticPool, inspect

_MOST_OPEN_FILES = 16


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, Engine] = {}
        self._known_tables: set[str] = set()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def has_table(self, table_name: str) -> bool:
        if table_name not in self._known_tables and super().has_table(table_name):
            self._known_tables.add(table_name)
        return table_name in self._known_tables

    def store_event(self, event: EventLogEntry) -> None:
        super().store_event(event)
        # The UI streams a run's log when its file changes, but an open file's writes go to its write-ahead log.
        os.utime(self.path_for_shard(event.run_id))

    @contextmanager
    def _connect(self, shard: str) -> Iterator[Connection]:
        with self._db_lock:
            if shard not in self._engines:
                self._open(shard)
            with self._engines[shard].begin() as connection:
                yield connection

    def _open(self, shard: str) -> None:
        if len(self._engines) >= _MOST_OPEN_FILES:
            self._close()
        engine = create_engine(
            self.conn_string_for_shard(shard),
            poolclass=StaticPool,
            connect_args={"timeout": SQLITE_BUSY_TIMEOUT_SECONDS, "check_same_thread": False},
        )
        is_new = not Path(self.path_for_shard(shard)).exists()
        with closing(engine.raw_connection()) as connection:
            # With a write-ahead log, a power cut can then lose the last events but not damage the file.
            connection.execute("PRAGMA synchronous = NORMAL")
            if is_new:
                with suppress(sqlite3.OperationalError):  # another process is setting it up, which Dagster allows for
                    connection.executescript(self._layout)
        if not inspect(engine).has_table("alembic_version"):
            self._initdb(engine)
        self._engines[shard] = engine

    @cached_property
    def _layout(self) -> str:
        """The index's tables and revision, for a run's file. Dagster would sync that after each table."""
        with closing(sqlite3.connect(self.path_for_shard(INDEX_SHARD_NAME), SQLITE_BUSY_TIMEOUT_SECONDS)) as index:
            statements = index.execute(
                """SELECT sql FROM sqlite_master WHERE name NOT LIKE 'sqlite%' UNION ALL
                   SELECT 'INSERT INTO alembic_version VALUES (' || quote(version_num) || ')' FROM alembic_version"""
            )
            return ";".join(["PRAGMA journal_mode = WAL", "BEGIN", *(sql for (sql,) in statements), "COMMIT"])

    def _close(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()

    def dispose(self) -> None:
        super().dispose()
        with self._db_lock:
            self._close()
