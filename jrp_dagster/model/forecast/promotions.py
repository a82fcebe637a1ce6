"""A supplier's calendar of events as a factor on demand, and what is expected past the calendar's end."""

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.lifts import Lifts, Regression, promoted_days
from jrp_dagster.model.history import Events, History

LEAST_USUAL_LIFT = 0.01  # keeps the error of a product that was closed all year finite


class Promotions:
    """The user's own uplift where one is given, and else the learnt lift.

    The calendar ends on day `last_day`, with its last event. After that each product has its mean lift of the last
    year, and that lift's variance as its error, so that an empty future does not read as a quiet one.
    """

    def __init__(self, history: History, events: Events, lifts: Lifts | None) -> None:
        lifts, (rows, products) = lifts or Lifts(), history.demand.shape
        promoted = promoted_days(events, history, lifts)
        coefficients = np.zeros((products, promoted.features.shape[1]))
        if lifts.coefficients:
            coefficients = Regression(history, promoted, lifts).fitted(np.array(lifts.coefficients))
        self.last_day, self._today = int(promoted.day.max(initial=0)), rows - 1
        # A row for each day of history and of the calendar, and a last one for all later days.
        self._lift, self._error = (
            np.ones((rows + self.last_day + 1, products)),
            np.zeros((rows + self.last_day + 1, products)),
        )
        at = promoted.day + self._today, promoted.product
        self._lift[at] = promoted.lift(coefficients)
        self._error[at] = lifts.error * promoted.features[:, 0] * bool(lifts.coefficients)

        year = slice(max(0, rows - history.year), rows)
        known = np.isfinite(history.on_sale[year])
        self.last_year = np.where(known, self._lift[year], 1.0)
        self._lift[-1] = usual = np.maximum(self.last_year.mean(axis=0), LEAST_USUAL_LIFT)
        self._error[-1] = (self.last_year**2 * (1 + known * self._error[year])).mean(axis=0) / usual**2 - 1

    @staticmethod
    def of(history: History, events: Events, lifts: Lifts | None) -> "Promotions | None":
        """Make the factor of these events; None where no event has a lift."""
        has_lift = np.isfinite(events.uplift) | bool(lifts and lifts.coefficients)
        return Promotions(history, events, lifts) if has_lift.any() else None

    def _rows(self, days: Ints) -> Ints:
        return np.asarray(np.clip(days + self._today, 0, len(self._lift) - 1))

    def on(self, days: Ints) -> Floats:
        return self._lift[self._rows(days)]

    def error(self, days: Ints) -> Floats:
        return np.maximum(self._error[self._rows(days)], 0)
