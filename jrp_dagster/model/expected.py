"""Expected sales S*: the forecast where there is one, and otherwise a rate taken from history."""

import numpy as np

from jrp_dagster.model.compiled import Floats, Units
from jrp_dagster.model.forecast.shape import Shape
from jrp_dagster.model.rolling import RollingRate
from jrp_dagster.model.supplier import Supplier, known_mean
from jrp_dagster.settings.plan import PlanSettings


def _shape(supplier: Supplier) -> Shape:
    beyond = np.where(supplier.has_forecast, known_mean(supplier.forecast), 1.0)
    daily = np.where(np.isnan(supplier.forecast), beyond, supplier.forecast)
    # Long sums are taken in extended precision, so that their differences stay within the model's 1e-9.
    cumulative = np.vstack([np.zeros(len(beyond)), daily]).astype(np.longdouble).cumsum(axis=0)
    return Shape(cumulative.astype(np.float64), beyond)


class ExpectedSales:
    """A product's expected sales are its `rate` times its `shape`. `observed` is the history that counts."""

    def __init__(self, supplier: Supplier, settings: PlanSettings) -> None:
        self.shape = _shape(supplier)
        self.rolling = RollingRate(supplier.history)
        self.observed = supplier.history.demand
        if settings.history_span == "on_sale":
            self.observed = np.where(self.rolling.discontinued, np.nan, supplier.history.on_sale)
        self._updates = settings.expected_sales == "rolling"
        self._terms, self._has_forecast = supplier.terms, supplier.has_forecast
        from_history = self.rolling.today if self._updates else known_mean(self.observed)
        self.rate: Floats = np.where(self._has_forecast, 1.0, from_history)
        # A product with an all-zero forecast is still judged if it sells: that forecast is the planner's choice.
        self.stocked = (self._has_forecast | (self.rate > 0)) & supplier.basket.orderable

    @property
    def daily_units(self) -> Floats:
        """Expected sales on an average day, as seen today."""
        return self.rate * self.shape.beyond

    def rate_count(self, days: int) -> int:
        """How many rates a run of this length has: one a review, or a single one if it never changes."""
        return max(1, len(self._terms.review_days(days))) if self._updates else 1

    def rates(self, demand: Units, into: Floats | None = None) -> Floats:
        """The rates per batch, review and cell."""
        batches, days, cells = demand.shape
        rates = np.empty((batches, self.rate_count(days), cells)) if into is None else into
        if self._updates and days >= self._terms.first_review_day:
            self.rolling.follow(self._terms, demand, rates)
            rates[:, :, np.tile(self._has_forecast, cells // len(self.rate))] = 1.0
        else:
            rates[:] = np.tile(self.rate, cells // len(self.rate))
        return rates
