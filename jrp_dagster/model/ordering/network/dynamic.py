"""The dynamic rule for several locations: it ships, sizes each depot's line, and then orders as for one place."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, aligned_vectors, compiled
from jrp_dagster.model.forecast.shape import Shape
from jrp_dagster.model.forecast.spread import chance_above
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.dynamic.levels import ReorderLevels, economic_lines, levels_at, set_levels
from jrp_dagster.model.ordering.dynamic.lines import Prices, new_line_state, size_lines, stakes_at
from jrp_dagster.model.ordering.dynamic.rule import DynamicRule, new_rule, order_due_lines
from jrp_dagster.model.ordering.dynamic.windows import Windows, windows_of
from jrp_dagster.model.ordering.network.echelons import Echelons, echelon_window, size_line_of_all
from jrp_dagster.model.ordering.network.layout import (
    Desk,
    Layout,
    layout_of,
    line_review,
    new_desk,
    places_of,
    shipping_context,
    shipping_review,
    split_lines,
)
from jrp_dagster.model.ordering.network.shipping import Shipping, fill_branches, move_excess
from jrp_dagster.model.ordering.network.transfers import Transfers, echelon_of
from jrp_dagster.model.ordering.policy import WAIT, Decision, Order
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.places import Groups, Network
from jrp_dagster.model.supplier import Basket, Terms

# Stock is paid for wherever it lies, so a unit at a branch costs only this share of its holding: what it loses by no
# longer being able to serve the others.
BRANCH_HOLDING = 0.1
HOLD_BACK, EXCESS_DAYS = 0.5, 60  # as in `Shipping`
TRIFLE_DAYS = 7  # excess worth less than the middle cell sells in so many days is not moved


def _working_arrays(kind: type[Echelons | Shipping], cells: int, longest_lead_time: int) -> dict[str, Any]:
    """Make new fields for `work`, and for the vectors that follow it."""
    names = kind._fields[kind._fields.index("work") :]
    arrays = new_line_state(cells, longest_lead_time), *aligned_vectors(len(names) - 1, cells)
    return dict(zip(names, arrays, strict=True))


class NetworkRule(NamedTuple):
    layout: Layout
    echelons: Echelons
    prices: Prices  # per cell
    shipping: Shipping
    buyer: DynamicRule  # per line
    opening: Floats  # per cell, as in `DynamicRule`
    economic_order: Floats
    most: Floats  # that a settled run opens with
    desk: Desk

    @property
    def transfers(self) -> Transfers:
        return self.desk.transfers

    def ship(self, terms: Terms, review: Review, on_order: Floats, may_order: bool) -> Transfers:
        layout, echelons, shipping, desk = self.layout, self.echelons, self.shipping, self.desk
        seen = shipping_review(terms, layout, desk, review, on_order)
        size_lines(terms, layout.shipping, echelons.shipping, self.prices, seen, desk.wanted, shipping.work)
        for echelon in range(len(layout.network.echelon_starts) - 1):
            fill_branches(layout, echelons, shipping, desk, seen, echelon, may_order)
        for line in range(len(desk.line_rate)):
            move_excess(terms, layout, echelons, shipping, desk, review, line)
        return desk.transfers

    def decide(self, terms: Terms, basket: Basket, review: Review, order: Order, containers: float) -> Decision:
        layout, desk, buyer, any_due, firm = self.layout, self.desk, self.buyer, False, False
        lines = line_review(terms, layout, desk, review, review.rate)
        for line in range(len(order.due)):
            firm |= size_line_of_all(
                terms, layout, self.echelons, desk, review, line, buyer.windows, order.due, buyer.work
            )
            any_due |= order.due[line] > 0
        return order_due_lines(buyer, terms, layout.lines, lines, order, containers, firm) if any_due else WAIT

    def split(self, review: Review, quantity: Floats, into: Floats) -> None:
        split_lines(self.layout, self.desk, review, quantity, into)

    def opening_stock(self, product: int, rate: float, cycle_stock: float, phase: float) -> float:
        return float(
            min(self.opening[product] + max(cycle_stock, phase * self.economic_order[product]), self.most[product])
        )

    def for_thread(self) -> "NetworkRule":
        cells, days = len(self.opening), len(self.shipping.work.delivery_days)
        echelons = self.echelons._replace(**_working_arrays(Echelons, cells, days))
        shipping = self.shipping._replace(**_working_arrays(Shipping, cells, days))
        desk = new_desk(self.layout.network)
        return self._replace(echelons=echelons, shipping=shipping, buyer=self.buyer.for_thread(), desk=desk)

    def reorder_points(self, review: Review) -> Floats:
        """Each line's reorder point, which is the sum of its depots'."""
        network = self.layout.network
        points = _echelon_levels(network, self.echelons, review.number, review.rate, review.spread).reorder_point
        return np.bincount(network.line, np.maximum(points, 0.0)).astype(np.float64)

    def chance_of_running_out(self, cell: int, units: float) -> float:
        """After `ship`, give a branch's risk until the next transfer could arrive, with so many units more."""
        work = self.shipping.work
        return chance_above(stakes_at(work, cell).demand, work.position[cell] + units + 0.5)


class _Tables(NamedTuple):
    """What holds for every price."""

    layout: Layout
    shipping: Windows
    echelons: Windows
    lines: Windows


_known: "WeakKeyDictionary[OrderingContext, _Tables]" = WeakKeyDictionary()


def _summed(windows: Windows, groups: Groups, rate: Floats) -> Windows:
    """The windows of groups of cells, each of which has the sum of its cells' rates."""
    means = {
        name: groups.mean(getattr(windows, name), rate)
        for name in ("days", "sales", "error", "holding", "pace", "lookahead")
    }
    shape = Shape._make(groups.mean(part, rate) for part in windows.shape)
    return windows._replace(**means, shape=shape, late_supply=groups.total(windows.late_supply))  # type: ignore[arg-type]


def _tables_of(context: OrderingContext) -> _Tables:
    if context not in _known:
        places, shipping, cells, rate = (
            places_of(context),
            shipping_context(context),
            windows_of(context),
            context.expected.rate,
        )
        _known[context] = _Tables(
            layout_of(context, shipping),
            windows_of(shipping)._replace(holding=cells.holding * BRANCH_HOLDING),
            _summed(cells, places.echelons, rate),
            _summed(cells, places.lines, rate),
        )
    return _known[context]


def _echelons(context: OrderingContext, prices: Prices) -> Echelons:
    places, tables, basket = places_of(context), _tables_of(context), context.supplier.basket
    shared = (places.lines.total(~places.is_branch) > 1)[places.line]
    return Echelons(
        windows_of(context),
        tables.shipping,
        tables.echelons,
        prices._replace(shortage=places.echelons.mean(prices.shortage, context.expected.daily_units)),
        basket._replace(moq=np.where(shared, basket.lot_size, basket.moq)),
        **_working_arrays(Echelons, len(shared), int(basket.lead_time_days.max())),
    )


@compiled
def _find_echelon_levels(
    network: Network, echelons: Echelons, number: int, rate: Floats, spreads: Floats, levels: ReorderLevels
) -> None:
    for echelon in range(len(network.echelon_starts) - 1):
        members = network.members[echelon_of(network, echelon)]
        window = echelon_window(echelons, members, number, rate, spreads)
        if window.mean > EPS:
            set_levels(echelons.windows, echelons.prices, echelons.basket.moq, number, members[0], window, levels)


def _echelon_levels(network: Network, echelons: Echelons, number: int, rate: Floats, spreads: Floats) -> ReorderLevels:
    levels = ReorderLevels(np.full(len(rate), -1.0), np.zeros(len(rate)), echelons.basket.moq)
    _find_echelon_levels(network, echelons, number, np.ascontiguousarray(rate), np.ascontiguousarray(spreads), levels)
    return levels


def network_levels(context: OrderingContext, prices: Prices, number: int) -> ReorderLevels:
    """Per cell, by today's forecast: a branch's levels for transfers, and a depot's for its whole echelon."""
    places, forecast = places_of(context), (context.expected.rate, context.expected.spread)
    echelons = _echelons(context, prices)
    of_depots = _echelon_levels(places.network, echelons, number, *forecast)
    of_branches = levels_at(echelons.shipping, prices, places.pack, places.pack, number, *forecast)
    return ReorderLevels._make(np.where(places.is_branch, *pair) for pair in zip(of_branches, of_depots, strict=True))


def network_rule(context: OrderingContext, prices: Prices) -> NetworkRule:
    supplier, expected, places, tables = context.supplier, context.expected, places_of(context), _tables_of(context)
    terms, lines, cells = supplier.terms, supplier.lines, len(places.line)
    daily = places.echelons.total(expected.daily_units)
    share = places.lines.shares(daily + EPS * ~places.is_branch)
    economic = economic_lines(terms, lines, tables.lines, places.lines.total(expected.rate), prices.order, 0)
    point, level, least_line = network_levels(context, prices, 0)
    stocked = point[places.depot] >= 0
    at_branches = np.floor(level) * places.is_branch * stocked
    at_depots = point - np.maximum(daily * terms.order_cycle_days - least_line, 0) - places.echelons.total(at_branches)
    lasts = np.minimum(supplier.basket.lead_time_days + supplier.basket.shelf_life_days, np.finfo(np.float32).max)
    most = np.minimum(np.maximum(daily * lasts, least_line), places.max_stock[places.line] * np.maximum(share, EPS))
    most = np.where(places.is_branch, np.inf, most)
    sales = expected.daily_units * supplier.basket.unit_cost
    shipping = Shipping(
        HOLD_BACK,
        EXCESS_DAYS / supplier.history.period_days,
        places.transfer_cost / terms.holding_cost_rate,
        float(np.median(sales[sales > 0])) * supplier.history.days(TRIFLE_DAYS) if sales.any() else 0.0,
        **_working_arrays(Shipping, cells, int(supplier.basket.lead_time_days.max())),
    )
    line_prices = prices._replace(shortage=places.lines.mean(prices.shortage, expected.daily_units))
    return NetworkRule(
        layout=tables.layout,
        echelons=_echelons(context, prices),
        prices=prices,
        shipping=shipping,
        buyer=new_rule(terms, lines, tables.lines, line_prices, economic, np.zeros(len(lines.moq))),
        opening=np.where(places.is_branch, at_branches, np.where(stocked, at_depots, -np.inf)),
        economic_order=economic.order[places.line] * share,
        most=np.where(supplier.basket.orderable, np.minimum(most, supplier.basket.max_stock), 0.0),
        desk=new_desk(places.network),
    )
