"""A throwaway PostgreSQL server on loopback."""

import os
import shutil
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.pipeline.helpers import free_port

USER, PASSWORD = "jrp", "not-for-logs"


def _program(name):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    assert found, "install postgresql"
    return found


@dataclass(frozen=True)
class Postgres:
    port: int

    def url(self, database="postgres"):
        return f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def sql(self, url, script):
        """Runs a script with psql, so `\\copy` works. Returns what it prints."""
        command = [_program("psql"), "-XqAt", "--set=ON_ERROR_STOP=1", url]
        return subprocess.run(command, input=script, stdout=subprocess.PIPE, text=True, check=True).stdout

    @contextmanager
    def locking(self, url, table):
        """Keeps the table locked, as another program's long transaction would."""
        with subprocess.Popen([_program("psql"), "-XqAt", url], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as psql:
            psql.stdin.write(f"BEGIN; LOCK TABLE {table}; SELECT 1;\n".encode())
            psql.stdin.flush()
            assert psql.stdout.readline() == b"1\n"
            yield

    def new_database(self):
        """The URL of an empty database."""
        name = f"test_{uuid.uuid4().hex}"
        self.sql(self.url(), f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def postgres_server():
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    with tempfile.TemporaryDirectory() as home:
        if user:
            shutil.chown(home, user)

        def run(program, *arguments):
            command = [_program(program), "-D", f"{home}/data", *arguments]
            subprocess.run(command, user=user, cwd=home, check=True, stdout=subprocess.DEVNULL)

        Path(home, "password").write_text(PASSWORD)
        run("initdb", "-U", USER, "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8", "--locale=C", "--no-sync")
        port = free_port()
        options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "-o", options, "-l", "server.log", "start")
        try:
            yield Postgres(port)
        finally:
            run("pg_ctl", "-m", "immediate", "stop")
