"""The week's work in a closing summary: orders, transfers, shortages and excess stock."""

import pandas as pd

from jrp_dagster.cli.problems import printable
from jrp_dagster.cli.wording import Rows, money
from jrp_dagster.planning.words import counted


def print_orders(rows: Rows) -> None:
    orders, at_risk = rows("order_summary"), rows("expedite")
    is_foreseen = orders["foreseen"].astype(bool)
    if len(due := orders[~is_foreseen & orders["stale_cause"].isna()]):
        print(f"{counted(len(due), 'order')} to place, worth {money(due['value'].sum())}: see report/orders/.")
    elif is_foreseen.all():
        print("No order is due this week.")
    if len(later := orders[is_foreseen]):
        print(f"{counted(len(later), 'order')} foreseen for later, the first on {later['order_date'].min():%Y-%m-%d}.")
    _transfers(rows("transfer_proposals"))
    if len(flagged := rows("order_proposals").dropna(subset=["flag"])):
        print(f"{counted(len(flagged), 'line')} to look at twice, worth {money(flagged['value'].sum())}.")
    if len(waits := rows("order_waits")):
        likely = waits["likely_order_date"].min()
        when = "" if pd.isna(likely) else f", where the next order is likely on {likely:%Y-%m-%d}"
        print(f"Better to wait at {counted(len(waits), 'supplier')}{when}.")
    for cause, stale in orders.groupby("stale_cause"):
        print(printable(f"Out of date, so not to be sent: {counted(len(stale), 'order')}. {cause}"))
    if len(at_risk):
        places = at_risk["location"].nunique()
        where, supply = (f", at {counted(places, 'location')},", "new stock") if places else ("", "a new order")
        print(f"{counted(at_risk['product_id'].nunique(), 'product')}{where} may run out before {supply} can arrive.")
    if len(excess := rows("excess_stock")):
        value, products = money(excess["excess_value"].sum()), counted(len(excess), "product")
        print(f"{value} is held or on order beyond need, in {products}.")


def _transfers(lines: pd.DataFrame) -> None:
    is_stale, is_foreseen = lines["stale"].astype(bool), lines["foreseen"].astype(bool)
    if len(good := lines[~is_stale & ~is_foreseen]):
        lanes = len(good.drop_duplicates(["from_location", "to_location"]))
        print(
            f"{counted(len(good), 'transfer line')} on {counted(lanes, 'lane')}, worth {money(good['value'].sum())},"
            f" to send from {good['ship_date'].min():%Y-%m-%d}: see report/transfers/."
        )
    if len(later := lines[~is_stale & is_foreseen]):
        print(f"{counted(len(later), 'transfer line')} foreseen for later, from {later['ship_date'].min():%Y-%m-%d}.")
    if is_stale.any():
        print(f"Out of date, so not to be sent: {counted(int(is_stale.sum()), 'transfer line')}.")
