"""SELECTs on the user's PostgreSQL or SQLite database: read-only, streamed, and all in one transaction."""

import os
import re
import sqlite3
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import pyarrow as pa

from jrp_dagster.intake import limits
from jrp_dagster.intake.formats import postgresql
from jrp_dagster.intake.formats.query import BATCH_ROWS
from jrp_dagster.intake.formats.waiting import Waiter
from jrp_dagster.intake.problems import InputError, quoted, refusal, without_secrets
from jrp_dagster.settings import Settings

_SETTING = "database"
# In seconds, so that a server that has gone silent is an error within minutes.
_OPTIONS = {"connect_timeout": 30, "keepalives_idle": 60, "keepalives_interval": 10}
_READING = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}


def database_url(settings: Settings) -> str | None:
    """Give the database's URL, if one is set. Raises InputError if the variable that should hold it is empty."""
    given = settings.database.get_secret_value() if settings.database else ""
    if not given.startswith("env:"):
        return given or None
    name = given.removeprefix("env:").strip()
    if not os.environ.get(name):
        raise refusal(_SETTING, f"The environment variable {quoted(name)} is not set. Put the database's URL in it.")
    return os.environ[name]


def sqlite_path(url: str, folder: Path) -> Path | None:
    """Find the file of an SQLite URL: sqlite:///name is in `folder`, and sqlite:////name starts at the root."""
    found = re.fullmatch(r"sqlite(?:\+\w+)?:///([^?]+).*", url)
    return folder / unquote(found[1]) if found else None


class Database:
    """A database that connects at the first query. No error that it raises holds the URL or its password."""

    def __init__(self, url: str, folder: Path, seconds: float, cleanup: ExitStack) -> None:
        self._url, self._file, self._cleanup = url, sqlite_path(url, folder), cleanup
        self._connection: Any = None
        self._cursor: Any = None
        self._failure: InputError | None = None
        self._errors: tuple[type[Exception], ...] = (sqlite3.Error, pa.ArrowException, OSError)
        self._waiter = Waiter(seconds, self._cancel)
        self._stream: _Stream | None = None

    def query(self, table: str, sql: str) -> Iterator[pa.RecordBatch]:
        if self._stream:
            self._stream.fetch_rest()
        if self._waiter.is_stuck:
            raise InputError([])  # said of the query that it is stuck in
        label = f"queries.{table}"
        self._stream = _Stream(label, self._waiter.batches(label, self._batches(label, sql)))
        return self._stream

    def _cancel(self) -> None:
        self._connection.interrupt() if self._file else self._connection.adbc_cancel()

    def _batches(self, label: str, sql: str) -> Iterator[pa.RecordBatch]:
        self._connect()
        sql = sql.strip().rstrip(";") + "\n"
        try:
            yield from self._from_sqlite(sql) if self._file else postgresql.select(self._cursor, sql)
            return
        except self._errors as error:
            cause = self._cause(error)
        if not self._file:
            with suppress(*self._errors):  # so that the other queries are still checked
                self._cursor.execute("ROLLBACK")
                self._cursor.execute("BEGIN")
        remedy = "It must be one SELECT that only reads. Correct it, or if the connection was lost, run again"
        raise refusal(label, f"The query failed: {cause}. {remedy}.")

    def _connect(self) -> None:
        if self._connection is None and self._failure is None:
            try:
                self._connection = self._open_sqlite(self._file) if self._file else self._open_postgresql()
            except self._errors as error:
                remedy = "Check the URL, the password, and that the database is running and can be reached"
                self._failure = refusal(_SETTING, f"The database cannot be opened: {self._cause(error)}. {remedy}.")
                raise self._failure from None
        elif self._failure:
            raise InputError([])  # said once

    def _open_sqlite(self, path: Path) -> sqlite3.Connection:
        connection = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, check_same_thread=False)
        self._cleanup.callback(self._close, connection)
        connection.execute("BEGIN")
        connection.execute("SELECT count(*) FROM sqlite_schema")
        connection.set_authorizer(lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY)
        return connection

    def _open_postgresql(self) -> Any:
        url, changed = re.subn(r"^postgres(?:ql)?(?:\+\w+)?://", "postgresql://", self._url)
        if not changed or url.count("@") > 1 or re.match(r"\w+://[^@]*:[^@]*/[^@?]*@", url):
            forms = "postgresql://USER:PASSWORD@HOST/NAME, with %40 for an @ and %2F for a / in the password"
            self._failure = refusal(_SETTING, f"The URL cannot be used. Write sqlite:///FILE, or {forms}.")
            raise self._failure
        try:
            from adbc_driver_postgresql import dbapi
        except ImportError:
            self._failure = refusal(_SETTING, "PostgreSQL needs a driver: pip install 'jrp-dagster[postgres]'.")
            raise self._failure from None
        self._errors += (dbapi.Error,)
        for name, value in _OPTIONS.items():
            if f"{name}=" not in url:
                url += f"{'&' if '?' in url else '?'}{name}={value}"
        connection = dbapi.connect(url, autocommit=True)
        self._cleanup.callback(self._close, connection)
        self._cursor = connection.cursor()
        self._cursor.execute("SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        self._cursor.execute("BEGIN")
        return connection

    def _close(self, connection: Any) -> None:
        if self._waiter.is_stuck:
            return
        for each in filter(None, (self._cursor, connection)):
            with suppress(*self._errors):
                each.close()

    def _from_sqlite(self, sql: str) -> Iterator[pa.RecordBatch]:
        cursor = self._connection.execute(sql)
        names = [column[0] for column in cursor.description or ()]
        while True:
            rows = cursor.fetchmany(BATCH_ROWS)
            yield pa.record_batch([_array([row[at] for row in rows]) for at in range(len(names))], names=names)
            if len(rows) < BATCH_ROWS:
                return

    def _cause(self, error: Exception) -> str:
        text = str(error).replace(self._url, "the URL")
        for secret in re.findall(r"://[^:/@]*:(.+)@|password=([^&]+)", self._url):
            given = "".join(secret)
            for spelling in (given, unquote(given), quote(unquote(given))):
                text = text.replace(spelling, "***")
        text = re.sub(r"^\w+: (?:\[libpq\] )?|Query was:.*|LINE \d+:.*", "", without_secrets(text), flags=re.DOTALL)
        return " ".join(text.split())[: limits.CAUSE_CHARACTERS].rstrip(".")


def _array(values: list[object]) -> pa.Array:
    """Make an array of an SQLite column, as text if it mixes numbers, text and bytes."""
    try:
        return pa.array(values)
    except pa.ArrowException:
        return pa.array([value if isinstance(value, bytes | None) else str(value) for value in values])


class _Stream(Iterator[pa.RecordBatch]):
    """A query's batches, which can be fetched ahead because a connection serves one query at a time."""

    def __init__(self, label: str, batches: Iterator[pa.RecordBatch]) -> None:
        self._label, self._batches = label, batches
        self._fetched: deque[pa.RecordBatch] = deque()
        self._failure: InputError | None = None

    def __next__(self) -> pa.RecordBatch:
        if self._fetched:
            return self._fetched.popleft()
        if self._failure:
            raise self._failure
        return next(self._batches)

    def fetch_rest(self) -> None:
        """Fetch the remaining batches now, and keep any failure for whoever reads that far."""
        try:
            for batch in self._batches:
                self._fetched.append(batch)
                limits.require_within(self._label, sum(map(len, self._fetched)), limits.ROWS, "rows")
        except InputError as error:
            self._failure = error
