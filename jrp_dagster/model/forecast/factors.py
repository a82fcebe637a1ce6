"""The forecast's seam: whatever is known to move demand is a factor per day and product, and they all multiply."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints


class Factor(Protocol):
    """Something that is known to move demand.

    Days are the model's: history ends on day 0. Both methods answer per day and product.
    """

    def on(self, days: Ints) -> Floats:
        """Demand on these days, as a multiple of the level."""

    def error(self, days: Ints) -> Floats | float:
        """The squared coefficient of variation of that multiple. It holds for a week, and weeks are independent."""


def course_of(factors: Sequence[Factor], days: Ints, products: int) -> Floats:
    """The product of the factors, per day and product."""
    course = np.ones((len(days), products))
    for factor in factors:
        course *= factor.on(days)
    return course


@dataclass(frozen=True)
class EndOfLife:
    """Nothing is expected after a product's last day of sale. Past days count as they sold."""

    last_day: Floats  # infinite where no end is planned

    def on(self, days: Ints) -> Floats:
        return np.asarray(days[:, None] <= np.maximum(self.last_day, 0), np.float64)

    def error(self, days: Ints) -> float:
        return 0.0
