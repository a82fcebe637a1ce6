"""The forecast from a supplier's history: a level with its spread, times the season and the other factors."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.factors import EndOfLife, Factor, course_of
from jrp_dagster.model.forecast.launches import Launches, launch_days
from jrp_dagster.model.forecast.level import Level
from jrp_dagster.model.forecast.one_offs import without_one_offs
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.forecast.promotions import Promotions
from jrp_dagster.model.forecast.season import WEEKS, index_on, weekly_of, with_own_pattern, with_supplied_season
from jrp_dagster.model.history import Events, History
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.schema.sales import MARKED_IN_SALES

LEAST_FACTOR = 0.1  # a day on which less is expected says nothing about the season or about one-offs


def season_index(history: History, pooled_index: Floats, pooled: Pooled, supplied: Floats) -> Floats:
    """The season's index, per week of the year and product. `supplied` is the user's forecast, per day from day 1."""
    weekly, index = weekly_of(history), pooled_index
    if len(weekly.units) > WEEKS:
        index, _ = with_own_pattern(weekly, index, pooled.own_correlations)
    return with_supplied_season(history, weekly, index, supplied) if len(supplied) else index


def past_days(history: History) -> Ints:
    return np.arange(1 - len(history.demand), 1)


def without(history: History, factors: Sequence[Factor]) -> History:
    """The history as it would have been without these factors."""
    if not factors:
        return history
    course = course_of(factors, past_days(history), history.demand.shape[1])
    return replace(history, demand=history.demand / np.where(course < LEAST_FACTOR, np.nan, course))


def with_one_offs_capped(history: History, promotions: Sequence[Factor]) -> History:
    """What a promotion explains is no one-off."""
    ordinary = without(history, promotions)
    capped = without_one_offs(ordinary)
    if not promotions:
        return replace(history, demand=capped)
    lift = course_of(promotions, past_days(history), capped.shape[1])
    return replace(history, demand=np.where(capped < ordinary.demand, capped * lift, history.demand))


class Forecast:
    """Expected demand on a day is `level.today` times the `course`. `history` is what it was learnt from.

    The course is the season times the `factors`, of which there are only those that this supplier has a use for.
    """

    def __init__(self, supplier: Supplier, cap_one_offs: bool, expects_comebacks: bool = False) -> None:
        history, pooled = supplier.history, supplier.pooled or Pooled()
        self.assumed_error = pooled.assumed_error
        events = supplier.events
        known = (events.kind != MARKED_IN_SALES) | (events.first_day <= 0)
        self.promotions = Promotions.of(history, Events._make(column[known] for column in events), pooled.lifts)
        # A replay learns of the other events as their sales come in.
        self.promotions_in_hindsight = None if known.all() else Promotions.of(history, events, pooled.lifts)
        self.factors: list[Factor] = [self.promotions] if self.promotions else []
        self.history = with_one_offs_capped(history, self.factors) if cap_one_offs else history
        # A launch and a season are the product's, wherever it sells.
        places, whole = supplier.places, supplier.whole
        line = self.line = places.line if places else np.arange(len(supplier.product_ids))
        launched = np.fmin(launch_days(whole.history)[line], supplier.launch_day)
        if pooled.launch_course and np.isfinite(launched).any():
            self.factors.append(Launches(pooled.launch_course, launched, history.period_days))
        if np.isfinite(supplier.last_sale_day).any():
            self.factors.append(EndOfLife(supplier.last_sale_day))
        shared, ordinary = pooled.index_of(supplier.supplier_id, whole.groups), without(self.history, self.factors)
        index = season_index(ordinary.summed(places.lines) if places else ordinary, shared, pooled, whole.forecast)
        self.index = np.ascontiguousarray(index[:, line])
        self.past_course = self.course(past_days(history))
        # What would perish unsold, and be bought again, is not kept for a comeback.
        keeps = expects_comebacks & ~np.isfinite(supplier.basket.shelf_life_days)
        self.level = Level(
            self.history, self.past_course, pooled.constants, cap_one_offs, keeps, line if places else None
        )

    def season(self, days: Ints) -> Floats:
        """The index per day of the model and product."""
        return index_on(self.history, self.index, days)

    def course(self, days: Ints) -> Floats:
        """The season times the other factors, per day of the model and product."""
        return self.season(days) * course_of(self.factors, days, self.index.shape[1])
