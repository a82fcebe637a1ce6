"""A product's seasonally adjusted level of sales through its history, seen with hindsight."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.fading import sums_around
from jrp_dagster.model.forecast.sums import FIRST_PURCHASE_DAYS, LONG_DAYS, RECENT_DAYS, least_days_on_sale
from jrp_dagster.model.supplier import History


class Levels(NamedTuple):
    """A smoothed level of sales, per day and product."""

    units: Floats  # a day
    purchases: Floats  # a day
    evidence: Floats  # how many purchases the level rests on


def levels_of(history: History, demand: Floats, season: Floats) -> Levels:
    """Two-sided exponential smoothing of `demand`, whose days each count by the index of their `season`."""
    known, units = np.isfinite(demand), np.nan_to_num(demand)
    bought = (units > 0).astype(np.float64)

    def sums(values: Floats) -> Floats:
        return np.stack([sums_around(values, 1 - 1 / history.days(days)) for days in (RECENT_DAYS, LONG_DAYS)])

    purchases = sums(bought)
    least = least_days_on_sale(history.days(FIRST_PURCHASE_DAYS), purchases[1])
    # A product that sells on most days cannot sell on more in its season.
    density = bought.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    days = np.maximum(sums(known * season / (1 + density * (season - 1))), least)
    mean_units, mean_purchases = sums(units) / np.maximum(sums(known * season), least), purchases / days
    # A lull says as much as a burst would, so trust also grows with the purchases that were to be expected.
    counted = np.maximum(purchases[0], mean_purchases[1] * days[0] / 2)
    trust = counted**2 / (counted**2 + Constants().trusted_sales ** 2)

    def blend(recent: Floats, long: Floats) -> Floats:
        return np.asarray(long + trust * (recent - long))

    return Levels(blend(*mean_units), np.minimum(blend(*mean_purchases), 1), blend(*purchases))
