"""The clean input tables: what intake produces and planning consumes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Ints
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.schema.field import WHOLE
from jrp_dagster.schema.inputs import CLEAN_TABLES

# Each table's columns and their dtypes, as `jrp_dagster.schema` declares them.
COLUMNS = {table.name: {it.name: it.dtype for it in table.stored if not it.of_network} for table in CLEAN_TABLES}
# The same where each location is planned, until `inputs.cells` has made a product of each product at a location.
NETWORK_COLUMNS = {table.name: {it.name: it.dtype for it in table.stored} for table in CLEAN_TABLES}
# The tables whose rows each belong to one supplier. All suppliers share the others.
OWNED = tuple(name for name, columns in COLUMNS.items() if {"supplier_id", "product_id"} & columns.keys())
_BLANKS = {table.name: {column.name: column.blank for column in table.stored} for table in CLEAN_TABLES}


def columns_of(name: str, of_network: bool = False) -> dict[str, str]:
    return (NETWORK_COLUMNS if of_network else COLUMNS)[name]


def empty_table(name: str, of_network: bool = False) -> pd.DataFrame:
    return _without_rows(name, of_network).copy(deep=False)


@cache
def _without_rows(name: str, of_network: bool) -> pd.DataFrame:
    return pd.DataFrame({column: pd.Series(dtype=dtype) for column, dtype in columns_of(name, of_network).items()})


def typed(column: "pd.Series[Any]", dtype: str) -> "pd.Series[Any]":
    """A column of whole units keeps any fractions that it has, which are of goods sold by weight or length."""
    has_fractions = dtype == WHOLE and column.dtype == np.float64 and (column % 1 > 0).any()
    return column if has_fractions else column.astype(pd.api.types.pandas_dtype(dtype))


def with_every_column(name: str, frame: pd.DataFrame, of_network: bool = False) -> pd.DataFrame:
    """The frame, with "not given" in each column of the table that it lacks."""
    absent = {
        column: pd.Series(_BLANKS[name][column], index=frame.index, dtype=dtype)
        for column, dtype in columns_of(name, of_network).items()
        if column not in frame
    }
    return frame.assign(**absent) if absent else frame


def places_in(listed: tuple[str, ...] | pd.Index, ids: pd.Series | pd.Index) -> Ints:
    """Each id's place among the listed ones. One that is not listed is a fault: as -1 it would index the last."""
    if not len(ids):
        return np.empty(0, np.int64)
    codes, distinct = ids.array.factorize(use_na_sentinel=False)
    places = {name: at for at, name in enumerate(np.asarray(listed, object))}
    try:
        return np.asarray(np.array([places[name] for name in np.asarray(distinct)], np.int64)[codes])
    except KeyError as unlisted:
        raise KeyError(f"{unlisted.args[0]} has rows but is not listed") from None


@dataclass(frozen=True)
class Tables:
    """Validated input, of listed products only, in the shape of `COLUMNS`. NaN, NaT or "" means "not given".

    Quantities and costs are per stock unit, and money is in the costs' currency. With `period_days` 7 a sales or
    forecast row is a week's total, dated on the week's last day.
    """

    suppliers: pd.DataFrame
    products: pd.DataFrame
    # One row per product and date, net of returns (so possibly negative), none after the stock date. The demand
    # for kits and for replaced products is in their components' and successors' rows.
    sales: pd.DataFrame
    # Every order is dated after the stock date: overdue and undated ones have been given their day.
    open_orders: pd.DataFrame
    # One row per product and date, all after the stock date and none negative.
    forecast: pd.DataFrame
    # One row per product and day on which it was out of stock.
    stockouts: pd.DataFrame
    # One row per past delivery.
    lead_times: pd.DataFrame
    history_start: date
    stock_date: date
    period_days: int = 1
    customer_orders: pd.DataFrame = field(default_factory=partial(empty_table, "customer_orders"))
    # In both of these, a range includes its ends.
    closures: pd.DataFrame = field(default_factory=partial(empty_table, "closures"))
    events: pd.DataFrame = field(default_factory=partial(empty_table, "events"))
    pooled: Pooled | None = None  # learnt from the whole data set, of which these tables may be a part
    cleaned: CleanHistory | None = None  # where the history of exactly these rows is at hand
    # Up to the stock date. A count is of the day's closing stock, and a delivery serves from the next day on.
    stock_counts: pd.DataFrame = field(default_factory=partial(empty_table, "stock_counts"))
    deliveries: pd.DataFrame = field(default_factory=partial(empty_table, "deliveries"))
    borrowed_sales: pd.DataFrame = field(default_factory=partial(empty_table, "borrowed_sales"))
    batches: pd.DataFrame = field(default_factory=partial(empty_table, "batches"))
    price_breaks: pd.DataFrame = field(default_factory=partial(empty_table, "price_breaks"))
    # Both are empty unless each location is planned. `inputs.cells` then makes a product of each row of the second.
    locations: pd.DataFrame = field(default_factory=partial(empty_table, "locations"))
    location_stock: pd.DataFrame = field(default_factory=partial(empty_table, "location_stock"))
    # Set if sales are monthly totals. Until they are prepared, a sales row is then a month's, dated on its last day.
    last_month_end: date | None = None
    is_prepared: bool = False  # by `preparing.prepared`

    def __post_init__(self) -> None:
        for name in ("suppliers", "products", "events"):
            object.__setattr__(self, name, with_every_column(name, getattr(self, name)))

    @property
    def is_network(self) -> bool:
        """Whether each location is planned."""
        return not self.locations.empty

    def days_to(self, dates: pd.Series) -> Ints:
        """Count the calendar days from the stock date to each date."""
        return np.asarray((dates.to_numpy("datetime64[D]") - np.datetime64(self.stock_date)).astype(np.int64))

    def order_days(self, order_weekdays: str, review_period_days: float) -> tuple[int, ...]:
        """The days from the stock date to each of a supplier's several order weekdays, where each is a review.

        That takes daily sales and at least weekly reviews. Otherwise orders go on the first weekday alone.
        """
        if not order_weekdays or self.period_days > 1 or review_period_days > 7:
            return ()
        week = pd.date_range(self.stock_date, periods=7).day_name()
        return tuple(day for day, name in enumerate(week) if name[:3] in order_weekdays)

    def of_supplier(self, supplier_id: str) -> "Tables":
        """The rows that belong to one supplier."""
        if self.suppliers["supplier_id"].tolist() == [supplier_id]:
            return self
        product_ids = self.products.loc[self.products["supplier_id"] == supplier_id, "product_id"]

        def own(name: str) -> pd.DataFrame:
            table: pd.DataFrame = getattr(self, name)
            by_supplier = "supplier_id" in table
            keep = table["supplier_id"] == supplier_id if by_supplier else table["product_id"].isin(product_ids)
            return table[keep].reset_index(drop=True)

        return self._with({name: own(name) for name in OWNED if len(getattr(self, name))})

    def of_products(self, product_ids: Sequence[str]) -> "Tables":
        """The tables without the rows of any other product."""
        tables = {name: getattr(self, name) for name in COLUMNS if "product_id" in COLUMNS[name]}
        kept = {name: rows[rows["product_id"].isin(product_ids)] for name, rows in tables.items()}
        return self._with({name: rows.reset_index(drop=True) for name, rows in kept.items()})

    def by_supplier(self) -> Iterator[tuple[str, "Tables"]]:
        """Yield each supplier's own tables, from one pass over the rows."""
        supplier_ids, product_ids = pd.Index(self.suppliers["supplier_id"]), pd.Index(self.products["product_id"])
        product_owners = places_in(supplier_ids, self.products["supplier_id"])
        grouped = {}
        for name in OWNED:
            if len(table := getattr(self, name)):
                by_supplier = "supplier_id" in table
                ids = table["supplier_id" if by_supplier else "product_id"]
                owners = places_in(supplier_ids, ids) if by_supplier else product_owners[places_in(product_ids, ids)]
                order = np.argsort(owners, kind="stable")
                grouped[name] = table.take(order), owners[order].searchsorted(np.arange(len(supplier_ids) + 1))
        for at, supplier_id in enumerate(supplier_ids):
            own = {name: rows.iloc[starts[at] : starts[at + 1]] for name, (rows, starts) in grouped.items()}
            yield supplier_id, self._with({name: rows.reset_index(drop=True) for name, rows in own.items()})

    def _with(self, frames: dict[str, Any]) -> "Tables":
        return replace(self, cleaned=None, **frames)
