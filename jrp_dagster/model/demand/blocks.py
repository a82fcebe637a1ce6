"""Calibrated demand: blocks of the whole basket's real days, at a level that is uncertain and drifts.

A run strings together quarter-long blocks of history from about the same time of year. All products take the
same days, which keeps weekdays, runs of busy days and what sells together. A product that has sold
only a few times has little pattern to keep, so most of its purchases fall on fresh days, in blurred sizes.
The level and the season are the forecast's. This is a block bootstrap of seasonally adjusted demand.
"""

import copy
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.chance import Keys, cell_keys, for_purpose, subkeys, uniform_pair, uniforms
from jrp_dagster.model.compiled import (
    MAX_DAILY_UNITS,
    Floats,
    Ints,
    Units,
    aligned_vectors,
    compiled,
    inlined,
    streamed,
    vectorised,
)
from jrp_dagster.model.demand.drift import drift_of, level_factors, promotion_surprises
from jrp_dagster.model.demand.levels import levels_of
from jrp_dagster.model.demand.patterns import SIZES, Patterns, patterns_of
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.factors import course_of
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.forecast.spread import TINY
from jrp_dagster.model.supplier import Supplier

BLOCK_DAYS = 91
SHIFT_WEEKS = 3  # a block starts up to this many weeks earlier or later in its year
PATTERN_PURCHASES = 10.0  # with this many, half of a sporadic product's purchases follow its pattern
DRIFT_WEEKS = 4  # how long a level holds; the season moves every week


class SalesRates(NamedTuple):
    """How much and how often each cell sells, at today's level. A frequency is purchases a day."""

    units: Floats
    frequency: Floats
    most_frequency: Floats  # on every open day
    pattern_share: Floats
    pattern_frequency: Floats
    pattern_size: Floats
    fresh_size: Floats


class WeeklyDraw(NamedTuple):
    """The chances and scales by which each cell's demand is drawn, for one step of the level.

    `pattern` is one day's.
    """

    keep: Floats  # the chance that a purchase of the pattern happens
    fresh: Floats  # the chance of a purchase on another fully open day
    kept_scale: Floats  # of a purchase's size
    fresh_scale: Floats
    pattern: Floats


@vectorised
def _set_level(rates: SalesRates, drift: Floats, course: Floats, weekly: WeeklyDraw) -> None:
    """A higher level means more purchases while there are days left for them, and then larger ones.

    `course` has the supplied forecast or the known factors, on the level, and then the season. The pattern's purchases
    come from the same time of year, so the season only restores their size.
    """
    for cell in range(len(drift)):
        most, usual = rates.most_frequency[cell], rates.frequency[cell]
        factor, season = drift[cell] * course[0, cell], course[1, cell]
        frequency = most * usual * factor / (most + usual * (factor - 1) + TINY)
        kept = min(rates.pattern_frequency[cell], rates.pattern_share[cell] * frequency)
        units = kept * rates.pattern_size[cell] + (frequency - kept) * rates.fresh_size[cell]
        weekly.keep[cell] = kept / (rates.pattern_frequency[cell] + TINY)
        fresh, scale = (frequency - kept) / (most - kept + TINY), rates.units[cell] * factor / (units + TINY)
        crowding = 1 + fresh * (season - 1)
        weekly.fresh[cell] = fresh * season / crowding
        weekly.kept_scale[cell], weekly.fresh_scale[cell] = scale * season, scale * crowding


@inlined
def _whole(units: float, uniform: float) -> int:
    """Round up or down at random, so that the mean is kept."""
    return np.int32(min(units + uniform, MAX_DAILY_UNITS))  # type: ignore[return-value]


@streamed
def _draw_kept(weekly: WeeklyDraw, busy: float, keys: Keys, day: int, demand: Units) -> None:
    """Draw the pattern's purchases. Fresh ones are only marked with -1."""
    for cell in range(len(demand)):
        first, second = uniform_pair(keys[cell], 2 * day)
        kept = (weekly.pattern[cell] > 0) & (first < weekly.keep[cell])
        fresh = -1 if second < weekly.fresh[cell] * busy else 0
        demand[cell] = _whole(weekly.pattern[cell] * weekly.kept_scale[cell], second) if kept else fresh


@inlined
def _draw_fresh(sizes: Floats, weekly: WeeklyDraw, keys: Keys, day: int, marked: Ints, demand: Units) -> None:
    """Give the marked purchases a size. They are listed first, since no processor can foresee which they are."""
    count = 0
    for cell in range(len(demand)):
        marked[np.uint64(count)] = cell
        count += demand[cell] < 0
    for cell in marked[:count]:
        which, rounding = uniform_pair(keys[cell], 2 * day + 1)
        size = sizes[np.uint32(cell) % np.uint32(len(sizes)), int(which * SIZES)]
        demand[cell] = _whole(size * weekly.fresh_scale[cell], rounding)


@compiled
def _draw(
    patterns: Patterns,
    rates: SalesRates,
    source_rows: Units,
    factors: Floats,
    courses: Floats,
    course_days: int,
    factor_days: int,
    keys: Keys,
    weekly: WeeklyDraw,
    marked: Ints,
    demand: Units,
) -> None:
    products = patterns.days.shape[1]
    for batch in range(len(demand)):
        for day in range(demand.shape[1]):
            if day % course_days == 0:
                _set_level(rates, factors[batch, day // factor_days], courses[day // course_days], weekly)
            for run in range(source_rows.shape[1]):
                source, cells = patterns.days[source_rows[batch, run, day]], weekly.pattern[run * products :]
                for product in range(products):
                    cells[product] = source[product]
            busy = patterns.weekdays[day % len(patterns.weekdays)]
            _draw_kept(weekly, busy, keys[batch], day, demand[batch, day])
            _draw_fresh(patterns.sizes, weekly, keys[batch], day, marked, demand[batch, day])


@compiled
def _follow_blocks(offset: Ints, first_cut: Ints, block_days: int, rows: int, source_rows: Units) -> None:
    """Fill each run's source rows. A block reads on from its own offset, and from the first row after the last."""
    days = source_rows.shape[1]
    for run in range(len(offset)):
        for block in range(offset.shape[1]):
            start = max(0, block * block_days - first_cut[run])
            row = (start + offset[run, block]) % rows
            for day in range(start, min(days, (block + 1) * block_days - first_cut[run])):
                source_rows[run, day] = row
                row = row + 1 if row + 1 < rows else 0


class BlockDemand:
    """A moving block bootstrap of the basket's days, in units a day, times a random path of the level."""

    def __init__(self, supplier: Supplier, expected: ExpectedSales) -> None:
        forecast = self._forecast = expected.forecast
        history = self._history = forecast.history
        self._shape, self._has_forecast = expected.shape, supplier.has_forecast
        self._step_days = DRIFT_WEEKS * history.week
        self._courses = np.empty((0, 0, 0))
        stopped, rows = forecast.level.discontinued, len(history.demand)
        dormant = self._dormant = stopped & ~self._has_forecast
        today = np.where(stopped, history.last_sale, rows - 1)
        demand = np.where(np.arange(rows)[:, None] > today, np.nan, history.on_sale)
        levels = levels_of(history, demand, forecast.past_course)
        self._patterns = patterns_of(history, demand, forecast.past_course, levels, today, dormant)

        days, open_share = self._patterns.days, self._patterns.weekdays.mean()
        units, frequency = (level[today, np.arange(len(today))] for level in (levels.units, levels.purchases))
        pattern_purchases = (days > 0).sum(axis=0)
        units = np.where(dormant, days.mean(axis=0), np.where(stopped, units, forecast.level.today))
        frequency = np.where(dormant, pattern_purchases / len(days), frequency)
        # With a forecast and no history, purchases are single units until they come every other open day.
        unseen = self._has_forecast & (history.selling_days == 0)
        units = np.where(unseen, self._shape.beyond, units)
        frequency = np.where(unseen, np.minimum(units, open_share / 2), frequency)
        most = np.maximum(frequency, open_share)
        unproven = PATTERN_PURCHASES / (PATTERN_PURCHASES + history.selling_days) * (1 - frequency / most)
        self._rates = SalesRates(
            units=units,
            frequency=frequency,
            most_frequency=most,
            pattern_share=1 - unproven,
            pattern_frequency=pattern_purchases / len(days),
            pattern_size=(days * self._season_of_patterns()).sum(axis=0) / np.maximum(1, pattern_purchases),
            fresh_size=self._patterns.sizes.mean(axis=1),
        )
        self._drift = drift_of(history, levels, today, frequency / most, dormant, forecast, self._step_days)
        year = np.arange(1, history.year + 1)
        season = forecast.season(year)
        known = (forecast.course(year).sum(axis=0) / season.sum(axis=0)) if forecast.factors else 1.0
        self.mean_units = np.where(self._has_forecast, self._shape.beyond, units * known * self._drift.chance_to_sell)

    def _season_of_patterns(self) -> Floats:
        """The mean index that each row is drawn under. A few sales lie in the very weeks whose index they raised."""
        rows, week = np.arange(1 - len(self._patterns.days), 1), self._history.week
        shifts = range(-SHIFT_WEEKS, SHIFT_WEEKS + 1)
        season = sum(self._forecast.season(rows + shift * week) for shift in shifts) / len(shifts)
        return np.where(self._has_forecast | self._dormant, 1.0, season)

    def draw(self, run_keys: Keys, demand: Units) -> None:
        _, days, cells = demand.shape
        lanes, promotions = run_keys.shape[1], self._forecast.promotions
        course_days, factor_days = 1 if promotions else self._history.week, self._step_days
        factors, courses = level_factors(self._drift, run_keys, -(-days // factor_days)), self._courses
        if courses.shape != (-(-days // course_days), 2, cells):
            courses = self._courses = np.tile(self._course(-(-days // course_days), course_days), lanes)
        rows = self._source_rows(run_keys, days)
        if promotions:
            surprises = promotion_surprises(promotions, run_keys, rows - len(self._patterns.days), self._history.week)
            factors, factor_days = factors.repeat(factor_days, axis=1)[:, :days] * surprises, 1
        rates = SalesRates._make(np.tile(column, lanes) for column in self._rates)
        keys, weekly = cell_keys(run_keys, cells // lanes), WeeklyDraw(*aligned_vectors(len(WeeklyDraw._fields), cells))
        marked = np.empty(cells, np.int64)
        _draw(self._patterns, rates, rows, factors, courses, course_days, factor_days, keys, weekly, marked, demand)

    def _course(self, steps: int, step_days: int) -> Floats:
        """Give each step's supplied forecast over the level, or else its known factors, and then its season."""
        forecast, days = self._forecast, np.arange(steps * step_days) + 1
        supplied = window_sums(self._shape, days[::step_days] - 1, step_days) / step_days / (self._rates.units + TINY)
        known, season = (
            daily.reshape(steps, step_days, -1).mean(axis=1)
            for daily in (course_of(forecast.factors, days, len(self._dormant)), forecast.season(days))
        )
        flat = self._has_forecast | self._dormant
        return np.stack([np.where(self._has_forecast, supplied, known), np.where(flat, 1.0, season)], axis=1)

    def without_drift(self) -> "BlockDemand":
        steady, none = copy.copy(self), np.zeros(len(self.mean_units))
        steady._drift = self._drift._replace(
            start_error=none, spread=none, passing_error=none, surge_chance=none, basket_spread=0.0
        )
        return steady

    def _source_rows(self, run_keys: Keys, days: int) -> Units:
        """The row of the patterns that each day of each run takes."""
        history, rows = self._history, len(self._patterns.days)
        week, block, year = history.week, history.days(BLOCK_DAYS), history.year
        blocks = days // block + 2
        first_cut = (uniforms(for_purpose(run_keys, "first block")) * block).astype(np.int64)
        which_year, which_week = (uniforms(subkeys(for_purpose(run_keys, name), blocks)) for name in ("year", "week"))
        if rows >= year:
            weeks = np.floor(which_week * (2 * SHIFT_WEEKS + 1)) - SHIFT_WEEKS
        else:
            weeks = np.floor(which_week * (rows // week))
        offset = (np.floor(which_year * (rows // year)) * year + weeks * week).astype(np.int64)
        source_rows = np.empty((*run_keys.shape, days), np.int32)
        _follow_blocks(offset.reshape(-1, blocks), first_cut.ravel(), block, rows, source_rows.reshape(-1, days))
        return source_rows
