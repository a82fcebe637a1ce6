"""The level without a season, under the names that it was released with."""

import numpy as np

from jrp_dagster.model.compiled import Floats, Units
from jrp_dagster.model.forecast.constants import ROLLING
from jrp_dagster.model.forecast.level import Level
from jrp_dagster.model.forecast.sums import (
    FIRST_PURCHASE_DAYS,
    LONG_DAYS,
    MISSED_PURCHASES,
    RECENT_DAYS,
    SILENT_DAYS,
    SILENT_YEAR,
    least_days_on_sale,
)
from jrp_dagster.model.supplier import History, Terms

__all__ = [
    "FIRST_PURCHASE_DAYS",
    "LONG_DAYS",
    "MISSED_PURCHASES",
    "RECENT_DAYS",
    "SILENT_DAYS",
    "SILENT_YEAR",
    "TRUSTED_PURCHASES",
    "RollingRate",
    "least_days_on_sale",
]

TRUSTED_PURCHASES = ROLLING.trusted_sales


class RollingRate:
    """Each product's expected sales a day: `today`, and at the reviews of simulated runs."""

    def __init__(self, history: History) -> None:
        level = self._level = Level(history, np.ones(history.demand.shape), ROLLING)
        self.today, self.comebacks, self.discontinued = level.today, level.comebacks, level.discontinued

    def follow(self, terms: Terms, demand: Units, rates: Floats) -> None:
        """Fill `rates` per batch, review and cell, as each run's own demand unfolds."""
        batches, reviews, cells = rates.shape
        review_days = terms.first_review_day + terms.review_period_days * np.arange(reviews)
        self._level.follow(
            review_days, demand, np.ones(demand.shape[1:]), rates, np.empty((batches, reviews, 0, cells))
        )
