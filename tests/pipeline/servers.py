"""Dagster's UI and daemon as real processes, and asking them for things."""

import json
import os
import sys
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

import dagster as dg

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.warehouse import publish
from jrp_dagster.warehouse.fingerprints import digest
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import JRP, NEVER_STALE, background, free_port, is_listening, wait_for

# No schedule fires in a test that does not ask for it.
QUIET = ["sensor_seconds=2", "weekly_cron=0 0 29 2 *", "yearly_cron=0 0 29 2 *", NEVER_STALE]


class Server:
    def __init__(self, process, port):
        self.process, self.port, self.address = process, port, f"http://127.0.0.1:{port}"
        wait_for(lambda: is_listening(port) or process.poll() is not None)

    def ask(self, query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = Request(f"{self.address}/graphql", body, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request) as response:
            (answer,) = json.load(response)["data"].values()
        return answer

    def launch(self, job, location="jrp_dagster.definitions"):
        self.ask(
            "mutation($job: JobOrPipelineSelector!) { launchRun(executionParams: {selector: $job}) { __typename } }",
            job={"repositoryLocationName": location, "repositoryName": "__repository__", "jobName": job},
        )

    def terminate(self, run):
        self.ask("mutation($id: String!) { terminateRun(runId: $id) { __typename } }", id=run.run_id)

    def backfill(self, assets, partitions):
        """Launches one from the asset graph, and returns its id."""
        answer = self.ask(
            """mutation($what: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $what) {
                   ... on LaunchBackfillSuccess { backfillId } ... on Error { message } } }""",
            what={"assetSelection": [{"path": each.split("/")} for each in assets], "partitionNames": list(partitions)},
        )
        assert "backfillId" in answer, answer
        return answer["backfillId"]


@contextmanager
def ui(data, out, *settings):
    port, options = free_port(), [f"--set={each}" for each in (*QUIET, *settings)]
    with background([*JRP, "ui", data, "--out", out, "--port", port, *options], out.parent / "ui.log") as process:
        server = Server(process, port)
        with open_instance(Folder(out)) as instance:
            yield server, instance


@contextmanager
def dagster_dev(folder, *arguments, **variables):
    port, inherited = free_port(), {key: value for key, value in os.environ.items() if key != "DAGSTER_HOME"}
    command = [sys.executable, "-m", "dagster", "dev", "--host", "127.0.0.1", "--port", port, *arguments]
    environment = inherited | {"DAGSTER_DISABLE_TELEMETRY": "1"} | variables
    with background(command, folder / "dev.log", cwd=folder, env=environment) as process:
        yield Server(process, port)


def runs_of(instance, status, job=None):
    return instance.get_runs(dg.RunsFilter(job_name=job, statuses=[dg.DagsterRunStatus[status]]))


def succeeded(instance, job):
    assert not runs_of(instance, "FAILURE")
    return runs_of(instance, "SUCCESS", job)


def outcome_of(instance, backfill_id):
    wait_for(lambda: instance.get_backfill(backfill_id).status.value != "REQUESTED")
    return instance.get_backfill(backfill_id).status.value


def hold_up(out, stage, supplier_id):
    """Makes any run wait at this supplier, by a result file that is a pipe with no writer."""
    pipe = Folder(out).results / stage / digest(supplier_id) / "1.zip"
    pipe.parent.mkdir(parents=True, exist_ok=True)
    os.mkfifo(pipe)
    # Or the sensor would take it for a new result, and its publication would wait there too.
    publish._stamp_file(Folder(out)).write_text(publish.unpublished_results(Folder(out)))
    return pipe
