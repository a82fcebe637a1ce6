"""What a command or the daemon works on: an input folder, settings and an output folder."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from jrp_dagster.intake import Problem, input_files, load_settings, problems_frame
from jrp_dagster.intake.inputs import read_export
from jrp_dagster.intake.memory.known import Memory
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings import Settings
from jrp_dagster.warehouse.database import reading
from jrp_dagster.warehouse.fingerprints import digest
from jrp_dagster.warehouse.folder import Folder, OutputError
from jrp_dagster.warehouse.memory import recall
from jrp_dagster.warehouse.published import is_published, open_published, published_values
from jrp_dagster.warehouse.snapshot import Reading, snapshot_path, snapshot_sequences
from jrp_dagster.warehouse.stale_stock import StockAge, stock_age


class SetupError(Exception):
    """Something that a command needs, beside its input and output, is not in order."""


@dataclass(frozen=True)
class Project:
    data: Path
    out: Path
    overrides: tuple[str, ...] = field(default=(), repr=False)  # may hold passwords

    @classmethod
    def at(cls, data: Path | str, out: Path | str, overrides: Sequence[str] | None = None) -> "Project":
        return cls(Path(data).absolute(), Path(out).absolute(), tuple(overrides or ()))

    @classmethod
    def from_environment(cls) -> "Project":
        given = os.environ.get
        return cls.at(given("JRP_DATA", "data"), given("JRP_OUT", "out"), json.loads(given("JRP_SET", "[]")))

    def environment(self) -> dict[str, str]:
        """The variables from which another process finds this project and its Dagster instance."""
        return {
            "JRP_DATA": str(self.data),
            "JRP_OUT": str(self.out),
            "JRP_SET": json.dumps(self.overrides),
            "DAGSTER_HOME": str(self.folder.dagster_home),
            "DAGSTER_DISABLE_TELEMETRY": "1",  # holds even where Dagster cannot find its dagster.yaml
        }

    @property
    def folder(self) -> Folder:
        return Folder(self.out)

    def settings(self) -> Settings:
        return load_settings(self.data, self.overrides)

    def files_stamp(self) -> str:
        stats = {path.name: path.stat() for path in sorted(input_files(self.data))}
        return digest([(name, stat.st_size, stat.st_mtime_ns) for name, stat in stats.items()])

    def read(self) -> tuple[Reading, list[Problem]]:
        """Read and validate the input, writing nothing. Raises InputError or OutputError."""
        settings = self.settings()
        self.folder.require_usable()
        for ours in (self.folder.parquet, self.folder.report, self.folder.work):
            if self.data.resolve().is_relative_to(ours.resolve()):
                raise OutputError(f"The input is in {ours}, where a run would overwrite it: choose another --out.")
        started_at = datetime.now(UTC)
        sequence, stamp = self._next_sequence(started_at), self.files_stamp()
        exported = read_export(self.data, settings)
        age = self._stock_age(exported.inputs.tables) if settings.detect_stale_stock else StockAge()
        memory = Memory.of(
            *recall(self.folder, exported.location, exported.inputs.tables.locations["location"].tolist())
        )
        inputs = exported.beside(memory, stock_is_stale=age.unchanged_since is not None)
        stale = [Problem("warning", "products", None, "on_hand", age.stale_cause)] if age.stale_cause else []
        problems = [*stale, *inputs.problems]
        read = Reading(
            sequence,
            started_at.replace(tzinfo=None),
            stamp,
            settings,
            inputs.tables,
            problems_frame(problems),
            inputs.input_hashes,
            age,
            inputs.to_keep,
        )
        return read, problems

    def _stock_age(self, tables: Tables) -> StockAge:
        """The stock is compared with the latest snapshot's, or with the published if the snapshots were deleted."""
        sequences = snapshot_sequences(self.folder)
        if not sequences and not is_published(self.folder):
            return StockAge()
        with reading(snapshot_path(self.folder, sequences[-1])) if sequences else open_published(self.folder) as last:
            return stock_age(tables, last)

    def _next_sequence(self, now: datetime) -> int:
        """The time in microseconds, or later than every earlier run if a clock has been set back."""
        earlier = [
            *snapshot_sequences(self.folder),
            *published_values(self.folder, "SELECT sequence FROM runs"),
        ]
        microseconds, highest = int(now.timestamp() * 1e6), max(earlier, default=0)
        return microseconds if microseconds > highest else highest + 1 + now.microsecond
