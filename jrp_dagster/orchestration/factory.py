"""All definitions of one project."""

import json
import os
from collections.abc import Iterable
from typing import Any

import dagster as dg
from filelock import lock_descriptor

from jrp_dagster.intake import InputError
from jrp_dagster.intake.files import SETTINGS_FILE
from jrp_dagster.intake.salvage import salvaged_settings
from jrp_dagster.orchestration.assets.jobs import asset_definitions
from jrp_dagster.orchestration.automation import automation
from jrp_dagster.orchestration.driver import ingest_only
from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.orchestration.instance.runs import close_abandoned_runs, close_launched_runs
from jrp_dagster.orchestration.names import UNPREFIXED, Names
from jrp_dagster.orchestration.project import Project
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.settings import OperationSettings
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.snapshot import snapshot_sequences

LOCATION = "jrp_dagster.definitions"


def build_definitions(project: Project, names: Names = UNPREFIXED, deps: Iterable[Any] = ()) -> dg.Definitions:
    pipeline, settings = Pipeline(project, names=names), operating_settings(project)
    assets = asset_definitions(pipeline, settings, deps)
    return dg.Definitions.merge(assets, automation(pipeline, settings, assets))


def operating_settings(project: Project) -> OperationSettings:
    """A faulty jrp.toml leaves the definitions loadable, so that the schedules go on and their runs tell of it."""
    try:
        return project.settings()
    except InputError as error:
        if any(problem.file.lower() != SETTINGS_FILE for problem in error.problems):
            raise
        return salvaged_settings(project.data, project.overrides)


def worker_job(prefix: str, job: str) -> dg.JobDefinition:
    """A job of the project in this process's environment, under the key prefix given as JSON."""
    names = Names(tuple(json.loads(prefix)))
    return build_definitions(Project.from_environment(), names).resolve_job_def(names.of(job))


def prepare_to_serve(project: Project) -> None:
    """Refuse what the UI could only show as a broken code location, clear dead runs, and give it suppliers to show."""
    project.settings()
    build_definitions(project)
    folder = project.folder
    folder.require_usable()
    pipeline, first_time = Pipeline(project), not snapshot_sequences(folder)
    if first_time:
        pipeline.read_ahead()
    with open_instance(folder) as instance:
        close_abandoned_runs(instance, folder)
        if _become_only_server(folder):
            close_launched_runs(instance, folder, LOCATION)
        if first_time:
            ingest_only(pipeline, instance)


def _become_only_server(folder: Folder) -> bool:
    """Take a lock that lasts as long as this process, also once it has become the supervisor of `dagster dev`."""
    descriptor = os.open(folder.work / "ui.lock", os.O_RDWR | os.O_CREAT, 0o666)
    os.set_inheritable(descriptor, True)
    return lock_descriptor(descriptor, blocking=False)
