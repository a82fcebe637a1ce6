"""The transfers of one review, and how a total is shared out in whole packs."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints, called, inlined
from jrp_dagster.model.places import Network

BISECTIONS = 24
TRANSFERS_A_CELL = 3  # room for one from its depot, one that uses up its excess, and one that fills its need


class Kind(IntEnum):
    REPLENISHMENT = 0
    SHARED = 1  # less than the branch would have had, since the depot is short
    EXCESS = 2


class Transfers(NamedTuple):
    """Parallel arrays, of which the first `listed[0]` entries hold."""

    listed: Ints
    sender: Ints
    receiver: Ints
    days: Ints
    kind: Ints
    quantity: Floats


def new_transfers(cells: int) -> Transfers:
    sender, receiver, days, kind = np.zeros((4, TRANSFERS_A_CELL * cells), np.int64)
    return Transfers(np.zeros(1, np.int64), sender, receiver, days, kind, np.zeros(len(kind)))


@inlined
def days_between(network: Network, sender: int, receiver: int) -> int:
    """Count the days of a transfer, which takes as long as it would by way of the depots."""
    source, target = network.depot[sender], network.depot[receiver]
    legs = (sender != source) * network.transfer_days[sender] + (receiver != target) * network.transfer_days[receiver]
    return int(legs + (source != target) * network.transfer_days[target])


@inlined
def add_transfer(network: Network, transfers: Transfers, sender: int, receiver: int, units: float, kind: int) -> None:
    at = transfers.listed[0]
    transfers.sender[at], transfers.receiver[at], transfers.quantity[at] = sender, receiver, units
    transfers.days[at], transfers.kind[at] = days_between(network, sender, receiver), kind
    transfers.listed[0] += 1


@inlined
def echelon_of(network: Network, number: int) -> slice:
    """Where `members` has the cells of an echelon, its depot first."""
    return slice(network.echelon_starts[number], network.echelon_starts[number + 1])


@inlined
def cells_of(network: Network, line: int) -> slice:
    """Where `members` has the cells of a product."""
    first, end = network.line_starts[line], network.line_starts[line + 1]
    return slice(network.echelon_starts[first], network.echelon_starts[end])


@inlined
def whole_packs(units: float, pack: float) -> float:
    return float(max(np.floor(units / pack + EPS), 0.0) * pack)


class Claims(NamedTuple):
    """What each cell claims of a total.

    At a step t, a cell claims start + t · slope, rounded to packs and kept between least and most.
    """

    start: Floats
    slope: Floats
    least: Floats
    most: Floats
    pack: Floats


def new_claims(cells: int) -> Claims:
    return Claims(*np.zeros((len(Claims._fields), cells)))


@inlined
def _claim(claims: Claims, cell: int, step: float) -> float:
    pack = claims.pack[cell]
    units = whole_packs(claims.start[cell] + step * claims.slope[cell] + pack / 2, pack)
    return float(max(claims.least[cell], min(units, claims.most[cell])))


@called
def share_out(total: float, cells: Ints, claims: Claims, into: Floats) -> float:
    """Water-filling: write the claims at the highest step that the total allows. Returns what is left of it."""
    low, high = math.inf, -math.inf
    for cell in cells:
        if claims.slope[cell] > 0:
            start, slope, pack = claims.start[cell], claims.slope[cell], claims.pack[cell]
            low = min(low, -(start + pack) / slope)
            high = max(high, (min(claims.most[cell], total) + pack - start) / slope)
    low, high = (math.asinh(low), math.asinh(high)) if low < high else (0.0, 0.0)  # steps span many magnitudes
    for _ in range(BISECTIONS):
        middle, claimed = (low + high) / 2, 0.0
        step = math.sinh(middle)
        for cell in cells:
            claimed += _claim(claims, cell, step)
        low, high = (middle, high) if claimed <= total + EPS else (low, middle)
    for cell in cells:
        into[cell] = _claim(claims, cell, math.sinh(low))
        total -= into[cell]
    for cell in cells:  # those whose next packs tie
        more = min(_claim(claims, cell, math.sinh(high)) - into[cell], whole_packs(total, claims.pack[cell]))
        into[cell], total = into[cell] + more, total - more
    return total
