"""The days rule: a reorder point for each product, in days of expected sales or in units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.consolidation import Workspace, consolidate, new_workspace
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.damping import Damping, damping_of, safety_stock_withheld
from jrp_dagster.model.ordering.policy import Decision, Order
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.ordering.schedule import Schedule, reorder_point
from jrp_dagster.model.supplier import Basket, Terms, UnitRule

ABOVE_ZERO = 1e-6  # a reorder point of zero units orders at zero, which one of zero expected sales does not


class DaysRule(NamedTuple):
    schedule: Schedule  # its `reorder_units` are a working array, set at each review if `is_damped`
    given_units: Floats  # per product: the reorder point or safety stock that the policy gives in units
    damping: Damping
    is_damped: bool
    workspace: Workspace

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        if self.is_damped:
            for product in range(len(review.rate)):
                withheld = safety_stock_withheld(self.damping, product, review.rate[product])
                self.schedule.reorder_units[product] = self.given_units[product] - withheld
        return consolidate(terms, basket, self.schedule, review, order, containers, self.workspace)

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        schedule = self.schedule
        if schedule.cover_units[0, product] > 0:  # there is an order-up-to level
            above_point = rate * schedule.cover[0, product] + schedule.cover_units[0, product]
            cycle_stock = max(cycle_stock, phase * above_point)
        units = self.given_units[product] - safety_stock_withheld(self.damping, product, rate)
        return float(rate * schedule.reorder[0, product] + units + cycle_stock)

    def for_thread(self) -> "DaysRule":
        schedule = self.schedule._replace(reorder_units=self.given_units.copy())
        return self._replace(schedule=schedule, workspace=new_workspace(len(self.given_units)))

    def reorder_points(self, review: Review) -> Floats:
        points = (reorder_point(self.schedule, review.number, *entry) for entry in enumerate(review.rate))
        counted = self.schedule.netted[review.number] - self.schedule.claimed[review.number]
        return np.asarray(np.maximum(np.fromiter(points, np.float64) - counted, 0))


@dataclass(frozen=True, eq=False)
class DaysPolicy:
    """The (s, S) policy of Winter and Van Vuuren (2025), per product and in the model's days.

    s is expected sales over the lead time, one day and the safety days. S adds those of the minimum reorder
    interval. Before a closure both reach to the next possible order. Where `in_units` gives a product a safety
    stock, a reorder point or an order-up-to level, that takes the place of the safety days, of s or of S.
    """

    safety_days: Floats
    in_units: UnitRule | None = None
    planned_safety_stock: Floats | None = None  # in units, when the days were set; NaN or None for today

    def rule(self, context: OrderingContext) -> DaysRule:
        in_units = self.in_units or UnitRule.absent(len(self.safety_days))
        safety_days = np.where(np.isnan(in_units.reorder_point) & np.isnan(in_units.safety_stock), self.safety_days, 0)
        schedule = _schedule(context, safety_days, in_units)
        safety_shape = window_sums(context.expected.shape, context.arrival_days + 1, safety_days)
        damping = damping_of(context, safety_shape * np.isnan(in_units.order_up_to), self.planned_safety_stock)
        given_units, workspace = schedule.reorder_units.copy(), new_workspace(len(safety_days))
        return DaysRule(schedule, given_units, damping, bool(damping.safety_shape.any()), workspace)


def _schedule(context: OrderingContext, safety_days: Floats, in_units: UnitRule) -> Schedule:
    terms, shape, calendar = context.supplier.terms, context.expected.shape, context.calendar
    point, up_to, safety_stock = in_units
    has_point, has_up_to = ~np.isnan(point), ~np.isnan(up_to)

    closed = (context.days_to_next_review - terms.review_period_days)[:, None]
    closed_after_order = (context.days_to_next_order - terms.order_cycle_days)[:, None]
    reorder_days = context.supplier.basket.lead_time_days + 1 + safety_days + closed
    cover_days = np.maximum(terms.min_reorder_interval_days + closed_after_order - closed, 0)
    reorder = window_sums(shape, context.review_days, reorder_days + context.bridging_days) * ~has_point
    cover = np.where(has_up_to, -reorder, window_sums(shape, context.arrival_days + closed, cover_days))

    # Stock that is at its maximum is not ordered, even where the minimum is the same.
    reorder_units = np.where(
        has_point, np.fmin(np.maximum(point, ABOVE_ZERO), up_to - 0.5), np.nan_to_num(safety_stock)
    )
    in_time = context.late_supply_serving(reorder_days)
    in_time_for_cover = context.late_supply_serving(reorder_days + cover_days * ~has_up_to) - in_time
    netted = context.known_so_far + calendar.late_supply
    may_owe = terms.time_phased and (terms.backorders or (context.stock.on_hand < 0).any())
    return Schedule(
        elapsed=context.elapsed,
        reorder=reorder,
        cover=cover,
        least_cover=cover.min(axis=0),
        least_step=np.diff(context.elapsed + reorder + cover, axis=0).min(axis=0, initial=np.inf),
        reorder_units=reorder_units,
        cover_units=np.nan_to_num(np.where(has_up_to, up_to, point) - reorder_units) - in_time_for_cover,
        netted=netted,
        claimed=netted - in_time,
        least_position=-np.inf if terms.time_phased else 0.0,
        plain=not (may_owe or calendar.has_netting or calendar.has_caps or reorder_units.any() or has_up_to.any()),
    )
