"""Open orders: each gets a whole quantity and a day of arrival after the stock date."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.products import whole_units
from jrp_dagster.intake.rules.references import only_listed


def clean_open_orders(
    orders: Records | None, products: Records, suppliers: Records, stock_date: pd.Timestamp
) -> pd.DataFrame:
    """From the open orders table, or without one from the products' own on-order column."""
    field = "quantity"
    if orders is None:
        orders, field = products.assign(arrival_date=pd.Series(dtype="datetime64[s]")), "on_order"
    else:
        orders = only_listed(orders, "product_id", Listed(products.frame["product_id"]))
        _compare_with_products(orders, products)
    orders = orders.assign(quantity=whole_units(orders, field), product_id=orders.frame["product_id"].astype("str"))
    orders = orders.where(orders.frame["quantity"] > 0)
    terms = products.frame[["product_id", "supplier_id"]].merge(
        suppliers.frame[["supplier_id", "lead_time_days", "horizon_days"]]
    )
    terms = terms.set_index("product_id").reindex(orders.frame["product_id"]).reset_index()
    orders = orders.assign(days=np.ceil(terms["lead_time_days"] / 2), horizon_days=terms["horizon_days"])
    return orders.frame.assign(arrival_date=_arrivals(orders, stock_date, field))


def _arrivals(orders: Records, stock_date: pd.Timestamp, quantity_field: str) -> "pd.Series[pd.Timestamp]":
    frame = orders.frame
    days = (frame["arrival_date"] - stock_date).dt.days
    orders.flag(
        "warning",
        "arrival_date" if orders.has("arrival_date") else quantity_field,
        days.isna() & frame["days"].notna(),
        lambda row: (
            f"The open order for {quoted(row.product_id)} has no arrival date, and is taken to arrive"
            f" after half the lead time, on day {row.days:g}. Give its arrival_date in open_orders."
        ),
    )
    orders.flag(
        "warning",
        "arrival_date",
        days < 1,
        lambda row: (
            f"The open order for {quoted(row.product_id)}, due on {row.arrival_date:%Y-%m-%d}, is overdue"
            " and is taken to arrive on day 1. Update its date, or remove it if it has come."
        ),
    )
    orders.flag(
        "warning",
        "arrival_date",
        days > frame["horizon_days"],
        lambda row: (
            f"The open order for {quoted(row.product_id)} is due on {row.arrival_date:%Y-%m-%d}, after the"
            " horizon. It counts as on order, so it holds back new orders. Check its date."
        ),
    )
    seconds = days.fillna(frame["days"]).clip(lower=1).to_numpy() * 86_400
    return pd.Series(np.datetime64(stock_date, "s") + seconds.astype("timedelta64[s]"))


def _compare_with_products(orders: Records, products: Records) -> None:
    totals = orders.frame.groupby("product_id", observed=True)["quantity"].sum()
    listed = products.frame["product_id"].map(totals.to_dict()).fillna(0)
    products.flag(
        "warning",
        "on_order",
        (products.frame["on_order"] - listed).abs() > 1e-9,
        lambda row: (
            f"{quoted(row.product_id)} has {row.on_order:g} on order here and {listed[row.name]:g} in"
            f" {orders.file}, which was used. Make the two agree."
        ),
    )
