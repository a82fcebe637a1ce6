"""A product's level of sales through its history, with the part that recurs each year left out of it."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, compiled
from jrp_dagster.model.rolling import FIRST_PURCHASE_DAYS, RECENT_DAYS, TRUSTED_PURCHASES, least_days_on_sale
from jrp_dagster.model.supplier import History

TINY = 1e-12  # keeps a division by an empty sum finite


class Levels(NamedTuple):
    """Per day and product."""

    units: Floats  # a day
    purchases: Floats  # a day
    evidence: Floats  # how many purchases the level rests on


@compiled
def _two_sided_sums(values: Floats, decay: float, sums: Floats) -> None:
    for product in range(values.shape[1]):
        before = after = 0.0
        for day in range(len(values)):
            before = before * decay + values[day, product]
            sums[day, product] += before
            back = len(values) - 1 - day
            sums[back, product] += after
            after = (after + values[back, product]) * decay


def _smoothed_sums(values: Floats, days: int) -> Floats:
    """Sums around each day, with weights that fall by a factor e every `days`."""
    sums = np.zeros(values.shape)
    _two_sided_sums(np.ascontiguousarray(values), 1 - 1 / days, sums)
    return sums


def _year_sums(values: Floats, year: int) -> Floats:
    """Sums over the year around each day, which near either end is the first or last year."""
    cumulative = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    start = np.clip(np.arange(len(values)) - year // 2, 0, max(0, len(values) - year))
    return np.asarray(cumulative[np.minimum(start + year, len(values))] - cumulative[start])


def _recurrence(swing: Floats, known: Floats, year: int) -> Floats:
    """How far each product's swings repeat a year later, from 0 to 1. Less than two years prove less."""
    both = known[year:] * known[: len(known[year:])]
    now, before = swing[year:] * both, swing[: len(both)] * both
    repeated = 2 * (now * before).sum(axis=0) / ((now**2 + before**2).sum(axis=0) + TINY)
    return np.asarray(np.clip(repeated, 0, 1) * np.minimum(1, both.sum(axis=0) / year))


def levels_of(history: History, demand: Floats, keep_season: Flags) -> Levels:
    """The two-sided form of the rolling rate. Where `keep_season`, a yearly swing is pattern and not level."""
    recent, year = history.days(RECENT_DAYS), history.days(364)
    known, units = np.isfinite(demand).astype(np.float64), np.nan_to_num(demand)
    bought = (units > 0).astype(np.float64)

    def sums(values: Floats) -> Floats:
        return np.stack([_smoothed_sums(values, recent), _year_sums(values, year), _smoothed_sums(values, year)])

    purchases = sums(bought)
    days = np.maximum(sums(known), least_days_on_sale(history.days(FIRST_PURCHASE_DAYS), purchases[2]))
    mean_units, mean_purchases = sums(units) / days, purchases / days
    # A lull says as much as a burst would, so trust also grows with the purchases that were to be expected.
    counted = np.maximum(purchases[0], mean_purchases[2] * days[0] / 2)
    trust = counted**2 / (counted**2 + TRUSTED_PURCHASES**2)
    swing = (mean_units[0] - mean_units[1]) / (mean_units[0] + mean_units[1] + TINY)
    season = _recurrence(swing, known, year) * keep_season

    def level(means: Floats) -> Floats:
        local, yearly, long = means
        return np.asarray(long + trust * (local + season * (yearly - local) - long))

    return Levels(level(mean_units), level(mean_purchases), purchases[2] + trust * (purchases[0] - purchases[2]))
