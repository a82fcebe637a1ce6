"""Living the real days after the cut: at each review a rule knows what a weekly pass would, and no more."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, TypeVar, cast

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units
from jrp_dagster.model.forecast.shelf import USUAL_DAYS, ShelfReader
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.expected_course import Shipment
from jrp_dagster.model.ordering.network.drp import DrpPolicy, with_echelon_totals
from jrp_dagster.model.ordering.policy import Policy, ShippingRule
from jrp_dagster.model.ordering.textbook import SmoothedMoments, TextbookPolicy
from jrp_dagster.model.simulation.paused import PausedRun
from jrp_dagster.model.simulation.replay import drawn_lead_times, whole_units
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Stock
from jrp_dagster.planning.backtest.outcome import Lines, Realised, in_transit
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.inputs.cleaning import netting
from jrp_dagster.planning.inputs.history import shows_all_demand

COUNT_DAYS = 7  # stock is counted this often, and at every review

Rows = TypeVar("Rows", Lines, Shipment)


class _Exports:
    """What the firm's exports show of a run: its sales, a count each week, and when its deliveries were due.

    Rows are days, and begin with as much of the history before the cut as the reading of shelves looks back on.
    """

    def __init__(self, real: "RealDays", opening: Stock) -> None:
        history, days = real.simulator.supplier.history, len(real.demand)
        past = history.demand[-history.days(USUAL_DAYS) :]
        self._real, self._cut = real, len(past) - 1
        self._demand = np.vstack([past, np.zeros(real.demand.shape)])
        self._sold, self._counts = np.nan_to_num(self._demand), np.full(self._demand.shape, np.nan)
        self._deliveries = np.zeros((len(self._demand) + 1, past.shape[1]))
        self.shelves = ShelfReader(self._demand.shape, history.period_days, look_back=False)
        self._left = np.zeros((days + 1, past.shape[1]))
        self._count_days = np.union1d(np.arange(0, days + 1, history.days(COUNT_DAYS)), real.reviews)
        self.expect(opening.open_product, opening.open_day, opening.open_day, opening.open_quantity)

    def expect(self, product: Ints, due: Ints, arrival: Ints, quantity: Floats) -> None:
        """A delivery is dated when it was due, within the two counts between which it left the open orders."""
        ends = np.append(self._count_days, len(self._real.demand) + 1)
        after = np.minimum(ends.searchsorted(arrival), len(ends) - 1)
        np.add.at(self._deliveries, (self._cut + np.clip(due, ends[after - 1] + 1, ends[after]), product), quantity)

    def note(self, day: int, sent: Shipment) -> None:
        """Stock is counted before a review's transfers leave. One is known only if a count finds it on its way."""
        at_once = sent.arrival_day == day
        np.add.at(self._left[day], sent.sender, sent.quantity)
        np.subtract.at(self._left[day], sent.receiver[at_once], sent.quantity[at_once])
        seen = self._count_days.searchsorted(sent.arrival_day) > self._count_days.searchsorted(day, side="right")
        self.expect(sent.receiver[seen], sent.arrival_day[seen], sent.arrival_day[seen], sent.quantity[seen])

    def demand_seen(self, run: PausedRun) -> Floats:
        """Per day from day 1 until the run's, as the weekly pass works it out. NaN is unknown."""
        sold, unknown, settings = run.demand[: run.day], self._real.unknown[: run.day], self._real.simulator.settings
        if not shows_all_demand(settings):
            sold = np.minimum(sold, run.stock[: run.day])
        if shows_all_demand(settings) or not settings.clean_history:
            return np.where(unknown, np.nan, sold)
        later, counted = slice(self._cut + 1, self._cut + run.day + 1), self._count_days[self._count_days <= run.day]
        self._sold[later], self._demand[later] = sold, np.where(unknown, np.nan, sold)
        self._counts[self._cut + counted] = run.stock[counted] + self._left[counted]
        sales, demand, counts = (rows[: later.stop] for rows in (self._sold, self._demand, self._counts))
        return self.shelves.read(sales, demand, counts, self._deliveries[: later.stop]).demand[later]


class RealDays:
    """`simulator` is of the supplier at the cut, and `cleaned` the whole history of the same products."""

    def __init__(self, simulator: Simulator, cleaned: CleanHistory) -> None:
        self.simulator, self._cleaned = simulator, cleaned
        self._after_cut = slice(len(simulator.supplier.history.demand), None)
        self.demand = self._units(cleaned.net)  # net of the returns that reverse a sale
        self.reviews = simulator.supplier.terms.review_days(len(self.demand))
        self._lead_times = drawn_lead_times(simulator, len(self.demand))

    def _units(self, net: Floats) -> Units:
        return np.asarray(whole_units((net * ~self._cleaned.out_of_stock)[self._after_cut])[0])

    @cached_property
    def unknown(self) -> Flags:
        """The days that teach a forecast nothing: the firm's own stock-outs, and events whose lift is not known.

        Events do count for a product that had sold in nothing else by the cut.
        """
        cleaned, before = self._cleaned, slice(self._after_cut.start)
        sold_otherwise = ((cleaned.sold[before] > 0) & ~cleaned.in_event[before]).any(axis=0)
        return np.asarray((cleaned.out_of_stock | cleaned.empty | (cleaned.in_event & sold_otherwise))[self._after_cut])

    @cached_property
    def moments(self) -> SmoothedMoments:
        history, places = self.simulator.supplier.history, self.simulator.supplier.places
        return SmoothedMoments(history, partial(with_echelon_totals, places) if places else np.asarray)

    def with_returns_known(self, policy: Policy, opening: Stock) -> Realised:
        """A replay in which a reversed sale never happened."""
        return self._live(policy, opening, iter([(0, self.demand)]))

    def as_it_unfolded(self, policy: Policy, opening: Stock) -> Realised:
        """A replay in which no order knows of a later return: until then, the sale has lowered stock and counts."""
        return self._live(policy, opening, self._as_then_known())

    def _as_then_known(self) -> Iterator[tuple[int, Units]]:
        """Day 0 and each later day with returns, with the demand as it was known from then on."""
        sold, first_row = self._cleaned.sold, self._after_cut.start
        yield 0, self._units(np.maximum(sold, 0))
        for row, net in netting(sold, self._cleaned.period_days) if self.simulator.settings.clean_history else ():
            if row >= first_row:
                yield row - first_row + 1, self._units(net)

    def _live(self, policy: Policy, opening: Stock, versions: Iterator[tuple[int, Units]]) -> Realised:
        supplier, expected, days = self.simulator.supplier, self.simulator.source.expected, len(self.demand)
        context, exports = OrderingContext(supplier, expected, opening, days), _Exports(self, opening)
        run, parts = PausedRun(context, policy, next(versions)[1], self._lead_times), [Lines.opening(opening)]
        version, sent = next(versions, None), [Shipment.none()]
        ships = context.routing.ships if context.routing else np.zeros(len(self.reviews), np.bool_)
        if len(self.reviews) and self.reviews[0]:
            run.play_until(int(self.reviews[0]))
        for number, (day, until) in enumerate(zip(self.reviews, [*self.reviews[1:], days + 1], strict=False)):
            if version and version[0] <= day:
                while version and version[0] <= day:
                    run.demand[:], version = version[1], next(versions, None)
                run.restate(_joined(parts).stock_by_day(_joined(sent), run.demand, supplier.terms.backorders))
                exports.shelves.start_over()
            if day:
                seen = exports.demand_seen(run)
                run.forecast_anew(*expected.after(seen))
                if isinstance(policy, TextbookPolicy | DrpPolicy):
                    policy.revise(supplier, cast(Any, run.rule), number, self.moments.after(seen))
            run.play_until(int(until))
            if ships[number]:
                sent.append(Shipment.last_of(cast(ShippingRule, run.rule), day))
                exports.note(day, sent[-1])
            if len(product := np.flatnonzero(run.ordered[day])):
                quoted = supplier.basket.lead_time_days[product]
                arrival = day + np.maximum(1, quoted + self._lead_times[number] - supplier.terms.lead_time_days)
                parts.append(Lines(product, np.full(len(product), day), arrival, run.ordered[day, product]))
                exports.expect(product, day + quoted, arrival, parts[-1].quantity)
        lines, transfers, units = _joined(parts), _joined(sent), self.demand.astype(np.float64)
        stock = lines.stock_by_day(transfers, units, supplier.terms.backorders)
        short = np.maximum(units - np.maximum(stock[:-1], 0), 0)
        return Realised(
            lines,
            transfers,
            units,
            short,
            np.maximum(stock[1:], 0) + in_transit(supplier, lines, transfers, days),
            supplier,
        )


def _joined(parts: list[Rows]) -> Rows:
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))
