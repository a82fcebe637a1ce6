"""What any rule for several locations works from: the reviews as branches see them, and as the supplier does."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, called, inlined
from jrp_dagster.model.forecast.spread import SPREAD_ROWS
from jrp_dagster.model.ordering.context import Calendar, OrderingContext
from jrp_dagster.model.ordering.network.transfers import (
    Claims,
    Transfers,
    cells_of,
    new_claims,
    new_transfers,
    share_out,
    whole_packs,
)
from jrp_dagster.model.ordering.review import Review, line_cap, take_position
from jrp_dagster.model.places import Network, Places
from jrp_dagster.model.supplier import Basket, Terms


class Layout(NamedTuple):
    network: Network
    # Per cell: a branch orders from its depot, in packs, with its transfer time as the lead time.
    shipping: Basket
    shipping_calendar: Calendar
    # Per line.
    lines: Basket
    line_calendar: Calendar


class Desk(NamedTuple):
    """The working arrays of a review."""

    transfers: Transfers
    claims: Claims
    # Per cell: its inventory position and cap for transfers, what it asks of its depot, and what it gets.
    position: Floats
    cap: Floats
    wanted: Floats
    granted: Floats
    # Per cell, at depots: the line that is due there.
    due: Floats
    # Per line, as in `Review`.
    line_rate: Floats
    line_on_hand: Floats
    line_known: Floats
    line_position: Floats
    line_cap: Floats
    line_spread: Floats


def new_desk(network: Network) -> Desk:
    cells, lines = len(network.line), len(network.line_starts) - 1
    vectors = *np.zeros((5, cells)), *np.zeros((5, lines)), np.zeros((SPREAD_ROWS, lines))
    return Desk(new_transfers(cells), new_claims(cells), *vectors)


def places_of(context: OrderingContext) -> Places:
    if context.supplier.places is None:
        raise ValueError("This rule is for a supplier with several locations.")
    return context.supplier.places


def shipping_context(context: OrderingContext) -> OrderingContext:
    """The same reviews, with the depots in the supplier's place. Only a place's own limit on stock holds."""
    supplier, places = context.supplier, places_of(context)
    terms, cells = supplier.terms, len(places.line)
    basket = supplier.basket._replace(
        moq=places.pack,
        lot_size=places.pack,
        lead_time_days=places.transfer_days * places.is_branch,
        shelf_life_days=np.full(cells, np.inf),
        orderable=places.is_branch,
    )
    shipper = replace(
        supplier,
        terms=terms._replace(min_reorder_interval_days=0),
        basket=basket,
        lead_times=None,
        closures=(),
        last_sale_day=np.full(cells, np.inf),
    )
    return OrderingContext(shipper, context.expected, context.stock, context.last_day)


def layout_of(context: OrderingContext, shipping: OrderingContext) -> Layout:
    places, calendar, rate = places_of(context), context.calendar, context.expected.rate
    unlimited = np.isposinf(calendar.max_position)
    limits = places.lines.total(np.where(np.isfinite(calendar.max_position), calendar.max_position, 0.0))
    limits = np.minimum(np.where(places.lines.total(unlimited) > 0, np.inf, limits), places.max_stock)
    lines = context.supplier.lines
    line_calendar = calendar._replace(
        max_position=np.where(lines.orderable, limits, -np.inf),
        lead_time_shape=places.lines.mean(calendar.lead_time_shape, rate),
        shelf_life_shape=places.lines.mean(calendar.shelf_life_shape, rate),
    )
    return Layout(places.network, shipping.supplier.basket, shipping.calendar, lines, line_calendar)


@inlined
def shipping_review(terms: Terms, layout: Layout, desk: Desk, review: Review, on_order: Floats) -> Review:
    """The review as each branch sees it."""
    calendar = layout.shipping_calendar
    seen = Review(
        review.day,
        review.number,
        calendar.days_to_next_order[review.number],
        review.rate,
        review.spread,
        review.on_hand,
        review.inbound,
        review.delivery_day,
        calendar.known_demand[review.number],
        desk.position,
        desk.cap,
    )
    for cell in range(len(desk.cap)):
        desk.cap[cell] = np.inf
    take_position(terms, layout.shipping, calendar, on_order, seen)
    desk.transfers.listed[0] = 0
    return seen


@inlined
def free_stock(seen: Review, cell: int) -> float:
    """What a place has on hand and does not need for its own customers' orders."""
    return float(max(seen.on_hand[cell] - seen.known_demand[cell], 0.0))


@called
def line_review(terms: Terms, layout: Layout, desk: Desk, review: Review, rate: Floats) -> Review:
    """The review as the supplier sees it: each product over all locations. Its `inbound` is still per cell."""
    network = layout.network
    for line in range(len(desk.line_rate)):
        sales = on_hand = known = position = room = 0.0
        for cell in network.members[cells_of(network, line)]:
            sales, on_hand, known = (
                sales + rate[cell],
                on_hand + review.on_hand[cell],
                known + review.known_demand[cell],
            )
            position += review.inventory_position[cell]
            room += room_at(layout, review, cell) if network.depot[cell] == cell else 0.0
        cap = line_cap(terms, layout.lines, layout.line_calendar, review.number, line, sales, position)
        desk.line_rate[line], desk.line_on_hand[line], desk.line_known[line] = sales, on_hand, known
        desk.line_position[line], desk.line_cap[line] = position, min(cap, room)
    return Review(
        review.day,
        review.number,
        review.days_to_next_order,
        desk.line_rate,
        desk.line_spread[:, 0 : len(desk.line_rate)],
        desk.line_on_hand[0 : len(desk.line_rate)],
        review.inbound,
        review.delivery_day,
        desk.line_known,
        desk.line_position,
        desk.line_cap,
    )


@inlined
def room_at(layout: Layout, review: Review, depot: int) -> float:
    """The whole lots that a depot's own limit on stock leaves room for."""
    lot_size = layout.lines.lot_size[layout.network.line[depot]]
    return whole_packs(layout.shipping.max_stock[depot] - review.inventory_position[depot], lot_size)


@called
def split_lines(layout: Layout, desk: Desk, review: Review, quantity: Floats, into: Floats) -> None:
    """Split each line among depots in the supplier's lots: what is due first, and the rest so that all end together.

    The rule has left each depot's need in `claims.start`, and its sales a day in `claims.slope`.
    """
    network, claims = layout.network, desk.claims
    for line in range(len(quantity)):
        cells, due = network.members[cells_of(network, line)], 0.0
        for cell in cells:
            into[cell], due = 0.0, due + desk.due[cell]
        if not quantity[line] or network.line_starts[line + 1] - network.line_starts[line] == 1:
            into[cells[0]] = quantity[line]
            continue
        for cell in cells:
            room = room_at(layout, review, cell) if network.depot[cell] == cell else 0.0
            covers, claims.pack[cell] = quantity[line] >= due, layout.lines.lot_size[line]
            claims.least[cell], claims.most[cell] = (desk.due[cell], room) if covers else (0.0, desk.due[cell])
        left = share_out(quantity[line], cells, claims, into)
        # What is no whole lot, as part of an MOQ may be, goes with the largest part that has room for it.
        best = cells[0]
        for cell in cells:
            has_room, had_room = (into[cell] < claims.most[cell]), (into[best] < claims.most[best])
            if (has_room, into[cell]) > (had_room, into[best]):
                best = cell
        into[best] += left
