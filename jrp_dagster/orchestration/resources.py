"""What the assets are built around: the project, its names, and a command's link to its own runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import dagster as dg

from jrp_dagster.orchestration.names import FOLDER_TAG, PASS_TAG, SEQUENCE_TAG, SNAPSHOT_TAG, UNPREFIXED, Names
from jrp_dagster.orchestration.progress import Progress
from jrp_dagster.orchestration.project import Project
from jrp_dagster.warehouse.snapshot import Reading, Snapshot, open_snapshot


@dataclass
class Pipeline:
    project: Project
    progress: Progress = field(default_factory=Progress)
    already_read: Reading | None = None
    names: Names = UNPREFIXED

    def read_ahead(self) -> Reading:
        """The input that ingestion will store. Read first, bad input stops a pass before it starts."""
        if self.already_read is None:
            self.already_read, _ = self.project.read()
        return self.already_read

    def take_input(self) -> Reading:
        """Hand over the input that was read ahead, so that its memory is freed after ingestion."""
        read, self.already_read = self.read_ahead(), None
        return read

    @contextmanager
    def snapshot(self, context: dg.AssetExecutionContext) -> Iterator[Snapshot]:
        here = self.project.folder.identity
        if (meant := context.run.tags.get(FOLDER_TAG, here)) != here:
            raise dg.Failure(f"This run is for {meant}, but the process that took it works on {here}.")
        with open_snapshot(self.project.folder, pinned_sequence(context.instance, context.run)) as snapshot:
            yield snapshot


def pinned_sequence(instance: dg.DagsterInstance, run: dg.DagsterRun) -> int | None:
    """The snapshot that the run is bound to, if any."""
    if PASS_TAG in run.tags:  # tagged while it runs
        run = instance.get_run_by_id(run.run_id) or run
    pinned = run.tags.get(SEQUENCE_TAG) or run.tags.get(SNAPSHOT_TAG)
    return int(pinned) if pinned else None
