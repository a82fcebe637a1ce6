"""The course of a launch: demand at each age, as a multiple of the rate that lasts, learnt from earlier launches.

First orders fill customers' shelves in one trade, and in another a product takes months to be found. The course is
fitted as the chain ladder fits the development of insurance claims: each launch has a level of its own, and all
share one factor for each band of age.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints
from jrp_dagster.model.forecast.spread import TINY
from jrp_dagster.model.history import History

AGE_BANDS = np.array([0, 1, 7, 14, 28, 56, 91, 182, 273, 365])  # first days; the last band has the lasting rate
OLDEST_DAYS = 547  # later sales say nothing more about a launch
UNSOLD_DAYS = 56  # history without a sale that it takes to call the first one a launch
FEWEST_LAUNCHES = 5
PRIOR_LAUNCHES = 1.0  # of the usual size, that are taken to have had a flat course
WEIGHT_POWER = 0.75  # of its sales at cost, by which a launch weighs
FACTOR_LIMITS, FITTING_ROUNDS = (0.1, 100.0), 50


def is_launch(history: History) -> Flags:
    return (history.selling_days > 0) & (history.first_sale >= history.days(UNSOLD_DAYS))


def _bands(ages: Ints, period_days: int) -> Ints:
    """The band of each age, which is in the model's days."""
    return np.asarray(AGE_BANDS.searchsorted(ages * period_days, side="right") - 1)


def fitted_course(history: History, exposure: Floats, unit_cost: Floats) -> tuple[float, ...]:
    """A factor for each of `AGE_BANDS`, or none where there are too few launches to tell.

    `history` holds launches only, and `exposure` is the other factors per day and product. A launch weighs by its
    sales at cost, since money is what is at stake, but less than in proportion: one large one should not speak for all.
    """
    ages = np.arange(len(history.demand))[:, None] - history.first_sale
    counts = np.isfinite(history.demand) & (ages >= 0) & (ages * history.period_days < OLDEST_DAYS)
    at, shape = (_bands(ages[counts], history.period_days), np.nonzero(counts)[1]), (len(AGE_BANDS), len(unit_cost))
    sold, days = np.zeros((2, *shape))
    np.add.at(sold, at, history.demand[counts])
    np.add.at(days, at, exposure[counts])
    seen = np.flatnonzero(np.count_nonzero(days, axis=1) >= FEWEST_LAUNCHES)
    if len(seen) < 2:
        return ()
    sold, days = sold[seen] * (unit_cost + TINY), days[seen]
    sold *= (sold.sum(axis=0) / (days.sum(axis=0) + TINY) + TINY) ** (WEIGHT_POWER - 1)
    factors = np.ones(len(seen))
    for _ in range(FITTING_ROUNDS):
        levels = sold.sum(axis=0) / (factors @ days + TINY)
        factors = (sold.sum(axis=1) + TINY) / (days @ levels + TINY)
    weights = sold.sum(axis=0)
    launches = weights.sum() ** 2 / (weights**2).sum()  # Kish's effective number
    course = np.clip(factors / factors[-1], *FACTOR_LIMITS) ** (launches / (launches + PRIOR_LAUNCHES))
    return tuple(np.interp(np.arange(len(AGE_BANDS)), seen, course).round(4).tolist())


@dataclass(frozen=True)
class Launches:
    """The course as a factor. `launch_day` is per product, and NaN for one that was on sale before history began."""

    course: Sequence[float]
    launch_day: Floats
    period_days: int

    def on(self, days: Ints) -> Floats:
        factors, launched = np.ones((len(days), len(self.launch_day))), np.isfinite(self.launch_day)
        ages = days[:, None] - self.launch_day[launched].astype(np.int64)
        last_age = AGE_BANDS[-1] // self.period_days + 1
        by_age = np.append(np.asarray(self.course)[_bands(np.arange(last_age + 1), self.period_days)], 1.0)
        factors[:, launched] = by_age[np.clip(ages, -1, last_age)]  # before a launch, the last entry
        return factors

    def error(self, days: Ints) -> float:
        """A young product's doubt is in its level's error."""
        return 0.0


def launch_days(history: History) -> Floats:
    return np.where(is_launch(history), history.first_sale + 1.0 - len(history.demand), np.nan)
