"""Binned history with a zero bin and an exponential tail, drawn independently: §3.2 of Winter and Van Vuuren (2025)."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.chance import Keys, cell_keys, uniform_pair
from jrp_dagster.model.compiled import MAX_DAILY_UNITS, Floats, Ints, Units, called, compiled, fused, streamed
from jrp_dagster.model.supplier import known_mean

MIN_OBSERVATIONS = 5
MAX_BINS = 12


class Bins(NamedTuple):
    """One product's histogram. Bin i is [lower[i], lower[i + 1]); the last is open-ended."""

    lower: Floats
    observations: Ints

    @property
    def upper(self) -> Floats:
        return np.append(self.lower[1:], np.inf)

    @property
    def cumulative_probability(self) -> Floats:
        return np.asarray(self.observations.cumsum() / max(1, self.observations.sum()))


def _bin_numbers(lower: Floats, quantities: Floats) -> Ints:
    return np.searchsorted(lower, quantities, side="right") - 1


def _counts(lower: Floats, quantities: Floats) -> Ints:
    return np.bincount(_bin_numbers(lower, quantities), minlength=len(lower))


def bins_of(quantities: Floats) -> Bins:
    largest = quantities.max(initial=0.0)
    steps = 1 + max(1.0, largest // 10) * np.arange(10)
    edges = np.array([0.0, *steps[steps < largest], max(largest, 1.0)])
    stands = _counts(edges, quantities) >= MIN_OBSERVATIONS
    stands[:2] = True
    lower = edges[stands]
    if len(lower) > 2 and _counts(lower, quantities)[1] < MIN_OBSERVATIONS:
        lower = np.delete(lower, 2)
    return Bins(lower, _counts(lower, quantities))


class Bin(NamedTuple):
    lowest: float  # the smallest whole number of the bin
    width: float  # how many whole numbers it has
    carry: float  # the mean fractional part of its observations, added as one unit that often


TAIL = Bin(-1.0, 0.0, -1.0)  # it gives -1 units, which marks a day for the exponential distribution


class Table(NamedTuple):
    """The bins of a basket, per product."""

    below: Floats  # per bin, the probability of those before it
    steps: Floats  # per bin, the fields of `Bin` less those of the bin before
    tail_lowest: Floats
    tail_scale: Floats


def table_of(demand: Floats) -> Table:
    products = demand.shape[1]
    steps = np.zeros((products, MAX_BINS, len(Bin._fields)))
    table = Table(np.ones((products, MAX_BINS)), steps, np.zeros(products), np.zeros(products))
    for product, column in enumerate(demand.T):
        quantities = column[~np.isnan(column)]
        bins = bins_of(quantities)
        numbers, tail = _bin_numbers(bins.lower, quantities), len(bins.lower) - 1
        table.below[product, : tail + 1] = 0.0, *(bins.cumulative_probability[:tail] if len(quantities) else [1] * tail)
        # An edge of 3.75 leaves 3 to the bin below only if that bin has such quantities.
        lowest, ends = np.floor(bins.lower), np.floor(bins.upper)
        np.maximum.at(ends, numbers, np.floor(quantities) + 1)
        carry = np.bincount(numbers, quantities % 1, minlength=tail + 1) / np.maximum(1, bins.observations)
        fields = np.vstack([np.column_stack([lowest, ends - bins.lower, carry])[:tail], TAIL])
        steps[product, : tail + 1] = np.diff(fields, axis=0, prepend=0.0)
        table.tail_lowest[product] = lowest[tail]
        excess = quantities[numbers == tail] - lowest[tail]
        if excess.any():
            # An exponential of this scale, rounded down, has the observed mean.
            table.tail_scale[product] = 1 / np.log1p(1 / excess.mean())
    return table


@fused
def inverse_transform(table: Table, product: int, uniform: float) -> Bin:
    """Find the first bin whose cumulative probability reaches the number.

    It is reached by adding up the steps from bin to bin, since vectors are slow to look anything up.
    """
    lowest = width = carry = 0.0
    for number in range(MAX_BINS):
        is_reached = 1.0 if uniform > table.below[product, number] else 0.0
        lowest += is_reached * table.steps[product, number, 0]
        width += is_reached * table.steps[product, number, 1]
        carry += is_reached * table.steps[product, number, 2]
    return Bin(lowest, width, carry)


@streamed
def _draw_days(table: Table, product: int, key: np.uint64, units: Units) -> None:
    """Draw one cell's days. Those in the tail are only marked."""
    for day in range(len(units)):
        which, place = uniform_pair(key, day)
        lowest, width, carry = inverse_transform(table, product, which)
        whole = np.floor(place * width)
        units[day] = np.int32(min(lowest + whole + (place * width - whole < carry), MAX_DAILY_UNITS))


@called
def _draw_tail(lowest: float, scale: float, key: np.uint64, day: int) -> int:
    return int(min(lowest + np.floor(-np.log(uniform_pair(key, day)[1]) * scale), MAX_DAILY_UNITS))


@compiled
def _draw(table: Table, keys: Keys, units: Units, demand: Units) -> None:
    for batch in range(len(demand)):
        for cell in range(demand.shape[2]):
            product, key = cell % len(table.tail_scale), keys[batch, cell]
            _draw_days(table, product, key, units)
            tail = table.tail_lowest[product], table.tail_scale[product]
            for day in range(len(units)):
                demand[batch, day, cell] = units[day] if units[day] >= 0 else _draw_tail(*tail, key, day)


class HistogramDemand:
    def __init__(self, demand: Floats) -> None:
        self.mean_units = known_mean(demand)
        self._table = table_of(demand)

    def draw(self, run_keys: Keys, demand: Units) -> None:
        _draw(self._table, cell_keys(run_keys, len(self.mean_units)), np.empty(demand.shape[1], np.int32), demand)

    def without_drift(self) -> "HistogramDemand":
        return self
