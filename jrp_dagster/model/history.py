"""What a forecast learns from: past demand, and the calendar of events."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.places import Groups

WEEK_DAYS, WEEKS_A_YEAR, YEAR_DAYS = 7, 52, 365
LEAST_KNOWN = 0.5  # of a group's usual sales, for a day of it to count as known

_NO_FLOATS, _NO_INTS, _NO_TEXTS = np.empty(0), np.empty(0, np.int64), np.empty(0, np.str_)


class Events(NamedTuple):
    """The calendar of promotions, as parallel arrays. Days are calendar days from the stock date, ends included."""

    product: Ints = _NO_INTS
    first_day: Ints = _NO_INTS
    last_day: Ints = _NO_INTS
    kind: np.typing.NDArray[np.str_] = _NO_TEXTS
    discount: Floats = _NO_FLOATS  # NaN if not given
    uplift: Floats = _NO_FLOATS  # likewise


@dataclass(frozen=True)
class History:
    """Demand per day and product up to day 0. NaN is unknown demand: the product was out of stock."""

    demand: Floats
    period_days: int = 1
    last_date: int = 0  # of day 0, as a proleptic Gregorian ordinal; it places the seasons

    def days(self, calendar_days: float) -> int:
        """A span of calendar days in the model's unit of time."""
        return max(1, round(calendar_days / self.period_days))

    @property
    def week(self) -> int:
        return self.days(WEEK_DAYS)

    @property
    def year(self) -> int:
        """A year of whole weeks, so that a day a year away has the same weekday."""
        return self.days(WEEKS_A_YEAR * WEEK_DAYS)

    @cached_property
    def selling_days(self) -> Ints:
        return np.asarray((self.demand > 0).sum(axis=0))

    @cached_property
    def first_sale(self) -> Ints:
        """The row of each product's first sale; the number of rows if it has none."""
        return np.where(self.selling_days > 0, (self.demand > 0).argmax(axis=0), len(self.demand))

    @cached_property
    def last_sale(self) -> Ints:
        """The row of each product's last sale; the last row if it has none."""
        return np.asarray(len(self.demand) - 1 - (self.demand[::-1] > 0).argmax(axis=0))

    @cached_property
    def on_sale(self) -> Floats:
        """The demand, with the days before each product's first sale unknown too."""
        before = np.arange(len(self.demand))[:, None] < self.first_sale
        return np.where(before, np.nan, self.demand)

    def summed(self, groups: Groups) -> "History":
        """Each group's demand. Unknown days are made up from the others', unless these usually sell less than half."""
        usual = groups.shares(known_mean(self.demand))
        known = groups.total(np.isfinite(self.demand), usual)
        known = np.where(known < LEAST_KNOWN, np.nan, known)
        return replace(self, demand=groups.total(np.nan_to_num(self.demand)) / known)


def known_mean(demand: Floats) -> Floats:
    """Each product's mean over its known days; zero if it has none."""
    return np.asarray(np.nansum(demand, axis=0) / np.maximum(1, np.isfinite(demand).sum(axis=0)))
