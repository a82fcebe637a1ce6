"""What the dynamic rule's prices of a shortage are set for: a service target, or the least cost."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.simulation.estimate import Estimate, shortage_weights
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.secant import PriceRange, Simulate, Trial, cheapest_meeting, price_toward, trials_toward

MOST_STEPS, MOST_ROUGH_STEPS = 12, 8
ROUGH_BAND = 0.2  # a first price fails within this share of the purchases that the target allows
CLOSENESS = 0.05  # the advice fails up to this share fewer purchases than the target allows
SMALL_LOSS = 1e-3  # a first guess at a price takes no smaller share of failed purchases than this
# Where the target is out of reach, about this much of the best service is not bought, but at most a share of its loss.
LEAST_SPARED, MOST_SPARED_SHARE = 0.002, 1 / 4
FAR_HALF_WIDTHS = 1.5  # three standard errors at the usual confidence


class Objective(ABC):
    """A supplier's price is one factor on the prices of `at_one`, and the objective says which factor is right."""

    at_one: DynamicPolicy
    weights: Floats  # per product: what one of its shortages counts in the measure of service
    default_floor: float  # the least service of a product without a minimum of its own

    def __init__(self, simulator: Simulator) -> None:
        self._supplier = simulator.supplier

    @abstractmethod
    def is_met(self, estimate: Estimate) -> bool:
        """Say whether a policy with this estimate may be advised."""

    def is_far_off(self, estimate: Estimate) -> bool:
        """Say whether the objective is missed by so much that more runs would not change that."""
        return False

    @abstractmethod
    def usual_price(self, prices: PriceRange) -> float:
        """Guess the size of the price, before anything is simulated."""

    @abstractmethod
    def roughly(self, simulate: Simulate, start: float, prices: PriceRange) -> Trial:
        """Seek a first price from `start`, and return it with the estimate of the last price that was tried."""

    @abstractmethod
    def corrected(self, trial: Trial, prices: PriceRange) -> float:
        """Return the price to try after this trial."""

    @abstractmethod
    def settled(self, simulate: Simulate, price: float, prices: PriceRange) -> Trial:
        """Find the price to advise, starting from `price`."""

    @abstractmethod
    def restored(self, standing: Floats, by_units: bool, lowest: float) -> DynamicPolicy | None:
        """Rebuild the policy from a plan's prices, NaN for a new product. Return None if it needs some and has none."""


class ServiceTarget(Objective):
    """The right price is the lowest at which the basket meets the supplier's target."""

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator)
        settings, target = simulator.settings, self._supplier.target_service_level
        self.weights = shortage_weights(self._supplier.basket, settings.service_measure)
        self.at_one = DynamicPolicy(self.weights, settings.service_measure != "purchases")
        self.default_floor, self._allowed = target - settings.max_service_gap, 1 - target

    def is_met(self, estimate: Estimate) -> bool:
        return estimate.service_level >= self._supplier.target_service_level - EPS

    def is_far_off(self, estimate: Estimate) -> bool:
        return estimate.service_level + FAR_HALF_WIDTHS * estimate.half_width < self._supplier.target_service_level

    def usual_price(self, prices: PriceRange) -> float:
        return prices.typical / max(self._allowed, SMALL_LOSS)

    def roughly(self, simulate: Simulate, start: float, prices: PriceRange) -> Trial:
        band = (1 - ROUGH_BAND) * self._allowed, (1 + ROUGH_BAND) * self._allowed
        trials = trials_toward(simulate, start, band, prices, MOST_ROUGH_STEPS)
        return trials[-1]._replace(price=price_toward(trials, self._allowed, prices))

    def corrected(self, trial: Trial, prices: PriceRange) -> float:
        return price_toward([trial], self._allowed * (1 - CLOSENESS / 2), prices)

    def settled(self, simulate: Simulate, price: float, prices: PriceRange) -> Trial:
        """Find the cheapest price that meets the target. If none does, the last bit of service is not bought."""
        allowed = self._allowed
        trials = trials_toward(simulate, price, (allowed * (1 - CLOSENESS), allowed), prices, MOST_STEPS)
        best = cheapest_meeting(trials, allowed)
        if best.meets(allowed):
            return best
        spared = min(best.loss * MOST_SPARED_SHARE, max(allowed / 2, LEAST_SPARED))
        band = best.loss + spared / 2, best.loss + spared
        start = min(best.price, prices.short_of_target or prices.typical / max(spared, SMALL_LOSS))
        leaner = trials_toward(simulate, start, band, prices, MOST_STEPS // 2)
        return cheapest_meeting([best, *leaner], band[1])

    def restored(self, standing: Floats, by_units: bool, lowest: float) -> DynamicPolicy | None:
        """A new product gets the supplier's price times its weight: the `lowest` price, where all weigh alike."""
        if math.isnan(lowest):
            return None
        new, known = np.full(len(standing), lowest), ~np.isnan(standing) & (self.weights > 0)
        if by_units and (self.weights != 1).any():
            if not known.any():
                return None
            new = np.median(standing[known] / self.weights[known]) * self.weights
        return DynamicPolicy(np.where(np.isnan(standing), new, standing), by_units)


class LeastCost(Objective):
    """The prices are given: each cost over the holding rate. The factor on them is therefore always 1."""

    default_floor = 0.0

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator)
        supplier, rate = self._supplier, simulator.settings.holding_cost_rate
        costs = supplier.basket.shortage_cost
        if len(lacking := np.flatnonzero(np.isnan(costs) & supplier.basket.orderable)):
            raise ValueError(
                f"Product {supplier.product_ids[lacking[0]]} has no shortage_cost or unit_price, one of which"
                ' objective = "cost" needs.'
            )
        self.weights = np.ones(len(costs))
        self.at_one = DynamicPolicy(np.nan_to_num(costs) / rate, True, supplier.terms.order_cost / rate)

    def is_met(self, estimate: Estimate) -> bool:
        return True

    def usual_price(self, prices: PriceRange) -> float:
        return 1.0

    def roughly(self, simulate: Simulate, start: float, prices: PriceRange) -> Trial:
        return Trial(1.0, simulate(1.0))

    def corrected(self, trial: Trial, prices: PriceRange) -> float:
        return trial.price

    def settled(self, simulate: Simulate, price: float, prices: PriceRange) -> Trial:
        return Trial(price, simulate(price))

    def restored(self, standing: Floats, by_units: bool, lowest: float) -> DynamicPolicy:
        """Today's costs hold, but for a higher price that the plan set to reach a product's own minimum service."""
        has_floor = np.isfinite(self._supplier.min_service_level) & by_units
        return replace(self.at_one, prices=np.fmax(self.at_one.prices, standing * has_floor))


OBJECTIVES: dict[str, type[Objective]] = {"service": ServiceTarget, "cost": LeastCost}


def objective_of(simulator: Simulator) -> Objective:
    return OBJECTIVES[simulator.settings.objective](simulator)
