"""Sales lines that are dated ahead, and so are orders that customers have placed."""

from datetime import date

import numpy as np

from jrp_dagster.intake.cells.column import Mask
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.periods import Days, day_number, day_numbers, day_text, distinct_days, usual_gap
from jrp_dagster.settings import Settings

_FURTHEST_DAYS = 365
_BUSY_DAYS = 30  # with sales, that make a history busy
_STRAGGLING_SHARE, _MOST_STRAGGLERS = 0.1, 10  # of the rows, and in days with sales
_RARER = 3  # stragglers' days are so many times further apart than the history's
_LONG_GAP = 5  # times the usual gap
_SHOWN_DATES = 3


def future_rows(records: Records, stock_day: int | None, settings: Settings) -> Mask:
    """Mark the rows to take as customer orders.

    Unless `future_sales` says, these are the stragglers after a busy history: those past a given stock date, or
    else past today. Stragglers that could have happened are only asked about, since a shop may just have been shut.
    """
    days = day_numbers(records)
    distinct, none = distinct_days(days), np.zeros(len(days), dtype=bool)
    today = day_number(date.today())
    last = _last_busy_day(distinct)
    if settings.future_sales == "sales":
        return none
    if settings.future_sales == "customer_orders":
        return days > (stock_day if stock_day is not None else today if last is None else min(last, today))
    end = today + 1 if stock_day is None else stock_day  # a day's grace for other time zones
    if _are_stragglers(distinct, end) and (days > end).mean() <= _STRAGGLING_SHARE:
        rows = days > end
        message = f"{_described(records, rows, end if stock_day is not None else today)} were taken as customer orders."
        remedy = 'Confirm it with future_sales = "customer_orders", or set future_sales = "sales".'
        records.flag_once("warning", "date", rows, f"{message} {remedy}")
        return rows
    if stock_day is None and last is not None:
        rows = days > last
        message = f"{_described(records, rows, last)} stand apart from the history, and moved the stock date."
        remedy = (
            f'If they are still to be delivered, set stock_date = {day_text(last)}; if not, future_sales = "sales".'
        )
        records.flag_once("warning", "date", rows, f"{message} {remedy}")
    return none


def _described(records: Records, rows: Mask, day: int) -> str:
    dates = [day_text(it) for it in distinct_days(day_numbers(records)[rows])]
    shown = ", ".join(dates[:_SHOWN_DATES]) + (", ..." if dates[_SHOWN_DATES:] else "")
    return f"{records.extent(rows)} dated after {day_text(day)} ({shown})"


def _are_stragglers(distinct: Days, end: int) -> bool:
    """Tell whether days with sales are far rarer after `end` than before it."""
    before, after = distinct[distinct <= end], distinct[distinct > end]
    if len(before) < _BUSY_DAYS or not len(after) or after[-1] - end > _FURTHEST_DAYS:
        return False
    usual = (before[-1] - before[-_BUSY_DAYS]) / (_BUSY_DAYS - 1)
    return bool(after[-1] - before[-1] > max(7, _RARER * usual * len(after)))


def _last_busy_day(distinct: Days) -> int | None:
    """Find the day before an unusually long gap that only stragglers follow."""
    gaps = np.diff(distinct)
    if len(gaps) < _BUSY_DAYS:
        return None
    long = np.flatnonzero(gaps > max(7, _LONG_GAP * usual_gap(gaps)))
    return next(
        (
            int(distinct[at])
            for at in long[long >= len(gaps) - _MOST_STRAGGLERS]
            if _are_stragglers(distinct, distinct[at])
        ),
        None,
    )
