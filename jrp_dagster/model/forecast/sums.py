"""Exponential smoothing of seasonally adjusted demand over three spans, and when a product counts as discontinued.

Each mean is a weighted sum of units over the same weighted sum of the season's index, so an off season says little
and never divides by zero.
"""

from typing import Any, NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Units, inlined, vectorised
from jrp_dagster.model.forecast.one_offs import FEWEST_SALES, peak_decay
from jrp_dagster.model.forecast.spread import TINY
from jrp_dagster.model.history import History

FAST_DAYS, RECENT_DAYS, LONG_DAYS = 21, 60, 365  # mean age of the sales in each mean
FIRST_PURCHASE_DAYS = 182  # a new product's n purchases are spread over at least this many days, over n squared
# A product is discontinued after a year without a sale, or after a quarter in which this many were expected.
SILENT_DAYS, SILENT_YEAR, MISSED_PURCHASES = 91, 365, 8.0
# Its chance of selling again falls as 1 / silence. It has none after two years, or after a year of missed weekly sales.
DEAD_YEARS, DEAD_PURCHASES = 2.0, 52.0
USUAL_COMEBACKS, PRIOR_SILENCES = 0.5, 4.0  # for each e-fold of silence, and how many of those this figure is worth


class Smoothing(NamedTuple):
    """Decays per day, and spans in the model's days."""

    fast_decay: float
    recent_decay: float
    long_decay: float
    peak_decay: float
    first_purchase_days: float
    silent_days: float
    silent_year: float
    one_off_factor: float  # infinite where every sale counts whole


class Sums(NamedTuple):
    """Weighted sums per cell, over the days on sale whose demand is known. A day counts by its season's index."""

    fast_units: Floats
    fast_days: Floats
    recent_units: Floats
    recent_purchases: Floats
    recent_days: Floats
    long_units: Floats
    long_purchases: Floats
    long_days: Floats
    long_squares: Floats
    age: Floats  # `long_days`, with each day counted once
    silence: Floats  # days since the last purchase
    frequency: Floats  # purchases a day, as of the last purchase
    peak: Floats  # the largest day, fading
    comeback: Floats  # a constant: the comebacks expected for each e-fold of silence, or 0 to expect none


def smoothing_of(history: History) -> Smoothing:
    fast, recent, long = (1 - 1 / history.days(days) for days in (FAST_DAYS, RECENT_DAYS, LONG_DAYS))
    first, silent, year = (float(history.days(days)) for days in (FIRST_PURCHASE_DAYS, SILENT_DAYS, SILENT_YEAR))
    return Smoothing(fast, recent, long, peak_decay(history), first, silent, year, np.inf)


@vectorised
def observe(smoothing: Smoothing, sums: Sums, demand: Floats | Units, season: Floats) -> None:
    """One day of every cell. Demand that is negative or NaN is unknown."""
    for cell in range(len(sums.peak)):
        known, index, peak = demand[cell] >= 0, season[cell], sums.peak[cell]
        units = float(demand[cell]) if known else 0.0
        sums.peak[cell] = max(peak * smoothing.peak_decay, units)
        most = np.ceil(smoothing.one_off_factor * peak * max(index, 1.0))
        units = min(units, most if sums.long_purchases[cell] >= FEWEST_SALES else np.inf)
        bought = 1.0 if units > 0 else 0.0
        exposure = index if (units > 0) | (known & (sums.long_days[cell] > 0)) else 0.0
        fast, recent = smoothing.fast_decay if known else 1.0, smoothing.recent_decay if known else 1.0
        long = smoothing.long_decay if known else 1.0
        sums.fast_units[cell] = sums.fast_units[cell] * fast + units
        sums.fast_days[cell] = sums.fast_days[cell] * fast + exposure
        sums.recent_units[cell] = sums.recent_units[cell] * recent + units
        sums.recent_days[cell] = sums.recent_days[cell] * recent + exposure
        sums.recent_purchases[cell] = sums.recent_purchases[cell] * recent + bought
        sums.long_units[cell] = sums.long_units[cell] * long + units
        sums.long_days[cell] = days = sums.long_days[cell] * long + exposure
        sums.long_purchases[cell] = purchases = sums.long_purchases[cell] * long + bought
        sums.age[cell] = sums.age[cell] * long + (1.0 if exposure > 0 else 0.0)
        # A busy day brings a rare seller more purchases, and only a frequent one larger ones.
        larger = 1 + (exposure - 1) * min(purchases / (days + TINY), 1.0)
        sums.long_squares[cell] = sums.long_squares[cell] * long + units**2 / max(larger, 0.5)
        silence, frequency = sums.silence[cell] + exposure, sums.frequency[cell]
        sums.silence[cell] = 0.0 if units > 0 else silence
        sums.frequency[cell] = (purchases - 1) / max(days, smoothing.silent_days) if units > 0 else frequency


@inlined
def is_discontinued(smoothing: Smoothing, sums: Sums, cell: int) -> bool:
    silence = sums.silence[cell]
    overdue = (silence >= smoothing.silent_days) & (silence * sums.frequency[cell] >= MISSED_PURCHASES)
    return bool(overdue | (silence >= smoothing.silent_year))


@inlined
def comeback_frequency(smoothing: Smoothing, sums: Sums, cell: int) -> float:
    """A discontinued product's expected purchases a day, as a mean over the year for which stock would be kept."""
    years, missed = sums.silence[cell] / smoothing.silent_year, sums.silence[cell] * sums.frequency[cell]
    dead = (years >= DEAD_YEARS) | ((years >= 1) & (missed >= DEAD_PURCHASES))
    return 0.0 if dead else float(sums.comeback[cell] / (sums.silence[cell] + smoothing.silent_year / 2))


@inlined
def least_days_on_sale(first_purchase_days: float, purchases: Any) -> Any:
    """The fewest days that a new product's sales are averaged over: 182 / n² for n of them. A number or an array."""
    return first_purchase_days / np.maximum(purchases, 1.0) ** 2
