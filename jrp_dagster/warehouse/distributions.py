"""The demand distributions of a snapshot's products, computed once and kept as a result file."""

from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow as pa

from jrp_dagster.planning.distributions import demand_distributions
from jrp_dagster.planning.results import Frames
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings import PlanSettings
from jrp_dagster.warehouse import results
from jrp_dagster.warehouse.database import to_rows
from jrp_dagster.warehouse.fingerprints import code_hash, digest
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.results import ALL_SUPPLIERS, Header, Result
from jrp_dagster.warehouse.snapshot import Snapshot
from jrp_dagster.warehouse.stages import describe

_STAGE = "distributions"


def distributions_of(folder: Folder, snapshot: Snapshot, dagster_run_id: str) -> Result:
    inputs_hash = digest(snapshot.inputs_hashes)
    fingerprint = digest(inputs_hash, code_hash())
    if reused := results.reuse(folder, _STAGE, ALL_SUPPLIERS, fingerprint, snapshot.sequence):
        return reused
    parts: dict[str, list[pa.Table]] = {"runs": [snapshot.run_row]}
    for supplier_ids, tables in snapshot.batches(list(snapshot.inputs_hashes)):
        for frames in _contained(supplier_ids, tables, snapshot.settings):
            for name, frame in frames.items():
                parts.setdefault(name, []).append(to_rows(name, frame, run_id=snapshot.run_id, stage=_STAGE))
    header = Header(ALL_SUPPLIERS, _STAGE, snapshot.run_id, dagster_run_id, inputs_hash, fingerprint)
    result = Result(header, snapshot.sequence, {name: pa.concat_tables(rows) for name, rows in parts.items()})
    results.save(folder, result)
    return result


def _contained(supplier_ids: Sequence[str], tables: Tables, settings: PlanSettings) -> Iterator[Frames]:
    """The batch's distributions; after a failure each supplier's apart, to leave out only the cause."""
    try:
        yield demand_distributions(tables, settings)
    except Exception as error:
        if len(supplier_ids) > 1:
            for supplier_id in supplier_ids:
                yield from _contained([supplier_id], tables.of_supplier(supplier_id), settings)
        else:
            message = f"The demand of supplier {supplier_ids[0]} could not be described: {describe(error)}"
            issue = {"severity": "warning", "file": "sales", "message": message}
            yield {"data_issues": pd.DataFrame([issue]).assign(supplier_id=supplier_ids[0])}
