"""Real Celery workers, Redis and PostgreSQL, on loopback."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack

import dagster as dg
import pytest

from jrp_dagster.orchestration import build_definitions
from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import (
    HOSTILE_IDS,
    JRP,
    NEVER_STALE,
    SECRET,
    background,
    column,
    figures,
    files_holding,
    free_port,
    is_listening,
    jrp,
    wait_for,
    write_input,
)
from tests.pipeline.servers import runs_of
from tests.test_docs import code_blocks
from tests.warehouse.helpers import plan

pytestmark = pytest.mark.system

# `jrp`, except that backtesting kills the process that does it.
DOOMED = "from jrp_dagster.warehouse import stages; import os; stages.backtest_supplier = lambda *_: os._exit(9); "


@pytest.fixture
def broker(tmp_path):
    """The setting for a Redis server with TLS and a password."""
    assert shutil.which("redis-server"), "install redis-server"
    port, key, certificate = free_port(), tmp_path / "key.pem", tmp_path / "certificate.pem"
    subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", certificate, *subject]
    subprocess.run(make, check=True, capture_output=True)
    tls = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", 0, *tls, "--save", "", "--requirepass", SECRET]
    with background([*command, "--dir", tmp_path], tmp_path / "redis.log"):
        wait_for(lambda: is_listening(port))
        yield f"celery_broker=rediss://:{SECRET}@127.0.0.1:{port}/0?ssl_ca_certs={certificate}"


def has_queued_step(broker):
    import redis  # of the celery extra, which `make test` collects this file without

    with redis.Redis.from_url(broker.removeprefix("celery_broker=")) as server:
        return any(server.scan_iter(_type="list"))


def test_a_broker_that_is_down_or_not_trusted_is_explained(broker, tmp_path, cli):
    for setting in (f"celery_broker=redis://127.0.0.1:{free_port()}/0", broker.partition("?")[0]):
        said = cli("run", write_input(tmp_path / "data"), "--out", tmp_path / "out", "--set", setting, expect=2)
        assert "Cannot reach the Redis server" in said.stderr and SECRET not in said.stderr


def test_the_documented_set_up_gives_the_local_results_although_a_worker_is_killed(
    broker, postgres, tmp_path, monkeypatch
):
    supplier_ids = [*HOSTILE_IDS, *(f"S{number}" for number in range(13))]
    data, out, url = write_input(tmp_path / "data", supplier_ids), tmp_path / "out", postgres.new_database()
    monkeypatch.setenv("DAGSTER_POSTGRES_URL", url.replace("postgresql:", "postgresql+psycopg2:"))
    Folder(out).dagster_home.mkdir(parents=True)
    (Folder(out).dagster_home / "dagster.yaml").write_text(code_blocks("several-machines.md", "yaml"))
    project = [data, "--out", out, "--set", broker, "--set=celery_runs=2", "--set=celery_retry_seconds=20"]
    logs = [tmp_path / "first.log", tmp_path / "second.log"]

    with ExitStack() as processes:
        workers = [processes.enter_context(background([*JRP, "worker", *project], log)) for log in logs]
        wait_for(lambda: all(" ready." in log.read_text() for log in logs))
        command = processes.enter_context(background([*JRP, "run", *project], tmp_path / "run.log"))
        searching = wait_for(
            lambda: [log for log in logs if "search - STEP_START" in log.read_text()] or command.poll(), every=0.02
        )
        os.killpg(workers[logs.index(searching[0])].pid, signal.SIGKILL)
        assert "search - STEP_SUCCESS" not in searching[0].read_text()
        assert command.wait(600) == 0

    (survivor,) = set(logs) - {searching[0]}
    assert survivor.read_text().count("search - STEP_SUCCESS") >= 2
    assert postgres.sql(url, "SELECT status, count(*) FROM runs GROUP BY 1").split() == ["SUCCESS|4"]
    assert SECRET not in postgres.sql(url, "SELECT run_body FROM runs; SELECT event FROM event_logs")
    assert files_holding(SECRET, out) == [] and not any(SECRET in log.read_text() for log in logs)
    plan(data, tmp_path / "local")
    assert len(figures(out)["supplier_summary"]) == len(supplier_ids)
    assert figures(out) == figures(tmp_path / "local")


def test_a_cancelled_step_is_dropped_a_deadly_one_is_capped_and_a_host_is_served(broker, tmp_path):
    data, out, log = write_input(tmp_path / "data"), tmp_path / "out", tmp_path / "worker.log"
    project = [data, "--out", out, "--set", broker, "--set=celery_runs=1"]

    with background([*JRP, "run", *project], tmp_path / "run.log") as command:
        wait_for(Folder(out).dagster_home.exists)
        with open_instance(Folder(out)) as instance:
            wait_for(lambda: has_queued_step(broker))
            os.killpg(command.pid, signal.SIGINT)
            assert command.wait(300) == 130
            wait_for(lambda: runs_of(instance, "CANCELED"))

    with background([sys.executable, "-c", DOOMED + JRP[-1], "worker", *project], log):
        wait_for(lambda: "The run was stopped" in log.read_text())
        assert not any(out.glob("jrp-work/results/plan/*"))

        assert "failed on Celery" in jrp("backtest", *project, expect=2).stderr
        assert "3 workers took this step" in log.read_text()

        with dg.instance_for_test() as host:
            definitions = build_definitions(data, out, "jrp", overrides=[broker, NEVER_STALE, "celery_runs=1"])
            definitions.resolve_job_def("jrp_yearly").execute_in_process(instance=host)
            assert host.get_materialized_partitions(dg.AssetKey(["jrp", "safety_stock_search"])) == {"A", "B"}
        assert "jrp_simulate_and_search - STEP_SUCCESS" in log.read_text()
    assert column(out, "SELECT status FROM supplier_summary") == ["ok", "ok"]
