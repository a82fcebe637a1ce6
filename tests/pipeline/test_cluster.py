"""Two real Celery workers and a Redis server, on loopback."""

import os
import shutil
import signal
from contextlib import ExitStack

import pytest

from tests.pipeline.helpers import (
    HOSTILE_IDS,
    JRP,
    background,
    column,
    figures,
    free_port,
    is_listening,
    jrp,
    wait_for,
    write_input,
)

pytestmark = pytest.mark.system


def test_a_broker_that_is_down_is_explained(tmp_path):
    broker = f"celery_broker=redis://127.0.0.1:{free_port()}/0"
    said = jrp("run", write_input(tmp_path / "data"), "--out", tmp_path / "out", "--set", broker, expect=2)
    assert "Cannot reach the Redis server" in said.stderr


def test_results_equal_the_local_ones_although_a_worker_is_killed(tmp_path):
    assert shutil.which("redis-server"), "install redis-server"
    supplier_ids = [*HOSTILE_IDS, *(f"S{number}" for number in range(33))]
    data, out, port = write_input(tmp_path / "data", supplier_ids), tmp_path / "out", free_port()
    settings = [
        f"celery_broker=redis://:secret@127.0.0.1:{port}/0",
        "celery_runs=2",
        "celery_retry_seconds=30",
    ]
    project = [data, "--out", out, *(f"--set={setting}" for setting in settings)]
    redis = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", "--requirepass", "secret"]
    logs = [tmp_path / "first.log", tmp_path / "second.log"]

    with ExitStack() as processes:
        processes.enter_context(background([*redis, "--dir", tmp_path], tmp_path / "redis.log"))
        wait_for(lambda: is_listening(port))
        workers = [processes.enter_context(background([*JRP, "worker", *project], log)) for log in logs]
        wait_for(lambda: all(" ready." in log.read_text() for log in logs))
        command = processes.enter_context(background([*JRP, "run", *project], tmp_path / "run.log"))

        searching = wait_for(
            lambda: [log for log in logs if "search - STEP_START" in log.read_text()], seconds=120, every=0.02
        )
        os.killpg(workers[logs.index(searching[0])].pid, signal.SIGKILL)
        assert "search - STEP_SUCCESS" not in searching[0].read_text()
        assert command.wait(400) == 0

    (survivor,) = set(logs) - {searching[0]}
    assert survivor.read_text().count("search - STEP_SUCCESS") >= 2
    jrp("run", data, "--out", tmp_path / "local")
    assert len(figures(out)["supplier_summary"]) == len(supplier_ids)
    assert figures(out) == figures(tmp_path / "local")
    assert "secret" not in column(out, "SELECT settings FROM runs")[0]
