"""The distribution of demand over a window: none with some chance, and otherwise log-normal (a hurdle model)."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, compiled, inlined, vectorised
from jrp_dagster.model.elementary import exp, log
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.normal import normal_score, normal_tail

TINY = 1e-12  # keeps a division by an empty sum finite
DRIFT_DAYS = 56  # the window that `Constants.drift_error` is for
MOST_DOUBTED_SEASON = 4  # an index further from 1 than by this factor is doubted no more
ABOVE_DAILY, LEAST_ERROR = 1.001, 1e-6  # keep the purchases of a daily seller, and of a certain level, finite
# The least E[D²] / E[D]² of a demand D above zero, and what is added for a product that hardly ever sells:
LEAST_MOMENT, SPORADIC_MOMENT = 1.0001, 0.02
SURE_PURCHASES = 30  # where so many are expected of a level that is well known, some demand is certain


class Spread(NamedTuple):
    """What a product's history says about the scatter around its level."""

    size: float  # units a purchase, over the last year
    frequency: float  # purchases a day, likewise
    dispersion: float  # variance of a day's demand over its mean
    level_error: float  # squared coefficient of variation of today's level


SPREAD_ROWS = len(Spread._fields)


class Window(NamedTuple):
    """Demand over some days ahead. Its variance is mean · (dispersion + mean · error)."""

    mean: float
    dispersion: float
    error: float
    purchases: float  # expected, as if several could fall on one day
    size: float  # units a purchase at this mean
    frequency: float


class Hurdle(NamedTuple):
    chance: float  # of any demand
    mean: float
    median: float  # given some
    sigma: float  # of its logarithm


def window_error(constants: Constants, calendar_days: Floats, season: Floats) -> Floats:
    """What a window adds to the level's error: drift, by the root of its length, and doubt about its season."""
    doubt = np.log(np.clip(season, 1 / MOST_DOUBTED_SEASON, MOST_DOUBTED_SEASON)) ** 2
    return np.asarray(constants.drift_error * np.sqrt(calendar_days / DRIFT_DAYS) + constants.season_error * doubt)


@inlined
def spread_at(spreads: Floats, product: int) -> Spread:
    return Spread(spreads[0, product], spreads[1, product], spreads[2, product], spreads[3, product])


@inlined
def keep_spread(spreads: Floats, product: int, spread: Spread) -> None:
    spreads[0, product], spreads[1, product], spreads[2, product], spreads[3, product] = spread


@inlined
def window_at(windows: Floats, at: int) -> Window:
    return Window(windows[0, at], windows[1, at], windows[2, at], windows[3, at], windows[4, at], windows[5, at])


@inlined
def hurdle_at(rows: Floats, at: int) -> Hurdle:
    return Hurdle(rows[0, at], rows[1, at], rows[2, at], rows[3, at])


@inlined
def keep_hurdle(rows: Floats, at: int, demand: Hurdle) -> None:
    rows[0, at], rows[1, at], rows[2, at], rows[3, at] = demand


@inlined
def window_of(spread: Spread, mean: float, days: float, error: float) -> Window:
    """More demand than usual comes as more purchases while there are days left for them, and then as larger ones."""
    daily = mean / days
    size = spread.size * (1 - spread.frequency) + daily
    frequency = daily / size
    purchases = days * frequency / math.sqrt(ABOVE_DAILY - frequency)
    dispersion = spread.dispersion * math.sqrt(size / spread.size)
    return Window(mean, dispersion, spread.level_error + error, purchases, size, frequency)


@inlined
def chance_of_any(purchases: float, error: float) -> float:
    """The chance of any purchase, where their number is negative binomial with this mean and the level's error."""
    mixing = error + LEAST_ERROR
    if purchases * mixing > 2 or purchases < SURE_PURCHASES:
        return max(1 - exp(-log(1 + purchases * mixing) / mixing), TINY)
    return 1.0


@inlined
def hurdle_with(chance: float, mean: float, variance: float) -> Hurdle:
    """Fit the distribution by the method of moments, given the chance of any demand."""
    second_moment = max((variance / mean**2 + 1) * chance, LEAST_MOMENT + SPORADIC_MOMENT * (1 - chance))
    return Hurdle(chance, mean, mean / chance / math.sqrt(second_moment), math.sqrt(log(second_moment)))


@inlined
def hurdle_of(mean: float, variance: float, purchases: float, error: float) -> Hurdle:
    return hurdle_with(chance_of_any(purchases, error), mean, variance)


@inlined
def distribution_of(window: Window) -> Hurdle:
    variance = window.mean * (window.dispersion + window.mean * window.error)
    return hurdle_of(window.mean, variance, window.purchases, window.error)


@inlined
def chance_above(demand: Hurdle, units: float) -> float:
    if units <= 0:
        return demand.chance if units == 0 else 1.0
    return demand.chance * normal_tail(log(units / demand.median) / demand.sigma)


@inlined
def expected_excess(demand: Hurdle, units: float) -> float:
    """The loss function E[max(demand - units, 0)]."""
    if units <= 0 or not demand.chance:
        return demand.mean - min(units, 0.0)
    score = log(units / demand.median) / demand.sigma
    return demand.mean * normal_tail(score - demand.sigma) - units * demand.chance * normal_tail(score)


@inlined
def exceeded_with(demand: Hurdle, chance: float) -> float:
    """The units that demand exceeds with this chance, which is above zero."""
    if chance >= demand.chance * (1 - 1e-9):
        return 0.0
    return demand.median * exp(demand.sigma * normal_score(chance / demand.chance))


@vectorised
def _distributions(spreads: Floats, mean: Floats, days: Floats, error: Floats, into: Floats) -> None:
    for at in range(len(mean)):
        if mean[at] > TINY:
            demand = distribution_of(window_of(spread_at(spreads, at), mean[at], days[at], error[at]))
            keep_hurdle(into, at, demand)


@vectorised
def _each_exceeded_with(hurdles: Floats, chance: float, into: Floats) -> None:
    for at in range(len(into)):
        into[at] = exceeded_with(hurdle_at(hurdles, at), chance)


@compiled
def _quantiles(
    spreads: Floats, mean: Floats, days: Floats, error: Floats, shares: Floats, hurdles: Floats, into: Floats
) -> None:
    _distributions(spreads, mean, days, error, hurdles)
    for row in range(len(shares)):
        _each_exceeded_with(hurdles, 1 - shares[row], into[row])


def quantiles(spreads: Floats, mean: Floats, days: Floats, error: Floats, shares: Floats) -> Floats:
    """The quantiles of demand, per share and window.

    `spreads` has the rows of `Spread` per window, and `error` is its `window_error`.
    """
    hurdles, into = np.zeros((len(Hurdle._fields), len(mean))), np.empty((len(shares), len(mean)))
    _quantiles(np.ascontiguousarray(spreads), mean, days, error, shares, hurdles, into)
    return into
