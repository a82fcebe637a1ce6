"""The real days after the cut: the orders that a policy places, and what those orders would have served."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.replay import replay, whole_units
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import NEVER, Stock
from jrp_dagster.planning.cleaning import netting
from jrp_dagster.planning.history import CleanHistory


class Lines(NamedTuple):
    """All supply, as parallel arrays. What was there at the cut has no order day, and if on hand arrives on day 0."""

    product: Ints
    order_day: Ints
    arrival_day: Ints
    quantity: Floats

    @staticmethod
    def opening(stock: Stock) -> "Lines":
        held = np.flatnonzero(stock.on_hand)
        return Lines(
            np.append(held, stock.open_product),
            np.full(len(held) + len(stock.open_day), NEVER),
            np.append(np.zeros_like(held), stock.open_day),
            np.append(stock.on_hand[held], stock.open_quantity),
        )


@dataclass(frozen=True)
class Realised:
    """Per day from day 1 and product: units wanted, units not there that day, and stock after sales and deliveries."""

    lines: Lines
    demand: Floats
    short: Floats
    stock: Floats
    unit_cost: Floats

    def service(self, by_units: bool = False, products: Flags | slice = slice(None)) -> float:
        demand, short = self.demand[:, products], self.short[:, products]
        return _share_met(short, demand) if by_units else _share_met(short > 0, demand > 0)

    @property
    def value_service(self) -> float:
        return _share_met(self.short * self.unit_cost, self.demand * self.unit_cost)

    @property
    def lost_value(self) -> float:
        return float(self.short.sum(axis=0) @ self.unit_cost)

    @property
    def inventory_value(self) -> float:
        return float(np.maximum(self.stock, 0).mean(axis=0) @ self.unit_cost)

    @property
    def orders(self) -> int:
        return len(np.unique(self.lines.order_day[self.lines.order_day >= 0]))


def _share_met(missed: Floats | Flags, wanted: Floats | Flags) -> float:
    return float(1 - missed.sum() / wanted.sum()) if wanted.any() else np.nan


@dataclass(frozen=True)
class RealDays:
    """`simulator` is of the supplier at the cut, and `cleaned` the whole history of the same products."""

    simulator: Simulator
    cleaned: CleanHistory

    @cached_property
    def _after_cut(self) -> slice:
        return slice(len(self.simulator.supplier.history.demand), None)

    def _demand(self, net: Floats) -> Floats:
        return np.where(self.cleaned.out_of_stock, np.nan, net)[self._after_cut]

    @cached_property
    def demand(self) -> Floats:
        """Sales net of the returns that reverse them, and otherwise as they were. NaN during a stock-out."""
        return self._demand(self.cleaned.net)

    def ordinary(self, demand: Floats) -> Floats:
        """What a forecast may learn from: no events, unless they were all that a product had sold in by the cut."""
        in_event, before = self.cleaned.in_event, slice(self._after_cut.start)
        sold_otherwise = ((self.cleaned.sold[before] > 0) & ~in_event[before]).any(axis=0)
        return np.where(in_event[self._after_cut] & sold_otherwise, np.nan, demand)

    def with_returns_known(self, policy: Policy, opening: Stock) -> Realised:
        """A replay in which a reversed sale never happened. One pass, however many returns there are."""
        lines = self._with_orders(Lines.opening(opening), policy, opening, self.demand, range(len(self.demand) + 1))
        return self._count(lines, self.demand)

    def as_it_unfolded(self, policy: Policy, opening: Stock) -> Realised:
        """A replay in which no order knows of a later return: until then, the sale has lowered stock and counts."""
        lines, reviews = Lines.opening(opening), self.simulator.supplier.terms.review_days(len(self.demand))
        for days, demand in self._between_returns():
            if ((days.start <= reviews) & (reviews < days.stop)).any():
                lines = self._with_orders(lines, policy, opening, demand, days)
        return self._count(lines, self.demand)

    def _between_returns(self) -> Iterator[tuple[range, Floats]]:
        """The spans from one day with returns to the next, each with the demand as it was then known."""
        sold, first_row = self.cleaned.sold, self._after_cut.start
        start, demand = 0, self._demand(np.maximum(sold, 0))
        for row, net in netting(sold, self.cleaned.period_days) if self.simulator.settings.clean_history else ():
            if row >= first_row:
                yield range(start, row - first_row + 1), demand
                start, demand = row - first_row + 1, self._demand(net)
        yield range(start, len(demand) + 1), demand

    def _with_orders(self, lines: Lines, policy: Policy, opening: Stock, demand: Floats, days: range) -> Lines:
        """`lines`, and those that the policy adds on these days. The kernel idles through the days before."""
        stock, sales = opening, demand.copy()
        if days.start:
            sales, due = whole_units(demand)[0].astype(np.float64), lines.arrival_day >= days.start
            sales[: days.start - 1] = 0
            not_before = days.start - self.simulator.supplier.terms.min_reorder_interval_days
            stock = Stock(
                self._stock_by_day(lines, demand)[days.start - 1],
                lines.product[due],
                lines.arrival_day[due],
                lines.quantity[due],
                max(int(lines.order_day.max(initial=opening.last_order_day)), not_before),
            )
        course = replay(self.simulator, policy, stock, sales, vary_lead_times=True, observed=self.ordinary(demand))
        day, product = np.nonzero(course.ordered[: days.stop])
        new = Lines(product, day, course.arrival_day[day, product], course.ordered[day, product])
        return Lines._make(map(np.concatenate, zip(lines, new, strict=True)))

    def _stock_by_day(self, lines: Lines, demand: Floats) -> Floats:
        """From day 0. A day's deliveries follow its sales, and what is short is lost unless it may be owed."""
        arriving, inside = np.zeros((len(demand) + 1, demand.shape[1])), lines.arrival_day <= len(demand)
        np.add.at(arriving, (lines.arrival_day[inside], lines.product[inside]), lines.quantity[inside])
        left = np.vstack([np.zeros(demand.shape[1]), arriving[:-1] - whole_units(demand)[0]]).cumsum(axis=0)
        if not self.simulator.supplier.terms.backorders:
            left -= np.minimum.accumulate(left)
        return np.asarray(left + arriving)

    def _count(self, lines: Lines, demand: Floats) -> Realised:
        stock, units = self._stock_by_day(lines, demand), whole_units(demand)[0].astype(np.float64)
        short = np.maximum(units - np.maximum(stock[:-1], 0), 0)
        return Realised(lines, units, short, stock[1:], self.simulator.supplier.basket.unit_cost)
