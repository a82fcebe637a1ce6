"""A supplier, its basket of products, and what is known about their sales.

The model's unit of time is called a day. For weekly data it is a week, and `History.period_days` is 7.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.history import Events, History, known_mean
from jrp_dagster.model.places import Places

__all__ = ["NEVER", "Basket", "Events", "History", "Stock", "Supplier", "Terms", "UnitRule", "known_mean"]

NEVER = -(10**9)  # the day of an order that was never placed
_NO_FLOATS, _NO_INTS, _NO_FLAGS = np.empty(0), np.empty(0, np.int64), np.empty(0, np.bool_)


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
    min_order_weight: float = 0.0
    min_order_units: float = 0.0
    order_cost: float = 0.0
    time_phased: bool = False  # an open order counts only if it comes in time, and what is owed is always due
    damps_safety_stock: bool = False  # a sporadic product's does not rise in step with its rate
    freight_cost: float = 0.0  # of an order whose value, as paid, is below `free_freight_from`
    free_freight_from: float = math.inf
    holding_cost_rate: float = 0.25  # a year, as a share of the money held; what breaks and freight are weighed against

    @property
    def order_cycle_days(self) -> int:
        """The least time between two orders: whole review periods that span the minimum reorder interval."""
        return max(1, math.ceil(self.min_reorder_interval_days / self.review_period_days)) * self.review_period_days

    def review_days(self, last_day: int) -> Ints:
        return np.arange(self.first_review_day, last_day + 1, self.review_period_days, dtype=np.int64)


class Basket(NamedTuple):
    """One entry per product, in the order of their ids as text, which is how ties between lines are broken.

    A `Supplier` fills in the columns that are left out.
    """

    unit_cost: Floats
    moq: Floats
    lot_size: Floats
    unit_volume: Floats
    unit_weight: Floats
    lead_time_days: Ints = _NO_INTS  # the product's own, or else the supplier's
    max_stock: Floats = _NO_FLOATS  # infinite without a limit
    shelf_life_days: Floats = _NO_FLOATS  # likewise
    orderable: Flags = _NO_FLAGS  # False for a product that is never ordered
    shortage_cost: Floats = _NO_FLOATS  # of a unit lost; NaN if it is not known
    unit_size: Floats = _NO_FLOATS  # one unit of the model in the user's: 0.001 where kilograms are planned as grams
    unit_price: Floats = _NO_FLOATS  # for which a unit is sold; NaN if not given
    purchase_price: Floats = _NO_FLOATS  # paid for a unit of the smallest line; `unit_cost` only values stock
    # Per product and break, in rising order: a line that can be ordered, and the price of each unit from there on.
    break_units: Floats = _NO_FLOATS  # infinite beyond a product's last break
    break_prices: Floats = _NO_FLOATS
    line_cost: Floats = _NO_FLOATS  # of having the product in an order

    @property
    def sale_value(self) -> Floats:
        """What a unit of demand weighs in money: its selling price, or else its cost."""
        return np.where(np.isnan(self.unit_price), self.unit_cost, self.unit_price)

    @property
    def margin(self) -> Floats:
        """What selling a unit earns over its cost, if anything; NaN without a selling price."""
        return np.maximum(self.unit_price - self.unit_cost, 0.0)


class UnitRule(NamedTuple):
    """Today's rule per product, as far as it is given in units; otherwise NaN."""

    reorder_point: Floats = _NO_FLOATS
    order_up_to: Floats = _NO_FLOATS
    safety_stock: Floats = _NO_FLOATS

    @staticmethod
    def absent(products: int) -> "UnitRule":
        return UnitRule(*np.full((3, products), np.nan))


class Stock(NamedTuple):
    """The position on day 0. Open orders and customer orders (known demand, from day 1) are parallel arrays.

    `on_hand` is what is free to sell, and negative by what is owed.
    """

    on_hand: Floats
    open_product: Ints
    open_day: Ints
    open_quantity: Floats
    last_order_day: int = NEVER
    known_product: Ints = _NO_INTS
    known_day: Ints = _NO_INTS  # in rising order
    known_quantity: Floats = _NO_FLOATS
    open_transfers: Ints = _NO_INTS  # the open lines that come from another location, and so are stock already

    @staticmethod
    def without_orders(on_hand: Floats) -> "Stock":
        return Stock(on_hand, _NO_INTS, _NO_INTS, _NO_FLOATS)

    def known_demand_by_day(self, last_day: int) -> Floats:
        """The customer orders that are due, per day from day 0 and product."""
        demand, inside = np.zeros((last_day + 1, len(self.on_hand))), self.known_day <= last_day
        np.add.at(demand, (self.known_day[inside], self.known_product[inside]), self.known_quantity[inside])
        return demand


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
    safety_days: Floats  # today's; NaN where they are not given
    min_service_level: Floats
    target_service_level: float
    horizon_days: int = 365
    confidence: float = 0.98
    lead_times: Ints | None = None  # equally likely lead times, where deliveries vary
    closures: tuple[tuple[int, int], ...] = ()  # the first and last day of each span without orders, past ones too
    order_days: tuple[int, ...] = ()  # where orders go on several weekdays, those of the first week's days from day 0
    unit_rule: UnitRule = field(default_factory=UnitRule)
    groups: tuple[str, ...] = ()  # per product; "" for none
    pooled: Pooled | None = None  # what all suppliers together have taught
    events: Events = field(default_factory=Events)
    last_sale_day: Floats = field(default_factory=_NO_FLOATS.copy)  # per product; infinite unless an end is planned
    launch_day: Floats = field(default_factory=_NO_FLOATS.copy)  # NaN, unless a replay knows of a launch after day 0
    places: Places | None = None  # with several locations, each "product" here is a product at one of them

    def __post_init__(self) -> None:
        # Plain ints and floats, whatever the caller used, keep to one compiled version of the kernel.
        typed = (kind(value) for kind, value in zip(Terms.__annotations__.values(), self.terms, strict=True))
        object.__setattr__(self, "terms", Terms._make(typed))
        count = len(self.product_ids)
        defaults = {
            "lead_time_days": self.terms.lead_time_days,
            "max_stock": np.inf,
            "shelf_life_days": np.inf,
            "orderable": True,
            "shortage_cost": np.nan,
            "unit_price": np.nan,
            "purchase_price": self.basket.unit_cost,
            "line_cost": 0.0,
            "unit_size": 1.0,
        }
        missing: dict[str, Any] = {
            name: np.full(count, value) for name, value in defaults.items() if not len(getattr(self.basket, name))
        }
        if not len(self.basket.break_units):
            missing |= dict.fromkeys(("break_units", "break_prices"), np.empty((count, 0)))
        object.__setattr__(self, "basket", self.basket._replace(**missing))
        object.__setattr__(self, "groups", self.groups or ("",) * count)
        for name, blank in (("last_sale_day", np.inf), ("launch_day", np.nan)):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(count, blank))
        # No unit outlives its product.
        keeps = np.minimum(self.basket.shelf_life_days, np.maximum(self.last_sale_day, 0))
        object.__setattr__(self, "basket", self.basket._replace(shelf_life_days=keeps))
        if not len(self.unit_rule.reorder_point):
            object.__setattr__(self, "unit_rule", UnitRule.absent(count))

    def next_open_review(self, days: Ints) -> Ints:
        """The first review on or after each day at which the supplier takes orders."""
        first, period = self.terms.first_review_day, self.terms.review_period_days

        def next_review(day: Ints | int) -> Ints:
            day = first + np.maximum(0, -((first - day) // period)) * period
            return np.asarray(day + np.min([(open_day - day) % 7 for open_day in self.order_days] or [0], axis=0))

        days = next_review(days)
        for start, end in sorted(self.closures):
            days = np.where((start <= days) & (days <= end), next_review(end + 1), days)
        return days

    def closures_seen_from(self, day: int) -> "Supplier":
        """The supplier with its closures and order days counted from another day 0."""
        closures = tuple((start - day, end - day) for start, end in self.closures)
        return replace(self, closures=closures, order_days=tuple((it - day) % 7 for it in self.order_days))

    @cached_property
    def lines(self) -> Basket:
        """The basket as it is ordered, with one entry for all locations of a product."""
        if not (places := self.places):
            return self.basket
        return Basket._make(column[places.first_depot] for column in self.basket)._replace(max_stock=places.max_stock)

    @property
    def whole(self) -> "Supplier":
        """The supplier with all locations as one, as its order is explained.

        It has no events, and no rule of today's.
        """
        return self._as_one_place or self  # not kept in itself, as a cycle would keep its arrays in memory

    @cached_property
    def _as_one_place(self) -> "Supplier | None":
        if not (places := self.places):
            return None
        lines, stock, first = places.lines, self.stock, places.first_depot
        given = lines.total(np.isfinite(self.forecast)) > 0
        return replace(
            self,
            product_ids=places.line_ids,
            basket=self.lines,
            stock=stock._replace(
                on_hand=lines.total(stock.on_hand),
                open_product=places.line[stock.open_product],
                known_product=places.line[stock.known_product],
            ),
            history=self.history.summed(lines),
            forecast=np.where(given, lines.total(np.nan_to_num(self.forecast)), np.nan),
            safety_days=np.full(len(first), np.nan),
            min_service_level=self.min_service_level[first],
            unit_rule=UnitRule(),
            groups=tuple(self.groups[at] for at in first),
            events=Events(),
            last_sale_day=self.last_sale_day[first],
            launch_day=self.launch_day[first],
            places=None,
        )

    @property
    def delays(self) -> Floats | Ints:
        """The equally likely days by which a delivery comes after its quoted lead time."""
        return np.zeros(1) if self.lead_times is None else self.lead_times - self.terms.lead_time_days

    @property
    def line_ids(self) -> tuple[str, ...]:
        return self.places.line_ids if self.places else self.product_ids

    @property
    def has_forecast(self) -> Flags:
        return np.asarray(np.isfinite(self.forecast).any(axis=0))
