import sqlite3
from contextlib import closing

import dagster as dg

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.warehouse.folder import Folder


def log_a_run(instance):
    run = instance.add_run(dg.DagsterRun("job"))
    instance.report_engine_event("said", run)
    return run.run_id


def layout(folder, run_id):
    asked = "SELECT name, sql FROM sqlite_master", "SELECT * FROM alembic_version", "PRAGMA journal_mode"
    with closing(sqlite3.connect(folder.run_logs / f"{run_id}.db")) as connection:
        return [set(connection.execute(sql)) for sql in asked]


def test_a_commands_run_is_stored_as_dagster_stores_one(tmp_path):
    folder = Folder(tmp_path)
    with open_instance(folder) as command:
        ours = log_a_run(command)
    with dg.DagsterInstance.from_config(str(folder.dagster_home)) as ui:
        assert layout(folder, ours) == layout(folder, log_a_run(ui))
        assert ui.has_run(ours)
        assert [event.message for event in ui.all_logs(ours)] == ["said"]


def test_a_runs_file_that_a_killed_process_began_is_finished(tmp_path):
    folder, run = Folder(tmp_path), dg.DagsterRun("job")
    with open_instance(folder) as command:
        with closing(sqlite3.connect(folder.run_logs / f"{run.run_id}.db")) as connection:
            connection.execute("PRAGMA journal_mode = WAL")
        command.report_engine_event("said", command.add_run(run))
        assert [event.message for event in command.all_logs(run.run_id)] == ["said"]
