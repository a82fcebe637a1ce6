"""Further processes that take some of a pass's suppliers, since one process runs its Python on only one core.

Run as a program, this module is such a process. It calls the functions that it is sent, and ends with its input,
and so with its parent. Work never waits for one to start, and what one fails to do is done by the parent.

`multiprocessing` is not used because its children import the parent's main module, which may be a user's script.
"""

import atexit
import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar, cast

from jrp_dagster.model.simulation.threads import SIDE_BY_SIDE, require_awaited, side_by_side, thread_count
from jrp_dagster.warehouse.fingerprints import code_hash

Task = TypeVar("Task")
Result = TypeVar("Result")

FEWEST_TASKS = 12  # fewer are done before a process has started
MOST_PROCESSES = 4  # with the parent; each holds a supplier's runs in memory
IDLE_SECONDS = 30  # after which a process ends by itself
_PIPE_BYTES = 2**20  # so that most messages pass in one write
_GONE = OSError, EOFError, ValueError, pickle.UnpicklingError  # what a pipe gives once its other end has ended


class _Process:
    """A further process. Once it has shown that it runs the same code, it waits in `idle` between its tasks."""

    def __init__(self, module: str, idle: "SimpleQueue[_Process]") -> None:
        self._idle = idle
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of the reach of Ctrl-C
            pipesize=_PIPE_BYTES,
        )
        self._tasks, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        threading.Thread(target=self._await_start, daemon=True).start()

    def _await_start(self) -> None:
        with suppress(*_GONE):
            if pickle.load(self._answers) == code_hash():
                self._idle.put(self)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, work: Callable[[Task], Result], task: Task) -> Result:
        try:
            _send((work, task), self._tasks)
            result: Result = pickle.load(self._answers)
        except BaseException:
            self.end()  # until it has ended it would count as alive, and none would be started in its place
            raise
        self._idle.put(self)
        return result

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._tasks, self._answers):
            with suppress(OSError):
                pipe.close()


class Processes:
    """The further processes of one parent, which all its passes share."""

    def __init__(self) -> None:
        self._started: list[_Process] = []
        self._idle: SimpleQueue[_Process] = SimpleQueue()

    def start_for(self, module: str, tasks: int) -> None:
        """Start those that are lacking, if there are cores for them and tasks enough. They import `module` first."""
        self._started = [process for process in self._started if process.is_alive]
        with suppress(OSError):
            while len(self._started) + 1 < min(thread_count(), MOST_PROCESSES, 1 + tasks // FEWEST_TASKS):
                self._started.append(_Process(module, self._idle))

    def end(self) -> None:
        """Free their memory, and stop whatever they are doing."""
        while self._started:
            self._started.pop().end()

    def side_by_side(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Each task's result as soon as it is there. `work` and the tasks must be picklable, and safe to do twice."""
        at_once = max(SIDE_BY_SIDE, len(self._started) + 1)
        return side_by_side(partial(self._anywhere, work), tasks, at_once, self.end)

    def _anywhere(self, work: Callable[[Task], Result], task: Task) -> Result:
        with suppress(Empty, *_GONE):
            return self._idle.get_nowait().call(work, task)
        require_awaited()
        return work(task)


def processes() -> Processes:
    return _processes_of(os.getpid())


@cache
def _processes_of(process_id: int) -> Processes:
    """A fork must not write to the pipes of its parent."""
    own = Processes()
    atexit.register(own.end)
    return own


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def _serve(module: str) -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that nothing else is printed among the answers
    tasks: SimpleQueue[tuple[Callable[[Any], object], object]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        import_module(module)
        gc.freeze()
        _send(code_hash(), answers)
        while True:
            work, task = tasks.get(timeout=IDLE_SECONDS)
            _send(work(task), answers)
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve(sys.argv[1])
