"""The threads that share a simulation's runs. NUMBA_NUM_THREADS sets how many."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numba

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(process_id: int, threads: int) -> ThreadPoolExecutor:
    """One pool per process, because threads do not survive a fork."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"jrp-{process_id}")


def in_threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Each task's result, in the order of the tasks."""
    if len(tasks) == 1 or thread_count() == 1:
        return map(work, tasks)
    return _pool(os.getpid(), thread_count()).map(work, tasks)
