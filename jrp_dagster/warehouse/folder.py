"""The output folder: where everything in it is, and how a file gets there whole."""

import os
import re
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

_FLUSHED_AT_ONCE = 16  # the disk takes about as long over several files as over one


class OutputError(Exception):
    """The output folder cannot be used as it is. The message says why and what to do."""


@dataclass(frozen=True)
class Folder:
    """What users read is at the top; everything under `work` can be deleted between runs."""

    root: Path

    @property
    def database(self) -> Path:
        return self.root / "jrp.duckdb"

    @property
    def parquet(self) -> Path:
        return self.root / "parquet"

    @property
    def report(self) -> Path:
        return self.root / "report"

    @property
    def work(self) -> Path:
        return self.root / "jrp-work"

    @property
    def own_copy(self) -> Path:
        """A copy of the database that no dashboard has open, and that outlives its deletion."""
        return self.work / "published.duckdb"

    @property
    def announced(self) -> Path:
        return self.work / "announced.json"

    @property
    def awaited(self) -> Path:
        return self.work / "awaited.txt"

    @property
    def snapshots(self) -> Path:
        return self.work / "snapshots"

    @property
    def results(self) -> Path:
        return self.work / "results"

    @property
    def scratch(self) -> Path:
        return self.work / "scratch"

    @property
    def dagster_home(self) -> Path:
        return self.work / "dagster"

    @property
    def run_logs(self) -> Path:
        return self.dagster_home / "history" / "runs"

    @property
    def identity(self) -> str:
        """A key of the folder that is the same however it was named."""
        return str(self.root.resolve())

    def require_usable(self) -> None:
        """Refuse, before any work is done, a place where nothing could be published."""
        if found := re.search(r"\?|%[0-9A-Fa-f]{2}", str(self.root)):  # Dagster reads the path as a URL
            raise OutputError(f"Dagster cannot work in a path with `{found[0]}` in it: choose another --out.")
        for path in (self.root, self.work, self.parquet, self.report):
            nearest = next(place for place in (path, *path.parents) if os.path.lexists(place))
            if not nearest.is_dir():
                raise OutputError(f"{nearest} is not a folder: move it away, or choose another --out.")
            if not os.access(nearest, os.W_OK | os.X_OK):
                raise OutputError(f"No permission to write in {nearest}: choose another --out.")

    def lock(self, purpose: str) -> FileLock:
        """A lock between processes, which the system releases if its holder is killed."""
        self.work.mkdir(parents=True, exist_ok=True)
        return FileLock(self.work / f"{purpose}.lock")

    def scratch_path(self) -> Path:
        self.scratch.mkdir(parents=True, exist_ok=True)
        return self.scratch / uuid.uuid4().hex

    @contextmanager
    def writing(self, target: Path) -> Iterator[Path]:
        """Yield a temporary path, which becomes `target` only if the block ends without an error."""
        temporary = self.scratch_path()
        try:
            yield temporary
            target.parent.mkdir(parents=True, exist_ok=True)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def flush(*paths: Path) -> None:
    """Have the files on disk before they are renamed, so that a power cut cannot leave one empty."""
    with ThreadPoolExecutor(_FLUSHED_AT_ONCE) as threads:
        list(threads.map(_flush, paths))


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
