"""Expected sales S*, which every ordering rule works from: the user's forecast, or else one from history."""

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, Units
from jrp_dagster.model.forecast.constants import ROLLING
from jrp_dagster.model.forecast.factors import EndOfLife, Factor, course_of
from jrp_dagster.model.forecast.forecast import Forecast
from jrp_dagster.model.forecast.level import Level, LevelModel
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.forecast.shape import shape_of, window_sums
from jrp_dagster.model.forecast.spread import SPREAD_ROWS, TINY, window_error
from jrp_dagster.model.history import YEAR_DAYS, History, known_mean
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.settings.plan import PlanSettings

SEASON_DAYS = 1096  # beyond the horizon; expected sales further off are at the year's mean
SUPPLIED_ERROR = 0.25  # the most that a user's forecast is doubted, as a squared coefficient of variation


class Updates(NamedTuple):
    """The forecast at each review of some runs. There is a single review where it never changes."""

    rate: Floats  # batch, review, cell
    spread: Floats  # batch, review, row of `Spread`, cell; no rows unless the rule asks for them


class Method(NamedTuple):
    """One value of the setting `expected_sales`."""

    level: LevelModel
    history: History  # as the level counted it
    factors: list[Factor]
    seasonal: bool
    follows_sales: bool  # or else it is the mean of all history throughout


def _method(name: str, supplier: Supplier, forecast: Forecast) -> Method:
    if name == "seasonal":
        return Method(forecast.level, forecast.history, forecast.factors, seasonal=True, follows_sales=True)
    level = Level(supplier.history, np.ones(supplier.history.demand.shape), ROLLING)
    ends: list[Factor] = [factor for factor in forecast.factors if isinstance(factor, EndOfLife)]
    return Method(level, supplier.history, ends, seasonal=False, follows_sales=name == "rolling")


class ExpectedSales:
    """A product's expected sales are its `rate` times its `shape`. `observed` is the history that counts."""

    def __init__(self, supplier: Supplier, settings: PlanSettings) -> None:
        self._supplier, self._supplied = supplier, supplier.has_forecast
        self.spread_rows = SPREAD_ROWS if settings.weighs_risk else 0
        self.constants = (supplier.pooled or Pooled()).constants
        self.forecast = Forecast(supplier, settings.clean_history, expects_comebacks=settings.weighs_risk)
        method = self._method = _method(settings.expected_sales, supplier, self.forecast)
        self.level, self.history = method.level, method.history
        self.observed = self.history.demand
        if settings.history_span == "on_sale":
            self.observed = np.where(self.level.discontinued, np.nan, self.history.on_sale)
        self._course_days = supplier.horizon_days + supplier.history.days(SEASON_DAYS)
        self._tiled_course = np.empty((0, 0))
        self._from_history = self.level.today if method.follows_sales else known_mean(self.observed)
        self._lay_out(0)
        self.rate: Floats = np.where(self._supplied, 1.0, self._from_history)
        # A product with an all-zero forecast is still judged if it sells: that forecast is the planner's choice.
        silent = self.level.discontinued & method.follows_sales
        self.stocked = (self._supplied | ((self.rate > 0) & ~silent)) & supplier.basket.orderable

    def _season(self, days: Ints) -> Floats:
        """The season's index, per day and product."""
        in_reach = (days <= self._course_days) & self._method.seasonal
        return np.where(in_reach[:, None], self.forecast.season(days), 1.0)

    def _course(self, days: Ints) -> Floats:
        """The season times the other factors, per day and product."""
        return self._season(days) * course_of(self._method.factors, days, len(self._supplied))

    def _lay_out(self, day_0: int) -> None:
        """Tabulate the shape of the days after this one, and what its error is worked out from."""
        method, supplied, products = self._method, self._supplier.forecast, len(self._supplied)
        rows = max(len(supplied), self._course_days if method.seasonal or method.factors else 0)
        days = day_0 + np.arange(1, rows + 1)
        daily, beyond = self._course(days), course_of(method.factors, np.array([day_0 + rows + 1]), products)[0]
        if len(supplied):
            daily, beyond = self._with_supplied(days, daily, beyond)
        self.shape = shape_of(daily, beyond)
        self._season_shape = shape_of(self._season(days), np.ones(products)) if method.factors else self.shape
        errors = sum(factor.error(days) for factor in method.factors) * ~self._supplied
        self._factor_variance = shape_of(daily**2 * errors, np.zeros(products)) if errors.any() else None

    def _with_supplied(self, days: Ints, daily: Floats, beyond: Floats) -> tuple[Floats, Floats]:
        """The user's forecast stands for its own days, and history serves the others.

        Without history, or where expected sales do not follow it, the forecast is continued at its own mean.
        """
        supplied, method = self._supplier.forecast, self._method
        by_history = method.follows_sales & (self._from_history > 0) & ~self.level.discontinued
        on_sale = EndOfLife(self._supplier.last_sale_day).on(days)
        launched = np.where(np.maximum.accumulate(supplied > 0, axis=0), supplied, np.nan)
        own_mean = known_mean(launched if method.follows_sales else supplied)
        units = np.where(by_history, self._from_history * daily, own_mean)
        units[: len(supplied)] = np.where(np.isnan(supplied), units[: len(supplied)], supplied)
        units *= on_sale
        usual = np.where(by_history, units[: self.history.days(YEAR_DAYS)].mean(axis=0), own_mean) * on_sale[-1]
        return np.where(self._supplied, units, daily), np.where(self._supplied, usual, beyond)

    def seen_from(self, day: int) -> "ExpectedSales":
        """Today's rate, with the shape counted from another day 0. The user must have given no forecast."""
        other = copy.copy(self)
        other._lay_out(day)
        return other

    @property
    def daily_units(self) -> Floats:
        """Expected sales on an average day of the year, as seen today."""
        return self.rate * self.shape.beyond

    @cached_property
    def spread(self) -> Floats:
        """Today's rows of `Spread`. With a forecast and no sales, units come singly or every other day."""
        size, frequency, dispersion, error = self.level.spread
        unseen, guess = self._supplied & (self.history.selling_days == 0), np.maximum(1, 2 * self.shape.beyond)
        rows = (
            np.where(unseen, guess, size),
            np.where(unseen, self.shape.beyond / guess, frequency),
            np.where(unseen, guess, dispersion),
            np.where(self._supplied, np.minimum(error, SUPPLIED_ERROR), error),
        )
        return np.stack(rows)

    def window_error(self, after: Ints, days: Floats | Ints, drift_days: Floats | Ints) -> Floats:
        """What the `days` after each day of `after` add to the error of a level that has `drift_days` to drift."""
        season = np.where(self._supplied, 1.0, window_sums(self._season_shape, after, days) / days)
        error = window_error(self.constants, np.asarray(drift_days * self.history.period_days, np.float64), season)
        error = error + self.forecast.assumed_error
        if self._factor_variance is None:
            return error
        variance = window_sums(self._factor_variance, after, days) * np.minimum(days, self.history.week)
        return np.asarray(error + variance / (window_sums(self.shape, after, days) ** 2 + TINY))

    def rate_count(self, days: int) -> int:
        """How many rates a run of this length has: one a review, or a single one if it never changes."""
        return max(1, len(self._supplier.terms.review_days(days))) if self._method.follows_sales else 1

    def unchanged(self, batches: int = 1, reviews: int = 1, lanes: int = 1) -> Updates:
        """Today's forecast at every review."""
        spread = self.spread[: self.spread_rows]
        return Updates(np.tile(self.rate, (batches, reviews, lanes)), np.tile(spread, (batches, reviews, 1, lanes)))

    def _course_of_cells(self, days: int, lanes: int) -> Floats:
        """The course of each cell, per day from day 1 and for at least so many days."""
        course = self._tiled_course
        if len(course) < days or course.shape[1] != lanes * len(self.rate):
            rows = max(days, self._supplier.horizon_days)
            course = self._tiled_course = np.tile(self._course(np.arange(1, rows + 1)), lanes)
        return course

    def updates(self, demand: Units, into: Updates | None = None) -> Updates:
        """The forecast as each run's own demand unfolds. Negative demand is unknown."""
        batches, days, cells = demand.shape
        lanes, review_days = cells // len(self.rate), self._supplier.terms.review_days(days)
        if not self._method.follows_sales or not len(review_days):
            return self.unchanged(batches, 1, lanes)
        rate, spread = into or self.unchanged(batches, len(review_days), lanes)
        self.level.follow(review_days, demand, self._course_of_cells(days, lanes), rate, spread)
        if self._supplied.any():
            supplied, today = np.tile(self._supplied, lanes), self.unchanged(lanes=lanes)
            rate[..., supplied], spread[..., supplied] = 1.0, today.spread[..., supplied]
        return Updates(rate, spread)

    def after(self, demand: Floats) -> tuple[Floats, Floats]:
        """The rate and its spread once history has gone on by this demand, per day and product. NaN is unknown."""
        rate, spread = self.rate, self.spread
        if self._method.follows_sales:
            course, forecast = self._course_of_cells(len(demand), 1)[: len(demand)], self.forecast
            if forecast.promotions and forecast.promotions_in_hindsight:
                days = np.arange(1, len(demand) + 1)
                course = (
                    course / np.maximum(forecast.promotions.on(days), TINY) * forecast.promotions_in_hindsight.on(days)
                )
            followed = self.level.after(demand, course)
            rate, spread = (np.where(self._supplied, *pair) for pair in zip((rate, spread), followed, strict=True))
        return rate, spread[: self.spread_rows]
