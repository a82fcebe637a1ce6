"""Seasons: an index per week of the calendar year with a mean of 1, counted as far as it has repeated.

Classical decomposition, in layers. Each layer sets sales against the centred yearly mean times the layers before
it, and keeps the share of the difference that its correlation from year to year supports (empirical Bayes).
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.spread import TINY
from jrp_dagster.model.history import History

WEEKS, YEAR_DAYS, MOST_YEARS = 52, 365.2425, 4
SMOOTHING_WEEKS = (4.0, 1.0)  # each layer is taken twice: the broad swing, and then short peaks
PRIOR_POINTS = 10.0  # independent pairs of points a year apart that the usual correlation is worth
CAUTION = 0.5  # standard errors taken off a correlation
LOWEST_INDEX = 0.02
FEWEST_WEEKS = 39  # known, of the year around a week that counts


class Weekly(NamedTuple):
    """Per week, oldest first, and product: the units of its known days on sale, and their share of the week."""

    units: Floats
    known: Floats
    week_of_year: Ints


class Layer(NamedTuple):
    factor: Floats  # week of the year, pool
    correlation: float  # the pools' usual one from year to year


def _week_numbers(history: History, days: Ints) -> Ints:
    """Number the week of each day of the model, in 52nds of a year since 1 January of year 1."""
    middle = history.last_date + days * history.period_days - (history.period_days - 1) / 2 - 0.5
    return np.asarray(np.floor(middle * WEEKS / YEAR_DAYS), np.int64)


def index_on(history: History, index: Floats, days: Ints) -> Floats:
    """The index per day of the model and product."""
    return index[_week_numbers(history, days) % WEEKS]


def weekly_of(history: History) -> Weekly:
    """A first sale is left out: it was bound to be one, and so says nothing about its week."""
    rows = np.arange(len(history.demand))[-history.days(MOST_YEARS * YEAR_DAYS) :]
    weeks, demand = _week_numbers(history, rows + 1 - len(history.demand)), history.demand[rows]
    known = np.isfinite(demand) & (rows[:, None] > history.first_sale)
    starts = np.flatnonzero(np.diff(weeks, prepend=weeks[0] - 1))
    units, days = np.zeros((2, weeks[-1] - weeks[0] + 1, demand.shape[1]))
    units[weeks[starts] - weeks[0]] = np.add.reduceat(np.where(known, demand, 0.0), starts)
    days[weeks[starts] - weeks[0]] = np.add.reduceat(known.astype(np.float64), starts)
    return Weekly(units, days / history.week, np.arange(weeks[0], weeks[-1] + 1) % WEEKS)


def year_sums(values: Floats, year: int) -> Floats:
    """Sums over the year around each row, which near either end is the first or last year."""
    cumulative = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    start = np.clip(np.arange(len(values)) - year // 2, 0, max(0, len(values) - year))
    return np.asarray(cumulative[np.minimum(start + year, len(values))] - cumulative[start])


def normalised(index: Floats) -> Floats:
    floored = np.maximum(index, LOWEST_INDEX * index.mean(axis=0) + TINY)
    return np.asarray(floored / floored.mean(axis=0))


def against_expected(weekly: Weekly, index: Floats) -> tuple[Floats, Floats]:
    """Sold and expected per week and product, in typical sales, so that no one product decides a pool."""
    exposure = index[weekly.week_of_year] * weekly.known
    level = year_sums(weekly.units, WEEKS) / (year_sums(exposure, WEEKS) + TINY)
    counts = (year_sums(weekly.known, WEEKS) >= FEWEST_WEEKS) & (level > TINY)
    weight = counts / (level + (weekly.units**2).sum(axis=0) / (weekly.units.sum(axis=0) + TINY) + TINY)
    return weekly.units * weight, level * exposure * weight


def _smoothed(values: Floats, weeks: float, around_the_year: bool) -> Floats:
    mode = "wrap" if around_the_year else "constant"
    return gaussian_filter1d(values, weeks, axis=0, mode=mode) if weeks else values  # type: ignore[call-overload]


def _repetition(sold: Floats, expected: Floats, weeks: float) -> tuple[Floats, Floats]:
    """Measure how each pool's swings agree with those whole years away, and count the independent pairs behind that."""
    mean = _smoothed(expected, weeks, False)
    swing = (_smoothed(sold, weeks, False) - mean) / (mean + TINY)
    products, squares, pairs, sales = np.zeros((4, sold.shape[1]))
    for lag in range(WEEKS, len(sold), WEEKS):
        both = (expected[lag:] > 0) & (expected[:-lag] > 0)
        weight = both * mean[lag:] * mean[:-lag] / (mean[lag:] + mean[:-lag] + TINY)
        products += 2 * (weight * swing[lag:] * swing[:-lag]).sum(axis=0)
        squares += (weight * (swing[lag:] ** 2 + swing[:-lag] ** 2)).sum(axis=0)
        if lag == WEEKS:
            pairs = both.sum(axis=0) / max(1.0, 3.5 * weeks)
            sales = (both * ((sold[lag:] > 0) * 1.0 + (sold[:-lag] > 0))).sum(axis=0)
    return products / (squares + TINY), np.minimum(pairs, sales / 2)


def layer_of(sold: Floats, expected: Floats, week_of_year: Ints, weeks: float, usual: float | None = None) -> Layer:
    """Each pool's factor: 1 + β · its mean swing, where β = n·r / (1 + (n - 1)·r) for n years (Spearman-Brown).

    r is the pool's own correlation, drawn toward the `usual` one on Fisher's scale. That is the mean over these
    pools unless it is given.
    """
    own, pairs = _repetition(sold, expected, weeks)
    if usual is None:
        usual = float(np.clip((own * pairs).sum() / (pairs.sum() + PRIOR_POINTS), 0, 0.95))
    points = pairs + PRIOR_POINTS
    fisher = (np.arctanh(np.clip(own, -0.999, 0.999)) * pairs + np.arctanh(usual) * PRIOR_POINTS) / points
    correlation = np.maximum(np.tanh(fisher - CAUTION / np.sqrt(points)), 0)
    of_week = (week_of_year == np.arange(WEEKS)[:, None]).astype(np.float64)
    total_sold, total, years = (_smoothed(of_week @ rows, weeks, True) for rows in (sold, expected, expected > 0))
    share = years * correlation / (1 + (years - 1) * correlation + TINY)
    return Layer(1 + share * (total_sold - total) / (total + TINY), usual)


def with_own_pattern(weekly: Weekly, index: Floats, usual: tuple[float | None, ...]) -> tuple[Floats, list[float]]:
    """The pooled index times each product's own layers, and their usual correlations."""
    correlations = []
    for weeks, correlation in zip(SMOOTHING_WEEKS, usual, strict=True):
        layer = layer_of(*against_expected(weekly, index), weekly.week_of_year, weeks, correlation)
        index = normalised(index * layer.factor)
        correlations.append(layer.correlation)
    return index, correlations


def with_supplied_season(history: History, weekly: Weekly, index: Floats, forecast: Floats) -> Floats:
    """The index, with a supplied forecast's season instead where that explains the history better (Poisson deviance).

    So a season that history has shown only once, and that the forecast repeats, is not taken for drift.
    """
    days = np.arange(1, min(len(forecast), history.days(YEAR_DAYS)) + 1)
    of_week = (_week_numbers(history, days) % WEEKS == np.arange(WEEKS)[:, None]).astype(np.float64)
    covered = of_week @ np.isfinite(forecast[: len(days)])
    mean = of_week @ np.nan_to_num(forecast[: len(days)]) / np.maximum(covered, 1)
    scale = (index * (covered > 0)).sum(axis=0) / (mean.sum(axis=0) + TINY)
    supplied = normalised(np.where((covered > 0) & mean.any(axis=0), mean * scale, index))

    def likelihood(candidate: Floats) -> Floats:
        exposure = candidate[weekly.week_of_year] * weekly.known
        expected = exposure * year_sums(weekly.units, WEEKS) / (year_sums(exposure, WEEKS) + TINY)
        return np.asarray((weekly.units * np.log(expected + TINY) - expected).sum(axis=0))

    return np.where(likelihood(supplied) > likelihood(index), supplied, index)
