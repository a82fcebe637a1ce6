"""Whether the sales dates make one believable history."""

import numpy as np

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.column import Mask
from jrp_dagster.intake.problems import Problem
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.periods import Days, day_numbers, day_text, distinct_days, usual_gap

_HOLE_DAYS = 28
_BREAK_DAYS = 5 * 365
_LATE_DAYS = 90
# After a history of so many gaps, its last few days are late if they follow so many times the usual gap.
_BUSY_GAPS, _LAST_GAPS, _LATE_FACTOR = 30, 3, 10


def stray_rows(records: Records, *, late_too: bool) -> Mask:
    """Mark the rows years away from the bulk; with `late_too`, also a few sales long after a busy history ends."""
    days = day_numbers(records)
    distinct = distinct_days(days)
    if not len(days):
        return np.zeros(0, dtype=bool)
    stretches = np.split(distinct, np.flatnonzero(np.diff(distinct) > _BREAK_DAYS) + 1)
    bulk = max(stretches, key=len)
    strays = (days < bulk[0]) | (days > bulk[-1])
    gaps = np.diff(bulk)
    if late_too and len(gaps) >= _BUSY_GAPS:
        late = np.flatnonzero(gaps[-_LAST_GAPS:] > max(_LATE_DAYS, _LATE_FACTOR * usual_gap(gaps)))
        if len(late):
            strays |= (days > bulk[-_LAST_GAPS - 1 :][late[0]]) & (records.frame["quantity"].to_numpy() != 0)
    return np.array(strays)


def without_strays(records: Records, *, late_too: bool) -> Records:
    strays = stray_rows(records, late_too=late_too)
    if strays.any():
        days = day_numbers(records)[~strays]
        span = f"the other rows, which run from {day_text(days.min())} to {day_text(days.max())}"
        remedy = "Correct the date or remove the row" + (", or set stock_date." if late_too else ".")
        records.flag("error", "date", strays, lambda row: f"{row.date:%Y-%m-%d} is far from {span}. {remedy}")
    return records.where(~strays)


def check_coverage(records: Records, days: Days, stock_day: int, period_days: int) -> None:
    """Report stretches without a row for any product. They are planned as no demand, though rows may be missing."""
    distinct = distinct_days(days)
    column = records.header("date")
    holes = np.flatnonzero(np.diff(distinct) > max(_HOLE_DAYS, period_days))

    def hole(number: int) -> Problem:
        before, after = distinct[holes[number]], distinct[holes[number] + 1]
        row = records.frame.iloc[int(np.argmax(days == before))]
        message = (
            f"History has a hole after this row: no product has a row from {day_text(before + 1)} to"
            f" {day_text(after - period_days)}. Those days count as no demand; add any sales they had."
        )
        return Problem("warning", row["file"], int(row["row"]), column, message)

    records.log.add_each(len(holes), hole)
    silence, length = stock_day - distinct[-1], stock_day - distinct[0]
    if silence > 7:
        message = (
            f"History has a hole: sales end on {day_text(distinct[-1])}, {silence:,} days before stock_date."
            " Those days count as no demand; add their sales, or correct stock_date."
        )
        records.log.add("error" if silence > _BREAK_DAYS else "warning", records.file, message, column=column)
    elif length > limits.HISTORY_DAYS:
        message = f"History spans {length:,} days; the limit is {limits.HISTORY_DAYS:,}. Export recent years."
        records.log.add("error", records.file, message, column=column)
