"""The warehouse's steps without Dagster."""

import uuid
from pathlib import Path

from jrp_dagster.orchestration.project import Project
from jrp_dagster.warehouse import publish as publishing
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.pooled import renewed_pooled
from jrp_dagster.warehouse.snapshot import open_snapshot, write_snapshot
from jrp_dagster.warehouse.stages import Stages

FORMAT_1 = Path(__file__).with_name("format_1")


def ingest(data, out, *overrides):
    read, _ = Project.at(data, out, overrides).read()
    write_snapshot(Folder(out), read, str(uuid.uuid4()))
    return read.sequence


def compute(out, stage, supplier_ids=None, sequence=None):
    """Returns the suppliers that were computed, not reused. They are sorted, since threads finish in any order."""
    with open_snapshot(Folder(out), sequence) as snapshot:
        outcomes = Stages(Folder(out), snapshot, "test").each([stage], list(supplier_ids or snapshot.inputs_hashes))
        return sorted(outcome.result.header.supplier_id for outcome in outcomes if not outcome.reused)


def publish(out, keep_snapshots=3):
    publishing.publish(Folder(out), keep_snapshots, "test")


def plan(data, out, *overrides, stage="plan", only=None):
    ingest(data, out, *overrides)
    if stage == "plan":
        with open_snapshot(Folder(out)) as snapshot:
            renewed_pooled(Folder(out), snapshot)
    computed = compute(out, stage, only)
    publish(out)
    return computed
