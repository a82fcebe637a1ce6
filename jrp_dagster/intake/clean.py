"""The last step: checked rows in the shape that planning expects."""

import pandas as pd

from jrp_dagster.planning.tables import COLUMNS, empty_table

# Sales and forecast rows are made in order; sorting the others makes row order irrelevant to results.
_ALREADY_SORTED = ("sales", "forecast")


def clean_table(name: str, frame: pd.DataFrame | None) -> pd.DataFrame:
    if frame is None or frame.empty:
        return empty_table(name)
    table = pd.DataFrame({column: _typed(frame[column], kind) for column, kind in COLUMNS[name].items()}, copy=False)
    if name not in _ALREADY_SORTED:
        table = table.sort_values(list(COLUMNS[name]))
    return table.reset_index(drop=True)


def _typed(column: "pd.Series[float]", kind: str) -> "pd.Series[float]":
    if isinstance(column.dtype, pd.CategoricalDtype):  # without making a Python string per row
        return pd.Series(column.cat.categories.take(column.cat.codes.to_numpy()), index=column.index)
    return column.astype(pd.api.types.pandas_dtype(kind))
