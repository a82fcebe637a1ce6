"""Pruning the working folder, and the leases that protect a running command's snapshot from it."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.results import prune_results
from jrp_dagster.warehouse.snapshot import snapshot_path, snapshot_sequences

_SCRATCH_SECONDS = 24 * 3600


@contextmanager
def lease(folder: Folder, sequence: int) -> Iterator[None]:
    """Mark the run as alive. The mark goes with the process, however that ends."""
    path = _lease_path(folder, sequence)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(path):
            yield
    finally:
        path.unlink(missing_ok=True)


def live_sequences(folder: Folder) -> set[int]:
    """The runs whose lease is held."""
    live = set()
    with folder.lock("leases"):  # or two processes that look at once would take each other for the holder
        for path in folder.snapshots.glob("*.lease"):
            try:
                with FileLock(path, timeout=0):
                    pass
            except Timeout:
                live.add(int(path.stem))
    return live


def prune(folder: Folder, supplier_ids: set[str], published: int, keep_snapshots: int) -> None:
    """Remove what is needless now that the run `published`, with these suppliers, is in the database."""
    prune_results(folder, supplier_ids, published)
    live = live_sequences(folder)
    settled = [sequence for sequence in snapshot_sequences(folder) if sequence <= published]
    for sequence in set(settled[:-keep_snapshots]) - live:
        with suppress(OSError):  # Windows refuses while a step has it open; the next pruning will do it
            snapshot_path(folder, sequence).unlink()
            _lease_path(folder, sequence).unlink(missing_ok=True)
    for path in [*folder.scratch.glob("*"), *folder.report.glob(".*.tmp")]:  # left by killed processes
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _SCRATCH_SECONDS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def _lease_path(folder: Folder, sequence: int) -> Path:
    return folder.snapshots / f"{sequence}.lease"
