"""Which result of each supplier is current: one in the last database, or a newer one in a file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from statistics import median
from typing import Any

import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection

from jrp_dagster.planning.inputs.cells import cell_id
from jrp_dagster.warehouse import results
from jrp_dagster.warehouse.absent import with_absent
from jrp_dagster.warehouse.database import fetch, to_rows
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.published import is_published, open_published
from jrp_dagster.warehouse.results import Header, Result
from jrp_dagster.warehouse.schema import ORDER_TABLES, STAGE_TABLES
from jrp_dagster.warehouse.snapshot import Snapshot

_Published = Mapping[tuple[str, str], list[Result]]  # by supplier and stage, newest first
_STANDING = (
    "supplier_id",
    "product_id",
    "location",
    "recommended_safety_days",
    "safety_stock_units",
    "shortage_price",
    "shortage_price_per",
)


@dataclass(frozen=True)
class Entry:
    result: Result
    carried: bool  # its rows are in the last database, not in `result.tables`
    provides: tuple[str, ...] = ()
    later_failure: Result | None = None  # of a plan, which does not take this one's place


@dataclass(frozen=True)
class StandingPlan:
    """What a weekly review orders under, by product or by cell."""

    fingerprint: str | None = None
    days: Mapping[str, float] = field(default_factory=dict)
    prices: Mapping[str, float] = field(default_factory=dict)
    safety_stock: Mapping[str, float] = field(default_factory=dict)  # the units that the days stood for
    prices_by_units: bool = False

    def prices_of(self, products: pd.DataFrame) -> dict[str, float]:
        """A cell that the plan did not have takes its product's price."""
        ids = products["product_id"]
        keys = (
            cell if cell in self.prices else item for cell, item in zip(ids, products.get("item_id", ids), strict=True)
        )
        return {cell: self.prices[key] for cell, key in zip(ids, keys, strict=True) if key in self.prices}


def current_entries(folder: Folder, snapshot: Snapshot, connection: DuckDBPyConnection) -> list[Entry]:
    """Choose the results of the snapshot's suppliers. The connection has the last database attached as `previous`."""
    previous = _published_results(connection, "previous")
    entries = []
    for supplier_id in snapshot.inputs_hashes:
        chosen = {
            stage: entry
            for stage in STAGE_TABLES
            if (entry := _current(folder, stage, supplier_id, snapshot.sequence, previous))
        }
        if "review" in chosen and not _still_applies(chosen["review"], chosen.get("plan")):
            del chosen["review"]
        for stage, entry in chosen.items():
            superseded = ORDER_TABLES if stage == "plan" and "review" in chosen else ()
            entries.append(
                replace(entry, provides=tuple(name for name in STAGE_TABLES[stage] if name not in superseded))
            )
    return entries


def standing_plans(folder: Folder, supplier_ids: Sequence[str], sequence: int) -> dict[str, StandingPlan]:
    """Each supplier's last good plan as the run `sequence` finds it, whether published yet or not."""
    previous: _Published = {}
    published: dict[str, list[dict[str, Any]]] = defaultdict(list)
    if is_published(folder):
        with open_published(folder) as connection:
            previous = _published_results(connection, "published")
            advice = with_absent("published", "recommendations")
            chosen = f"SELECT {', '.join(_STANDING)} FROM {advice} WHERE supplier_id IN (SELECT unnest(?))"
            for row in fetch(connection, chosen, list(supplier_ids)).to_pylist():
                published[row["supplier_id"]].append(row)
    plans = dict.fromkeys(supplier_ids, StandingPlan())
    for supplier_id in supplier_ids:
        if entry := _current(folder, "plan", supplier_id, sequence, previous):
            rows = published[supplier_id] if entry.carried else _standing_rows(entry.result)
            plans[supplier_id] = StandingPlan(
                entry.result.header.fingerprint,
                _by_product(rows, "recommended_safety_days"),
                _usual_prices(rows) | _by_product(rows, "shortage_price"),
                _by_product(rows, "safety_stock_units"),
                any(row.get("shortage_price_per") == "unit" for row in rows),
            )
    return plans


def ledger_rows(entries: list[Entry], snapshot: Snapshot) -> pa.Table:
    """The rows of `supplier_results`."""
    rows = []
    for entry in entries:
        header, failure = entry.result.header, entry.later_failure
        changed = header.inputs_hash != snapshot.inputs_hashes[header.supplier_id]
        rows.append(asdict(header) | {"sequence": entry.result.sequence, "inputs_changed": changed})
        if failure:
            rows[-1] |= {"error": failure.header.error, "failed_sequence": failure.sequence}
    return to_rows("supplier_results", pd.DataFrame(rows, dtype=object))


def _current(folder: Folder, stage: str, supplier_id: str, up_to: int, previous: _Published) -> Entry | None:
    """The newest result, except that a plan which failed leaves the last good one standing."""
    on_file = []
    for result in results.newest_first(folder, stage, supplier_id, up_to):
        on_file.append(Entry(result, carried=False))
        if result.header.error is None:
            break
    carried = [Entry(result, carried=True) for result in previous.get((supplier_id, stage), ())]
    entries = sorted([*on_file, *carried], key=lambda entry: -entry.result.sequence)  # of equals, the file is newer
    good = next((entry for entry in entries if entry.result.header.error is None), None)
    if stage == "plan" and good and good is not entries[0]:
        return replace(good, later_failure=entries[0].result)
    return entries[0] if entries else None


def _standing_rows(plan: Result) -> list[dict[str, Any]]:
    rows = plan.tables.get("recommendations")
    return [] if rows is None else rows.select([name for name in _STANDING if name in rows.column_names]).to_pylist()


def _by_product(rows: list[dict[str, Any]], column: str) -> dict[str, float]:
    def key(row: dict[str, Any]) -> str:
        return cell_id(row["product_id"], row["location"]) if row.get("location") else row["product_id"]

    return dict(sorted((key(row), row[column]) for row in rows if row.get(column) is not None))


def _usual_prices(rows: list[dict[str, Any]]) -> dict[str, float]:
    """For each product that was planned at several locations, the median of its prices there."""
    prices = defaultdict(list)
    for row in (row for row in rows if row.get("location") and row["shortage_price"] is not None):
        prices[row["product_id"]].append(row["shortage_price"])
    return {product_id: median(own) for product_id, own in sorted(prices.items())}


def _still_applies(review: Entry, plan: Entry | None) -> bool:
    """A review counts until a later run plans the supplier, and only beside the plan that it ordered under."""
    return plan is None or (
        review.result.sequence >= plan.result.sequence
        and review.result.header.standing_plan == plan.result.header.fingerprint
    )


def _published_results(connection: DuckDBPyConnection, database: str) -> _Published:
    columns = ", ".join(each.name for each in fields(Header))
    ledger = with_absent(database, "supplier_results")
    rows = connection.execute(f"SELECT sequence, failed_sequence, {columns} FROM {ledger}")
    found = {}
    for sequence, failed_sequence, *values in rows.fetchall():
        header = Header(*values)
        found[header.supplier_id, header.stage] = (
            [Result(header, sequence, {})]
            if failed_sequence is None
            else [Result(header, failed_sequence, {}), Result(replace(header, error=None), sequence, {})]
        )
    return found
