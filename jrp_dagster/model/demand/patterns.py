"""History made ready for resampling: each product's days at today's level and out of season, and its sizes."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from jrp_dagster.model.compiled import Flags, Floats, Ints
from jrp_dagster.model.demand.levels import Levels
from jrp_dagster.model.forecast.spread import TINY
from jrp_dagster.model.supplier import History

MAX_YEARS = 3
OFF_SEASON = 0.15  # a day with a lower index says too little to be scaled up
SIZES = 64  # equally likely purchase sizes kept per product
SIZE_SPREAD = 0.4  # log-normal blur of a single observed size; it narrows with the fourth root of their number
_BLUR_SCORES = ndtri((np.arange(32) + 0.5) / 32)


class Patterns(NamedTuple):
    days: Floats  # row, product: whole weeks, and whole years where there are any, ending on day 0
    sizes: Floats  # product, quantile
    weekdays: Floats  # per row: how busy its weekday is, against the busiest


def _blurred_sizes(observed: Floats) -> Floats:
    """Spread each product's observed sizes into quantiles with the same mean, since the next may be the largest yet.

    `observed` is per product and day, and infinite without a purchase. Each product has had one.
    """
    ordered, counts = np.sort(observed), np.isfinite(observed).sum(axis=1, keepdims=True)
    ordered = np.pad(np.where(np.isfinite(ordered), ordered, 0.0), ((0, 0), (0, 1)))
    # Equally many purchases fall in each slice, where one may be split between two.
    whole, part = np.divmod(counts * np.arange(SIZES + 1), SIZES)
    below = np.take_along_axis(ordered.cumsum(axis=1) - ordered, whole, axis=1)
    slices = np.diff(below + np.take_along_axis(ordered, whole, axis=1) * part / SIZES) * SIZES / counts
    blur = np.exp(SIZE_SPREAD / counts**0.25 * _BLUR_SCORES)
    blurred = slices[:, :, None] * (blur / blur.mean(axis=1, keepdims=True))[:, None]
    shape = len(observed), SIZES, len(_BLUR_SCORES)
    return np.asarray(np.sort(blurred.reshape(len(observed), SIZES * len(_BLUR_SCORES))).reshape(shape).mean(axis=2))


def _weekdays(history: History) -> Floats:
    """The basket's purchases by weekday, the last being day 0's. A few purchases prove no closed day."""
    week = history.week
    weekday = (np.arange(len(history.demand)) - len(history.demand)) % week
    purchases = np.bincount(weekday, (history.demand > 0).sum(axis=1), week)
    purchases = purchases + max(0.0, 5 - purchases.sum() / 20)
    return np.asarray(purchases / purchases.max())


def _restated(demand: Floats, levels: Levels, today: tuple[Ints, Ints], density: Floats) -> Floats:
    """A daily seller's level shows in its sizes. A sporadic one's shows in how often it sells, set in the draw."""
    units, purchases = levels.units + TINY, levels.purchases + TINY
    return np.asarray(demand * units[today] / units * (purchases / purchases[today]) ** (1 - density))


def _fill_unknown(days: Floats, year: int, week: int) -> Floats:
    """Give each unknown day a known one's demand: of whole years away, or else of the same weekday."""
    filled = days.copy()
    for period in (year, week):
        columns = filled.reshape(len(days) // period, -1)
        has_gaps = ~np.isfinite(columns).all(axis=0)
        newest_first = columns[::-1, has_gaps]
        known = np.isfinite(newest_first)
        lent = np.take_along_axis(newest_first, np.argsort(~known, axis=0, kind="stable"), axis=0)
        turn = np.arange(len(columns))[:, None] % np.maximum(known.sum(axis=0), 1)
        columns[::-1, has_gaps] = np.where(known, newest_first, np.take_along_axis(lent, turn, axis=0))
    return np.nan_to_num(filled, copy=False)


def patterns_of(
    history: History, demand: Floats, season: Floats, levels: Levels, today: Ints, dormant: Flags
) -> Patterns:
    """Make the history ready for resampling.

    `today` is each product's last row in `demand` that counts. A dormant product keeps its days as they were.
    """
    week, year = history.week, history.year
    if len(demand) < year:
        year = max(week, len(demand) // week * week)
    rows = year * max(1, min(MAX_YEARS, len(demand) // year))
    weekdays = np.resize(_weekdays(history), rows)
    latest, has_sold = (today, np.arange(len(today))), history.selling_days > 0
    density = np.minimum(1.0, levels.purchases[latest] / weekdays.mean())
    restated, sizes = _restated(demand, levels, latest, density), np.ones((len(today), SIZES))
    observed = np.where(restated > 0, restated / (1 + density * (season - 1)), np.inf)
    sizes[has_sold] = _blurred_sizes(observed.T[has_sold])
    adjusted = restated / np.where(season < OFF_SEASON, np.nan, season)
    source = np.where(dormant | ~has_sold, np.nan_to_num(history.demand), adjusted)
    recent = np.vstack([np.full((max(0, rows - len(source)), len(today)), np.nan), source[-rows:]])
    return Patterns(_fill_unknown(recent, year, week), sizes, weekdays)
