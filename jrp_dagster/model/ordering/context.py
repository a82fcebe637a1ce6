"""What holds at each review under any rule: closures, known demand, late open orders and limits on stock."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.shape import Shape, running_sums, window_sums
from jrp_dagster.model.supplier import Basket, Stock, Supplier

# An open order this long after the lead time is still in time, and a customer order is bought for this much early.
GRACE_DAYS = 7


class Calendar(NamedTuple):
    """What holds per review, look-ahead included, and product.

    The three flags let the day loop skip what is not in use.
    """

    is_open: Flags  # the supplier takes orders
    days_to_next_order: Ints  # the first one possible after an order at this review
    known_demand: Floats  # customer orders still to ship that a later order would not safely serve
    late_supply: Floats  # on order, but due well after an order of this review would arrive
    max_position: Floats  # from maximum stock and an end of life; minus infinity for a product that is never ordered
    lead_time_shape: Floats  # times the rate: sales until an order of this review arrives
    shelf_life_shape: Floats  # times the rate: sales from then until it expires
    has_netting: bool
    has_caps: bool
    has_own_lead_times: bool


class Routing(NamedTuple):
    """What the day loop must know of a supplier with several locations."""

    ships: Flags  # per review: depots ship even while the supplier is closed
    lines: Basket


class OrderingContext:
    """A supplier's reviews up to `last_day` and through the look-ahead after it, from a position on day 0."""

    def __init__(self, supplier: Supplier, expected: ExpectedSales, stock: Stock, last_day: int) -> None:
        self.supplier, self.expected, self.stock, self.last_day = supplier, expected, stock, last_day
        terms, self._lead_time = supplier.terms, supplier.basket.lead_time_days
        self.grace_days = supplier.history.days(GRACE_DAYS)
        self.review_days = days = terms.review_days(max(last_day, terms.first_review_day) + terms.lookahead_days)
        self.arrival_days: Ints = days[:, None] + self._lead_time  # per review and product, as quoted
        self.days_to_next_review: Ints = supplier.next_open_review(days + 1) - days
        self.days_to_next_order: Ints = supplier.next_open_review(days + terms.order_cycle_days) - days
        self._served_until = self.arrival_days + (self.days_to_next_order + self.grace_days)[:, None]

        may_be_late = terms.time_phased & (stock.open_day > self._lead_time[stock.open_product] + self.grace_days)
        lines = np.flatnonzero(may_be_late)[np.lexsort((stock.open_day[may_be_late], stock.open_product[may_be_late]))]
        self.late_product, self.late_day = stock.open_product[lines], stock.open_day[lines]
        is_late = self.late_day > self.arrival_days[:, self.late_product] + self.grace_days
        self.late_quantity: Floats = is_late * stock.open_quantity[lines]  # per review and line; 0 once in time

    @cached_property
    def elapsed(self) -> Floats:
        """The shape summed from the first review to each."""
        steps = window_sums(self.expected.shape, self.review_days[:-1], self.supplier.terms.review_period_days)
        return running_sums(steps)

    @cached_property
    def known_so_far(self) -> Floats:
        """The customer orders that each review and those before it have had to buy for."""
        return self._known_by(self._served_until, np.arange(len(self._lead_time)))

    @cached_property
    def calendar(self) -> Calendar:
        supplier, shape, days = self.supplier, self.expected.shape, self.review_days
        basket, perishes = supplier.basket, np.isfinite(supplier.basket.shelf_life_days)
        late_supply = self._over_late_lines(np.add, 0.0, self.late_quantity)
        in_shelf_life = window_sums(shape, self.arrival_days, np.where(perishes, basket.shelf_life_days, 0))
        return Calendar(
            is_open=supplier.next_open_review(days) == days,
            days_to_next_order=self.days_to_next_order,
            known_demand=self.known_so_far - self._known_by(days[:, None], np.arange(len(perishes))),
            late_supply=late_supply,
            max_position=np.where(basket.orderable, self._max_position(late_supply), -np.inf),
            lead_time_shape=window_sums(shape, days, self._lead_time),
            shelf_life_shape=in_shelf_life,
            has_netting=bool(self.known_so_far.any() or late_supply.any()),
            has_caps=bool(
                (perishes | np.isfinite(np.minimum(basket.max_stock, supplier.last_sale_day)) | ~basket.orderable).any()
            ),
            has_own_lead_times=bool((self._lead_time != supplier.terms.lead_time_days).any()),
        )

    @cached_property
    def routing(self) -> Routing | None:
        supplier, days = self.supplier, self.review_days
        if not supplier.places:
            return None
        return Routing(replace(supplier, closures=()).next_open_review(days) == days, supplier.lines)

    def last_arrival_day(self, last_day: int) -> int:
        """The last day whose deliveries can matter to a review up to `last_day`."""
        return last_day + int(self._lead_time.max() + self.days_to_next_order.max()) + self.grace_days

    def late_supply_serving(self, days: Floats | Ints) -> Floats:
        """Per review and product, how much of the late supply serves demand in the `days` after the review.

        An open order serves only what is wanted after it arrives, at today's expected sales.
        """
        product, quantity = self.late_product, self.late_quantity
        if not len(product):
            return np.zeros(days.shape)
        arrival = np.broadcast_to(self.late_day, quantity.shape)
        sales = self._late_line_sales(arrival, np.maximum(self.review_days[:, None] + days[:, product] - arrival, 0))
        known = np.maximum(self.known_so_far[:, product] - self._known_by(arrival - 1, product), 0)
        before = quantity.cumsum(axis=1) - quantity
        before -= before[:, np.searchsorted(product, product)]
        limits = np.where(quantity > 0, before + sales + known, np.inf)
        return np.minimum(self._over_late_lines(np.minimum, np.inf, limits), self.calendar.late_supply)

    @cached_property
    def bridging_days(self) -> Floats:
        """Per review and product, the days by which a late order, counted from the next review on, will still be late.

        That review will not buy for them, so this one must.
        """
        product = self.late_product
        wait = self.late_day - self.arrival_days[:, product] - self.days_to_next_review[:, None]
        lasts = self.late_quantity / np.maximum(self.expected.daily_units[product], np.finfo(np.float32).tiny)
        return self._over_late_lines(np.maximum, 0.0, np.where(wait <= self.grace_days, np.minimum(wait, lasts), 0))

    def _max_position(self, late_supply: Floats) -> Floats:
        """Maximum stock leaves room for the late supply, but not at the price of an empty shelf until it comes."""
        wait = np.maximum(self.late_day + self.grace_days - self.review_days[:, None], 0)
        sales = np.where(self.late_quantity > 0, self._late_line_sales(self.review_days, wait), np.inf)
        max_stock = self.supplier.basket.max_stock
        until_it_comes = self._over_late_lines(np.minimum, np.inf, sales)
        most = np.minimum(max_stock, np.maximum(max_stock - late_supply, until_it_comes))
        return np.asarray(np.minimum(most, self._sales_to_the_end() - late_supply))

    def _sales_to_the_end(self) -> Floats:
        """Per review and product, what is still expected to sell before an end of life; infinite without one."""
        last_day, expected = self.supplier.last_sale_day, self.expected
        if not (ends := np.isfinite(last_day)).any():
            return np.full(self.arrival_days.shape, np.inf)
        days = np.maximum(np.where(ends, last_day, 0) - self.review_days[:, None], 0)
        sales = expected.rate * window_sums(expected.shape, self.review_days, days) * (self.arrival_days < last_day)
        return np.where(ends, sales, np.inf)

    def _late_line_sales(self, after: Ints, days: Floats | Ints) -> Floats:
        shape, product = self.expected.shape, self.late_product
        of_lines = Shape(np.ascontiguousarray(shape.cumulative[:, product]), shape.beyond[product])
        return self.expected.rate[product] * window_sums(of_lines, after, days)

    def _over_late_lines(self, reduce: np.ufunc, initial: float, values: Floats) -> Floats:
        """Reduce values per review and late line to one per review and product."""
        result = np.full(self.arrival_days.shape, initial)
        reduce.at(result, (slice(None), self.late_product), values)  # type: ignore[arg-type]
        return result

    @cached_property
    def _known_cumulative(self) -> Floats:
        return self.stock.known_demand_by_day(int(self._served_until.max())).cumsum(axis=0)

    def _known_by(self, days: Ints, products: Ints) -> Floats:
        """The customer orders due up to these days."""
        if not len(self.stock.known_day):
            return np.zeros((len(days), len(products)))
        return self._known_cumulative[np.minimum(days, len(self._known_cumulative) - 1), products]
