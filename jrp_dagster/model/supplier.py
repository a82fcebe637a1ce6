"""A supplier, its basket of products, and what is known about their sales.

The model's unit of time is called a day. For weekly data it is a week, and `History.period_days` is 7.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints

NEVER = -(10**9)  # the day of an order that was never placed


class Terms(NamedTuple):
    """The supplier's conditions. A limit that does not apply is infinite, and a minimum zero."""

    lead_time_days: int
    min_reorder_interval_days: int = 0
    review_period_days: int = 7
    first_review_day: int = 0
    min_order_value: float = 0.0
    container_volume: float = math.inf
    container_weight: float = math.inf
    min_fill: float = 0.9
    max_containers: float = math.inf
    lookahead_days: int = 365
    stop_at_min_fill: bool = False
    backorders: bool = False
    cut_due_lines: bool = False  # at `max_containers`, rather than pass them over

    def review_days(self, last_day: int) -> Ints:
        return np.arange(self.first_review_day, last_day + 1, self.review_period_days, dtype=np.int64)


class Basket(NamedTuple):
    """One entry per product, in the order of their ids as text, which is how ties between lines are broken."""

    unit_cost: Floats
    moq: Floats
    lot_size: Floats
    unit_volume: Floats
    unit_weight: Floats


class Stock(NamedTuple):
    """The position on day 0: what is on hand, the open orders as parallel arrays, and the last order's day."""

    on_hand: Floats
    open_product: Ints
    open_day: Ints
    open_quantity: Floats
    last_order_day: int = NEVER

    @staticmethod
    def without_orders(on_hand: Floats) -> "Stock":
        return Stock(on_hand, np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


@dataclass(frozen=True)
class History:
    """Demand per day and product up to day 0. NaN is unknown demand: the product was out of stock."""

    demand: Floats
    period_days: int = 1

    def days(self, calendar_days: float) -> int:
        """A span of calendar days in the model's unit of time."""
        return max(1, round(calendar_days / self.period_days))

    @cached_property
    def selling_days(self) -> Ints:
        return np.asarray((self.demand > 0).sum(axis=0))

    @cached_property
    def first_sale(self) -> Ints:
        """The row of each product's first sale; the number of rows if it has none."""
        return np.where(self.selling_days > 0, (self.demand > 0).argmax(axis=0), len(self.demand))

    @cached_property
    def last_sale(self) -> Ints:
        """The row of each product's last sale; the last row if it has none."""
        return np.asarray(len(self.demand) - 1 - (self.demand[::-1] > 0).argmax(axis=0))

    @cached_property
    def on_sale(self) -> Floats:
        """The demand, with the days before each product's first sale unknown too."""
        before = np.arange(len(self.demand))[:, None] < self.first_sale
        return np.where(before, np.nan, self.demand)


def known_mean(demand: Floats) -> Floats:
    """Each product's mean over its known days; zero if it has none."""
    return np.asarray(np.nansum(demand, axis=0) / np.maximum(1, np.isfinite(demand).sum(axis=0)))


@dataclass(frozen=True)
class Supplier:
    """All that a simulation needs. `forecast` has a row per day from day 1, and NaN where there is none."""

    supplier_id: str
    product_ids: tuple[str, ...]
    terms: Terms
    basket: Basket
    stock: Stock
    history: History
    forecast: Floats
    safety_days: Floats
    min_service_level: Floats
    target_service_level: float
    horizon_days: int = 365
    confidence: float = 0.98
    lead_times: Ints | None = None  # equally likely lead times, where deliveries vary

    def __post_init__(self) -> None:
        # Plain ints and floats, whatever the caller used, keep to one compiled version of the kernel.
        typed = (kind(value) for kind, value in zip(Terms.__annotations__.values(), self.terms, strict=True))
        object.__setattr__(self, "terms", Terms._make(typed))

    @property
    def has_forecast(self) -> Flags:
        return np.asarray(np.isfinite(self.forecast).any(axis=0))
