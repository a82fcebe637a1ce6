"""Between the user's units and the model's, which are whole: 0.95 kg are planned as 950 parts of 0.001."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.planning.inputs.cells import at_locations, cells_of
from jrp_dagster.planning.results import Frames
from jrp_dagster.planning.tables import COLUMNS, Tables

# The columns of input and result tables that count a product's units, and those that are of one unit.
_QUANTITY = re.compile(
    r"(?!purchase_quantity)(\w+_)?(quantity|units)|on_hand|committed|moq|lot_size|max_stock|reorder_point|order_up_to"
    r"|units_per_purchase_unit|sold_last_year|lower_bound|upper_bound|low|high|demand|sold|ordered|backordered"
    r"|transfer_lot_size|in_transit|on_order"
)
_PER_UNIT = re.compile(r"(\w+_)?unit_(cost|price|volume|weight)|shortage_(cost|price)")
# The result tables whose rows are of a whole product, even where each location is planned.
_NOT_BY_CELL = ("excess_stock", "container_loads", "transfer_proposals", "backtest_transfers")
_NO_PARTS = pd.Series(index=pd.Index([], dtype="str"), dtype=np.float64)


def parts_of(tables: Tables) -> "pd.Series[float]":
    """By product, the planning units in one of the user's, for those that have more than one."""
    units = tables.products["planning_unit"].to_numpy(np.float64)
    if not (is_divided := units < 1).any():
        return _NO_PARTS
    return pd.Series(np.rint(1 / units[is_divided]), tables.products["product_id"][is_divided])


def in_planning_units(tables: Tables) -> Tables:
    if (parts := parts_of(tables)).empty:
        return tables
    frames: dict[str, Any] = {name: scaled(getattr(tables, name), parts) for name in COLUMNS}
    return replace(tables, **frames)


def in_users_units(frames: Frames, tables: Tables) -> Frames:
    """Planning's results on prepared tables, as they are published: by product and location, in the user's units."""
    parts = parts_of(tables)
    if len(tables.location_stock):
        cells = cells_of(tables)
        frames = {
            name: at_locations(rows, cells) if "product_id" in rows and name not in _NOT_BY_CELL else rows
            for name, rows in frames.items()
        }
        parts = parts.rename(cells["product_id"].to_dict())
    factors = 1 / parts[~parts.index.duplicated()]
    return {name: scaled(frame, factors) for name, frame in frames.items()}


def scaled(rows: pd.DataFrame, factors: "pd.Series[float]") -> pd.DataFrame:
    """The rows with each product's quantities multiplied by its factor, if it has one."""
    if "product_id" not in rows or rows.empty or factors.empty:
        return rows
    factor = rows["product_id"].astype("str").map(factors).fillna(1.0).to_numpy(np.float64)
    columns: dict[str, Any] = {}
    for name in map(str, rows.select_dtypes("number")):
        if _QUANTITY.fullmatch(name):
            columns[name] = np.where(factor == 1, rows[name], (rows[name] * factor).round(9))
        elif _PER_UNIT.fullmatch(name):
            is_per_unit = rows["shortage_price_per"] == "unit" if name == "shortage_price" else True
            columns[name] = rows[name] / np.where(is_per_unit, factor, 1.0)
    return rows.assign(**columns)


def by_product(values: Mapping[str, float], tables: Tables, *, per_unit: bool = False) -> dict[str, float]:
    """Quantities that were published, or prices of one unit, in planning units."""
    factors = (parts_of(tables) ** (-1 if per_unit else 1)).to_dict()
    return {product_id: value * factors.get(product_id, 1.0) for product_id, value in values.items()}
