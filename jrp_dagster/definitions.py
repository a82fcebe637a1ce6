"""What workspace.yaml and `jrp ui` load. A host project calls `orchestration.build_definitions` instead."""

import dagster as dg

from jrp_dagster.orchestration.assets.jobs import supplier_executor
from jrp_dagster.orchestration.factory import build_definitions, operating_settings
from jrp_dagster.orchestration.project import Project

_project = Project.from_environment()

# The default executor is for runs launched from the asset graph, which belong to no job.
defs = dg.Definitions.merge(
    build_definitions(_project), dg.Definitions(executor=supplier_executor(operating_settings(_project)))
)
