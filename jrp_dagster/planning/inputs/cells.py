"""Between products at locations and cells. A cell is a product at one location, and planning takes it for a product."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.planning.tables import COLUMNS, NETWORK_COLUMNS, Tables

PLACE = ["product_id", "location"]
# The tables that have a location for each row.
BY_CELL = tuple(name for name in COLUMNS if NETWORK_COLUMNS[name] != COLUMNS[name])


def cell_id(product_id: str, location: str) -> str:
    """Name a cell. No two have one id, since the last "at" that a space follows is the one before the location."""
    return f"{product_id} at " + re.sub(r"((?<!\S)at)(?= )|\\", r"\g<0>\\", location)


def cell_ids(rows: pd.DataFrame) -> "pd.Categorical[str]":
    """The cell of each row's `product_id` and `location`. The categories are sorted."""
    (products, product_ids), (places, locations) = (pd.factorize(rows[name]) for name in PLACE)
    codes, pairs = pd.factorize(products * len(locations) + places)
    product, place = np.divmod(pairs, max(len(locations), 1))
    ids = pd.Categorical(list(map(cell_id, product_ids.take(product).tolist(), locations.take(place).tolist())))
    return pd.Categorical.from_codes(ids.codes[codes], ids.categories.astype("str"))


def cells_of(tables: Tables) -> pd.DataFrame:
    """The `product_id` and `location` of each cell, by its id. It is empty unless each location is planned."""
    stock = tables.location_stock
    return stock[PLACE].set_axis(pd.Index(cell_ids(stock), dtype="str"))


def in_cells(tables: Tables) -> Tables:
    """The tables with a cell's id for each product and location. `location_stock` stays as it is."""
    if not tables.is_network:
        return tables
    frames: dict[str, Any] = {name: getattr(tables, name) for name in BY_CELL}
    frames["price_breaks"] = at_each(tables.price_breaks, tables.location_stock)
    frames = {name: keyed(rows).drop(columns="location") for name, rows in frames.items()}
    return replace(tables, products=_cells_as_products(tables), **frames)


def keyed(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their cells' ids as `product_id`, and in the order of those."""
    if rows.empty:
        return rows
    ids = cell_ids(rows)
    order = np.argsort(ids.codes, kind="stable")
    return rows.take(order).reset_index(drop=True).assign(product_id=ids.categories.take(ids.codes[order]))


def at_each(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The rows of these cells, with each row that has no location copied to all cells of its product."""
    rows = rows if "location" in rows else rows.assign(location="")
    everywhere = rows["location"] == ""
    copies = rows[everywhere].drop(columns="location").merge(cells[PLACE], on="product_id")
    return pd.concat([rows[~everywhere].merge(cells[PLACE], on=PLACE), copies], ignore_index=True)


def at_locations(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The rows with each cell's id turned into `product_id` and `location`. `cells` is as from `cells_of`."""
    codes, ids = pd.factorize(rows["product_id"])
    found = cells.reindex(pd.Index(ids, dtype="str"))
    product_ids = found["product_id"].fillna(found.index.to_series())
    return rows.assign(product_id=product_ids.array.take(codes), location=found["location"].array.take(codes))


def _cells_as_products(tables: Tables) -> pd.DataFrame:
    own = tables.location_stock[[*PLACE, "on_hand", "committed", "transfer_lot_size", "max_stock"]]
    products = tables.products.assign(
        item_id=tables.products["product_id"], item_max_stock=tables.products["max_stock"]
    )
    cells = products.drop(columns=own.columns.drop(PLACE)).merge(own, on="product_id")
    successors = cells[PLACE].assign(product_id=cells["replaced_by"])
    return keyed(cells.assign(replaced_by=np.where(cells["replaced_by"] == "", "", cell_ids(successors))))
