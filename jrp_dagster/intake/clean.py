"""The last step: checked rows in the shape that planning expects."""

from functools import cache

import pandas as pd

from jrp_dagster.planning.tables import columns_of, empty_table, typed, with_every_column

# Sales and forecast rows are made in order; sorting the others makes row order irrelevant to results.
_ALREADY_SORTED = ("sales", "forecast")
_empty_table = cache(empty_table)
_dtype = cache(pd.api.types.pandas_dtype)


def clean_table(name: str, *frames: pd.DataFrame, of_network: bool = False) -> pd.DataFrame:
    """Join the rows of all the frames into one table, with the columns, types and order that planning expects."""
    columns = columns_of(name, of_network)
    parts = [
        pd.DataFrame({column: _typed(frame[column], kind) for column, kind in columns.items()}, copy=False)
        for frame in (with_every_column(name, frame, of_network) for frame in frames if not frame.empty)
    ]
    if not parts:
        return _empty_table(name, of_network).copy()
    table = pd.concat(parts) if parts[1:] else parts[0]
    if name not in _ALREADY_SORTED and len(table) > 1:
        first = next(iter(columns))
        table = table.sort_values(first if table[first].is_unique else list(columns))
    return table.reset_index(drop=True)


def _typed(column: "pd.Series[float]", kind: str) -> "pd.Series[float]":
    if isinstance(column.dtype, pd.CategoricalDtype):  # without making a Python string per row
        return pd.Series(column.cat.categories.take(column.cat.codes.to_numpy()), index=column.index)
    return column if column.dtype == _dtype(kind) else typed(column, kind)
