"""The threads that share a simulation's runs, and those that work on suppliers side by side.

NUMBA_NUM_THREADS sets how many there are.
"""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, as_completed, wait
from functools import cache
from typing import TypeVar

import numba

Task = TypeVar("Task")
Result = TypeVar("Result")

SIDE_BY_SIDE = 2  # one's Python runs while the other's compiled code does; more would only add to the memory

_own = threading.local()


class _Abandoned(BaseException):
    """Ends work whose result nobody waits for any longer. Like Ctrl-C, it is no failure of that work."""


def thread_count() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(process_id: int, threads: int) -> ThreadPoolExecutor:
    """One pool per process, because threads do not survive a fork."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"jrp-{process_id}")


def require_awaited() -> None:
    """End this thread's task of `side_by_side` if its caller has left."""
    if getattr(_own, "abandoned", None) and _own.abandoned.is_set():
        raise _Abandoned


def in_threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Each task's result, in the order of the tasks."""
    require_awaited()
    if len(tasks) == 1 or thread_count() == 1:
        return map(work, tasks)
    try:
        return _pool(os.getpid(), thread_count()).map(work, tasks)
    except RuntimeError as error:
        if "shutdown" in str(error):  # the process is ending
            raise _Abandoned from None
        raise


def side_by_side(
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    at_once: int = SIDE_BY_SIDE,
    on_leaving: Callable[[], None] = lambda: None,
) -> Iterator[Result]:
    """Each task's result as soon as it is there, for tasks that mix Python with simulations.

    If the caller is interrupted or leaves, the tasks under way end at their next simulation. `on_leaving` is then
    called, to end those that wait for something else.
    """
    if thread_count() == 1:
        yield from map(work, tasks)
        return
    abandoned = threading.Event()
    pool = ThreadPoolExecutor(at_once, "jrp-supplier", setattr, (_own, "abandoned", abandoned))
    pending: set[Future[Result]] = set()
    try:
        for task in tasks:
            pending.add(pool.submit(work, task))
            if len(pending) > at_once:  # one more waits, so that no thread does
                done, pending = wait(pending, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
        yield from (future.result() for future in as_completed(pending))
    finally:
        abandoned.set()
        if not all(future.done() for future in pending):
            on_leaving()
        pool.shutdown(cancel_futures=True)
