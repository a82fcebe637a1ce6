"""`jrp ui` and `jrp worker`: the commands that keep running."""

import os
import signal
import socket
import sys
import uuid
from typing import Annotated

import typer

from jrp_dagster.cli.options import DEFAULT_DATA, DEFAULT_OUT, Data, Out, Overrides

_LOOPBACK = "127.0.0.1"
_SUPERVISOR = "jrp_dagster.cli.supervisor" if os.name == "posix" else "dagster"  # it needs process groups


def ui(
    data: Data = DEFAULT_DATA,
    out: Out = DEFAULT_OUT,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 3000,
    overrides: Overrides = None,
) -> None:
    """Serve Dagster's UI on this machine, with the daemon that runs schedules, sensors and backfills."""
    from jrp_dagster.orchestration.factory import LOCATION, prepare_to_serve
    from jrp_dagster.orchestration.project import Project

    project = Project.at(data, out, overrides)
    _require_free(port)
    prepare_to_serve(project)
    print(f"Dagster's UI is starting at http://{_LOOPBACK}:{port}; Ctrl-C stops it.", flush=True)
    # Dagster shuts down by interrupting its children, and a background process inherits SIGINT ignored.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.chdir(project.folder.work)
    command = [sys.executable, "-m", _SUPERVISOR, "dev", "--module-name", LOCATION]
    command += ["--host", _LOOPBACK, "--port", str(port), "--log-level", "warning"]
    quiet = {"PYTHONWARNINGS": "ignore"}  # of Dagster's notices to developers
    os.execve(sys.executable, command, quiet | os.environ | project.environment())


def worker(data: Data = DEFAULT_DATA, out: Out = DEFAULT_OUT, overrides: Overrides = None) -> None:
    """Plan suppliers as a Celery worker. Needs the setting celery_broker."""
    from jrp_dagster.orchestration.project import Project, SetupError

    project = Project.at(data, out, overrides)
    settings = project.settings()
    if not settings.celery_broker:
        raise SetupError("A worker needs the setting celery_broker, such as redis://127.0.0.1:6379/0.")

    from jrp_dagster.orchestration.passes import cluster

    cluster.require_broker(settings)
    os.environ.update(project.environment())
    cluster.serve(settings, f"jrp-{uuid.uuid4().hex[:6]}")


def _require_free(port: int) -> None:
    from jrp_dagster.orchestration.project import SetupError

    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise SetupError(f"Cannot listen on port {port} ({error.strerror}): choose another --port.") from error
