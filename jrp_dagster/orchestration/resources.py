"""What the assets are given: the project, and a command's link to its own runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import dagster as dg

from jrp_dagster.orchestration.progress import Progress
from jrp_dagster.orchestration.project import Project
from jrp_dagster.warehouse.snapshot import Reading, Snapshot, open_snapshot

# On the runs of one command: the snapshot that they all use. A run without it uses the latest.
SEQUENCE_TAG = "jrp/sequence"
FOLDER_TAG = "jrp/out"


@dataclass
class Pipeline:
    project: Project
    progress: Progress = field(default_factory=Progress)
    already_read: Reading | None = None

    def read_ahead(self) -> Reading:
        """The input that ingestion will store. Read first, bad input stops a pass before it starts."""
        if self.already_read is None:
            self.already_read, _ = self.project.read()
        return self.already_read

    def take_input(self) -> Reading:
        """The same, handed over so that its memory is freed after ingestion."""
        read, self.already_read = self.read_ahead(), None
        return read

    @contextmanager
    def snapshot(self, context: dg.AssetExecutionContext) -> Iterator[Snapshot]:
        here = str(self.project.out.resolve())
        if (meant := context.run.tags.get(FOLDER_TAG, here)) != here:
            raise dg.Failure(f"This run is for {meant}, but the process that took it works on {here}.")
        pinned = context.run.tags.get(SEQUENCE_TAG)
        with open_snapshot(self.project.folder, int(pinned) if pinned else None) as snapshot:
            yield snapshot


PipelineResource = dg.ResourceParam[Pipeline]
