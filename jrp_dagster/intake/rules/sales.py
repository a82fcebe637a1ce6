"""Sales lines to a history of daily or weekly totals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.problems import InputError, refusal, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.dated import marked_days, promotions
from jrp_dagster.intake.rules.future_sales import future_rows
from jrp_dagster.intake.rules.history import check_coverage, without_strays
from jrp_dagster.intake.rules.overlap import check_overlap
from jrp_dagster.intake.rules.periods import as_dates, day_numbers, day_text, sales_period, week_ends
from jrp_dagster.intake.rules.totals import daily_totals
from jrp_dagster.settings import Settings


@dataclass(frozen=True)
class SalesHistory:
    """Days are counted from 1 January 1970."""

    sales: pd.DataFrame
    first_day: int
    stock_day: int
    period_days: int
    # What the lines told besides: customer orders, events, and days out of stock.
    ahead: Records | None = None
    events: pd.DataFrame | None = None
    stockouts: pd.DataFrame | None = None

    @property
    def stock_date(self) -> pd.Timestamp:
        return pd.Timestamp(day_text(self.stock_day))


def clean_sales(
    records: Records, settings: Settings, of_products: Callable[[Records, str], Records]
) -> SalesHistory | None:
    """None if no date could be read, which has been reported. `of_products` makes the rows those of listed products."""
    if records.frame.empty:
        raise refusal(records.file, "It has no rows. Export the sales history again.")
    records = records.where(records.frame["date"].notna())
    if records.frame.empty:
        return None
    stock_day = None if settings.stock_date is None else (pd.Timestamp(settings.stock_date) - pd.Timestamp(0)).days
    records = net_of_returns(records)
    future = future_rows(records, stock_day, settings) if settings.sales_period != "week" else np.zeros(0, dtype=bool)
    ahead = None
    if future.any() and not future.all():
        ahead, records = records.where(future), records.where(~future)
    if stock_day is not None:
        records = _until(records, stock_day)
    records = without_strays(records, late_too=stock_day is None)
    period = sales_period(records, settings.sales_period)
    if period == "month":
        raise monthly_refusal(records)
    if period == "week":
        records = _in_weeks(records, stock_day, settings)
    period_days = 7 if period == "week" else 1
    days = day_numbers(records)
    first_day = int(days.min()) - period_days + 1
    stock_day = int(days.max()) if stock_day is None else stock_day
    check_coverage(records, days, stock_day, period_days)
    records = _of_listed_products(records, of_products)
    if settings.overlapping_sales == "refuse":
        check_overlap(records)
    _check_sign(records)
    totals = daily_totals(records)
    totals = totals[totals["quantity"] != 0]
    events = promotions(records, totals, period_days) if records.has("promotion") else None
    stockouts = marked_days(records, "out_of_stock", period_days) if records.has("out_of_stock") else None
    return SalesHistory(totals, first_day, stock_day, period_days, ahead, events, stockouts)


def _of_listed_products(records: Records, of_products: Callable[[Records, str], Records]) -> Records:
    errors = records.log.errors
    listed = of_products(records, "sales")
    if listed.frame.empty and records.log.errors == errors:
        message = (
            f"No sale is of a listed product: they are of {some(records.frame['product_id'].unique())}. Export both"
            " with the same ids, or name the right columns with columns.sales.product_id and"
            " columns.products.product_id."
        )
        records.say("error", "product_id", message)
    return listed


def net_of_returns(records: Records) -> Records:
    quantities = records.frame["quantity"]
    if records.has("returned") and not mentions(records.header(records.file, "quantity"), "net"):
        returned = records.frame["returned"].abs().fillna(0).where(quantities >= 0, 0)
        message = f"{returned.sum():,.0f} unit(s) in {(returned > 0).sum():,} row(s) were taken off the sales."
        if returned.any():
            records.say("note", "returned", f'{message} If they are off already, set columns.sales.returned = "".')
        quantities = quantities - returned
    if records.has("is_return"):
        quantities = quantities.mask(records.frame["is_return"] == 1, -records.frame["quantity"].abs())
    return records.assign(quantity=quantities)


def _check_sign(records: Records) -> None:
    """A stock ledger books sales as negative, which would read as returns and leave no demand."""
    quantities = records.frame["quantity"]
    negative = quantities < 0
    if negative.sum() >= 10 and negative.sum() > (quantities > 0).sum():
        message = (
            "Most quantities are negative. Write sales as positive numbers and returns as negative; or if this is"
            " a stock ledger, keep its sales with filters.sales."
        )
        records.flag_once("error", "quantity", negative, message)


def monthly_refusal(records: Records) -> InputError:
    message = (
        "The rows are monthly totals. A month's total does not show how demand varies within a lead time,"
        " which is what safety stock is for. Export daily or weekly sales; if each row really is a single"
        ' day, set sales_period = "day".'
    )
    return refusal(records.file, message, column=records.header(records.file, "date"))


def _until(records: Records, stock_day: int) -> Records:
    later = day_numbers(records) > stock_day
    if later.all():
        first = day_text(day_numbers(records).min())
        raise refusal(records.file, f"stock_date is before the first sales, of {first}. Set a later one.")
    message = f"{later.sum():,} row(s) after the stock date {day_text(stock_day)} were left out."
    records.flag_once("note", "date", later, message)
    return records.where(~later)


def _in_weeks(records: Records, stock_day: int | None, settings: Settings) -> Records:
    """Date each row on its week's last day, with the last week ending on the stock date."""
    records = records.assign(date=as_dates(week_ends(records, settings.week_dates)))
    message = 'Rows are weekly totals, so the plan is made in weeks. Wrong? Set sales_period = "day".'
    if stock_day is not None:
        records = _until(records, stock_day)
        if shift := (stock_day - int(day_numbers(records).max())) % 7:
            records = records.assign(date=as_dates(day_numbers(records) + shift))
            message += f" Weeks were moved {shift} day(s) later, to end on the stock date."
    records.log.add("note", records.file, message)
    return records
