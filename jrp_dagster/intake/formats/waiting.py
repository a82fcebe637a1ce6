"""Waiting for a query's rows, so that a time limit, Ctrl-C or the termination of a run stops it.

A database driver blocks in compiled code, and takes a signal that arrives there for a failure of the query.
The driver therefore works in a thread, and the thread that gets the signals only waits.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

import pyarrow as pa

from jrp_dagster.intake.problems import refusal

_Value = TypeVar("_Value")
_SECONDS_BETWEEN_LOOKS = 0.2
_SECONDS_TO_STOP = 5  # after which a server that does not even answer the request to stop is left behind


class Waiter:
    """A waiter for the queries of one connection. `stop` cancels the one that is running, from another thread."""

    def __init__(self, seconds: float, stop: Callable[[], object]) -> None:
        self._seconds, self._stop = seconds, stop
        self._calls: list[Future[object]] = []

    @property
    def is_stuck(self) -> bool:
        """Whether a thread is still inside the driver, so that the connection may be neither used nor closed."""
        return not all(call.done() for call in self._calls)

    def batches(self, label: str, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Pass the batches on. Raises InputError once they have been waited for too long, all together."""
        left = self._seconds
        while True:
            call, started = _in_thread(lambda: next(batches, None)), time.monotonic()
            self._calls = [call]
            try:
                while not call.done() and time.monotonic() - started < left:
                    wait([call], _SECONDS_BETWEEN_LOOKS)
            finally:
                if was_stopped := not call.done():
                    self._cancel(call)
            if was_stopped:
                remedy = "See whether another program has locked one of its tables, or raise query_seconds"
                raise refusal(label, f"The query was stopped after {self._seconds:,g} seconds. {remedy}.")
            if (batch := call.result()) is None:
                return
            left -= time.monotonic() - started
            yield batch

    def _cancel(self, call: Future[object]) -> None:
        """Ask again and again for a query to stop, because a request between two statements cancels nothing."""
        deadline = time.monotonic() + _SECONDS_TO_STOP
        while not call.done() and time.monotonic() < deadline:
            self._calls = [call, _in_thread(self._stop)]
            wait(self._calls[1:], deadline - time.monotonic())
            wait([call], _SECONDS_BETWEEN_LOOKS)


def _in_thread(function: Callable[[], _Value]) -> Future[_Value]:
    """Call a function in a thread that, unlike an executor's, does not keep the process from ending."""
    future: Future[_Value] = Future()

    def call() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=call, daemon=True).start()
    return future
