"""The dynamic rule's transfers: a depot fills its branches, and excess goes where it would otherwise be bought."""

import math
from typing import NamedTuple

from jrp_dagster.model.compiled import EPS, Floats, Ints, called, inlined
from jrp_dagster.model.forecast.spread import TINY, chance_above, hurdle_of, spread_at
from jrp_dagster.model.ordering.dynamic.lines import LineState, stakes_at
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK, line_worth_buying, order_up_to
from jrp_dagster.model.ordering.network.echelons import Echelons, echelon_window, size_echelon, upper_bound
from jrp_dagster.model.ordering.network.layout import Desk, Layout, free_stock
from jrp_dagster.model.ordering.network.transfers import (
    Kind,
    add_transfer,
    cells_of,
    days_between,
    echelon_of,
    whole_packs,
)
from jrp_dagster.model.ordering.review import Review
from jrp_dagster.model.supplier import Terms

SHARING_BISECTIONS = 12
SHORT_CHANCE = 0.25  # that its echelon runs out, from which a depot is said to be short
_ODDS = math.log(1 / LEAST_RISK)  # the logarithm of the odds of running out lies within this of zero


class Shipping(NamedTuple):
    """The constants of transfers, with days in the model's unit, and their working arrays per cell."""

    hold_back: float  # the share of the risk that the echelon runs out which a branch must bear before it gets stock
    excess_days: float  # of sales, beyond what a place can use until its next supply: more than that is excess
    transfer_cost: float  # in money held for a year
    least_value: float  # of a move of excess
    work: LineState
    spare: Floats
    need: Floats


@inlined
def _chance_of_running_out(echelons: Echelons, work: LineState, seen: Review, members: Ints, may_order: bool) -> float:
    """Find the chance that the echelon as a whole runs out before the depot's next delivery can be passed on.

    That may be today's order, which is yet to be decided: an echelon that would run out without it will place one.
    """
    depot, number = members[0], seen.number
    wait = echelons.basket.lead_time_days[depot] + (0 if may_order else seen.days_to_next_order)
    for day in range(wait - 1, 0, -1):
        wait = day if seen.delivery_day[seen.day + day] and seen.inbound[seen.day + day, depot] > 0 else wait
    later = max(math.ceil(wait / seen.days_to_next_order) - 1, 0) * seen.days_to_next_order
    mean = variance = shared = supply = TINY
    for cell in members:
        daily = seen.rate[cell] * echelons.cells.sales[number, cell] / echelons.cells.days[number, cell]
        units = seen.rate[cell] * echelons.shipping.sales[number, cell] + daily * later
        spread = spread_at(seen.spread, cell)
        mean, variance = mean + units, variance + units * (spread.dispersion + units * spread.level_error)
        shared += units * math.sqrt(echelons.shipping.error[number, cell])
        supply += (
            free_stock(seen, cell) if cell == depot else min(work.position[cell], work.level[cell] + daily * later)
        )
    return chance_above(hurdle_of(mean, variance + shared**2, math.inf, 1.0), supply)


@inlined
def _grant(layout: Layout, desk: Desk, work: LineState, members: Ints, surcharge: float, into: Floats) -> float:
    """What each place takes when a unit at the depot is worth so much. The depot keeps back for its own customers."""
    total = 0.0
    for cell in members:
        stakes, pack = stakes_at(work, cell), layout.network.pack[cell]
        into[cell] = 0.0
        if cell == members[0]:
            into[cell] = order_up_to(stakes, surcharge) if surcharge < stakes.shortage else 0.0
        elif desk.wanted[cell] > 0:
            level = order_up_to(stakes, surcharge) if surcharge < stakes.shortage else 0.0
            units = whole_packs(level - work.position[cell] + max(pack - 1, 0.5), pack)
            into[cell] = min(units, desk.wanted[cell])
        total += into[cell]
    return total


@called
def fill_branches(
    layout: Layout, echelons: Echelons, shipping: Shipping, desk: Desk, seen: Review, echelon: int, may_order: bool
) -> None:
    """Each branch gets what is worth more there than at the depot. A short depot so leaves all at equal worth."""
    members = layout.network.members[echelon_of(layout.network, echelon)]
    work, stock, wanted, dearest = shipping.work, free_stock(seen, members[0]), 0.0, TINY
    demand = cheapness = TINY
    for cell in members:
        stakes = stakes_at(work, cell)
        wanted, dearest = wanted + desk.wanted[cell], max(dearest, stakes.shortage)
        demand, cheapness = demand + stakes.demand.mean, cheapness + stakes.demand.mean / (stakes.shortage + TINY)
        desk.granted[cell] = 0.0
    if not wanted or not stock:
        return
    chance = _chance_of_running_out(echelons, work, seen, members, may_order)
    # A unit that is held back saves one of the cheaper shortages, so their prices count by their harmonic mean.
    risk = min(max(shipping.hold_back * chance * demand / cheapness / dearest, TINY), 1 - LEAST_RISK)
    runs_out = _grant(layout, desk, work, members, risk * dearest, desk.granted) > stock
    if runs_out:
        low, high, more = max(math.log(risk / (1 - risk)), -_ODDS), _ODDS, shipping.need
        for _ in range(SHARING_BISECTIONS):
            middle = (low + high) / 2
            fits = _grant(layout, desk, work, members, dearest / (1 + math.exp(-middle)), more) <= stock
            low, high = (low, middle) if fits else (middle, high)
        _grant(layout, desk, work, members, dearest / (1 + math.exp(-low)), more)
        surcharge = dearest / (1 + math.exp(-high)) if high < _ODDS else math.inf
        left = stock - _grant(layout, desk, work, members, surcharge, desk.granted)
        owed = left < 0  # to the branches' customers, which is more than there is
        left = stock if owed else left
        for cell in members[1:]:  # those whose next packs tie
            start, most = (0.0, desk.granted[cell]) if owed else (desk.granted[cell], more[cell])
            units = min(most - start, whole_packs(left, layout.network.pack[cell]))
            desk.granted[cell], left = start + units, left - units
    for cell in members[1:]:
        if desk.granted[cell] > 0:
            is_short = (runs_out or chance > SHORT_CHANCE) and desk.granted[cell] < desk.wanted[cell]
            kind = Kind.SHARED if is_short else Kind.REPLENISHMENT
            add_transfer(layout.network, desk.transfers, members[0], cell, desk.granted[cell], kind.value)


@inlined
def _find_excess(layout: Layout, echelons: Echelons, shipping: Shipping, desk: Desk, review: Review, line: int) -> bool:
    """Write what each place of a product can spare. A depot has none while its own echelon can use it."""
    network, number, any_spare = layout.network, review.number, False
    days = max(shipping.excess_days, 2 * review.days_to_next_order)
    for echelon in range(network.line_starts[line], network.line_starts[line + 1]):
        members = network.members[echelon_of(network, echelon)]
        depot = members[0]
        kept = upper_bound(echelon_window(echelons, members, number, review.rate, review.spread))
        for cell in members:
            later = review.rate[cell] * echelons.cells.pace[number, cell] * days
            kept, free = kept + later, min(review.on_hand[cell], review.inventory_position[cell])
            own = max(echelons.usable[cell], shipping.work.level[cell]) + later + network.pack[cell] - 1
            shipping.spare[cell] = 0.0 if cell == depot else whole_packs(free - own, network.pack[cell])
            if cell != depot:
                kept -= min(review.inventory_position[cell], own) + desk.granted[cell]
                any_spare |= shipping.spare[cell] > 0
        if network.line_starts[line + 1] - network.line_starts[line] > 1:
            free = min(review.on_hand[depot], review.inventory_position[depot])
            for cell in members[1:]:
                free -= desk.granted[cell]
            shipping.spare[depot] = whole_packs(free - max(kept, echelons.usable[depot]), network.pack[depot])
            any_spare |= shipping.spare[depot] > 0
    return any_spare


@inlined
def _find_needs(
    terms: Terms, layout: Layout, echelons: Echelons, shipping: Shipping, desk: Desk, review: Review, line: int
) -> None:
    """What a depot could not send, and what it would buy. Either is made up to a load that lasts for a while."""
    network, number, days = layout.network, review.number, shipping.excess_days / 2
    for echelon in range(network.line_starts[line], network.line_starts[line + 1]):
        members, work = network.members[echelon_of(network, echelon)], echelons.work
        depot, pack = members[0], network.pack[members[0]]
        size_echelon(terms, layout, echelons, review, members, desk.due)
        level, position = work.level[depot], work.position[depot]
        shipping.spare[depot] = min(shipping.spare[depot], whole_packs(position - level, pack))
        for cell in members:
            short = desk.wanted[cell] - desk.granted[cell]
            daily, room = review.rate[cell] * echelons.cells.pace[number, cell], desk.cap[cell] - desk.granted[cell]
            if cell == depot:
                short = line_worth_buying(stakes_at(work, depot), level, position, pack, pack)
                daily, room = work.pace[depot], layout.shipping.max_stock[depot] - review.inventory_position[depot]
            shipping.need[cell] = whole_packs(min(short + daily * days, room), network.pack[cell]) if short > 0 else 0.0


@inlined
def _best_sender(layout: Layout, shipping: Shipping, cells: Ints, receiver: int, most_days: int) -> int:
    """Pick the place that has most to spare among those that are near enough; -1 if there is none."""
    best, most = -1, 0.0
    for cell in cells:
        is_own_depot = cell == layout.network.depot[receiver]
        if (
            shipping.spare[cell] > most
            and not is_own_depot
            and days_between(layout.network, cell, receiver) <= most_days
        ):
            best, most = cell, shipping.spare[cell]
    return best


@called
def move_excess(
    terms: Terms, layout: Layout, echelons: Echelons, shipping: Shipping, desk: Desk, review: Review, line: int
) -> None:
    """Branches that their depot leaves short come first, and then depots that would buy.

    A move must be no trifle and no slower than the supplier, and save more holding than a transfer costs.
    """
    network, cells = layout.network, layout.network.members[cells_of(layout.network, line)]
    if len(cells) == 1 or not _find_excess(layout, echelons, shipping, desk, review, line):
        return
    _find_needs(terms, layout, echelons, shipping, desk, review, line)
    spare, need, year = shipping.spare, shipping.need, echelons.cells.year
    for at in range(2 * len(cells)):
        receiver = cells[at % len(cells)]
        depot = network.depot[receiver]
        while need[receiver] > 0 and (receiver == depot) == (at >= len(cells)):
            most_days = echelons.basket.lead_time_days[receiver] + review.days_to_next_order
            sender = _best_sender(layout, shipping, cells, receiver, most_days)
            if sender < 0 or desk.transfers.listed[0] >= len(desk.transfers.kind):
                break
            units = whole_packs(min(spare[sender], need[receiver]), network.pack[receiver])
            pace = review.rate[sender] * echelons.cells.pace[review.number, sender]
            pace = echelons.work.pace[sender] if network.depot[sender] == sender else pace
            years = min((shipping.excess_days + (spare[sender] - units / 2) / (pace + EPS)) / year, 1.0)
            value = units * layout.lines.unit_cost[line]
            if not units or value < shipping.least_value or value * years < shipping.transfer_cost:
                break
            add_transfer(network, desk.transfers, sender, receiver, units, Kind.EXCESS.value)
            spare[sender], need[receiver] = spare[sender] - units, need[receiver] - units
            if receiver != depot:
                need[depot] = max(need[depot] - units, 0.0)
