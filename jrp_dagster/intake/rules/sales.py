"""Sales lines to a history of daily, weekly or monthly totals."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import mentions
from jrp_dagster.intake.problems import refusal, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.dated import marked_days, promotions
from jrp_dagster.intake.rules.future_sales import future_rows
from jrp_dagster.intake.rules.history import check_coverage, without_strays
from jrp_dagster.intake.rules.overlap import check_overlap
from jrp_dagster.intake.rules.periods import (
    MONTH_DAYS,
    as_dates,
    date_of,
    day_number,
    day_numbers,
    day_text,
    is_retail_calendar,
    month_start,
    sales_period,
    week_ends,
)
from jrp_dagster.intake.rules.totals import daily_totals
from jrp_dagster.settings import Settings

_DAILY = (None, "day")
_LEAST_LEDGER_ROWS = 10  # fewer negative rows are returns, however few the others are


@dataclass(frozen=True)
class SalesHistory:
    """The sales totals and the days that they span, counted from 1 January 1970."""

    sales: pd.DataFrame
    first_day: int
    stock_day: int
    period_days: int
    # What the lines told besides: customer orders, events, and days out of stock.
    ahead: Records | None = None
    events: pd.DataFrame | None = None
    stockouts: pd.DataFrame | None = None
    last_month_end: date | None = None  # as in `Tables`

    @property
    def row_days(self) -> int:
        return MONTH_DAYS if self.last_month_end else self.period_days

    @property
    def stock_date(self) -> pd.Timestamp:
        return pd.Timestamp(day_text(self.stock_day))


def clean_sales(
    records: Records, settings: Settings, of_products: Callable[[Records, str], Records]
) -> SalesHistory | None:
    """Make the sales history; None if no date could be read, which has been reported.

    `of_products` makes the rows those of listed products.
    """
    if records.frame.empty:
        raise refusal(records.file, "It has no rows. Export the sales history again.")
    records = records.where(records.frame["date"].notna())
    if records.frame.empty:
        return None
    stock_day = None if settings.stock_date is None else day_number(settings.stock_date)
    records = net_of_returns(records)
    future = future_rows(records, stock_day, settings) if settings.sales_period in _DAILY else np.zeros(0, dtype=bool)
    ahead = None
    if future.any() and not future.all():
        ahead, records = records.where(future), records.where(~future)
    if stock_day is not None:
        records = _until(records, stock_day)
    records = without_strays(records, late_too=stock_day is None)
    period = sales_period(records, settings.sales_period)
    if monthly := period == "month":
        records, stock_day = _in_months(records, stock_day, settings)
    if period == "week":
        records = _in_weeks(records, stock_day, settings)
    period_days = 7 if period == "week" else 1
    days, row_days = day_numbers(records), MONTH_DAYS if monthly else period_days
    first_day = int(month_start(days).min() if monthly else days.min() - period_days + 1)
    stock_day = int(days.max()) if stock_day is None else stock_day
    check_coverage(records, days, int(days.max()) if monthly else stock_day, row_days)
    records = _of_listed_products(records, of_products)
    if settings.overlapping_sales == "refuse":
        check_overlap(records)
    _check_sign(records)
    totals = daily_totals(records)
    totals = totals[totals["quantity"] != 0]
    events = promotions(records, totals, row_days) if records.has("promotion") else None
    stockouts = marked_days(records, "out_of_stock", row_days) if records.has("out_of_stock") else None
    last_month_end = date_of(days.max()) if monthly else None
    return SalesHistory(totals, first_day, stock_day, period_days, ahead, events, stockouts, last_month_end)


def _of_listed_products(records: Records, of_products: Callable[[Records, str], Records]) -> Records:
    listed = of_products(records, "sales")
    if listed.frame.empty and not records.log.errors:
        message = (
            f"No sale is of a listed product: they are of {some(records.frame['product_id'].unique())}. Export both"
            " with the same ids, or name the right columns with columns.sales.product_id and"
            " columns.products.product_id."
        )
        records.say("error", "product_id", message)
    return listed


def net_of_returns(records: Records) -> Records:
    quantities = records.frame["quantity"]
    if records.has("returned") and not mentions(records.header("quantity"), "net"):
        returned = records.frame["returned"].abs().fillna(0).where(quantities >= 0, 0)
        message = f"{returned.sum():,.0f} unit(s) in {(returned > 0).sum():,} row(s) were taken off the sales."
        if returned.any():
            records.say("note", "returned", f'{message} If they are off already, set columns.sales.returned = "".')
        quantities = quantities - returned
    if records.has("is_return"):
        quantities = quantities.mask(records.frame["is_return"] == 1, -records.frame["quantity"].abs())
    return records.assign(quantity=quantities)


def are_mostly_negative(quantities: "pd.Series[float]") -> bool:
    return bool((quantities < 0).sum() >= max(_LEAST_LEDGER_ROWS, (quantities > 0).sum() + 1))


def _check_sign(records: Records) -> None:
    """Refuse a stock ledger, whose negative sales would read as returns and leave no demand."""
    quantities = records.frame["quantity"]
    if are_mostly_negative(quantities):
        message = (
            "Most quantities are negative. Write sales as positive numbers and returns as negative; or if this is"
            " a stock ledger, keep its sales with filters.sales."
        )
        records.flag_once("error", "quantity", quantities < 0, message)


def _in_months(records: Records, stock_day: int | None, settings: Settings) -> tuple[Records, int]:
    """Date each row on its month's last day. A month that is not over on the stock date is left out."""
    days, column = day_numbers(records), records.header("date")
    if settings.sales_period is None and is_retail_calendar(days):
        message = (
            "The rows are monthly totals of four and five weeks, which are no calendar months. Export weekly sales, or"
            ' set sales_period = "month" to count each row for the month of its date.'
        )
        raise refusal(records.file, message, column=column)
    ends, today = month_start(days, ahead=1) - 1, day_number(date.today())
    if stock_day is None:
        stock_day = today if month_start(days).max() <= today < ends.max() else int(ends.max())
    unfinished = ends > stock_day
    if unfinished.all():
        message = f"The rows are monthly totals, and no month is over by {day_text(stock_day)}. Export earlier months."
        raise refusal(records.file, message, column=column)
    message = f"{records.extent(unfinished)} are of a month not over on {day_text(stock_day)}, and were left out."
    records.flag_once("note", "date", unfinished, message)
    message = (
        "The rows are monthly totals, which do not show how demand varies from day to day. That scatter is assumed, so"
        " safety stock and the promised service are rough. Daily or weekly sales give a surer plan. The last month is"
        f" taken to be complete on {day_text(ends[~unfinished].max())}, and the stock to be that of"
        f" {day_text(stock_day)}; give stock_date if it was counted later."
    )
    records.say("warning", "date", message)
    return records.assign(date=as_dates(ends)).where(~unfinished), stock_day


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
