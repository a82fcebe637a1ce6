"""The textbook order-up-to rule, which the backtest sets beside the advice."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, compiled
from jrp_dagster.model.ordering.consolidation import Workspace, consolidate, new_workspace
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.policy import Decision, Order
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.ordering.schedule import Schedule
from jrp_dagster.model.supplier import Basket, History, Supplier, Terms

SMOOTHING_DAYS = 120  # the mean age of the sales in the mean and the deviation


class Moments(NamedTuple):
    """The mean and deviation of a day's demand, per product."""

    mean: Floats
    deviation: Floats


class SmoothedMoments:
    """Exponential smoothing over each product's known days on sale."""

    def __init__(self, history: History, columns: Callable[[Floats], Floats] = np.asarray) -> None:
        """`columns` turns demand per day and product into the series that are smoothed."""
        self._decay, self._columns = 1 - 1 / history.days(SMOOTHING_DAYS), columns
        past = np.ascontiguousarray(columns(history.demand))
        self._sums = np.zeros((3, past.shape[1]))
        _smooth(past, self._decay, self._sums)

    def after(self, later: Floats) -> Moments:
        """Give the moments once history has gone on by this demand, per day and product."""
        sums = self._sums.copy()
        _smooth(np.ascontiguousarray(self._columns(later)), self._decay, sums)
        mean, square = sums[1:] / np.maximum(sums[0], 1)
        return Moments(mean, np.sqrt(np.maximum(square - mean**2, 0)))


@compiled
def _smooth(demand: Floats, decay: float, sums: Floats) -> None:
    """Smooth the demand into `sums`, which has rows of days, units and their squares."""
    for day in range(len(demand)):
        for product in range(demand.shape[1]):
            units = demand[day, product]
            if units > 0 or (units == 0 and sums[0, product] > 0):
                sums[0, product] = decay * sums[0, product] + 1
                sums[1, product] = decay * sums[1, product] + units
                sums[2, product] = decay * sums[2, product] + units**2


class TextbookRule(NamedTuple):
    """Lines are sized and consolidated as under the days rule, from a schedule that each review rewrites."""

    mean: Floats  # per review and product
    order_up_to: Floats  # likewise, in whole units
    schedule: Schedule
    workspace: Workspace

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        schedule, mean = self.schedule, self.mean[review.number]
        for product in range(len(mean)):
            # Half a unit less: a position at the order-up-to level is not due, and one below it is.
            point = self.order_up_to[review.number, product] - 0.5
            schedule.reorder_units[product] = point - mean[product] * schedule.reorder[review.number, product]
        own_review = Review(
            review.day,
            review.number,
            review.days_to_next_order,
            mean,
            review.spread,
            review.on_hand,
            review.inbound,
            review.delivery_day,
            review.known_demand,
            review.inventory_position,
            review.line_cap,
        )
        return consolidate(terms, basket, schedule, own_review, order, containers, self.workspace)

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        return float(self.order_up_to[0, product] + cycle_stock / 2)

    def for_thread(self) -> "TextbookRule":
        products = len(self.schedule.reorder_units)
        schedule = self.schedule._replace(reorder_units=np.zeros(products))
        return self._replace(schedule=schedule, workspace=new_workspace(products))

    def reorder_points(self, review: Review) -> Floats:
        return np.asarray(np.maximum(self.order_up_to[review.number] - 1, 0))


@dataclass(frozen=True, eq=False)
class TextbookPolicy:
    """The periodic-review (R, S) policy: at each review, order up to S = mean * P + z * deviation * sqrt(P).

    P is the lead time and the time to the next possible order. Where lead times vary, their variance times the
    squared mean is added under the root. One z serves all products. The moments hold until they are revised.
    """

    z: float
    moments: Moments

    def rule(self, context: OrderingContext) -> TextbookRule:
        known = context.known_so_far
        rule = textbook_rule(context.review_days, protected_days(context), known + context.calendar.late_supply, known)
        self.revise(context.supplier, rule, slice(None), self.moments)
        return rule

    def revise(self, supplier: Supplier, rule: TextbookRule, reviews: int | slice, moments: Moments) -> None:
        """Have the rule work from these moments at these reviews."""
        level = order_up_to_level(moments, rule.schedule.reorder[reviews], self.z, supplier.lead_times)
        rule.mean[reviews], rule.order_up_to[reviews] = moments.mean, level


def protected_days(context: OrderingContext) -> Floats:
    """Find P, the days that an order protects, per review and product."""
    supplier = context.supplier
    return np.asarray(supplier.basket.lead_time_days + supplier.delays.mean() + context.days_to_next_order[:, None])


def order_up_to_level(moments: Moments, days: Floats, z: Floats | float, lead_times: Ints | None) -> Floats:
    variance = days * moments.deviation**2 + (0.0 if lead_times is None else lead_times.var()) * moments.mean**2
    return np.asarray(np.maximum(np.rint(moments.mean * days + z * np.sqrt(variance)), 0))


def textbook_rule(review_days: Ints, protected: Floats, netted: Floats, claimed: Floats) -> TextbookRule:
    """A rule whose levels are still to be set. The last three are per review and product, as in `Schedule`."""
    zeros = np.zeros(protected.shape)
    schedule = Schedule(
        elapsed=zeros + review_days[:, None],
        reorder=protected,
        cover=zeros,
        least_cover=zeros[0],
        least_step=zeros[0],
        reorder_units=zeros[0].copy(),
        cover_units=zeros,
        netted=netted,
        claimed=claimed,
        least_position=-np.inf,
        plain=False,
    )
    return TextbookRule(zeros.copy(), zeros.copy(), schedule, new_workspace(protected.shape[1]))
