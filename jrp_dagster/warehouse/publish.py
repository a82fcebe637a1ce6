"""Publishing: build a new database beside the old one, then rename it into place."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse import assemble
from jrp_dagster.warehouse.database import creating, fetch, insert, reading, write_ahead_log
from jrp_dagster.warehouse.distributions import HISTORY
from jrp_dagster.warehouse.folder import Folder, flush
from jrp_dagster.warehouse.fractions import taking_fractions
from jrp_dagster.warehouse.housekeeping import prune
from jrp_dagster.warehouse.ledger import current_entries, ledger_rows
from jrp_dagster.warehouse.memory import fill_kept
from jrp_dagster.warehouse.migration import attach_migrated
from jrp_dagster.warehouse.processes import processes
from jrp_dagster.warehouse.published import is_published, published_file
from jrp_dagster.warehouse.results import Result, results_stamp
from jrp_dagster.warehouse.schema import PUBLISHED_TABLES, SNAPSHOT_TABLES, STAGE_TABLES, describe_tables, literal
from jrp_dagster.warehouse.snapshot import Snapshot, open_snapshot, snapshot_path, snapshot_sequences
from jrp_dagster.warehouse.stages import Stages


def publish(folder: Folder, keep_snapshots: int, dagster_run_id: str) -> dict[str, int]:
    """Publish the latest snapshot with every supplier's current results. Returns each table's row count."""
    processes().end()  # a pass takes the most memory here
    with folder.lock("publish"), _staging(folder) as staging:
        stamp = results_stamp(folder, tuple(STAGE_TABLES))
        with open_snapshot(folder) as snapshot, ExitStack() as files:
            previous = files.enter_context(published_file(folder)) if is_published(folder) else None
            with creating(staging / folder.database.name, PUBLISHED_TABLES) as connection:
                describe_tables(connection, PUBLISHED_TABLES)
                attach_migrated(connection, previous, "previous", PUBLISHED_TABLES)
                with taking_fractions(connection, PUBLISHED_TABLES):
                    _fill(connection, folder, snapshot, dagster_run_id)
                row_counts = _export_parquet(connection, staging)
            supplier_ids = set(snapshot.inputs_hashes)
        _move_into_place(folder, staging)
        _stamp_file(folder).write_text(stamp)
        prune(folder, supplier_ids, snapshot.sequence, keep_snapshots)
    return row_counts


def unpublished_results(folder: Folder) -> str | None:
    """A stamp of the result files, if any of them is newer than the last publication."""
    if not any(any(folder.results.glob(f"{stage}/*/*.zip")) for stage in STAGE_TABLES):
        return None
    stamp, published = results_stamp(folder, tuple(STAGE_TABLES)), _stamp_file(folder)
    return None if published.exists() and published.read_text() == stamp else stamp


def _stamp_file(folder: Folder) -> Path:
    return folder.work / "published.stamp"


@contextmanager
def _staging(folder: Folder) -> Iterator[Path]:
    staging = folder.work / "staging"
    shutil.rmtree(staging, ignore_errors=True)  # left by a publisher that was killed
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _fill(connection: DuckDBPyConnection, folder: Folder, snapshot: Snapshot, dagster_run_id: str) -> None:
    attach_migrated(connection, snapshot_path(folder, snapshot.sequence), "snapshot", SNAPSHOT_TABLES)
    distributions = _distributions(folder, snapshot, dagster_run_id)
    entries = current_entries(folder, snapshot, connection)
    on_file = [*distributions, *(entry.result for entry in entries if not entry.carried)]
    run_rows = {result.header.run_id: result.tables["runs"] for result in on_file}
    assemble.fill_runs(connection, [*run_rows.values(), *_snapshot_runs(folder, snapshot.sequence)])
    assemble.fill_inputs(connection, distributions)
    fill_kept(connection, folder, snapshot.sequence)
    assemble.fill_results(connection, entries)
    insert(connection, "supplier_results", ledger_rows(entries, snapshot))
    assemble.fill_derived(connection, snapshot.max_data_age_days)


def _distributions(folder: Folder, snapshot: Snapshot, dagster_run_id: str) -> list[Result]:
    """Collect each supplier's distributions, without the history, which is large and is not published."""
    outcomes = Stages(folder, snapshot, dagster_run_id).each(["distributions"], list(snapshot.inputs_hashes))
    found = {
        result.header.supplier_id: replace(result, tables={k: v for k, v in result.tables.items() if k != HISTORY})
        for result in (outcome.result for outcome in outcomes)
    }
    return [found[supplier_id] for supplier_id in snapshot.inputs_hashes]


def _snapshot_runs(folder: Folder, up_to: int) -> Iterator[pa.Table]:
    for sequence in snapshot_sequences(folder):
        if sequence <= up_to:
            with reading(snapshot_path(folder, sequence)) as connection:
                yield fetch(connection, "FROM runs")


def _export_parquet(connection: DuckDBPyConnection, staging: Path) -> dict[str, int]:
    def export(name: str) -> int:
        copy = f"COPY {name} TO {literal(staging / f'{name}.parquet')} (FORMAT parquet)"
        return int(connection.execute(copy).fetchall()[0][0])

    return {name: export(name) for name in PUBLISHED_TABLES}


def _move_into_place(folder: Folder, staging: Path) -> None:
    """Rename the staged files into place.

    All writing comes before the first rename, so that a full disk changes nothing that is published.
    """
    database = staging / folder.database.name
    own_copy = Path(shutil.copy2(database, staging / folder.own_copy.name))
    flush(*staging.iterdir())
    folder.parquet.mkdir(exist_ok=True)
    # A log left by a client that opened the old file for writing would make the new one unopenable.
    write_ahead_log(folder.database).unlink(missing_ok=True)
    database.replace(folder.database)
    own_copy.replace(folder.own_copy)
    for name in PUBLISHED_TABLES:
        (staging / f"{name}.parquet").replace(folder.parquet / f"{name}.parquet")
