"""The paper's demand (§3.2): binned history with a zero bin and an exponential tail, drawn independently."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jrp_dagster.model.chance import Keys, cell_keys, uniform_pair
from jrp_dagster.model.compiled import MAX_DAILY_UNITS, Floats, Ints, Units, aligned_vectors, compiled, inlined
from jrp_dagster.model.supplier import known_mean

MIN_OBSERVATIONS = 5
MAX_BINS = 12
GUIDES = 256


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


class Table(NamedTuple):
    """The bins of a basket, per product and bin."""

    cumulative: Floats
    lowest: Floats  # the smallest whole number of the bin
    width: Floats  # how many whole numbers it has; zero for the tail
    carry: Floats  # the mean fractional part of its observations, added as one unit that often
    tail_scale: Floats  # per product
    guide: NDArray[np.uint8]  # per product: the bin of each multiple of 1 / GUIDES


def table_of(demand: Floats) -> Table:
    products = demand.shape[1]
    lowest, width, carry = np.zeros((3, products, MAX_BINS))
    guide = np.zeros((products, GUIDES), np.uint8)
    table = Table(np.ones((products, MAX_BINS)), lowest, width, carry, np.zeros(products), guide)
    for product, column in enumerate(demand.T):
        quantities = column[~np.isnan(column)]
        bins = bins_of(quantities)
        numbers, tail = _bin_numbers(bins.lower, quantities), len(bins.lower) - 1
        if len(quantities):
            table.cumulative[product, : tail + 1] = bins.cumulative_probability
        guide[product] = np.searchsorted(table.cumulative[product], np.arange(GUIDES) / GUIDES)
        table.lowest[product, : tail + 1] = np.floor(bins.lower)
        # An edge of 3.75 leaves 3 to the bin below only if that bin has such quantities.
        ends = np.floor(bins.upper)
        np.maximum.at(ends, numbers, np.floor(quantities) + 1)
        table.width[product, :tail] = (ends - bins.lower)[:tail]
        fractions = np.bincount(numbers, quantities % 1, minlength=tail + 1)
        table.carry[product, :tail] = (fractions / np.maximum(1, bins.observations))[:tail]
        excess = quantities[numbers == tail] - table.lowest[product, tail]
        if excess.any():
            # An exponential of this scale, rounded down, has the observed mean.
            table.tail_scale[product] = 1 / np.log1p(1 / excess.mean())
    return table


@inlined
def inverse_transform(table: Table, product: int, uniform: float) -> int:
    """The first bin whose cumulative probability reaches the number. The guide skips most of the search."""
    number = table.guide[product, np.uint32(uniform * GUIDES)]
    while uniform > table.cumulative[product, number]:
        number += np.uint8(1)
    return int(number)


@compiled
def _draw(table: Table, keys: Keys, first: Floats, second: Floats, demand: Units) -> None:
    products = len(table.tail_scale)
    for batch in range(len(demand)):
        for day in range(demand.shape[1]):
            for cell in range(len(first)):
                first[cell], second[cell] = uniform_pair(keys[batch, cell], day)
            product = 0
            for cell in range(len(first)):
                number = np.uint64(inverse_transform(table, product, first[cell]))
                within = second[cell] * table.width[product, number]
                units = np.floor(within)
                units += within - units < table.carry[product, number]
                if table.width[product, number] == 0:
                    units = np.floor(-np.log(second[cell]) * table.tail_scale[product])
                demand[batch, day, cell] = min(table.lowest[product, number] + units, MAX_DAILY_UNITS)
                product = product + 1 if product + 1 < products else 0


class HistogramDemand:
    def __init__(self, demand: Floats) -> None:
        self.mean_units = known_mean(demand)
        self._table = table_of(demand)

    def draw(self, run_keys: Keys, demand: Units) -> None:
        first, second = aligned_vectors(2, demand.shape[2])
        _draw(self._table, cell_keys(run_keys, len(self.mean_units)), first, second, demand)

    def without_drift(self) -> "HistogramDemand":
        return self
