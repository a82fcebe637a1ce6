"""Each product's stock against its past sales and its expected demand: what flags and excess stock are judged by."""

from collections.abc import Iterator
from datetime import timedelta
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.planning.tables import Tables, places_in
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


class Dated(NamedTuple):
    """The rows of a table of quantities."""

    product: Ints
    day: Floats
    quantity: Floats


class Holdings:
    """One supplier's products in the order of their ids, with their stock position and what they have sold.

    Days are counted from the stock date, so that past ones are negative, and are NaN where there is none.
    """

    def __init__(self, tables: Tables) -> None:
        self.tables, self.terms = tables, tables.suppliers.iloc[0].to_dict()
        self._by_id = np.argsort(tables.products["product_id"].to_numpy(object), kind="stable")
        self.product_ids = pd.Index(self.column("product_id"), dtype="str")
        self.sales, self.open_orders = self.dated(tables.sales, "date"), self.dated(tables.open_orders, "arrival_date")
        owed = self.dated(tables.customer_orders, "due_date")
        self.free = self.column("on_hand") - self.column("committed") - self.total(owed.product, owed.quantity)
        self.on_order = self.total(self.open_orders.product, self.open_orders.quantity)
        own_lead_time = self.column("lead_time_days")
        self.lead_time_days = np.where(np.isnan(own_lead_time), self.terms["lead_time_days"], own_lead_time)
        self.review_cycle_days = max(self.terms["review_period_days"], self.terms["min_reorder_interval_days"])
        selling = self.sales.quantity > 0
        product, day = self.sales.product[selling], self.sales.day[selling]
        self.selling_days = self.total(product, np.ones(len(day)))
        self.first_sale_day, self.last_sale_day = -self.largest(product, -day), self.largest(product, day)

    def column(self, name: str) -> Any:
        return self.tables.products[name].to_numpy()[self._by_id]

    def numbers(self, rows: pd.DataFrame) -> Ints:
        """Each row's product, by its place in the order of ids."""
        return places_in(self.product_ids, rows["product_id"])

    def dated(self, rows: pd.DataFrame, date_column: str) -> Dated:
        days = self.tables.days_to(rows[date_column])
        return Dated(self.numbers(rows), days.astype(np.float64), rows["quantity"].to_numpy(np.float64))

    def total(self, product: Ints, values: Floats) -> Floats:
        return np.bincount(product, values, len(self.product_ids)).astype(np.float64)

    def largest(self, product: Ints, values: Floats) -> Floats:
        """Each product's largest value, or NaN if it has none."""
        most = np.full(len(self.product_ids), -np.inf)
        np.maximum.at(most, product, values)
        return np.where(most > -np.inf, most, np.nan)

    def in_last_year(self, day: Floats) -> Floats:
        """1 for a day, or a week that ends on it, that lies wholly in the year to the stock date; else 0."""
        return (day - self.tables.period_days >= -YEAR).astype(np.float64)

    def written(self, day: float) -> str:
        date = self.tables.stock_date + timedelta(days=int(day))
        return f"{date.day} {date:%b %Y}"


def each_of(products: Ints, **columns: Any) -> Iterator[SimpleNamespace]:
    """These products one by one, with their entry of each column."""
    for values in zip(*(column[products].tolist() for column in columns.values()), strict=True):
        yield SimpleNamespace(**dict(zip(columns, values, strict=True)))


def duration(days: float) -> str:
    """Write a span in days, months or years, whichever a person would use."""
    if days < 100:
        return counted(round(days), "day")
    if days < YEAR:
        return counted(round(days * 12 / YEAR), "month")
    return counted(round(days / YEAR, 1 if days < 10 * YEAR else 0), "year")
