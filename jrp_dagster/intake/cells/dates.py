"""A column of dates. Day-first or month-first is decided from all its values, or refused."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.intake.cells.column import Mask
from jrp_dagster.intake.cells.date_text import ORDERS, DateReading, read_date
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.problems import Severity, quoted

Dates = NDArray[np.datetime64]
_MONTHS = 12
_ENOUGH_DATES = 3  # of each form, for their split at the 12th to be no chance


@dataclass(frozen=True)
class DateColumn:
    """One sheet's dates under every order; a table split over files decides its order from them all."""

    sheet: Sheet
    field: str
    readings: list[DateReading]

    @staticmethod
    def read(sheet: Sheet, field: str) -> "DateColumn":
        column = sheet.columns[field]
        values = zip(column.texts(), column.used(), strict=True)
        return DateColumn(sheet, field, [read_date(text) if used else DateReading({}) for text, used in values])

    @property
    def period(self) -> str | None:
        """The period that every value names instead of a day, such as "2024-W05" or "Jan 2024"."""
        periods = {reading.period for reading in self.readings if reading.dates}
        return periods.pop() if len(periods) == 1 else None

    def orders(self) -> list[str]:
        """List the orders under which most values are dates."""
        ordered = [reading.dates for reading in self.readings if reading.ordered]
        valid = {order: sum(order in dates for dates in ordered) for order in ORDERS}
        return [order for order in ORDERS if valid[order] == max(valid.values())]

    def under(self, order: str) -> Dates:
        return np.array([reading.dates.get(order) for reading in self.readings], dtype="datetime64[D]")

    def where(self, *, ordered: bool) -> Mask:
        return np.array([bool(r.dates) and r.ordered == ordered for r in self.readings], dtype=bool)

    def say(self, severity: Severity, values: Mask, cause: str, *, once: bool = False) -> None:
        flag = self.sheet.flag_once if once else self.sheet.flag
        flag(severity, self.field, values, lambda text: f"{quoted(text.partition('@')[0])} {cause}")


def parse_dates(column: DateColumn, siblings: Sequence[DateColumn], setting: str | None, *, series: bool) -> Dates:
    """Read each row's date, with NaT where it is blank or was reported as wrong."""
    cells = column.sheet.columns[column.field]
    readable = column.where(ordered=True) | column.where(ordered=False)
    column.say("error", ~readable & ~cells.not_given(), "is not a date. Write it like 2024-01-31.")
    order = _choose_order(column, siblings, setting)
    dates = column.under(order or ORDERS[0])
    if order is None:
        dates[column.where(ordered=True)] = np.datetime64("NaT")
    else:
        cause = f"is not a {order.replace('_', '-')} date, as the rest are. Write all dates like 2024-01-31."
        column.say("error", readable & np.isnat(dates), cause)
    if not (series and column.period):
        no_day = np.array([reading.period is not None for reading in column.readings], dtype=bool)
        if column.field == "expiry_date":  # goods keep until the end of the month that is printed on them
            months = np.array([reading.period == "month" for reading in column.readings], dtype=bool)
            dates[months] = (dates[months].astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
            no_day &= ~months
        column.say("error", no_day & readable, "names no day. Write it like 2024-01-31.")
        dates[no_day & (not series)] = np.datetime64("NaT")
    _refuse_half_converted(column, dates)
    _mention_zones(column)
    return dates[cells.codes]


def _choose_order(column: DateColumn, siblings: Sequence[DateColumn], setting: str | None) -> str | None:
    orders = column.orders()
    undecided = np.array([len({r.dates.get(order) for order in orders}) > 1 for r in column.readings], bool)
    if not undecided.any():
        return orders[0]
    if setting in orders:
        return setting
    orders = _plausible(column, orders)
    shared = [order for order in orders if all(order in sibling.orders() for sibling in siblings)]
    if len(orders) == 1 or len(shared) == 1:
        return (shared or orders)[0]
    dotted = column.sheet.columns[column.field].matching(r"^\d+\. ?\d+\.")
    if orders == ["day_first", "month_first"] and dotted[undecided].all():
        cause = 'was read day-first, as dates with dots are. Wrong? Set date_order = "month_first".'
        column.say("note", undecided, cause, once=True)
        return "day_first"
    choices = " or ".join(f'"{order}"' for order in orders)
    cause = f"can be read as more than one date, and no other row settles it. Set date_order = {choices}."
    column.say("error", undecided, cause, once=True)
    return None


def _plausible(column: DateColumn, orders: list[str]) -> list[str]:
    """Drop the order with a two-digit year first, where it would scatter the dates over more years."""
    years = {order: len(np.unique(column.under(order).astype("datetime64[Y]"))) for order in orders}
    if "year_first" in orders and years["year_first"] > min(years.values()):
        return [order for order in orders if order != "year_first"]
    return orders


def _refuse_half_converted(column: DateColumn, dates: Dates) -> None:
    """Refuse dates of which a spreadsheet in the wrong locale has swapped some, and left the rest as text."""
    days = (dates - dates.astype("datetime64[M]")).astype(int) + 1
    as_text, converted = column.where(ordered=True), column.where(ordered=False)
    if min(as_text.sum(), converted.sum()) >= _ENOUGH_DATES and days[as_text].min() > _MONTHS >= days[converted].max():
        cause = (
            "is text, while only days up to the 12th are real dates: a spreadsheet has probably swapped"
            " their day and month. Use the original export."
        )
        column.say("error", as_text, cause, once=True)


def _mention_zones(column: DateColumn) -> None:
    zoned = column.sheet.columns[column.field].matching("@.")
    cause = (
        "has a time zone; each timestamp was put on the day it is written with. If your business day is"
        ' in another zone, set data_time_zone (such as "Europe/Berlin") and write timestamps in ISO form.'
    )
    column.say("warning", zoned, cause, once=True)
