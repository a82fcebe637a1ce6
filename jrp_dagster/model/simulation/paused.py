"""A single run that stops before each review, so that its forecast can learn what a weekly pass would."""

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, Units, compiled_for
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.policy import Policy, for_kernel
from jrp_dagster.model.simulation.kernel import simulate
from jrp_dagster.model.simulation.state import Scenarios, Span, new_state, new_tally, new_trace


class PausedRun:
    """One run that is played a part at a time.

    `demand` is per day from day 1, and `stock` and `ordered` per day from day 0. All are per product too.

    `lead_times` are the supplier's, per review. Days that have not been played yet may still be given other demand.
    """

    def __init__(self, context: OrderingContext, policy: Policy, demand: Units, lead_times: Ints) -> None:
        days, products = demand.shape
        self._context, self.rule, self.day = context, for_kernel(policy.rule(context), 1), 0
        nothing = np.empty((0, 0))
        self._scenarios = Scenarios(
            demand[None].copy(), *context.expected.unchanged(), lead_times.reshape(1, -1, 1), nothing, nothing
        )
        last_day = context.last_arrival_day(days)
        self._state = new_state(last_day, 1, products, len(context.supplier.line_ids))
        self._results = new_tally(1, 1, products), new_trace(1, days, products, last_day, context.routing)
        self.demand: Units = self._scenarios.demand[0]
        self.stock, self.ordered, _ = (rows[0] for rows in self._results[1])

    def play_until(self, day: int) -> None:
        """Play from just before any review of the current day to just before any review of this later one."""
        context, span = self._context, Span(self.day, day)
        given = context.supplier.terms, context.supplier.basket, context.stock, context.calendar
        compiled_for(simulate, type(self.rule))(
            *given, self.rule, self._scenarios, 0, self._state, *self._results, span, context.routing
        )
        self.day = day

    def forecast_anew(self, rate: Floats, spread: Floats) -> None:
        self._scenarios.rate[0, 0], self._scenarios.spread[0, 0] = rate, spread

    def restate(self, stock: Floats) -> None:
        """Put another course of stock, from day 0, in place of the one so far."""
        self.stock[: self.day + 1], self._state.stock[:] = stock[: self.day + 1], stock[self.day]
