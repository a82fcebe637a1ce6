"""Digests that tell whether a supplier's result can be reused."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from jrp_dagster.bundled import bundled
from jrp_dagster.planning.tables import OWNED, Tables, columns_of
from jrp_dagster.settings import PlanSettings

_PACKAGE = Path(__file__).resolve().parent.parent
_PLANNING_CODE = ("model/**/*.py", "search/**/*.py", "planning/**/*.py", "schema/*.py", "settings/plan.py")
_PLANNING_LIBRARIES = ("numba", "numpy", "pandas", "scipy")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def code_hash() -> str:
    """Hash the code that computes results, its numeric libraries, and the tables that it fills."""
    files = [path for pattern in _PLANNING_CODE for path in sorted(_PACKAGE.glob(pattern))]
    files += sorted(bundled("sql").glob("*.sql"))
    return digest([path.read_bytes() for path in files], [version(name) for name in _PLANNING_LIBRARIES])


def inputs_hashes(tables: Tables, settings: PlanSettings) -> dict[str, str]:
    """For each supplier, a digest of its own rows, the dates, the locations and the planning settings."""
    planning = settings.model_dump_json(include=set(PlanSettings.model_fields))
    months = [tables.last_month_end] if tables.last_month_end else []
    places = tables.locations.to_numpy().tolist()
    shared = digest(planning, tables.history_start, tables.stock_date, tables.period_days, *months, *places).encode()
    hashes = {supplier_id: hashlib.sha256(shared) for supplier_id in tables.suppliers["supplier_id"]}
    supplier_of = dict(zip(tables.products["product_id"], tables.products["supplier_id"], strict=True))
    for name in OWNED:
        frame = getattr(tables, name)
        rows = pd.util.hash_pandas_object(frame[list(columns_of(name, tables.is_network))], index=False).to_numpy()
        by_supplier = "supplier_id" in frame
        groups = frame.groupby("supplier_id" if by_supplier else "product_id").indices
        for owner in sorted(groups):
            own = hashes[owner if by_supplier else supplier_of[owner]]
            own.update(name.encode() + rows[groups[owner]].tobytes())
    return {supplier_id: own.hexdigest()[:32] for supplier_id, own in hashes.items()}
