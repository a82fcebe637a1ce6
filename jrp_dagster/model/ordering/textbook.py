"""The textbook order-up-to rule, which the backtest sets beside the advice."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.ordering.consolidation import Workspace, consolidate, new_workspace
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.policy import Decision, Order
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.ordering.schedule import Schedule
from jrp_dagster.model.supplier import Basket, History, Terms

SMOOTHING_DAYS = 120  # the mean age of the sales in the mean and the deviation


class Moments(NamedTuple):
    """Of a day's demand, per day from day 0 and product. The last row holds from then on."""

    mean: Floats
    deviation: Floats


def smoothed_moments(history: History, later: Floats) -> Moments:
    """Exponential smoothing over each product's known days on sale, as `later` demand follows the history."""
    demand, decay = np.vstack([history.on_sale, later]), 1 - 1 / history.days(SMOOTHING_DAYS)
    sums, kept = np.zeros((3, demand.shape[1])), []
    for units in demand:
        sums = np.where(np.isnan(units), sums, decay * sums + [np.ones(len(units)), units, units**2])
        kept.append(sums[1:] / np.maximum(sums[0], 1))
    mean, square = np.array(kept[len(history.demand) - 1 :]).transpose(1, 0, 2)
    return Moments(mean, np.sqrt(np.maximum(square - mean**2, 0)))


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
    squared mean is added under the root. One z serves all products. The moments are those of one course of demand.
    """

    z: float
    moments: Moments

    def without_updates(self) -> "TextbookPolicy":
        return replace(self, moments=Moments._make(values[:1] for values in self.moments))

    def rule(self, context: OrderingContext) -> TextbookRule:
        supplier, days = context.supplier, context.review_days
        mean, deviation = (values[np.minimum(days, len(values) - 1)] for values in self.moments)
        quoted = supplier.terms.lead_time_days
        delays = np.zeros(1) if supplier.lead_times is None else supplier.lead_times - quoted
        protected = supplier.basket.lead_time_days + delays.mean() + context.days_to_next_order[:, None]
        spread = np.sqrt(protected * deviation**2 + delays.var() * mean**2)
        zeros = np.zeros(mean.shape)
        schedule = Schedule(
            elapsed=zeros + days[:, None],
            reorder=protected,
            cover=zeros,
            least_cover=zeros[0],
            least_step=zeros[0],
            reorder_units=np.zeros(mean.shape[1]),
            cover_units=zeros,
            netted=context.known_so_far + context.calendar.late_supply,
            claimed=context.known_so_far,
            least_position=-np.inf,
            plain=False,
        )
        order_up_to = np.maximum(np.rint(mean * protected + self.z * spread), 0)
        return TextbookRule(mean, order_up_to, schedule, new_workspace(mean.shape[1]))
