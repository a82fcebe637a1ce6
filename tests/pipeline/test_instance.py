import os
import sys

import dagster as dg
import pytest

from jrp_dagster.orchestration.instance import create_instance, open_instance
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import jrp, wait_for


@pytest.mark.slow
@pytest.mark.parametrize("names_our_class", [False, True])
def test_the_log_of_a_command_streams_to_the_ui_while_it_runs(tmp_path, names_our_class):
    folder, seen = Folder(tmp_path), []
    create_instance(folder)
    if names_our_class:
        with (folder.dagster_home / "dagster.yaml").open("a") as file:
            ours = "module: jrp_dagster.orchestration.event_log, class: OpenEventLog"
            print(f"event_log_storage: {{{ours}, config: {{base_dir: '{folder.run_logs}'}}}}", file=file)
    with open_instance(folder) as command, dg.DagsterInstance.from_config(str(folder.dagster_home)) as ui:
        run = command.add_run(dg.DagsterRun("job"))
        command.report_engine_event("before", run)
        ui.watch_event_logs(run.run_id, None, lambda event, _: seen.append(event.message))
        for message in ("first", "second"):
            command.report_engine_event(message, run)
            wait_for(lambda message=message: message in seen, seconds=60, every=0.02)


def test_a_storage_that_cannot_be_opened_is_explained(cli, planned):
    data, out = planned
    Folder(out).dagster_home.mkdir()
    (Folder(out).dagster_home / "dagster.yaml").write_text("storage: {postgres: {postgres_url: {env: JRP_UNSET}}}")
    assert "dagster.yaml cannot be opened" in cli("run", data, "--out", out, expect=2).stderr


@pytest.mark.system
def test_the_definitions_load_with_a_warning_where_no_cache_folder_is_writable(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": f"{tmp_path}/file/cache"}
    said = jrp(command=[sys.executable, "-c", "import jrp_dagster.definitions"], env=os.environ | nowhere)
    assert said.stderr.count("No cache folder is writable") == 1
