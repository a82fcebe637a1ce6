"""What workspace.yaml and `jrp ui` load."""

from jrp_dagster.orchestration.factory import build_definitions
from jrp_dagster.orchestration.project import Project

defs = build_definitions(Project.from_environment())
