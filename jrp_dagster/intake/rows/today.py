"""The day that dates in the products' rows are judged against."""

from dataclasses import dataclass, field
from datetime import date

import pandas as pd


@dataclass
class Today:
    """The stock date. Products are read before the sales that tell it, so at first it may be a guess.

    It remembers the dates that it was asked about, to tell whether the true day would have changed an answer.
    """

    day: date
    _asked: set[date] = field(default_factory=set)

    def has_reached(self, day: date) -> bool:
        self._asked.add(day)
        return day <= self.day

    def reached(self, days: "pd.Series[pd.Timestamp]") -> "pd.Series[bool]":
        """Mark the days that have come by the stock date. A blank never has."""
        return days.isin([day for day in days.dropna().unique() if self.has_reached(day.date())])

    def answers_as(self, other: date) -> bool:
        return all((day <= self.day) == (day <= other) for day in self._asked)
