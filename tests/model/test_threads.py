import threading
import time

import pytest

from jrp_dagster.model.simulation import threads
from jrp_dagster.model.simulation.threads import in_threads, side_by_side

PATIENCE = 30  # seconds


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)


def test_a_long_task_holds_up_no_other():
    others_done = threading.Event()
    found = []
    for task in side_by_side(lambda task: task or others_done.wait(PATIENCE) - 1, range(9)):
        found.append(task)
        if len(found) == 8:
            others_done.set()
    assert sorted(found[:8]) == list(range(1, 9)) and found[8] == 0


def test_an_interruption_ends_the_other_task_at_its_next_simulation_and_not_as_a_failure():
    started, ends = threading.Event(), []

    def work(task):
        if task == "interrupted":
            started.wait(PATIENCE)
            raise KeyboardInterrupt
        started.set()
        deadline = time.monotonic() + PATIENCE
        try:
            while time.monotonic() < deadline:
                list(in_threads(time.sleep, [0.001, 0.001]))
        except BaseException as end:
            ends.append(end)
            raise

    with pytest.raises(KeyboardInterrupt):
        list(side_by_side(work, ["long", "interrupted"]))
    assert len(ends) == 1 and not isinstance(ends[0], Exception)
