"""The immutable DuckDB file that one reading of the input leaves, and that suppliers are planned from."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from jrp_dagster.planning.tables import COLUMNS, OWNED, Tables, columns_of, empty_table, typed, with_every_column
from jrp_dagster.settings import OperationSettings, PlanSettings, Settings
from jrp_dagster.warehouse.database import creating, fetch, insert, query, reading, to_rows
from jrp_dagster.warehouse.fingerprints import inputs_hashes
from jrp_dagster.warehouse.folder import Folder, OutputError, flush
from jrp_dagster.warehouse.fractions import taking_fractions
from jrp_dagster.warehouse.schema import FORMAT_VERSION, SNAPSHOT_TABLES
from jrp_dagster.warehouse.stale_stock import StockAge

_SUPPLIERS_PER_READ, _CELLS_PER_READ = 25, 1000  # at most, but for one supplier that has more by itself


@dataclass(frozen=True)
class Reading:
    """Valid input, with what identifies it."""

    sequence: int
    started_at: datetime
    files_stamp: str
    settings: Settings
    tables: Tables
    issues: pd.DataFrame
    input_hashes: Mapping[str, str]
    stock_age: StockAge = field(default_factory=StockAge)
    to_keep: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # by kept table


def snapshot_path(folder: Folder, sequence: int) -> Path:
    return folder.snapshots / f"{sequence}.duckdb"


def snapshot_sequences(folder: Folder) -> list[int]:
    """The sequences of the snapshots that there are, oldest first."""
    return sorted(int(path.stem) for path in folder.snapshots.glob("[0-9]*.duckdb") if path.stem.isdigit())


def write_snapshot(folder: Folder, read: Reading, run_id: str) -> None:
    hashes = inputs_hashes(read.tables, read.settings)
    frames = {name: getattr(read.tables, name) for name in COLUMNS} | {
        "supplier_inputs": pd.DataFrame(hashes.items(), columns=["supplier_id", "inputs_hash"]),
        "runs": _run_row(read),
        "data_issues": read.issues,
        **read.to_keep,
    }
    with folder.writing(snapshot_path(folder, read.sequence)) as path:
        with creating(path, SNAPSHOT_TABLES) as connection, taking_fractions(connection, SNAPSHOT_TABLES):
            for name, frame in frames.items():
                insert(connection, name, to_rows(name, frame, True, run_id=run_id, stage="ingestion"))
        flush(path)


def _run_row(read: Reading) -> pd.DataFrame:
    row = {
        "sequence": read.sequence,
        "started_at": read.started_at,
        "stock_date": read.tables.stock_date,
        "stock_unchanged_since": read.stock_age.unchanged_since,
        "stock_unchanged_at": read.stock_age.unchanged_at,
        "stock_stale_cause": read.stock_age.stale_cause,
        "stock_replaced": read.stock_age.replaced,
        "history_start": read.tables.history_start,
        "period_days": read.tables.period_days,
        "last_month_end": read.tables.last_month_end,
        # The operating settings change no result, and the broker's URL may hold a password.
        "settings": read.settings.model_dump_json(exclude=set(OperationSettings.model_fields)),
        "max_data_age_days": read.settings.max_data_age_days,
        "seed": read.settings.seed,
        "input_hashes": json.dumps(dict(read.input_hashes), sort_keys=True, ensure_ascii=False),
        "files_stamp": read.files_stamp,
        "package_version": version("jrp-dagster"),
        "format_version": FORMAT_VERSION,
    }
    return pd.DataFrame([row])


class Snapshot:
    """An open snapshot."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection = connection
        self.run_row = fetch(connection, "FROM runs")
        (self._run,) = self.run_row.to_pylist()
        self.run_id: str = self._run["run_id"]
        self.sequence: int = self._run["sequence"]
        self.stock_date: date = self._run["stock_date"]
        self.stock_unchanged_since: date | None = self._run.get("stock_unchanged_since")
        self.period_days: int = self._run["period_days"]
        self.files_stamp: str = self._run["files_stamp"]
        age = self._run.get("max_data_age_days")  # not in format 1
        self.max_data_age_days: int = OperationSettings.model_validate({}).max_data_age_days if age is None else age

    @cached_property
    def settings(self) -> PlanSettings:
        stored = json.loads(self._run["settings"])
        return PlanSettings(**{key: stored[key] for key in PlanSettings.model_fields if key in stored})

    @cached_property
    def inputs_hashes(self) -> dict[str, str]:
        """The hash of each supplier's input, in the order of the suppliers table."""
        return dict(self._connection.execute("FROM supplier_inputs ORDER BY rowid").fetchall())

    def batches(self, supplier_ids: Sequence[str]) -> Iterator[Tables]:
        """The suppliers' tables, a few suppliers at a time so that memory does not grow with their number."""
        batch: list[str] = []
        for supplier_id in supplier_ids:
            cells = sum(self.cells.get(each, 0) for each in (*batch, supplier_id))
            if batch and (len(batch) == _SUPPLIERS_PER_READ or cells > _CELLS_PER_READ):
                yield self._tables(batch)
                batch = []
            batch.append(supplier_id)
        if batch:
            yield self._tables(batch)

    @cached_property
    def cells(self) -> dict[str, int]:
        """How many products each supplier has, counting one for each location where each is planned."""
        rows = "products" if "locations" in self._empty else "products JOIN location_stock USING (product_id)"
        return dict(self._connection.execute(f"SELECT supplier_id, count(*) FROM {rows} GROUP BY 1").fetchall())

    def _tables(self, supplier_ids: Sequence[str]) -> Tables:
        is_network = "locations" not in self._empty

        def rows(name: str) -> pd.DataFrame:
            own = "supplier_id IN (SELECT unnest(?))"
            if "supplier_id" not in COLUMNS[name]:
                own = f"product_id IN (SELECT product_id FROM products WHERE {own})"
            chosen, parameters = (f"WHERE {own}", [list(supplier_ids)]) if name in OWNED else ("", [])
            frame = query(self._connection, f"FROM {name} {chosen} ORDER BY rowid", *parameters)
            frame, columns = with_every_column(name, frame), columns_of(name, is_network)
            return pd.DataFrame({column: typed(frame[column], kind) for column, kind in columns.items()}, copy=False)

        fields: dict[str, Any] = {key: self._run[key] for key in ("history_start", "stock_date", "period_days")}
        fields |= {name: self._empty[name] if name in self._empty else rows(name) for name in COLUMNS}
        return Tables(**fields, last_month_end=self._run.get("last_month_end"))

    @cached_property
    def _empty(self) -> dict[str, pd.DataFrame]:
        """The tables without rows, and those that an older file lacks."""
        stored = {name for (name,) in self._connection.execute("SHOW TABLES").fetchall()} & COLUMNS.keys()
        with_rows = " UNION ALL ".join(f"(SELECT '{name}' FROM {name} LIMIT 1)" for name in stored)
        filled = {name for (name,) in self._connection.execute(with_rows).fetchall()}
        return {name: empty_table(name, "locations" in filled) for name in COLUMNS if name not in filled}


@contextmanager
def open_snapshot(folder: Folder, sequence: int | None = None) -> Iterator[Snapshot]:
    """The snapshot of that run; the latest if none is named or it has been pruned."""
    sequences = snapshot_sequences(folder)
    if not sequences:
        raise OutputError(f"{folder.root} has no snapshot of the input yet: launch the `ingest` job first.")
    chosen = sequence if sequence is not None and sequence in sequences else sequences[-1]
    with reading(snapshot_path(folder, chosen)) as connection:
        yield Snapshot(connection)
