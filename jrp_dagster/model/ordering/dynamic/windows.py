"""The days that an order at each review must protect, as tables that hold for every run and every price."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.shape import Shape, window_sums
from jrp_dagster.model.history import YEAR_DAYS
from jrp_dagster.model.ordering.context import OrderingContext

PACE_DAYS = 91  # what is bought early sells at the pace of these days after the window, or of the next cycle if slower
# A unit too many stays for longer than a cycle, since later orders are placed before it shows. Per cycle of lead time:
CARRY, MOST_CARRIED_CYCLES = 0.08, 6


class Windows(NamedTuple):
    """The protection intervals, per review and product.

    The protection interval is the lead time and the time to the next possible order.
    """

    days: Floats
    sales: Floats  # over those days; like `pace` and `lookahead`, to be multiplied by the run's rate
    error: Floats  # added to the level's: drift, season, and lead times that vary
    late_supply: Floats  # left out of the inventory position, but in time to serve
    holding: Floats  # of a unit left over, in money held for a year
    pace: Floats  # sales a day after the window
    lookahead: Floats  # the sales after the window that may be bought early
    cycle_days: Ints  # per review: to the next possible order
    shape: Shape
    year: float  # in the model's days
    last_review_day: int = 0


_known: "WeakKeyDictionary[OrderingContext, Windows]" = WeakKeyDictionary()


def windows_of(context: OrderingContext) -> Windows:
    if context not in _known:
        _known[context] = _tabulate(context)
    return _known[context]


def _tabulate(context: OrderingContext) -> Windows:
    supplier, expected, reviews = context.supplier, context.expected, context.review_days
    terms, basket, shape = supplier.terms, supplier.basket, expected.shape
    delays = supplier.delays
    lead_time = np.maximum(np.minimum(basket.lead_time_days, 1), basket.lead_time_days + delays.mean())
    cycle = context.days_to_next_order[:, None]
    days = lead_time + cycle + context.bridging_days
    end, year = reviews[:, None] + np.ceil(days).astype(np.int64), YEAR_DAYS / supplier.history.period_days
    spans = terms.order_cycle_days, supplier.history.days(PACE_DAYS)
    carried = 1 + CARRY * np.minimum(lead_time / cycle, MOST_CARRIED_CYCLES) * (not terms.backorders)
    return Windows(
        days=days,
        sales=window_sums(shape, reviews, days),
        error=expected.window_error(reviews, days, days) + delays.var() / days**2,
        late_supply=context.late_supply_serving(days),
        holding=basket.unit_cost * cycle / year * carried,
        pace=np.minimum(*(window_sums(shape, end, span) / span for span in spans)) * basket.orderable,
        lookahead=window_sums(shape, end, terms.lookahead_days),
        cycle_days=context.days_to_next_order,
        shape=shape,
        year=year,
        last_review_day=int(reviews.max(initial=0)),
    )
