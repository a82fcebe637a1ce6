"""The progress bar, on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from jrp_dagster.orchestration.progress import Progress

_SECONDS_BETWEEN_LINES = 30


def print_warning(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


class _Terminal(Progress):
    def warn(self, message: str) -> None:
        print_warning(message)


class _Bar(_Terminal):
    def __init__(self, display: bars.Progress) -> None:
        self._display = display

    def begin(self, activity: str, suppliers: int | None = None) -> None:
        for task in self._display.task_ids:
            self._display.remove_task(task)
        self._display.add_task(activity, total=suppliers)

    def advance(self, suppliers: int) -> None:
        self._display.advance(self._display.task_ids[-1], suppliers)


class _Lines(_Terminal):
    """Progress in a log file is a line for each activity, and one now and then during a long one."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._activity, self._total, self._done, self._said_at = "", 0, 0, 0.0

    def begin(self, activity: str, suppliers: int | None = None) -> None:
        self._activity, self._total, self._done = activity, suppliers or 0, 0
        self._say()

    def advance(self, suppliers: int) -> None:
        self._done += suppliers
        if time.monotonic() - self._said_at >= _SECONDS_BETWEEN_LINES:
            self._say()

    def _say(self) -> None:
        self._console.print(self._activity + (f": {self._done} of {self._total}" if self._total else ""))
        self._said_at = time.monotonic()


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    console = Console(stderr=True, highlight=False)
    if not console.is_terminal:
        yield _Lines(console)
        return
    columns = (
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.TaskProgressColumn("{task.completed:.0f} of {task.total:.0f}"),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(*columns, console=console, transient=True, refresh_per_second=4) as display:
        yield _Bar(display)
