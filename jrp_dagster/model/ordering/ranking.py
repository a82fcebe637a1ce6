"""Sorting one day's lines without allocating, and with few branches for the processor to guess."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, inlined

FEW_LINES = 256  # up to here, comparing every pair in vector lanes beats a heap


class Ranking(NamedTuple):
    """Entries to be sorted.

    `products`, in rising order, with their `keys`. `rank` puts them in `ranked` and may spoil the others.
    """

    products: Ints
    keys: Floats
    ranked: Ints


@inlined
def _before(key: float, product: int, other_key: float, other_product: int) -> bool:
    return (key < other_key) | ((key == other_key) & (product < other_product))


@inlined
def _sink(products: Ints, keys: Floats, slot: int, count: int) -> None:
    product, key = products[slot], keys[slot]
    while 2 * slot + 1 < count:
        child = 2 * slot + 1
        if child + 1 < count:
            child += _before(keys[child + 1], products[child + 1], keys[child], products[child])
        if _before(key, product, keys[child], products[child]):
            break
        products[slot], keys[slot] = products[child], keys[child]
        slot = child
    products[slot], keys[slot] = product, key


@inlined
def rank(ranking: Ranking, count: int) -> None:
    """Sort the first `count` entries by their keys, and those with equal keys by product."""
    products, keys, ranked = ranking
    if count <= FEW_LINES:
        for slot in range(count):
            ahead = 0
            for other in range(count):
                ahead += _before(keys[other], other, keys[slot], slot)
            ranked[np.uint64(ahead)] = products[slot]
        return
    for slot in range(count // 2 - 1, -1, -1):
        _sink(products, keys, slot, count)
    for last in range(count - 1, -1, -1):
        ranked[count - 1 - last] = products[0]
        products[0], keys[0] = products[last], keys[last]
        _sink(products, keys, 0, last)
