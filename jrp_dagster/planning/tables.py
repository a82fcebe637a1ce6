"""The clean input tables: what intake produces and planning consumes."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from jrp_dagster.schema.inputs import CLEAN_TABLES

if TYPE_CHECKING:
    from jrp_dagster.model.forecast.pooled import Pooled

# Each table's columns and their dtypes, as `jrp_dagster.schema` declares them.
COLUMNS = {table.name: {column.name: column.dtype for column in table.stored} for table in CLEAN_TABLES}
_BLANKS = {table.name: {column.name: column.blank for column in table.stored} for table in CLEAN_TABLES}


def empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame({column: pd.Series(dtype=dtype) for column, dtype in COLUMNS[name].items()})


def with_every_column(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame, with "not given" in each column of the table that it lacks."""
    absent = {
        column: pd.Series(_BLANKS[name][column], index=frame.index, dtype=dtype)
        for column, dtype in COLUMNS[name].items()
        if column not in frame
    }
    return frame.assign(**absent) if absent else frame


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
    pooled: "Pooled | None" = None  # learnt from the whole data set, of which these tables may be a part

    def __post_init__(self) -> None:
        for name in ("suppliers", "products"):
            object.__setattr__(self, name, with_every_column(name, getattr(self, name)))

    def of_supplier(self, supplier_id: str) -> "Tables":
        """The rows that belong to one supplier."""
        product_ids = self.products.loc[self.products["supplier_id"] == supplier_id, "product_id"]

        def own(name: str) -> pd.DataFrame:
            table: pd.DataFrame = getattr(self, name)
            by_supplier = "supplier_id" in table
            keep = table["supplier_id"] == supplier_id if by_supplier else table["product_id"].isin(product_ids)
            return table[keep].reset_index(drop=True)

        return replace(self, **{name: own(name) for name in COLUMNS})  # type: ignore[arg-type]
