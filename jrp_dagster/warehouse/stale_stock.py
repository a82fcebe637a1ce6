"""Whether the stock figures of a reading are a new count, or only those of the last reading again.

The stock date is the day of the last sale unless it is set, so a stock file that was not replaced takes the date of
the new sales. It gives itself away: products have sold, and still have exactly the same stock.
"""

import json
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from jrp_dagster.planning.inputs.cells import PLACE
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import listed
from jrp_dagster.warehouse.database import query

# Sales that are completed by a day or two, such as a weekend's, correct the same export and leave its orders good.
GRACE_DAYS = 2
# The share of the evidence that must be unchanged stock. The rest allows for figures that were corrected by hand.
_UNCHANGED_SHARE = 0.8
# A product that sold n units is taken to be refilled by exactly n with a chance of 1 in n + 1. All of them together
# must be less likely than this.
_COINCIDENCE = 0.05
# One location's stock alone may be stale. Branches are often refilled by what they sold, so that needs more evidence.
_COINCIDENCE_AT_ONE = 1e-4
_MOST = 0.5  # of the products that sold lately: if more have other stock, the figures were replaced


@dataclass(frozen=True)
class StockAge:
    """The columns of `runs` that say how old the stock figures are, and why the stock is stale if it is."""

    unchanged_since: date | None = None
    replaced: bool = False
    stale_cause: str | None = None
    unchanged_at: str | None = None


def stock_age(tables: Tables, earlier: DuckDBPyConnection) -> StockAge:
    """Judge the stock against the last reading, whose `runs`, `products` and `open_orders` are in `earlier`."""
    (run,) = query(earlier, "FROM runs ORDER BY sequence DESC LIMIT 1").dropna(axis=1).to_dict("records")
    by_location = tables.is_network and _has_locations(earlier)
    keys, table = (PLACE, "location_stock") if by_location else (["product_id"], "products")
    before = query(earlier, f"SELECT {', '.join(keys)}, on_hand FROM {table}").set_index(keys)["on_hand"]
    stock = pd.DataFrame({"before": before, "now": getattr(tables, table).set_index(keys)["on_hand"]}).dropna()
    stock = stock[stock.max(axis=1) > 0].assign(same=lambda rows: rows["before"] == rows["now"])
    today, was_replaced = pd.Timestamp(tables.stock_date), run.get("stock_replaced") is True
    counted_on = pd.Timestamp(run.get("stock_unchanged_since", run["stock_date"]))
    if today == counted_on:
        # Next week's stock may have come before its sales. Then it will be no fault that it stays as they follow.
        recent = stock.reindex(_sold_after(tables, today - pd.Timedelta(weeks=1), keys).index).dropna()
        return StockAge(replaced=was_replaced or bool((recent["before"] != recent["now"]).mean() > _MOST))
    if was_replaced or stock.empty:
        return StockAge()
    stock["since"] = counted_on
    if by_location and "stock_unchanged_at" in run:
        repeated = json.loads(run["stock_unchanged_at"])
        stock["since"] = [pd.Timestamp(repeated.get(name, run["stock_date"])) for _, name in stock.index]
    telling = _should_have_moved(stock, tables, earlier, keys)
    if by_location:
        return _age_by_location(telling, today, is_of_one_day=stock["since"].nunique() == 1)
    return _age_of(telling, today) if _is_unchanged(telling, _COINCIDENCE) else StockAge()


def _should_have_moved(
    stock: pd.DataFrame, tables: Tables, earlier: DuckDBPyConnection, keys: list[str]
) -> pd.DataFrame:
    """Keep the rows whose sales since their count differ from what was due, and add those as `quantity`."""
    counted = ((day, stock.index[stock["since"] == day]) for day in stock["since"].unique())
    sold = pd.concat([_sold_after(tables, day, keys).reindex(own).dropna() for day, own in counted])
    orders = query(earlier, "FROM open_orders WHERE arrival_date <= ?", tables.stock_date)
    due = orders.groupby(keys)["quantity"].sum().reindex(sold.index, fill_value=0)
    return stock.join(sold[~np.isclose(sold, due)], how="inner")


def _age_by_location(telling: pd.DataFrame, today: pd.Timestamp, is_of_one_day: bool) -> StockAge:
    """Find the locations whose figures are stale. They are named unless all are, since one day."""
    places = {str(name): own for name, own in telling.groupby("location")}
    coincidence = 1.0 if _is_unchanged(telling, _COINCIDENCE) else _COINCIDENCE_AT_ONE / max(1, len(places))
    if not (stale := {name: own for name, own in places.items() if _is_unchanged(own, coincidence)}):
        return StockAge()
    where = "" if len(stale) == len(places) and is_of_one_day else f" of {listed(list(stale))}"
    days = {name: f"{own['since'].min():%Y-%m-%d}" for name, own in stale.items()}
    return replace(_age_of(pd.concat(stale.values()), today, where), unchanged_at=json.dumps(days))


def _age_of(unchanged: pd.DataFrame, today: pd.Timestamp, where: str = "") -> StockAge:
    since = unchanged["since"].min()
    cause = (
        f"The stock figures{where} have not changed since {since:%Y-%m-%d}, but sales go on to {today:%Y-%m-%d}:"
        f" {unchanged['same'].sum():,} of {len(unchanged):,} product(s) that have sold since still have the same stock."
        " Export the stock again."
    )
    return StockAge(since.date(), stale_cause=cause if (today - since).days > GRACE_DAYS else None)


def _is_unchanged(telling: pd.DataFrame, coincidence: float) -> bool:
    evidence = np.log1p(telling["quantity"])
    return bool(evidence[telling["same"]].sum() >= max(_UNCHANGED_SHARE * evidence.sum(), -np.log(coincidence)))


def _has_locations(reading: DuckDBPyConnection) -> bool:
    """A snapshot of an earlier format lacks the table."""
    is_there = ("locations",) in reading.execute("SHOW TABLES").fetchall()
    return is_there and bool(reading.execute("FROM locations LIMIT 1").fetchall())


def _sold_after(tables: Tables, day: pd.Timestamp, keys: list[str]) -> "pd.Series[float]":
    """The units by product, or by product and location, of those that sold any."""
    sold = tables.sales[tables.sales["date"] > day].groupby(keys)["quantity"].sum()
    return sold[sold > 0]
