"""The least service of single products under the dynamic rule, and the prices of their own that keep them to it."""

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.secant import ELASTICITY, LEAST_LOSS

NEAR_FLOOR = 0.7  # of the failures that a product's floor allows: with fewer, it is clear of the floor
# A product below its floor has its price raised by what should reach it, with a margin, and by no more than a factor.
RAISE_MARGIN, LARGEST_RAISE = 1.15, 8
# Prices as multiples of the cost of holding one purchase too many for a cycle:
LOWEST_OWN_PRICE = 0.1  # from which a product's own is raised
HIGHEST_PRICE = 10 / LEAST_RISK  # well above it, a product's stock no longer grows


class Floors:
    """Floors and service levels have a column per cell, and a row for the service of the cell itself.

    Several locations add two rows: the service of the cell's product at all locations, and that of its location.
    """

    def __init__(self, simulator: Simulator, holding: Floats) -> None:
        """`holding` is each product's cost of holding one purchase too many for a cycle."""
        self._simulator, self._supplier, self._holding = simulator, simulator.supplier, holding
        self.own_prices: Floats = np.zeros(len(holding))

    def minimums(self, otherwise: Floats | float = 0.0) -> Floats:
        """Return the floors that the input gives, with `otherwise` for a product without a minimum of its own."""
        own, places = self._supplier.min_service_level, self._supplier.places
        rows = [np.where(np.isnan(own), otherwise, own)]
        if places:
            of_product = np.where(np.isnan(own), otherwise, 0.0)
            rows = [np.nan_to_num(own), of_product, np.nan_to_num(places.min_service_level)]
        return np.asarray(np.array(rows) * self._simulator.source.expected.stocked)

    def are_clear(self, estimate: Estimate, floors: Floats) -> bool:
        """Say whether every product is so far above its floors that more runs would not show one below."""
        return bool(((1 - self._services(estimate) < NEAR_FLOOR * (1 - floors)) | (floors <= 0)).all())

    def raise_prices(self, prices: Floats, estimate: Estimate, floors: Floats) -> bool:
        """Raise the own price of each product that is below a floor at these prices, and say whether any rose."""
        service = self._services(estimate)
        lowest, highest = self._holding * LOWEST_OWN_PRICE, self._holding * HIGHEST_PRICE
        below = (service < floors - EPS) & (prices < highest)
        steps = ((1 - service) / np.maximum(1 - floors, LEAST_LOSS)) ** (1 / ELASTICITY) * RAISE_MARGIN
        step = np.minimum(np.where(below, steps, 1.0).max(axis=0), LARGEST_RAISE)
        raised = np.minimum(np.maximum(prices, lowest) * step, highest)
        self.own_prices = np.where(below.any(axis=0), raised, self.own_prices)
        return bool(below.any())

    def _services(self, estimate: Estimate) -> Floats:
        pools = (places.lines, places.locations) if (places := self._supplier.places) else ()
        pooled = (self._simulator.service_of(estimate, pool)[pool.of_cell] for pool in pools)
        return np.array([estimate.product_service, *pooled])
