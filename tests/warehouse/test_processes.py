"""The further processes that take some of a pass's suppliers."""

import operator
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from jrp_dagster.model.simulation import threads
from jrp_dagster.warehouse import processes as module
from jrp_dagster.warehouse import stages
from jrp_dagster.warehouse.processes import FEWEST_TASKS, Processes, processes
from tests.pipeline.helpers import figures, rows, write_input
from tests.warehouse.helpers import plan

pytestmark = pytest.mark.system

PATIENCE = 120  # seconds
PARENT = f"""
import operator, os, time
from jrp_dagster.warehouse.processes import processes
processes().start_for("os", {FEWEST_TASKS})
while (other := next(processes().side_by_side(operator.call, [os.getpid]))) == os.getpid():
    time.sleep(0.05)
print(other, flush=True)
list(processes().side_by_side(time.sleep, [{10 * PATIENCE}]))
"""


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    for user in (threads, module):
        monkeypatch.setattr(user, "thread_count", lambda: 2)
    yield
    processes().end()


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def done(pool, task):
    (result,) = pool.side_by_side(operator.call, [task])
    return result


def started(pool, first_import="os"):
    """The id of the further process, once it takes tasks."""
    pool.start_for(first_import, FEWEST_TASKS)
    return eventually(lambda: {done(pool, os.getpid)} - {os.getpid()}).pop()


def is_running(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_suppliers_that_another_process_takes_get_what_they_do_here(tmp_path, monkeypatch):
    supplier_ids = [f"S{number:02}" for number in range(FEWEST_TASKS)]
    data, here = write_input(tmp_path / "data", supplier_ids), []

    def noted(tables, *arguments, real=stages.plan_supplier):
        here.append(tables.suppliers["supplier_id"].iloc[0])
        return real(tables, *arguments)

    monkeypatch.setattr(stages, "plan_supplier", noted)
    other = started(processes(), stages.__name__)
    assert sorted(plan(data, tmp_path / "shared", "method=dynamic")) == supplier_ids
    assert len(here) < len(supplier_ids) and not is_running(other)

    monkeypatch.setattr(module, "MOST_PROCESSES", 1)
    here.clear()
    plan(data, tmp_path / "alone", "method=dynamic")
    assert sorted(here) == supplier_ids
    assert figures(tmp_path / "shared") == figures(tmp_path / "alone")
    assert rows(tmp_path / "shared", "SELECT DISTINCT status FROM supplier_summary") == [("ok",)]


@pytest.mark.parametrize(
    "fault",
    ["os._exit(9)", f"os.closerange(3, 1000) or time.sleep({PATIENCE})"],
    ids=["it dies", "it outlives its pipe"],  # as any process does for a moment while it dies
)
def test_the_task_of_a_process_that_fails_is_done_by_its_parent_and_another_is_started(fault):
    other = started(processes())
    fails_elsewhere = partial(exec, f"import os, time; os.getpid() == {os.getpid()} or {fault}", {})
    assert done(processes(), fails_elsewhere) is None
    assert not is_running(other)
    assert started(processes()) != other


def test_what_a_task_prints_is_not_taken_for_its_result():
    other = started(processes())
    assert done(processes(), partial(os.write, 1, b"noise")) == len(b"noise")
    assert done(processes(), os.getpid) == other


def test_a_caller_that_leaves_ends_the_process_and_its_task_is_not_taken_up_here(tmp_path):
    other, begun = started(processes()), tmp_path / "begun"
    long = f"import time; open({str(begun)!r}, 'a').write('x'); time.sleep({PATIENCE})"

    def tasks():
        yield partial(exec, long, {})
        eventually(lambda: begun.exists() and begun.read_text())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(processes().side_by_side(operator.call, tasks()))
    assert not is_running(other) and begun.read_text() == "x"


def test_a_process_goes_with_a_parent_that_is_killed():
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    with subprocess.Popen([sys.executable, "-c", PARENT], stdout=subprocess.PIPE, env=environment) as parent:
        try:
            other = int(parent.stdout.readline())
            assert is_running(other)
        finally:
            parent.send_signal(signal.SIGKILL)
    eventually(lambda: not is_running(other))


def test_a_process_that_finds_other_code_gets_no_task(monkeypatch):
    asked, pool = [], Processes()
    monkeypatch.setattr(module, "code_hash", lambda: asked.append(True) or "another release")
    pool.start_for("os", FEWEST_TASKS)
    try:
        eventually(lambda: asked)
        assert {done(pool, os.getpid) for _ in range(50)} == {os.getpid()}
    finally:
        pool.end()
