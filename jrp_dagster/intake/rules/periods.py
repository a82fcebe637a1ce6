"""Whether rows are days, weeks or months, and on which day a week ends."""

import calendar
from datetime import date, timedelta
from itertools import groupby
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.intake.names import name_set, squeezed
from jrp_dagster.intake.problems import InputError, refusal
from jrp_dagster.intake.records import Records
from jrp_dagster.schema.sales import WEEK_ENDS, WEEK_STARTS

MONTH_DAYS = 31
_EPOCH = date(1970, 1, 1)
_USUAL_QUANTILE = 0.9
_RETAIL_MONTHS = {4 * 7, 5 * 7}
_HALF_WEEK = 3  # the days by which a holiday may move the date of a week or a month
# How many dates show a period: all of the table's, or as a run of steps among dates of another kind.
_SURE_MONTHS, _POSSIBLE_WEEKS, _SURE_WEEKS = 6, 4, 8
_RUN_OF_WEEKS, _RUN_OF_MONTHS = 12, 4
_HALF, _MOSTLY = 0.5, 0.7

Days = NDArray[np.int64]
Spacing = Literal["day", "week", "month", "perhaps_week", "mixed", "one_weekday"]


def day_numbers(records: Records, field: str = "date") -> Days:
    """Count each row's days since 1 January 1970."""
    return records.frame[field].to_numpy().astype("datetime64[D]").view(np.int64)


def as_dates(days: Days) -> NDArray[np.datetime64]:
    return days.astype("datetime64[D]").astype("datetime64[s]")


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def date_of(day: int | np.integer) -> date:
    return _EPOCH + timedelta(int(day))


def day_text(day: int | np.integer) -> str:
    return str(np.datetime64(int(day), "D"))


def distinct_days(days: Days) -> Days:
    if not len(days):
        return days
    return np.flatnonzero(np.bincount(days - days.min())) + int(days.min())


def usual_gap(gaps: Days) -> float:
    """Give the length that few of the gaps between days exceed."""
    return float(np.quantile(gaps, _USUAL_QUANTILE))


def month_start(days: Days, ahead: int = 0) -> Days:
    months = days.astype("datetime64[D]").astype("datetime64[M]") + ahead
    return np.array(months.astype("datetime64[D]"), dtype=np.int64)


def _weekday(days: Days) -> Days:
    return (days + _EPOCH.weekday()) % 7


def _longest_run(flags: NDArray[np.bool_]) -> int:
    return max((len(list(run)) for flag, run in groupby(flags) if flag), default=0)


def _month_steps(days: Days) -> NDArray[np.bool_]:
    """Mark each day that is followed by the next month's first day, or where both are last days."""
    firsts = (days[:-1] == month_start(days[:-1])) & (days[1:] == month_start(days[:-1], ahead=1))
    lasts = (days[:-1] + 1 == month_start(days[1:])) & (days[1:] + 1 == month_start(days[:-1], ahead=2))
    return np.array(firsts | lasts)


def is_retail_calendar(days: Days) -> bool:
    """Tell whether the days are those of months of four and five weeks."""
    gaps = np.diff(distinct_days(days))
    return len(gaps) + 1 >= _SURE_MONTHS and set(gaps) == _RETAIL_MONTHS


def _spacing(days: Days) -> Spacing:
    """Judge distinct, sorted days. Only a calendar's regularity counts: sparse days are still days."""
    gaps = np.diff(days)
    if len(gaps) < 2:
        return "day"
    into, left = days - month_start(days), month_start(days, ahead=1) - 1 - days
    if len(set(month_start(days))) == len(days):
        on_the_edge = not into.any() or not left.any()
        like_clockwork = min(into.max(), left.max()) <= _HALF_WEEK or len(set(into)) == 1
        if on_the_edge or (len(days) >= _SURE_MONTHS and like_clockwork):
            return "month"
    if is_retail_calendar(days):
        return "month"
    weekly_share = np.mean(gaps == 7)
    if len(days) >= _POSSIBLE_WEEKS and not (gaps % 7).any():
        return "one_weekday" if weekly_share < _HALF else "week" if len(days) >= _SURE_WEEKS else "perhaps_week"
    if len(days) >= _SURE_WEEKS and weekly_share >= _MOSTLY:
        return "perhaps_week"
    has_runs = _longest_run(gaps == 7) >= _RUN_OF_WEEKS or _longest_run(_month_steps(days)) >= _RUN_OF_MONTHS
    return "mixed" if has_runs else "day"


def _evident_period(records: Records, given: str | None) -> str | None:
    """Find the period that the dates themselves name, or the setting, or a header such as "Week ending"."""
    named = {origin.period for origin in records.origins.values()}
    if len(named) == 1 and None not in named:
        return named.pop()
    if given is None and squeezed(records.header("date")).startswith("week"):
        weekdays = set(_weekday(distinct_days(day_numbers(records))))
        return "week" if len(weekdays) == 1 else None
    return given


def _table_spacing(records: Records, setting: str) -> Spacing:
    days = day_numbers(records)
    spacing = _spacing(distinct_days(days))
    if spacing == "day" and len(records.origins) > 1:
        files = records.frame.groupby("file", observed=True).indices.values()
        each = (distinct_days(days[rows]) for rows in files)
        if any(len(own) >= _SURE_WEEKS and _spacing(own) in ("week", "month") for own in each):
            spacing = "mixed"
    if spacing == "mixed":
        cause = "Some rows look like weekly or monthly totals and others like days. Export one kind"
        raise refusal(records.file, f'{cause}, or set {setting} = "day".', column=records.header("date"))
    return spacing


def _undecided(records: Records, setting: str) -> InputError:
    remedy = f'Set {setting} = "week" for weekly totals, or "day" if each row is a single day.'
    return refusal(records.file, f"Most dates are whole weeks apart. {remedy}", column=records.header("date"))


def sales_period(records: Records, given: str | None, *, ask: bool = True) -> str:
    """Decide what one sales row covers: "day", "week" or "month". Doubt is refused if `ask`, or else means days."""
    period = _evident_period(records, given) or _table_spacing(records, "sales_period")
    if period == "perhaps_week" and ask:
        raise _undecided(records, "sales_period")
    if period in ("perhaps_week", "one_weekday"):
        message = 'Dates whole weeks apart were read as single days. Wrong? Set sales_period = "week".'
        records.log.add("warning", records.file, message, column=records.header("date"))
        return "day"
    return period


def forecast_period(records: Records, given: str | None) -> str:
    """Decide what one forecast row covers. Nobody forecasts a few lone days, so two dates can show a period."""
    if period := _evident_period(records, given):
        return period
    days = distinct_days(day_numbers(records))
    gaps = np.diff(days)
    if len(gaps) and (gaps == 7).all():
        return "week"
    if len(gaps) and _month_steps(days).all():
        return "month"
    spacing = _table_spacing(records, "forecast_period")
    if spacing in ("perhaps_week", "one_weekday"):
        raise _undecided(records, "forecast_period")
    return spacing


def week_ends(records: Records, week_dates: str | None) -> Days:
    """Find the last day of each row's week. Dates that a holiday moved are put back on the usual weekday."""
    days = day_numbers(records)
    distinct = distinct_days(days)
    counts = np.bincount(_weekday(distinct), minlength=7)
    usual, header = int(counts.argmax()), records.header("date")
    if counts[usual] < _HALF * len(distinct):
        message = 'The period is set to "week", but the dates are not a week apart. Give one date per week.'
        raise refusal(records.file, message, column=header)
    days = days + (usual - _weekday(days) + _HALF_WEEK) % 7 - _HALF_WEEK
    if records.origins[records.file].period == "week" or squeezed(header) in name_set(WEEK_STARTS):
        return days + 6
    if squeezed(header) in name_set(WEEK_ENDS):
        return days
    if week_dates is None:
        week_dates, other = ("start", "end") if usual == calendar.MONDAY else ("end", "start")
        message = (
            f"Rows are weekly totals. Each date, a {calendar.day_name[usual]}, was taken as the {week_dates}"
            f' of its week. Wrong? Set week_dates = "{other}".'
        )
        records.log.add("warning", records.file, message, column=header)
    return days + 6 if week_dates == "start" else days
