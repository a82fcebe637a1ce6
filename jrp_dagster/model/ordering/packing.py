"""Loading an order into single containers, in whole lots.

The model checks an order against its containers' total volume and weight. A real load must fit each of them.
"""

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.supplier import Basket, Terms


class Loading:
    """Containers that are being loaded.

    `units` per container and product. Sizes are shares of a container's volume and weight.
    """

    def __init__(self, terms: Terms, basket: Basket, containers: int, balanced: bool) -> None:
        self._basket, self._balanced = basket, balanced
        self._limits = np.array([terms.container_volume, terms.container_weight])
        self._sizes = np.column_stack([basket.unit_volume, basket.unit_weight]) / self._limits
        self._slack = np.maximum(EPS / self._limits, 1e-15)
        self._used = np.zeros((containers, 2))
        self.units = np.zeros((containers, len(basket.moq)))
        # Only a lot that no container could hold is broken into units.
        self._piece = np.where(basket.lot_size * self._sizes.max(axis=1) <= 1 + 1e-15, basket.lot_size, 1.0)

    def bulkiest_first(self, order: Floats) -> list[int]:
        ranked = np.argsort(-self._piece * self._sizes.max(axis=1), kind="stable")
        return [int(product) for product in ranked if order[product] > 0]

    def _load_pieces(self, product: int, units: float, count: float) -> float:
        """Load up to `count` pieces of `units` each. Returns how many went in."""
        size = np.maximum(units * self._sizes[product], 1e-18)
        room = np.maximum(0, np.floor((1 + self._slack - self._used) / size).min(axis=1))
        room = np.minimum(room, count)
        pieces = np.minimum(room, count // len(room) if self._balanced else 0)
        turns = np.argsort(self._used.max(axis=1), kind="stable") if self._balanced else np.arange(len(room))
        for most in (1, count) if self._balanced else (count,):
            spare = np.minimum(most, room - pieces)[turns]
            pieces[turns] += np.clip(count - pieces.sum() - (spare.cumsum() - spare), 0, spare)
        self._used += pieces[:, None] * size
        self.units[:, product] += pieces * units
        return float(pieces.sum())

    def load(self, product: int, quantity: float) -> None:
        """Bring the product up to `quantity`, or as near as a valid order quantity that fits."""
        moq, lot, piece = self._basket.moq[product], self._basket.lot_size[product], self._piece[product]
        before = self._used.copy(), self.units.copy()
        missing = quantity - self.units[:, product].sum()
        part = missing % piece
        loaded = part * self._load_pieces(product, part, 1) if part else 0.0
        loaded += piece * self._load_pieces(product, piece, missing // piece)
        if loaded < missing:
            self._used, self.units = before
            total = quantity - missing + loaded
            valid = moq + (total - moq) // lot * lot
            if valid >= moq and valid > quantity - missing:
                self.load(product, valid)


def pack(terms: Terms, basket: Basket, containers: int, due: Floats, order: Floats) -> Floats:
    """Units per container and product: the whole order if it packs, or else today's lines and what more fits."""
    loads = []
    for stages in ((order,), (due, order)):
        for balanced in (False, True):
            loading = Loading(terms, basket, containers, balanced)
            for quantities in stages:
                for product in loading.bulkiest_first(quantities):
                    loading.load(product, quantities[product])
            if (loading.units.sum(axis=0) == order).all():
                return loading.units
            loads.append(loading.units)

    def merit(units: Floats) -> tuple[float, float]:
        return float(np.minimum(units.sum(axis=0), due).sum()), float(units.sum(axis=0) @ basket.unit_cost)

    return max(loads, key=merit)
