"""The order in which one day's lines are considered: a heap, since a container is often full after a few."""

from typing import NamedTuple

from jrp_dagster.model.compiled import Floats, Ints, inlined


class Ranking(NamedTuple):
    """A heap of products: the lowest key comes first, and of equal keys the lowest product."""

    products: Ints
    keys: Floats


@inlined
def _before(key: float, product: int, other_key: float, other_product: int) -> bool:
    return (key < other_key) | ((key == other_key) & (product < other_product))


@inlined
def _sink(ranking: Ranking, slot: int, count: int) -> None:
    products, keys = ranking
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
    """Make a heap of the first `count` entries."""
    for slot in range(count // 2 - 1, -1, -1):
        _sink(ranking, slot, count)


@inlined
def pop_first(ranking: Ranking, count: int) -> int:
    """The first product of a heap of `count`, which is then one shorter."""
    first = ranking.products[0]
    ranking.products[0], ranking.keys[0] = ranking.products[count - 1], ranking.keys[count - 1]
    _sink(ranking, 0, count - 1)
    return int(first)
