"""What is learnt from all suppliers together, kept as a result file from one plan to the next.

Every supplier's results depend on it, so learning it anew for one supplier's new rows would void the others'.
"""

from datetime import date
from typing import Any

import pyarrow as pa

from jrp_dagster.planning.inputs.pooling import Pooled, learn_pooled
from jrp_dagster.warehouse import results
from jrp_dagster.warehouse.fingerprints import code_hash, digest
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.results import ALL_SUPPLIERS, Header, Result
from jrp_dagster.warehouse.snapshot import Snapshot

_LONGEST_KEPT_DAYS = 400  # the yearly plan is overdue by then


def standing_pooled(folder: Folder, snapshot: Snapshot) -> Pooled:
    """Return what the last plan learnt. It is learnt now if there is none for these suppliers and settings."""
    return _kept_or_learnt(folder, snapshot, at_cut=False, renew=False)


def renewed_pooled(folder: Folder, snapshot: Snapshot) -> Pooled:
    """Learn anew for a plan, unless half of the suppliers are unchanged, which none is after a new stock date."""
    return _kept_or_learnt(folder, snapshot, at_cut=False, renew=True)


def pooled_at_cut(folder: Folder, snapshot: Snapshot) -> Pooled:
    """What all suppliers teach a backtest, from before its cut only."""
    return _kept_or_learnt(folder, snapshot, at_cut=True, renew=True)


def _kept_or_learnt(folder: Folder, snapshot: Snapshot, at_cut: bool, renew: bool) -> Pooled:
    stage = "pooled_at_cut" if at_cut else "pooled"
    fingerprint = digest(snapshot.settings.model_dump_json(), snapshot.period_days, code_hash())
    with folder.lock(stage):  # so that parallel runs learn it once
        last = next(results.newest_first(folder, stage, ALL_SUPPLIERS, snapshot.sequence), None)
        if last and last.header.fingerprint == fingerprint:
            (kept,) = last.tables["pooled"].to_pylist()
            if _still_serves(kept["stock_date"], last.tables["supplier_inputs"].to_pylist(), snapshot, renew):
                return Pooled.from_json(kept["json"])
        hashes = snapshot.inputs_hashes
        text = learn_pooled(snapshot.batches(list(hashes)), snapshot.settings, at_cut).to_json()
        tables = {
            "pooled": pa.table({"json": [text], "stock_date": [snapshot.stock_date]}),
            "supplier_inputs": pa.table({"supplier_id": list(hashes), "inputs_hash": list(hashes.values())}),
        }
        header = Header(ALL_SUPPLIERS, stage, snapshot.run_id, snapshot.run_id, digest(hashes), fingerprint)
        results.save(folder, Result(header, snapshot.sequence, tables))
        return Pooled.from_json(text)


def _still_serves(learnt_on: date, learnt_from: list[dict[str, Any]], snapshot: Snapshot, renew: bool) -> bool:
    now = snapshot.inputs_hashes
    shared = [row for row in learnt_from if row["supplier_id"] in now]
    if renew:
        shared = [row for row in shared if row["inputs_hash"] == now[row["supplier_id"]]]
    in_time = 0 <= (snapshot.stock_date - learnt_on).days <= _LONGEST_KEPT_DAYS
    return in_time and 2 * len(shared) >= max(len(now), len(learnt_from))
