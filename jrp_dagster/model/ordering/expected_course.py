"""Today's stock run forward on expected sales, to the reviews for which transfers and an order are proposed."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.policy import ShippingRule
from jrp_dagster.model.ordering.review import Review, take_position


class Shipment(NamedTuple):
    """Transfers, as parallel arrays."""

    sender: Ints
    receiver: Ints
    ship_day: Ints
    arrival_day: Ints
    kind: Ints
    quantity: Floats

    @staticmethod
    def none() -> "Shipment":
        return Shipment(*np.zeros((5, 0), np.int64), np.zeros(0))  # type: ignore[call-arg]

    @staticmethod
    def last_of(rule: ShippingRule, day: int) -> "Shipment":
        """What the rule last decided to ship, which was on this day."""
        count, *columns = rule.transfers
        sender, receiver, days, kind, quantity = (column[: count[0]].copy() for column in columns)
        return Shipment(sender, receiver, np.full(len(days), day), day + days, kind, quantity)  # type: ignore[arg-type]


class ExpectedCourse:
    """Sales are as expected, and nothing more is ordered. It only moves forward, as far as the context's last day."""

    def __init__(self, context: OrderingContext) -> None:
        stock, self._context, self._day = context.stock, context, 0
        self._on_hand = stock.on_hand.copy()
        self._inbound = np.zeros((context.last_arrival_day(context.last_day) + 2, len(stock.on_hand)))
        self._expect(stock.open_day, stock.open_product, stock.open_quantity)

    def _expect(self, day: Ints, product: Ints, quantity: Floats) -> None:
        np.add.at(self._inbound, (np.minimum(day, len(self._inbound) - 1), product), quantity)

    def review_on(self, day: int) -> Review:
        context, on_hand = self._context, self._on_hand
        supplier, expected, calendar = context.supplier, context.expected, context.calendar
        lowest, days = -np.inf if supplier.terms.backorders else 0.0, np.arange(self._day, day)
        gains = (self._inbound[: day + 1] - context.stock.known_demand_by_day(day))[days + 1]
        for sales, gain in zip(expected.rate * window_sums(expected.shape, days, 1), gains, strict=True):
            on_hand = np.maximum(on_hand - sales, np.minimum(on_hand, lowest)) + gain
        self._inbound[: day + 1], self._on_hand, self._day = 0.0, on_hand, day
        number = int(np.searchsorted(context.review_days, day))
        review = Review(
            day,
            number,
            int(calendar.days_to_next_order[number]),
            expected.rate,
            expected.spread[: expected.spread_rows],
            on_hand.copy(),
            self._inbound.copy(),
            np.asarray(self._inbound.any(axis=1)),
            calendar.known_demand[number],
            np.empty(len(on_hand)),
            np.full(len(on_hand), np.inf),
        )
        take_position(supplier.terms, supplier.basket, calendar, self._inbound.sum(axis=0), review)
        return review

    def ship(self, rule: ShippingRule, review: Review, may_order: bool) -> Shipment:
        """Send what the rule would at this review, which is the latest."""
        rule.ship(self._context.supplier.terms, review, self._inbound.sum(axis=0), may_order)
        sent = Shipment.last_of(rule, review.day)
        np.subtract.at(self._on_hand, sent.sender, sent.quantity)
        self._expect(sent.arrival_day, sent.receiver, sent.quantity)
        self._on_hand += self._inbound[review.day]  # what takes no time
        self._inbound[review.day] = 0.0
        return sent
