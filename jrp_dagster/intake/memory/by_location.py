"""The memory where each location is planned: it is that of cells, and a placed transfer has a sender too."""

from dataclasses import replace
from typing import Any

import pandas as pd

from jrp_dagster.intake.cells.numbers import DECIMALS
from jrp_dagster.intake.clean import clean_table
from jrp_dagster.intake.memory.joining import Joined, joined
from jrp_dagster.intake.memory.known import Export, Memory
from jrp_dagster.planning.inputs.cells import PLACE, at_locations, cells_of, in_cells
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings import Settings

_JOINED = ("open_orders", "stock_counts", "deliveries")


def joined_by_location(
    tables: Tables, export: Export, memory: Memory, settings: Settings, *, stock_is_stale: bool
) -> Joined:
    """Join the export and the memory, which are of cells, into tables by product and location."""
    cells = cells_of(tables)
    both = joined(
        in_cells(_with_recent_sales(tables, export, memory)), export, memory, settings, stock_is_stale=stock_is_stale
    )
    frames: dict[str, Any] = {
        name: clean_table(name, at_locations(getattr(both.tables, name), cells), of_network=True) for name in _JOINED
    }
    on_hand = both.tables.products.set_index("product_id").loc[cells.index, "on_hand"]
    frames["location_stock"] = tables.location_stock.assign(on_hand=on_hand.to_numpy())
    tables = _with_totals(replace(tables, suppliers=both.tables.suppliers, **frames))
    return Joined(tables, both.problems, {name: at_locations(rows, cells) for name, rows in both.to_keep.items()})


def _with_recent_sales(tables: Tables, export: Export, memory: Memory) -> Tables:
    """Drop the sales that no balance needs: those before the first remembered count and the first placed order."""
    dates = [memory.counts["date"], *(it.frame[name] for it in export.placed for name in ("order_date", "due_date"))]
    first = pd.concat([*dates, pd.Series([pd.Timestamp(tables.stock_date)])]).min()
    longest = pd.concat([tables.suppliers["lead_time_days"], tables.products["lead_time_days"]]).max()
    return replace(tables, sales=tables.sales[tables.sales["date"] >= first - pd.Timedelta(days=longest)])


def _with_totals(tables: Tables) -> Tables:
    """Give each cell what is on its way to it, and each product the stock of all its cells."""
    stock, orders = tables.location_stock, tables.open_orders
    is_transfer = orders["from_location"] != ""
    coming = {
        name: orders[rows]
        .groupby(PLACE)["quantity"]
        .sum()
        .reindex(pd.MultiIndex.from_frame(stock[PLACE]), fill_value=0)
        for name, rows in (("in_transit", is_transfer), ("on_order", ~is_transfer))
    }
    stock = clean_table("location_stock", stock.assign(**{name: it.to_numpy() for name, it in coming.items()}))
    totals = stock.groupby("product_id")[["on_hand", "committed"]].sum().round(DECIMALS)
    products = tables.products.assign(**totals.loc[tables.products["product_id"]].reset_index(drop=True))
    return replace(tables, products=clean_table("products", products), location_stock=stock)
