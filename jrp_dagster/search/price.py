"""Finding the dynamic rule's price of a shortage: one number a supplier, and more for products that need a floor."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.current import has_rule
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.dynamic.windows import windows_of
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.estimate import Estimate, Point, relative_to
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.simulation.statistics import runs_needed
from jrp_dagster.search.advisor import FRONTIER_LOSSES, Advice, Advisor
from jrp_dagster.search.secant import ELASTICITY, LEAST_LOSS, Trial, cheapest_meeting, price_toward, trials_toward

# A large basket averages over its products, and so takes the fewer runs of each range.
ROUGH_RUNS, SEARCH_RUNS, SEARCH_CELLS = (12, 32), (64, 128), 12_800
FLOOR_ROUNDS, MOST_STEPS = 4, 12
NEAR_FLOOR = 0.7  # of the failures that a product's floor allows: with fewer on the rough runs, it is clear of it
CLOSENESS = 0.05  # the advice fails up to this share fewer purchases than the target allows
LEAN_TO_GENEROUS = np.geomspace(1 / 1000, 1000, 49)  # times the advised price


@dataclass(frozen=True, kw_only=True)
class PricedAdvice(Advice):
    policy: DynamicPolicy
    price: float  # the supplier's; under the cost objective, a factor of 1 on each product's shortage cost


def cost_policy(simulator: Simulator) -> DynamicPolicy:
    """The policy of the cost objective, whose prices are given: each cost over the holding rate."""
    supplier, rate = simulator.supplier, simulator.settings.holding_cost_rate
    costs = supplier.basket.shortage_cost
    if len(lacking := np.flatnonzero(np.isnan(costs) & supplier.basket.orderable)):
        raise ValueError(
            f'Product {supplier.product_ids[lacking[0]]} has no shortage_cost, which objective = "cost" needs.'
        )
    return DynamicPolicy(np.nan_to_num(costs) / rate, True, supplier.terms.order_cost / rate)


class PriceSolver(Advisor[PricedAdvice]):
    """A product's price is the supplier's, or its own where that is higher."""

    def __init__(self, fresh: Simulator, current: Estimate) -> None:
        super().__init__(fresh, current)
        settings, products = fresh.settings, len(fresh.supplier.product_ids)
        self._has_target = settings.objective == "service"
        self._at_one = DynamicPolicy(np.ones(products), current.by_units) if self._has_target else cost_policy(fresh)
        self._search, self._own_prices = fresh.on_stream("search"), np.zeros(products)
        self._tried: dict[tuple[Simulator, int, bytes], Estimate] = {}
        self._runs = settings.runs or min(int(np.clip(SEARCH_CELLS // products, *SEARCH_RUNS)), settings.max_runs)
        self._rough_runs = int(np.clip(2 * fresh.source.lanes, *ROUGH_RUNS))
        # The cost of holding one purchase too many for a cycle. At a price far above it, a product's stock is bounded.
        size = 1 if self._at_one.by_units else fresh.source.expected.spread[0]
        holding = np.maximum(windows_of(fresh.context).holding.max(axis=0) * size, EPS)
        self._highest = 10 * holding / LEAST_RISK
        purchases = current.per_product.units if current.by_units else current.per_product.purchases
        self._typical = math.exp(np.average(np.log(holding), weights=purchases * (holding > EPS) + EPS))
        self._limits = self._typical / 1000, float(self._highest.max())

    def policy_at(self, price: float, floors: bool = True) -> DynamicPolicy:
        prices = np.maximum(price * self._at_one.prices, self._own_prices * floors)
        return DynamicPolicy(prices, self._at_one.by_units, self._at_one.order_price)

    def _on(self, simulator: Simulator, runs: int) -> Callable[[float], Estimate]:
        def simulate(price: float) -> Estimate:
            policy = self.policy_at(price)
            key = simulator, runs, policy.prices.tobytes()
            if key not in self._tried:
                self._tried[key] = simulator.estimate(policy, runs)
            return self._tried[key]

        return simulate

    def outcomes(self) -> list[PricedAdvice]:
        started = time.perf_counter()
        allowed = 1 - self._supplier.target_service_level if self._has_target else 1.0
        price, estimate = self._confirmed(self._with_floors(self._roughly(allowed), allowed), allowed)
        advice = PricedAdvice(
            search="dynamic",
            policy=self.policy_at(price),
            price=price,
            estimate=estimate,
            meets_target=not self._has_target or self._meets_target(estimate),
            below_own_minimum=self._below_own_minimum(estimate),
            replications=len(self._tried),
            seconds=time.perf_counter() - started,
            optimises=True,
        )
        return [advice]

    def _roughly(self, allowed: float) -> Trial:
        """A first price, with the estimate of the last one that was tried."""
        simulate = self._on(self._search, min(self._rough_runs, self._runs))
        if not self._has_target:
            return Trial(1.0, simulate(1.0))
        start = float(np.clip(self._typical / max(allowed, 1e-3) / 2, *self._limits))
        trials = trials_toward(simulate, start, (0.8 * allowed, 1.2 * allowed), self._limits, 8)
        return trials[-1]._replace(price=float(np.clip(price_toward(trials, allowed), *self._limits)))

    def _floors(self, by_todays_rule: bool) -> Floats:
        """Each product's least service: its own minimum, or `max_service_gap` below the target.

        As under the days rule, the gap only stops today's rule from being cut, which takes a simulation to tell.
        """
        supplier, settings = self._supplier, self.fresh.settings
        floors = np.full(len(self._own_prices), supplier.target_service_level - settings.max_service_gap)
        if not self._has_target:
            floors[:] = 0.0
        elif by_todays_rule and floors[0] > 0 and has_rule(supplier).any():
            today = self._search.estimate(self._baseline_policy, self._runs).product_service
            floors = np.where(has_rule(supplier), np.fmin(floors, today), floors)
        floors = np.where(np.isnan(supplier.min_service_level), floors, supplier.min_service_level)
        return np.asarray(floors * self.fresh.source.expected.stocked)

    def _raise_own_prices(self, trial: Trial, floors: Floats) -> bool:
        """Of the products below their floors. Says whether any could be raised."""
        prices, service = self.policy_at(trial.price).prices, trial.estimate.product_service
        below = (service < floors - EPS) & (prices < self._highest)
        steps = ((1 - service) / np.maximum(1 - floors, LEAST_LOSS)) ** (1 / ELASTICITY) * 1.15
        raised = np.minimum(np.maximum(prices, self._highest * LEAST_RISK / 100) * np.minimum(steps, 8), self._highest)
        self._own_prices = np.where(below, raised, self._own_prices)
        return bool(below.any())

    def _toward(self, trial: Trial, allowed: float) -> float:
        if not self._has_target:
            return trial.price
        return float(np.clip(price_toward([trial], allowed * (1 - CLOSENESS / 2)), *self._limits))

    def _with_floors(self, rough: Trial, allowed: float) -> float:
        """On the search's own runs: the products' prices, while the supplier's keeps moving toward the target."""
        highest = self._floors(by_todays_rule=False)
        if ((1 - rough.estimate.product_service < NEAR_FLOOR * (1 - highest)) | (highest <= 0)).all():
            return rough.price
        price, floors, simulate = rough.price, self._floors(by_todays_rule=True), self._on(self._search, self._runs)
        for _ in range(FLOOR_ROUNDS):
            trial = Trial(price, simulate(price))
            raised = self._raise_own_prices(trial, floors)
            price = self._toward(trial, allowed)
            if not raised:
                break
        return price

    def _confirmed(self, price: float, allowed: float) -> Trial:
        """On fresh runs, where a miss corrects the price. Out of the target's reach, the last bit is not bought."""
        settings, minimums = self.fresh.settings, self._supplier.min_service_level * self.fresh.source.expected.stocked
        runs = settings.runs or max(self._runs, self.baseline.runs)
        if not settings.runs:
            first = Trial(price, self._on(self.fresh, runs)(price))
            needed = runs_needed(runs, first.estimate.half_width, settings.half_width, settings.max_runs)
            if needed > runs:
                runs, price = needed, self._toward(first, allowed)
        if runs > self.baseline.runs:
            self.baseline = self.fresh.estimate(self._baseline_policy, runs)
        simulate = self._on(self.fresh, runs)
        for repair in range(MOST_STEPS):
            trial = self._meeting(simulate, price, allowed)
            price = trial.price
            if repair == MOST_STEPS - 1 or not self._raise_own_prices(trial, minimums):
                break
        return trial

    def _meeting(self, simulate: Callable[[float], Estimate], price: float, allowed: float) -> Trial:
        if not self._has_target:
            return Trial(price, simulate(price))
        trials = trials_toward(simulate, price, (allowed * (1 - CLOSENESS), allowed), self._limits, MOST_STEPS)
        best = cheapest_meeting(trials, allowed)
        if best.meets(allowed):
            return best
        spared = min(best.loss / 4, max(allowed / 2, 0.002))
        band, start = (best.loss + spared / 2, best.loss + spared), min(best.price, self._typical / max(spared, 1e-3))
        return cheapest_meeting([best, *trials_toward(simulate, start, band, self._limits, MOST_STEPS // 2)], band[1])

    def lean_to_generous(self, chosen: PricedAdvice) -> list[Policy]:
        usual = self._typical / max(1 - self._supplier.target_service_level, 1e-3) if self._has_target else 1.0
        middle = float(np.clip(chosen.price, usual / 10, usual * 10))
        return [self.policy_at(middle * factor, floors=False) for factor in LEAN_TO_GENEROUS]

    def comparison_runs(self, chosen: PricedAdvice) -> int:
        return min(chosen.estimate.runs, self._rough_runs)

    def most_generous(self, chosen: PricedAdvice) -> Policy:
        return self.policy_at(self._limits[1])

    def _around(self, chosen: PricedAdvice) -> Sequence[Policy]:
        return [self.policy_at(chosen.price * loss ** (-1 / ELASTICITY)) for loss in FRONTIER_LOSSES]

    def under_other_terms(self, chosen: PricedAdvice, others: Sequence[Simulator]) -> list[Point]:
        """At the advice's own service level, as far as some price gives it."""
        runs, points = self.comparison_runs(chosen), []
        anchor = Trial(chosen.price, self.fresh.estimate(chosen.policy, runs))
        for other in others:
            band = anchor.loss * 0.98, anchor.loss * 1.02
            trials = trials_toward(self._on(other, runs), chosen.price, band, self._limits, 3)
            nearest = sorted(trials, key=lambda trial: abs(trial.loss - anchor.loss))[:2]
            both = [relative_to(chosen.estimate, anchor.estimate, trial.estimate) for trial in nearest]
            points.append(_at_service(chosen.estimate.service_level, both[0], both[-1]))
        return points


def _at_service(service_level: float, nearest: Point, other: Point) -> Point:
    """Stock on the line through two points, in log loss; no further from the nearest than they are apart."""
    wanted, near, far = np.log(np.maximum(1 - np.array([service_level, nearest[0], other[0]]), LEAST_LOSS))
    if near == far:
        return nearest
    share = float(np.clip((wanted - near) / (far - near), -1, 1))
    value = nearest.inventory_value + share * (other.inventory_value - nearest.inventory_value)
    return Point(1 - math.exp(near + share * (far - near)), max(value, 0.0))
