"""Which result of each supplier is current: one in the last database, or a newer one in a file."""

from dataclasses import asdict, dataclass, fields

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse import results
from jrp_dagster.warehouse.database import to_rows
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.results import Header, Result
from jrp_dagster.warehouse.schema import ORDER_TABLES, STAGE_TABLES
from jrp_dagster.warehouse.snapshot import Snapshot


@dataclass(frozen=True)
class Entry:
    result: Result
    carried: bool  # its rows are in the last database, not in `result.tables`
    provides: tuple[str, ...]


def current_entries(folder: Folder, snapshot: Snapshot, connection: DuckDBPyConnection) -> list[Entry]:
    """For the snapshot's suppliers, given a connection with the last database attached as `previous`."""
    previous = _previous_results(connection)
    entries = []
    for supplier_id in snapshot.inputs_hashes:
        chosen = {}
        for stage in STAGE_TABLES:
            on_file = results.latest(folder, stage, supplier_id, up_to=snapshot.sequence)
            candidates = filter(None, [on_file, previous.get((supplier_id, stage))])
            if newest := max(candidates, key=lambda result: result.sequence, default=None):
                chosen[stage] = newest
        if "review" in chosen and not _still_applies(chosen["review"], chosen.get("plan")):
            del chosen["review"]
        for stage, result in chosen.items():
            superseded = ORDER_TABLES if stage == "plan" and "review" in chosen else ()
            provides = tuple(name for name in STAGE_TABLES[stage] if name not in superseded)
            entries.append(Entry(result, result is previous.get((supplier_id, stage)), provides))
    return entries


def ledger_rows(entries: list[Entry], snapshot: Snapshot) -> pa.Table:
    """The rows of `supplier_results`."""
    rows = []
    for entry in entries:
        header = entry.result.header
        changed = header.inputs_hash != snapshot.inputs_hashes[header.supplier_id]
        rows.append(asdict(header) | {"sequence": entry.result.sequence, "inputs_changed": changed})
    return to_rows("supplier_results", pd.DataFrame(rows))


def _still_applies(review: Result, plan: Result | None) -> bool:
    """A review counts until a later run plans the supplier, and only beside the plan whose days it used."""
    return plan is None or (review.sequence >= plan.sequence and review.header.standing_plan == plan.header.fingerprint)


def _previous_results(connection: DuckDBPyConnection) -> dict[tuple[str, str], Result]:
    columns = ", ".join(field.name for field in fields(Header))
    rows = connection.execute(f"SELECT sequence, {columns} FROM previous.supplier_results").fetchall()
    found = [Result(Header(*header), sequence, {}) for sequence, *header in rows]
    return {(result.header.supplier_id, result.header.stage): result for result in found}
