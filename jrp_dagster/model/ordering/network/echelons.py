"""What each depot should buy, on the position of its whole echelon, and what that makes of a product's line."""

import math
from typing import NamedTuple

from jrp_dagster.model.compiled import EPS, Floats, Ints, called, inlined
from jrp_dagster.model.forecast.spread import (
    LEAST_MOMENT,
    TINY,
    Hurdle,
    Spread,
    Window,
    keep_spread,
    spread_at,
    window_of,
)
from jrp_dagster.model.ordering.dynamic.lines import (
    SLOWEST_PACE,
    LineState,
    Prices,
    keep_stakes,
    keep_window,
    most_worth_having,
    size_for_windows,
    stakes_at,
)
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.dynamic.worth import Stakes, worth
from jrp_dagster.model.ordering.network.layout import Desk, Layout, room_at
from jrp_dagster.model.ordering.network.transfers import cells_of, echelon_of
from jrp_dagster.model.ordering.review import Review, round_down, round_up
from jrp_dagster.model.supplier import Basket, Terms

USABLE_DEVIATIONS = 3.0  # stock beyond the mean and so many of these is not expected to sell in a window


class Echelons(NamedTuple):
    """The tables that size each depot's line, per cell. What is of an echelon stands in its depot's place."""

    cells: Windows  # each cell's own demand until the next order could reach it
    shipping: Windows  # and until the next transfer could
    windows: Windows
    prices: Prices
    basket: Basket  # a depot that shares its line with others may take single lots of it
    # Working arrays.
    work: LineState
    rate: Floats
    on_hand: Floats
    known_demand: Floats
    position: Floats
    cap: Floats
    usable: Floats  # the most that a branch's position counts for


@inlined
def upper_bound(window: Window) -> float:
    """The most that is expected to sell in the window."""
    if window.mean <= EPS:
        return 0.0
    return window.mean + USABLE_DEVIATIONS * math.sqrt(window.mean * (window.dispersion + window.mean * window.error))


@called
def echelon_window(echelons: Echelons, members: Ints, number: int, rate: Floats, spreads: Floats) -> Window:
    """An echelon's demand until its next order could arrive. Also writes what each cell can use in that time.

    Until the last transfer, chance evens out between the places. After it each is on its own, so their deviations
    add up: the variance is V(total) + (Σ deviation)², after Eppen and Schrage (1981). Drift and season are shared.
    """
    cells = echelons.cells
    mean = pooled = apart = own_error = shared_error = purchases = demand_days = frequency = TINY
    for cell in members:
        units, days = rate[cell] * cells.sales[number, cell], cells.days[number, cell]
        echelons.usable[cell] = 0.0
        if units > EPS:
            spread = spread_at(spreads, cell)
            own = window_of(spread, units, days, cells.error[number, cell])
            alone = min(echelons.shipping.days[number, cell] / days, 1.0)
            pooled += units * own.dispersion * (1 - alone)
            apart += math.sqrt(units * own.dispersion * alone)
            own_error += units**2 * spread.level_error
            shared_error += units * math.sqrt(cells.error[number, cell])
            mean, purchases, demand_days = mean + units, purchases + own.purchases, demand_days + units / own.size
            frequency += units * own.frequency
            echelons.usable[cell] = math.ceil(upper_bound(own))
    if mean <= EPS:
        return Window(TINY, 1.0, 0.0, TINY, 1.0, 0.0)
    error = (own_error + shared_error**2) / mean**2
    return Window(mean, (pooled + apart**2) / mean, error, purchases, mean / demand_days, frequency / mean)


@called
def size_echelon(
    terms: Terms, layout: Layout, echelons: Echelons, review: Review, members: Ints, due: Floats
) -> tuple[Window, bool]:
    """Write the depot's line, as for one place. Also says whether a firm customer order needs it."""
    depot, window = members[0], echelon_window(echelons, members, review.number, review.rate, review.spread)
    rate, known, at_branches = review.rate[depot], review.known_demand[depot], 0.0
    for cell in members[1:]:
        usable = echelons.usable[cell] + layout.network.pack[cell] - 1
        at_branches += min(review.inventory_position[cell], usable)
        rate, known, due[cell] = rate + review.rate[cell], known + review.known_demand[cell], 0.0
    echelons.rate[depot], echelons.known_demand[depot] = rate, known
    echelons.on_hand[depot] = review.on_hand[depot] + at_branches + known - review.known_demand[depot]
    echelons.position[depot] = review.inventory_position[depot] + at_branches
    echelons.cap[depot] = room_at(layout, review, depot) if echelons.basket.orderable[depot] else 0.0
    whole = Review(
        review.day,
        review.number,
        review.days_to_next_order,
        echelons.rate,
        review.spread,
        echelons.on_hand,
        review.inbound,
        review.delivery_day,
        echelons.known_demand,
        echelons.position,
        echelons.cap,
    )
    keep_window(echelons.work, depot, window)
    _, firm = size_for_windows(
        terms, echelons.basket, echelons.windows, echelons.prices, whole, depot, 1, due, echelons.work
    )
    return window, firm


@inlined
def _deviation(demand: Hurdle) -> float:
    return demand.mean * math.sqrt(math.exp(demand.sigma**2) / demand.chance - 1) if demand.chance else 0.0


@inlined
def _joint_stakes(work: LineState, cells: Ints, due: Floats, all_count: bool) -> tuple[Stakes, float]:
    """The stakes of the depots that have a line due as one, and their position. None shares, so deviations add up."""
    mean = deviation = chance = shortage = holding = weights = position = 0.0
    for depot in cells:
        if work.pace[depot] > 0 and (all_count or due[depot] > 0):  # a branch has no pace
            own = stakes_at(work, depot)
            weight = own.demand.mean + TINY
            mean, deviation, weights = mean + own.demand.mean, deviation + _deviation(own.demand), weights + weight
            chance, position = chance + weight * own.demand.chance, position + work.position[depot]
            shortage, holding = shortage + weight * own.shortage, holding + weight * own.holding
    chance /= weights
    moment = max(((deviation / (mean + TINY)) ** 2 + 1) * chance, LEAST_MOMENT)
    demand = Hurdle(chance, mean, max(mean, TINY) / max(chance, TINY) / math.sqrt(moment), math.sqrt(math.log(moment)))
    return Stakes(demand, shortage / weights, holding / weights), position


@called
def size_line_of_all(
    terms: Terms,
    layout: Layout,
    echelons: Echelons,
    desk: Desk,
    review: Review,
    line: int,
    line_windows: Windows,
    due: Floats,
    into: LineState,
) -> bool:
    """Write a product's line from those of its depots. Says whether a firm customer order needs it.

    Their lots together are raised to the MOQ if they are worth more than it costs to hold the rest.
    """
    network, work, number = layout.network, echelons.work, review.number
    first, end = network.line_starts[line], network.line_starts[line + 1]
    firm, wanted, gain, need, pace, ahead, largest = False, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for echelon in range(first, end):
        members = network.members[echelon_of(network, echelon)]
        depot = members[0]
        window, is_firm = size_echelon(terms, layout, echelons, review, members, desk.due)
        own_ahead = echelons.rate[depot] * echelons.windows.lookahead[number, depot]
        start = work.level[depot] - work.position[depot]
        desk.claims.start[depot], desk.claims.slope[depot] = start, work.pace[depot]
        for cell in members[1:]:
            desk.claims.slope[cell] = work.pace[cell] = 0.0
        firm, wanted, pace, ahead = (
            firm or is_firm,
            wanted + desk.due[depot],
            pace + work.pace[depot],
            ahead + own_ahead,
        )
        need += max(start, -own_ahead) if end - first > 1 else start  # one depot's excess is of no use to another
        gain += worth(stakes_at(work, depot), work.position[depot], desk.due[depot]) if desk.due[depot] else 0.0
        if window.mean > largest:
            largest, error = window.mean, max(window.error - line_windows.error[number, line], 0.0)
            keep_spread(
                desk.line_spread, line, Spread(window.size, min(window.frequency, 1.0), window.dispersion, error)
            )
    stakes, position = _joint_stakes(work, network.members[cells_of(network, line)], desk.due, not wanted)
    moq, lot_size = layout.lines.moq[line], layout.lines.lot_size[line]
    units, cap = round_up(wanted, moq, lot_size) if wanted else 0.0, round_down(desk.line_cap[line], moq, lot_size)
    if units > wanted + EPS and not firm and gain <= stakes.holding * (units - wanted):
        units = round_down(wanted, moq, lot_size)
    due[line] = min(units, cap)
    into.position[line], into.level[line], into.pace[line] = position, position + need, max(pace, SLOWEST_PACE)
    into.most[line] = most_worth_having(due[line], need, ahead, cap, moq, lot_size)
    keep_stakes(into, line, stakes)
    return firm and due[line] > 0
