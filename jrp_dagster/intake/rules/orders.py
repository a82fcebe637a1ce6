"""Open orders and customer orders: what is still to come, and when."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.numbers import TOLERANCE
from jrp_dagster.intake.layout.headers import is_known_as
from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.planning_units import rounded_down, rounded_up
from jrp_dagster.intake.units import DAY_SECONDS
from jrp_dagster.schema.orders import OPEN_ORDERS

_LONG_OVERDUE_DAYS = 60
_ABANDONED_DAYS, _LONGEST_LEAD_DAYS = 90, 275
_DATES = ("order_date", "arrival_date", "received_date", "due_date")


def outstanding(orders: Records, table: str, stock_date: pd.Timestamp) -> Records:
    """Take what has come off each order's quantity. `orders` may have open, finished and part-delivered ones."""
    frame = orders.frame
    header = orders.header("quantity")
    quantity, field = frame["quantity"], "received"
    if not is_known_as(header, OPEN_ORDERS.field("outstanding")):
        quantity = quantity - frame["received"].fillna(0)
    if orders.has("outstanding"):
        quantity, field = _as_stated(orders, quantity), "outstanding"
    elif orders.has("received_date") and not orders.has("received"):
        quantity, field = quantity.mask(frame["received_date"] <= stock_date, 0), "received_date"
    if orders.has("outstanding") and not orders.has("quantity"):
        orders.flag(
            "error", field, frame[field].isna(), lambda _: "quantity has no value. Fill it in, with 0 for none."
        )
    quantity = quantity.clip(lower=0)
    come = (frame["quantity"] - quantity).where(frame["closed"] != 1).clip(lower=0)
    if come.any():
        message = f"{come.sum():,.0f} unit(s) in {(come > 0).sum():,} row(s) have been delivered, and no longer count."
        orders.say("note", field, message)
    unserved = (frame["closed"] == 1) & (frame["received"] == 0) & (quantity > 0)
    message = (
        f"{orders.extent(unserved)} are marked finished and no longer count, though nothing was delivered. If they"
        f' are still to come, set columns.{table}.closed = "".'
    )
    orders.flag_once("warning", "closed", unserved, message)
    quantity = quantity.mask(frame["closed"] == 1, 0)
    last_sign = frame[[name for name in _DATES if name in frame]].max(axis=1)
    left_over = (come > 0) & (quantity > 0) & (last_sign < stock_date - pd.Timedelta(days=_ABANDONED_DAYS))
    if not orders.has("arrival_date", "due_date"):  # so it may have been due a lead time later
        left_over &= last_sign < stock_date - pd.Timedelta(days=_ABANDONED_DAYS + _LONGEST_LEAD_DAYS)
    message = (
        f"{quantity[left_over].sum():,g} unit(s) in {left_over.sum():,} row(s) are the rest of orders that were part"
        f" delivered and due over {_ABANDONED_DAYS} days ago, and do not count. If they will come, update their dates."
    )
    orders.flag_once("warning", field, left_over, message)
    return orders.assign(quantity=quantity.mask(left_over, 0))


def for_stock(orders: Records, customer_orders: Records | None) -> Records:
    """Take off what is on order for one customer, except where it meets a customer order that counts as demand."""
    frame = orders.frame
    special = frame["quantity"].where(frame["non_stock"] == 1, 0)
    if not special.any():
        return orders
    owed = pd.Series(0.0, frame.index)
    if customer_orders and not customer_orders.has("non_stock"):
        wanted = customer_orders.frame
        units = wanted["quantity"].sub(wanted["received"].fillna(0)).fillna(wanted["outstanding"])
        totals = units.where(wanted["closed"] != 1).groupby(wanted["product_id"], observed=True).sum()
        owed = frame["product_id"].astype("str").map(totals.to_dict()).astype(float).fillna(0)
    before = special.groupby(frame["product_id"], observed=True).cumsum() - special
    serving = (owed - before).clip(lower=0, upper=special)
    message = f"{serving.sum():,g} of those unit(s) count after all, as they meet orders in customer_orders."
    orders.flag_once("note", "non_stock", serving > 0, message)
    return orders.assign(quantity=frame["quantity"] - special + serving)


def received(orders: Records, still_open: Records, stock_date: pd.Timestamp) -> Records:
    """Keep the rows of which something has come, with those units. `arrival_date` is the day they came, if given."""
    frame = orders.frame
    come = frame["received"].fillna(frame["quantity"] - still_open.frame["quantity"])
    came_on = frame["received_date"].where(frame["received_date"] <= stock_date)
    return orders.assign(quantity=come, due_date=frame["arrival_date"], arrival_date=came_on).where(come > 0)


def _as_stated(orders: Records, undelivered: "pd.Series[float]") -> "pd.Series[float]":
    """Use the outstanding column, unless it is more than was ordered, as a balance in money is."""
    frame = orders.frame
    stated = frame["outstanding"]
    above = stated > frame["quantity"].clip(lower=0)
    orders.flag_once("warning", "outstanding", above, "It is more than the quantity ordered, so it is not used.")
    if above.any():
        return undelivered
    differs = (
        frame["received"].notna() & (frame["closed"] != 1) & ((stated - undelivered.clip(lower=0)).abs() > TOLERANCE)
    )
    message = f"In {differs.sum():,} row(s) it is not the quantity less what was delivered. It was used; check it."
    orders.flag_once("warning", "outstanding", differs, message)
    return stated.fillna(undelivered)


def without_second_downloads(placed: Records) -> Records:
    """Keep only the first file's line, of a product's lines with one order date and the same locations."""
    frame = placed.frame
    again = frame.duplicated(["product_id", "order_date", "location", "from_location"]) & frame["order_date"].notna()
    message = f"{placed.extent(again)} repeat an order of the same product and day, and were left out."
    placed.flag_once("warning", "order_date", again, f"{message} Keep only the download that you sent.")
    return placed.where(~again)


def clean_open_orders(
    orders: Records | None, products: Records, suppliers: Records, stock_date: pd.Timestamp
) -> pd.DataFrame:
    """Round and date the `outstanding` open orders, or without a table of them the products' on-order column."""
    field = "quantity"
    if orders is None:
        undated = pd.Series(dtype="datetime64[s]")
        orders, field = products.assign(arrival_date=undated, order_date=undated), "on_order"
    orders = _with_planning_unit(orders, products)
    orders = orders.assign(quantity=rounded_down(orders, field))
    orders = orders.where(orders.frame["quantity"] > 0)
    own = products.frame.set_index("product_id").reindex(orders.frame["product_id"]).reset_index()
    terms = suppliers.frame.set_index("supplier_id").reindex(own["supplier_id"]).reset_index()
    lead_time = own["lead_time_days"].fillna(terms["lead_time_days"])
    if "transfer_days" in orders.frame:
        lead_time = orders.frame["transfer_days"].fillna(lead_time)
    if orders.has("received_date"):  # one that lies ahead is when the goods are expected
        expected = orders.frame["received_date"].where(orders.frame["received_date"] > stock_date)
        orders = orders.assign(arrival_date=orders.frame["arrival_date"].fillna(expected))
    due = orders.frame["arrival_date"].fillna(orders.frame["order_date"] + pd.to_timedelta(lead_time, unit="D"))
    dated = orders.frame["arrival_date"].isna() & due.notna()
    message = (
        f"{dated.sum():,} open order(s) have no arrival date, and are taken to come a lead time after their order."
    )
    orders.flag_once("warning", "order_date", dated, message)
    orders = orders.assign(days=np.ceil(lead_time / 2), horizon_days=terms["horizon_days"], arrival_date=due)
    return orders.frame.assign(due_date=due, arrival_date=_arrivals(orders, stock_date, field))


def _with_planning_unit(orders: Records, products: Records) -> Records:
    ids = orders.frame["product_id"].astype("str")
    return orders.assign(product_id=ids, planning_unit=ids.map(products.frame.set_index("product_id")["planning_unit"]))


def clean_customer_orders(orders: Records, products: Records, stock_date: pd.Timestamp) -> pd.DataFrame:
    """Round customer orders up to whole planning units, and warn of those that are long overdue."""
    orders = _with_planning_unit(orders.where(orders.frame["quantity"] > 0), products)
    old = orders.frame["due_date"] < stock_date - pd.Timedelta(days=_LONG_OVERDUE_DAYS)
    message = (
        f"{orders.extent(old)} were due over {_LONG_OVERDUE_DAYS} days before the stock date, and count as owed now."
        " If they have been delivered, leave them out with filters.customer_orders."
    )
    orders.flag_once("warning", "due_date", old, message)
    return orders.frame.assign(quantity=rounded_up(orders.frame["quantity"], orders.frame["planning_unit"]))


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
            " horizon. Check its date."
        ),
    )
    seconds = days.fillna(frame["days"]).clip(lower=1).to_numpy() * DAY_SECONDS
    return pd.Series(np.datetime64(stock_date, "s") + seconds.astype("timedelta64[s]"))


def compare_with_products(orders: Records, products: Records) -> None:
    totals = orders.frame.groupby("product_id", observed=True)["quantity"].sum()
    listed = products.frame["product_id"].map(totals.to_dict()).fillna(0)
    products.flag(
        "warning",
        "on_order",
        (products.frame["on_order"] - listed).abs() > TOLERANCE,
        lambda row: (
            f"{quoted(row.product_id)} has {row.on_order:g} on order here and {listed[row.name]:g} in"
            f" {orders.file}, which was used. Make the two agree."
        ),
    )
