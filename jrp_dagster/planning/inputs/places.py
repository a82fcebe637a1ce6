"""From the cells of one supplier's tables to the model's places, and to the tables of all locations as one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Ints
from jrp_dagster.model.places import Places
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings


def has_places(tables: Tables) -> bool:
    """A single location is planned as if none had been named."""
    return len(tables.locations) > 1


def lines_of(products: pd.DataFrame) -> tuple[tuple[str, ...], Ints]:
    """The ids of the products that these cells are of, in their order, and each cell's place among them."""
    line_ids, line = np.unique(products["item_id"].to_numpy(object), return_inverse=True)
    return tuple(line_ids), line


def places_of(tables: Tables, products: pd.DataFrame, settings: PlanSettings) -> Places | None:
    """Describe the places of these cells, which are in the order of their ids; None for a single location."""
    if not has_places(tables):
        return None
    own = tables.locations.set_index("location").loc[products["location"]]
    (line_ids, line), supplied_by = lines_of(products), own["supplied_by"].to_numpy(object)
    cells = pd.MultiIndex.from_frame(products[["item_id", "location"]])
    sources = [products["item_id"], np.where(supplied_by == "", products["location"], supplied_by)]
    max_stock = np.full(len(line_ids), np.inf)
    max_stock[line] = products["item_max_stock"].fillna(np.inf)
    return Places(
        line_ids=line_ids,
        max_stock=max_stock,
        line=line,
        location=tuple(products["location"].tolist()),
        depot=np.array([cells.get_loc(source) for source in zip(*sources, strict=True)], np.int64),
        transfer_days=np.ceil(own["transfer_days"].to_numpy(np.float64) / tables.period_days).astype(np.int64),
        pack=products["transfer_lot_size"].to_numpy(np.float64, copy=True),
        min_service_level=own["min_service_level"].to_numpy(np.float64),
        transfer_cost=settings.transfer_cost,
    )


def by_item(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """The rows with the product's own id in place of each cell's."""
    if not has_places(tables) or rows.empty:
        return rows
    return rows.assign(product_id=rows["product_id"].map(tables.products.set_index("product_id")["item_id"]))


def as_one_place(tables: Tables) -> Tables:
    """The stock, sales and orders of all locations together. What is on its way between them is on hand."""
    if not has_places(tables):
        return tables
    cells, orders = tables.products, by_item(tables.open_orders, tables)
    is_transfer = orders["from_location"] != ""
    stock = cells.groupby("item_id")[["on_hand", "committed"]].sum()
    in_transit = orders[is_transfer].groupby("product_id")["quantity"].sum().reindex(stock.index, fill_value=0)
    products = cells.drop_duplicates("item_id").set_index("item_id", drop=False).loc[stock.index]
    products = products.assign(
        product_id=stock.index,
        on_hand=stock["on_hand"] + in_transit,
        committed=stock["committed"],
        max_stock=products["item_max_stock"],
        replaced_by=products["replaced_by"]
        .map(cells.set_index("product_id")["item_id"])
        .fillna(products["replaced_by"]),
    )
    frames: dict[str, Any] = {name: by_item(getattr(tables, name), tables) for name in ("customer_orders", "forecast")}
    return replace(
        tables.of_products([]),
        **frames,
        products=products.reset_index(drop=True),
        sales=by_item(tables.sales, tables).groupby(["product_id", "date"], as_index=False)[["quantity"]].sum(),
        open_orders=orders[~is_transfer],
        locations=tables.locations[:0],
    )
