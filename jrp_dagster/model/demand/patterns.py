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


class Patterns(NamedTuple):
    days: Floats  # row, product: whole weeks, and whole years where there are any, ending on day 0
    sizes: Floats  # product, quantile
    weekdays: Floats  # per row: how busy its weekday is, against the busiest


def _midpoints(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def _blurred_sizes(observed: Floats) -> Floats:
    """Quantiles around the observed sizes, with the same mean: the next purchase may be the largest yet."""
    spread = SIZE_SPREAD / len(observed) ** 0.25
    slices = np.repeat(np.sort(observed), SIZES).reshape(SIZES, -1).mean(axis=1)
    blur = np.exp(spread * ndtri(_midpoints(32)))
    return np.asarray(np.sort(np.outer(slices, blur / blur.mean()), axis=None).reshape(SIZES, -1).mean(axis=1))


def _weekdays(history: History) -> Floats:
    """The basket's purchases by weekday, the last being day 0's. A few purchases prove no closed day."""
    week = history.days(7)
    weekday = (np.arange(len(history.demand)) - len(history.demand)) % week
    purchases = np.bincount(weekday, (history.demand > 0).sum(axis=1), week)
    purchases = purchases + max(0.0, 5 - purchases.sum() / 20)
    return np.asarray(purchases / purchases.max())


def _restated(demand: Floats, levels: Levels, product: int, today: int, open_share: float) -> Floats:
    """A daily seller's level shows in its sizes. A sporadic one's shows in how often it sells, set in the draw."""
    units, purchases = levels.units[:, product] + TINY, levels.purchases[:, product] + TINY
    density = min(1.0, purchases[today] / open_share)
    return np.asarray(demand[:, product] * units[today] / units * (purchases / purchases[today]) ** (1 - density))


def _fill_unknown(days: Floats, year: int, week: int) -> Floats:
    """Give each unknown day a known one's demand: of whole years away, or else of the same weekday."""
    filled = days.copy()
    for period in (year, week):
        columns = filled.reshape(-1, period)
        known = np.isfinite(columns)
        counts = known.sum(axis=0)
        newest_first = np.take_along_axis(columns[::-1], np.argsort(~known[::-1], axis=0, kind="stable"), axis=0)
        turn = np.arange(len(columns))[::-1, None] % np.maximum(counts, 1)
        columns[~known] = np.take_along_axis(newest_first, turn, axis=0)[~known]
    return np.nan_to_num(filled)


def patterns_of(
    history: History, demand: Floats, season: Floats, levels: Levels, today: Ints, dormant: Flags
) -> Patterns:
    """`today` is each product's last row in `demand` that counts. A dormant product keeps its days as they were."""
    week, year = history.days(7), history.days(364)
    if len(demand) < year:
        year = max(week, len(demand) // week * week)
    rows = year * max(1, min(MAX_YEARS, len(demand) // year))
    weekdays = np.resize(_weekdays(history), rows)
    days, sizes = np.zeros((rows, len(today))), np.ones((len(today), SIZES))
    for product in np.flatnonzero(history.selling_days).tolist():
        restated = _restated(demand, levels, product, today[product], weekdays.mean())
        index, density = season[:, product], min(1.0, levels.purchases[today[product], product] / weekdays.mean())
        sizes[product] = _blurred_sizes((restated / (1 + density * (index - 1)))[restated > 0])
        adjusted = np.where(index < OFF_SEASON, np.nan, restated / index)
        source = np.nan_to_num(history.demand[:, product]) if dormant[product] else adjusted
        recent = np.concatenate([np.full(rows, np.nan), source])[-rows:]
        days[:, product] = _fill_unknown(recent, year, week) if np.isnan(recent).any() else recent
    return Patterns(days, sizes, weekdays)
