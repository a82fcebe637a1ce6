"""The days rule: a reorder point for each product, in days of expected sales or in units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.consolidation import Workspace, consolidate, new_workspace
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.policy import Decision, Order
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.ordering.schedule import Schedule, reorder_point
from jrp_dagster.model.supplier import Basket, Terms, UnitRule

ABOVE_ZERO = 1e-6  # a reorder point of zero units orders at zero, which one of zero expected sales does not


class DaysRule(NamedTuple):
    schedule: Schedule
    workspace: Workspace

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        return consolidate(terms, basket, self.schedule, review, order, containers, self.workspace)

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        schedule = self.schedule
        up_to_maximum = rate * schedule.cover[0, product] + schedule.cover_units[0, product]
        if schedule.cover_units[0, product] > 0:
            cycle_stock = max(cycle_stock, phase * up_to_maximum)
        return reorder_point(schedule, 0, product, rate, False) + cycle_stock

    def for_thread(self) -> "DaysRule":
        return self._replace(workspace=new_workspace(len(self.schedule.reorder_units)))

    def reorder_points(self, review: Review) -> Floats:
        points = (reorder_point(self.schedule, review.number, *entry, False) for entry in enumerate(review.rate))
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
        return DaysRule(self._schedule(context), new_workspace(len(self.safety_days)))

    def _schedule(self, context: OrderingContext) -> Schedule:
        terms, shape, calendar = context.supplier.terms, context.expected.shape, context.calendar
        point, up_to, safety_stock = self.in_units or UnitRule.absent(len(self.safety_days))
        has_point, has_up_to = ~np.isnan(point), ~np.isnan(up_to)
        safety_days = np.where(has_point | ~np.isnan(safety_stock), 0.0, self.safety_days)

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
            cover_units=np.where(has_up_to, up_to - reorder_units, 0.0) - in_time_for_cover,
            netted=netted,
            claimed=netted - in_time,
            least_position=-np.inf if terms.time_phased else 0.0,
            plain=not (may_owe or calendar.has_netting or calendar.has_caps or reorder_units.any() or has_up_to.any()),
        )
