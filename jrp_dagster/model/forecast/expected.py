"""Expected sales S*, which every ordering rule works from: the user's forecast, or else one from history."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, Units
from jrp_dagster.model.forecast.constants import ROLLING
from jrp_dagster.model.forecast.forecast import Forecast
from jrp_dagster.model.forecast.level import Level
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.forecast.shape import Shape, window_sums
from jrp_dagster.model.forecast.spread import SPREAD_ROWS, window_error
from jrp_dagster.model.supplier import Supplier, known_mean
from jrp_dagster.settings.plan import PlanSettings

SEASON_DAYS = 1096  # beyond the horizon; expected sales further off are at the year's mean
SUPPLIED_ERROR = 0.25  # the most that a user's forecast is doubted, as a squared coefficient of variation


class Updates(NamedTuple):
    """The forecast at each review of some runs. There is a single review where it never changes."""

    rate: Floats  # batch, review, cell
    spread: Floats  # batch, review, row of `Spread`, cell; no rows unless the rule asks for them


class ExpectedSales:
    """A product's expected sales are its `rate` times its `shape`. `observed` is the history that counts."""

    def __init__(self, supplier: Supplier, settings: PlanSettings) -> None:
        pooled = supplier.pooled or Pooled()
        self._supplier, self._supplied = supplier, supplier.has_forecast
        self._seasonal, self._updates = settings.expected_sales == "seasonal", settings.expected_sales != "history"
        self.spread_rows = SPREAD_ROWS if settings.ordering == "dynamic" else 0
        self.constants = pooled.constants
        index = pooled.index_of(supplier.supplier_id, supplier.groups)
        self.forecast = Forecast(supplier.history, pooled, index, supplier.forecast, settings.clean_history)
        self.level, self.history = self.forecast.level, self.forecast.history
        if not self._seasonal:
            self.history = supplier.history
            self.level = Level(self.history, np.ones(self.history.demand.shape), ROLLING)
        self.observed = self.history.demand
        if settings.history_span == "on_sale":
            self.observed = np.where(self.level.discontinued, np.nan, self.history.on_sale)
        self._season_days = supplier.horizon_days + supplier.history.days(SEASON_DAYS) if self._seasonal else 0
        self._tiled_season = np.empty((0, 0))
        self.shape = self._shape()
        from_history = self.level.today if self._updates else known_mean(self.observed)
        self.rate: Floats = np.where(self._supplied, 1.0, from_history)
        # A product with an all-zero forecast is still judged if it sells: that forecast is the planner's choice.
        self.stocked = (self._supplied | (self.rate > 0)) & supplier.basket.orderable

    def _season(self, days: int) -> Floats:
        """Per day from day 1, and product."""
        ahead = np.arange(1, days + 1)
        return np.where((ahead <= self._season_days)[:, None], self.forecast.season(ahead), 1.0)

    def _shape(self) -> Shape:
        supplied = self._supplier.forecast
        beyond = np.where(self._supplied, known_mean(supplied), 1.0)
        daily = np.where(self._supplied, beyond, self._season(max(len(supplied), self._season_days)))
        daily[: len(supplied)] = np.where(np.isnan(supplied), daily[: len(supplied)], supplied)
        # Long sums are taken in extended precision, so that their differences stay within the model's 1e-9.
        cumulative = np.vstack([np.zeros(len(beyond)), daily]).astype(np.longdouble).cumsum(axis=0)
        return Shape(cumulative.astype(np.float64), beyond)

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
        season = np.where(self._supplied, 1.0, window_sums(self.shape, after, days) / days)
        return window_error(self.constants, np.asarray(drift_days * self.history.period_days, np.float64), season)

    def rate_count(self, days: int) -> int:
        """How many rates a run of this length has: one a review, or a single one if it never changes."""
        return max(1, len(self._supplier.terms.review_days(days))) if self._updates else 1

    def unchanged(self, batches: int = 1, reviews: int = 1, lanes: int = 1) -> Updates:
        """Today's forecast at every review."""
        spread = self.spread[: self.spread_rows]
        return Updates(np.tile(self.rate, (batches, reviews, lanes)), np.tile(spread, (batches, reviews, 1, lanes)))

    def updates(self, demand: Units, into: Updates | None = None) -> Updates:
        """The forecast as each run's own demand unfolds. Negative demand is unknown."""
        batches, days, cells = demand.shape
        lanes, review_days = cells // len(self.rate), self._supplier.terms.review_days(days)
        if not self._updates or not len(review_days):
            return self.unchanged(batches, 1, lanes)
        rate, spread = into or self.unchanged(batches, len(review_days), lanes)
        season = self._tiled_season
        if season.shape != (days, cells):
            season = self._tiled_season = np.tile(self._season(days), lanes)
        self.level.follow(review_days, demand, season, rate, spread)
        if self._supplied.any():
            supplied, today = np.tile(self._supplied, lanes), self.unchanged(lanes=lanes)
            rate[..., supplied], spread[..., supplied] = 1.0, today.spread[..., supplied]
        return Updates(rate, spread)
