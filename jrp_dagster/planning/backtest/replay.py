"""Living the real days after the cut: at each review a rule knows what a weekly pass would, and no more."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units
from jrp_dagster.model.forecast.shelf import USUAL_DAYS, ShelfReader
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.expected_course import Shipment
from jrp_dagster.model.ordering.network.drp import with_echelon_totals
from jrp_dagster.model.ordering.policy import Policy, ShippingRule
from jrp_dagster.model.ordering.textbook import Moments, SmoothedMoments
from jrp_dagster.model.simulation.paused import PausedRun
from jrp_dagster.model.simulation.replay import drawn_lead_times, whole_units
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Stock, Supplier
from jrp_dagster.planning.backtest.outcome import Lines, Realised, in_transit
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.inputs.cleaning import netting
from jrp_dagster.planning.inputs.history import shows_all_demand

COUNT_DAYS = 7  # stock is counted this often, and at every review

Rows = TypeVar("Rows", Lines, Shipment)


class _Revision(NamedTuple):
    """From this day on, returns have made the demand of all days look like this."""

    day: int
    demand: Units


@runtime_checkable
class _FollowsMoments(Protocol):
    """Such a policy works from smoothed moments of the demand that it has seen, and not from the forecast."""

    def revise(self, supplier: Supplier, rule: Any, reviews: int, moments: Moments) -> None: ...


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
        """Record deliveries. Each is dated when it was due, within the counts between which it left the open orders."""
        ends = np.append(self._count_days, len(self._real.demand) + 1)
        after = np.minimum(ends.searchsorted(arrival), len(ends) - 1)
        np.add.at(self._deliveries, (self._cut + np.clip(due, ends[after - 1] + 1, ends[after]), product), quantity)

    def note(self, day: int, sent: Shipment) -> None:
        """Record a review's transfers, which leave after its count. One is known only if a count finds it underway."""
        at_once = sent.arrival_day == day
        np.add.at(self._left[day], sent.sender, sent.quantity)
        np.subtract.at(self._left[day], sent.receiver[at_once], sent.quantity[at_once])
        seen = self._count_days.searchsorted(sent.arrival_day) > self._count_days.searchsorted(day, side="right")
        self.expect(sent.receiver[seen], sent.arrival_day[seen], sent.arrival_day[seen], sent.quantity[seen])

    def demand_seen(self, run: PausedRun) -> Floats:
        """Work out each day's demand from day 1 until the run's day, as the weekly pass does. NaN is unknown."""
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
    """The real days after the cut. `simulator` is of the supplier at the cut, and `cleaned` its whole history."""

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
        """Mark the days that teach a forecast nothing: the firm's stock-outs, and events whose lift is not known.

        Events do count for a product that had sold in nothing else by the cut.
        """
        cleaned, before = self._cleaned, slice(self._after_cut.start)
        sold_otherwise = ((cleaned.sold[before] > 0) & ~cleaned.in_event[before]).any(axis=0)
        return np.asarray((cleaned.out_of_stock | cleaned.empty | (cleaned.in_event & sold_otherwise))[self._after_cut])

    @cached_property
    def moments(self) -> SmoothedMoments:
        history, places = self.simulator.supplier.history, self.simulator.supplier.places
        return SmoothedMoments(history, partial(with_echelon_totals, places) if places else np.asarray)

    @cached_property
    def moments_at_cut(self) -> Moments:
        return self.moments.after(np.empty((0, self.demand.shape[1])))

    def with_returns_known(self, policy: Policy, opening: Stock) -> Realised:
        """Replay the days as if a sale that is later reversed had never happened."""
        return self._live(policy, opening, self.demand, iter(()))

    def as_it_unfolded(self, policy: Policy, opening: Stock) -> Realised:
        """Replay the days so that no order knows of a later return: until then, the sale lowers stock and counts."""
        return self._live(policy, opening, self._units(np.maximum(self._cleaned.sold, 0)), self._after_returns())

    def _after_returns(self) -> Iterator[_Revision]:
        sold, first_row = self._cleaned.sold, self._after_cut.start
        for row, net in netting(sold, self._cleaned.period_days) if self.simulator.settings.clean_history else ():
            if row >= first_row:
                yield _Revision(row - first_row + 1, self._units(net))

    def _live(self, policy: Policy, opening: Stock, demand: Units, revisions: Iterator[_Revision]) -> Realised:
        supplier, expected, days = self.simulator.supplier, self.simulator.source.expected, len(self.demand)
        context, exports = OrderingContext(supplier, expected, opening, days), _Exports(self, opening)
        run, parts = PausedRun(context, policy, demand, self._lead_times), [Lines.opening(opening)]
        revision, sent = next(revisions, None), [Shipment.none()]
        ships = context.routing.ships if context.routing else np.zeros(len(self.reviews), np.bool_)
        follower = policy if isinstance(policy, _FollowsMoments) else None
        if len(self.reviews) and self.reviews[0]:
            run.play_until(int(self.reviews[0]))
        for number, (day, until) in enumerate(zip(self.reviews, [*self.reviews[1:], days + 1], strict=False)):
            if revision and revision.day <= day:
                while revision and revision.day <= day:
                    run.demand[:], revision = revision.demand, next(revisions, None)
                run.restate(_joined(parts).stock_by_day(_joined(sent), run.demand, supplier.terms.backorders))
                exports.shelves.start_over()
            if day:
                seen = exports.demand_seen(run)
                run.forecast_anew(*expected.after(seen))
                if follower:
                    follower.revise(supplier, run.rule, number, self.moments.after(seen))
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
        held = np.maximum(stock[1:], 0) + in_transit(supplier, lines, transfers, days)
        return Realised(lines, transfers, units, short, held, supplier)


def _joined(parts: list[Rows]) -> Rows:
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))
