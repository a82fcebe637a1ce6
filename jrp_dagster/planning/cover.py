"""Each product's stock against its past sales and its expected demand: what flags and excess stock are judged by."""

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import counted

YEAR = 365


class Cover:
    """Days of cover: how long units last against expected demand, season included.

    `expected` is units per period and product for the year after the stock date; later years repeat it.
    Products are in the order of their ids, and all days are calendar days from the stock date.
    """

    def __init__(self, expected: Floats, period_days: int = 1) -> None:
        daily = np.repeat(expected / period_days, period_days, axis=0)[:YEAR]
        self._cumulative = np.vstack([np.zeros(daily.shape[1]), daily.cumsum(axis=0)])
        self._products = np.arange(daily.shape[1])
        self.yearly: Floats = self._cumulative[YEAR]

    def demand(self, days: Floats | float) -> Floats:
        """Units expected to sell in so many days."""
        years, rest = np.divmod(np.ceil(days).astype(np.int64), YEAR)
        return np.asarray(years * self.yearly + self._cumulative[rest, self._products])

    def days(self, units: Floats) -> Floats:
        """Days until so many units are sold; NaN where no demand is expected."""
        units, yearly = np.maximum(units, 0), np.where(self.yearly > EPS, self.yearly, np.nan)
        years = np.maximum(np.ceil(units / yearly - EPS) - 1, 0)
        rest = units - years * yearly
        day = np.clip((self._cumulative < rest - EPS).sum(axis=0), 1, YEAR)
        before, after = self._cumulative[day - 1, self._products], self._cumulative[day, self._products]
        return np.asarray(years * YEAR + day - 1 + (rest - before) / np.maximum(after - before, EPS))


def stock_facts(tables: Tables) -> pd.DataFrame:
    """The products by id, with their stock position and what they have sold."""
    products = tables.products.set_index("product_id").loc[sorted(tables.products["product_id"])]

    def total(rows: pd.DataFrame) -> "pd.Series[float]":
        return rows.groupby("product_id")["quantity"].sum().reindex(products.index, fill_value=0)

    selling, orders = tables.sales[tables.sales["quantity"] > 0].groupby("product_id"), tables.open_orders
    return products.assign(
        free=products["on_hand"] - products["committed"] - total(tables.customer_orders),
        on_order=total(orders),
        largest_open_order=orders.groupby("product_id")["quantity"].max(),
        sold_last_year=total(last_year(tables, tables.sales)).clip(lower=0),
        selling_days=selling.size().reindex(products.index, fill_value=0),
        first_sale_date=selling["date"].min(),
        last_sale_date=selling["date"].max(),
        lead_time_days=products["lead_time_days"].fillna(tables.suppliers["lead_time_days"].iloc[0]),
    )


def last_year(tables: Tables, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["date"] > pd.Timestamp(tables.stock_date) - pd.Timedelta(days=YEAR)]


def review_cycle_days(tables: Tables) -> int:
    """The least time from one order to the next."""
    return int(tables.suppliers[["review_period_days", "min_reorder_interval_days"]].iloc[0].max())


def duration(days: float) -> str:
    """In days, months or years, whichever a person would use."""
    if days < 100:
        return counted(round(days), "day")
    if days < YEAR:
        return counted(round(days * 12 / YEAR), "month")
    return counted(round(days / YEAR, 1 if days < 10 * YEAR else 0), "year")


def written(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%b %Y}"
