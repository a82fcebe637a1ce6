"""All definitions of one project."""

import dagster as dg

from jrp_dagster.orchestration.asset_jobs import asset_definitions
from jrp_dagster.orchestration.automation import automation
from jrp_dagster.orchestration.driver import ingest_only
from jrp_dagster.orchestration.instance import close_abandoned_runs, open_instance
from jrp_dagster.orchestration.project import Project
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.snapshot import snapshot_sequences


def build_definitions(project: Project) -> dg.Definitions:
    settings = project.settings()
    assets = asset_definitions(Pipeline(project), on_celery=bool(settings.celery_broker))
    return dg.Definitions.merge(assets, automation(settings))


def prepare_to_serve(project: Project) -> None:
    """Refuse here what the UI could only show as a broken code location, and give it suppliers to show."""
    build_definitions(project)
    project.folder.require_usable()
    pipeline, first_time = Pipeline(project), not snapshot_sequences(project.folder)
    if first_time:
        pipeline.read_ahead()
    with open_instance(project.folder) as instance:
        close_abandoned_runs(instance, project.folder)
        if first_time:
            ingest_only(pipeline, instance)
