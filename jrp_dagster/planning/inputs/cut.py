"""The backtest's cut: the input as it stood on an earlier day."""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from jrp_dagster.planning.tables import Tables

TEST_DAYS = 365


def cut_date_of(tables: Tables) -> date:
    """A year before the stock date, or halfway through a shorter history."""
    period = tables.period_days
    periods = (tables.stock_date - tables.history_start).days // period + 1
    return tables.stock_date - timedelta(min(round(TEST_DAYS / period), periods // 2) * period)


def tables_at(tables: Tables, cut_date: date) -> Tables:
    """Cut the tables of any number of suppliers back to what was known on that day.

    Stock, orders, the forecast and what is discontinued are known only as of today, so there are none.
    Costs, terms, closures and the current rule are today's. Events are taken to have been known ahead.
    """
    cut = pd.Timestamp(cut_date)
    return replace(
        tables,
        stock_date=cut_date,
        suppliers=tables.suppliers.assign(first_review_day=0).drop(columns="last_order_date"),
        products=tables.products.assign(on_hand=0, committed=0, discontinued=False, replaced_by="").drop(
            columns="end_of_life"
        ),
        sales=tables.sales[tables.sales["date"] <= cut],
        stockouts=tables.stockouts[tables.stockouts["date"] <= cut],
        borrowed_sales=tables.borrowed_sales[:0],
        stock_counts=tables.stock_counts[tables.stock_counts["date"] <= cut],
        deliveries=tables.deliveries[tables.deliveries["date"] <= cut],
        open_orders=tables.open_orders[:0],
        customer_orders=tables.customer_orders[:0],
        forecast=tables.forecast[:0],
        batches=tables.batches[:0],
        cleaned=None,
        pooled=tables.pooled if tables.pooled and tables.pooled.last_date <= cut_date.toordinal() else None,
    )
