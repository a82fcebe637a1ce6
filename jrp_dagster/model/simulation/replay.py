"""Single runs on given demand: a replay, and the stock that earlier sales would have left."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints, Units
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.scenarios import chunk_of, cycle_stock
from jrp_dagster.model.simulation.simulator import Simulator, play
from jrp_dagster.model.simulation.state import Scenarios, Span
from jrp_dagster.model.supplier import NEVER, Stock


class Course(NamedTuple):
    """One run, per day from day 0 and product. `stock` is negative by what is owed."""

    demand: Floats
    stock: Floats
    ordered: Floats
    estimate: Estimate


def whole_units(demand: Floats) -> Units:
    """Demand as one batch of one run. Fractions carry over to later days, so that totals are kept."""
    totals = np.floor(np.nan_to_num(demand).cumsum(axis=0) + 0.5 + EPS)
    return np.asarray(np.diff(totals, axis=0, prepend=0)[None], np.int32)


def _or_expected(demand: Floats, simulator: Simulator) -> Floats:
    return np.where(np.isnan(demand), simulator.source.expected.daily_units, demand)


def drawn_lead_times(simulator: Simulator, days: int) -> Ints:
    """The supplier's lead time at each review of a replay."""
    return np.asarray(simulator.source.lead_times(simulator.source.keys("replay", 0, 1, 1), days)[0, :, 0])


def replay(simulator: Simulator, policy: Policy, stock: Stock, demand: Floats) -> Course:
    """One run from `stock`, with `demand` per day from day 1 and the quoted lead times.

    The forecast follows all of the demand. An unknown day sells nothing but is no lull.
    """
    supplier, expected = simulator.supplier, simulator.source.expected
    units, days = whole_units(demand), len(demand)
    lead_times = np.full((1, len(supplier.terms.review_days(days)), 1), supplier.terms.lead_time_days, np.int64)
    updates = expected.updates(np.where(np.isnan(demand), np.int32(-1), units))
    scenarios = Scenarios(units, *updates, lead_times, np.empty((0, 0)), np.empty((0, 0)))
    context = OrderingContext(supplier, expected, stock, days)
    tally, trace = play(context, policy.rule(context), scenarios, traced=True)
    estimate = simulator.single_run(tally, chunk_of(scenarios, 0), days)
    return Course(np.vstack([np.zeros(units.shape[2]), units[0]]), trace.stock[0], trace.ordered[0], estimate)


class WarmUp:
    """The last year's sales, to find the stock and open orders that they would have left under a policy.

    Orders follow today's level throughout, so no leftovers of older plans flatter what follows. The supplier must
    have no forecast, and review within a period. A review on day 0 is left to the run that follows.
    """

    def __init__(self, simulator: Simulator) -> None:
        supplier, history = simulator.supplier, simulator.supplier.history
        period = supplier.terms.review_period_days
        self._days = days = min(history.year, len(history.demand) - 1) // period * period
        expected, half = simulator.source.expected.seen_from(-days), np.array(0.5)
        self._scenarios = Scenarios(
            whole_units(_or_expected(history.demand[len(history.demand) - days :], simulator)),
            *expected.unchanged(),
            np.full((1, days // period + 1, 1), supplier.terms.lead_time_days, np.int64),
            cycle_stock(supplier, expected.rate, half, half)[None],
            np.full((1, len(expected.rate)), half),
        )
        no_stock = Stock.without_orders(np.zeros(len(expected.rate)))
        self._context = OrderingContext(supplier.closures_seen_from(-days), expected, no_stock, days)

    def stock_under(self, policy: Policy) -> Stock:
        days, context = self._days, self._context
        _, trace = play(context, policy.rule(context), self._scenarios, traced=True, span=Span(0, days))
        order_day, product = np.nonzero(trace.ordered[0, :days])
        arrival = order_day - days + context.supplier.basket.lead_time_days[product]
        is_open = arrival > 0
        received = -np.diff(trace.in_transit[0, days:], axis=0)
        eve, receiver = np.nonzero(received)
        return Stock(
            trace.stock[0, days].copy(),
            np.append(product[is_open], receiver),
            np.append(arrival[is_open], eve + 1),
            np.append(trace.ordered[0, order_day, product][is_open], received[eve, receiver]),
            int(order_day.max()) - days if len(order_day) else NEVER,
        )
