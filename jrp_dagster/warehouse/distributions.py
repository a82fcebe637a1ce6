"""A supplier's cleaned demand history as rows of its result file, from which every simulation draws."""

import numpy as np
import pyarrow as pa

from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.inputs.history import history_dates
from jrp_dagster.planning.tables import Tables

HISTORY = "demand_history"
_COLUMNS = ("sold", "net", "out_of_stock", "in_event", "shelf", "empty", "sold_out", "wanted")


def history_rows(cleaned: CleanHistory) -> pa.Table:
    """A row for each day and product, in that order."""
    return pa.table({name: getattr(cleaned, name).ravel() for name in _COLUMNS})


def history_of(rows: pa.Table, tables: Tables) -> CleanHistory:
    product_ids, dates = tuple(sorted(tables.products["product_id"])), history_dates(tables)
    arrays = {name: np.array(rows[name]).reshape(len(dates), len(product_ids)) for name in _COLUMNS}
    return CleanHistory(product_ids, dates, period_days=tables.period_days, **arrays)
