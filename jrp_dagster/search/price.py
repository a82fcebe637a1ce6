"""Finding the dynamic rule's price of a shortage: one number a supplier, and more for products that need a floor."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.forecast.spread import Spread
from jrp_dagster.model.ordering.current import has_rule
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.dynamic.windows import windows_of
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.estimate import Estimate, Point, relative_to
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.advisor import FRONTIER_LOSSES, Advice, Advisor
from jrp_dagster.search.floors import HIGHEST_PRICE, Floors
from jrp_dagster.search.objectives import MOST_STEPS, LeastCost, objective_of
from jrp_dagster.search.secant import (
    ELASTICITY,
    LEAST_LOSS,
    PriceRange,
    Simulate,
    Trial,
    elasticity_near,
    trials_toward,
)

# A large basket averages over its products, and so takes the fewer runs of each range.
ROUGH_RUNS, SEARCH_RUNS, SEARCH_CELLS = (12, 32), (64, 128), 12_800
# A price is first sought on this share of the fresh runs, where that makes so many.
PILOT_SHARE, FEWEST_PILOT_RUNS = 1 / 8, 64
FLOOR_ROUNDS = 4
LOWEST_PRICE = 1 / 1000  # times the cost of holding one purchase too many for a cycle
LEAN_TO_GENEROUS = np.geomspace(1 / 1000, 1000, 49)  # times the advised price
FAR_FROM_USUAL = 10  # for that range, the advised price counts as within this factor of the usual one
# Under other terms, up to so many prices are tried for a loss within this share of the advice's.
EQUAL_LOSS_STEPS, EQUAL_LOSS = 3, 0.02


@dataclass(frozen=True, kw_only=True)
class PricedAdvice(Advice):
    policy: DynamicPolicy
    price: float  # the supplier's; under the cost objective, a factor of 1 on each product's shortage cost


def cost_policy(simulator: Simulator) -> DynamicPolicy:
    """Return the policy of the cost objective, whose prices are given and need no search."""
    return LeastCost(simulator).at_one


class PriceSolver(Advisor[PricedAdvice]):
    """The solver finds the supplier's price of a shortage. A product has its own where a floor needs a higher one."""

    def __init__(self, fresh: Simulator, current: Estimate) -> None:
        super().__init__(fresh, current)
        settings, products = fresh.settings, len(fresh.supplier.product_ids)
        self._objective = objective_of(fresh)
        self._at_one = self._objective.at_one
        self._search = fresh.on_stream("search")
        self._tried: dict[tuple[Simulator, bytes], dict[int, Estimate]] = {}  # then by the number of runs
        self._runs = settings.runs or min(int(np.clip(SEARCH_CELLS // products, *SEARCH_RUNS)), settings.max_runs)
        self._rough_runs = int(np.clip(2 * fresh.source.lanes, *ROUGH_RUNS))
        size = 1 if self._at_one.by_units else fresh.source.expected.spread[Spread._fields.index("size")]
        holding = np.maximum(windows_of(fresh.context).holding.max(axis=0) * size, EPS)
        self._floors = Floors(fresh, holding)
        purchases = current.per_product.units if current.by_units else current.per_product.purchases
        weights = self._objective.weights
        relative = np.divide(holding, weights, out=np.full(products, EPS), where=weights > 0)
        typical = math.exp(np.average(np.log(relative), weights=purchases * weights * (holding > EPS) + EPS))
        self._range = PriceRange(typical, (typical * LOWEST_PRICE, float(relative.max()) * HIGHEST_PRICE))

    def policy_at(self, price: float, floors: bool = True) -> DynamicPolicy:
        prices = np.maximum(price * self._at_one.prices, self._floors.own_prices * floors)
        return replace(self._at_one, prices=prices)

    def _on(self, simulator: Simulator, runs: int) -> Simulate:
        def simulate(price: float) -> Estimate:
            policy = self.policy_at(price)
            known = self._tried.setdefault((simulator, policy.prices.tobytes()), {})
            if runs not in known:
                fewer = max((count for count in known if count < runs), default=0)
                known[runs] = (
                    simulator.extended(policy, known[fewer], runs) if fewer else simulator.estimate(policy, runs)
                )
            return known[runs]

        return simulate

    def outcomes(self) -> list[PricedAdvice]:
        started = time.perf_counter()
        start = self._range.clipped(self._objective.usual_price(self._range) / 2)
        rough = self._roughly(self._on(self._search, min(self._rough_runs, self._runs)), start)
        price, estimate = self._confirmed(self._with_floors(rough))
        advice = PricedAdvice(
            search="dynamic",
            policy=self.policy_at(price),
            price=price,
            estimate=estimate,
            meets_target=self._objective.is_met(estimate),
            below_own_minimum=self._below_own_minimum(estimate),
            replications=sum(map(len, self._tried.values())),
            seconds=time.perf_counter() - started,
            optimises=True,
        )
        return [advice]

    def _roughly(self, simulate: Simulate, start: float) -> Trial:
        """Find a first price on a few runs, and note how failed purchases answer to the price."""
        trials = []

        def noted(price: float) -> Estimate:
            trials.append(Trial(price, simulate(price)))
            return trials[-1].estimate

        rough = self._objective.roughly(noted, start, self._range)
        self._range = self._range._replace(elasticity=elasticity_near(trials, trials[-1]))
        return rough

    def _default_floors(self) -> Floats | float:
        """Return the least service of products without a minimum of their own: `max_service_gap` below the target.

        As under the days rule, the gap only stops today's rule from being cut, which takes a simulation to tell.
        """
        floor, ruled = self._objective.default_floor, has_rule(self._supplier)
        if floor <= 0 or not ruled.any():
            return floor
        today = self._search.estimate(self._baseline_policy, self._runs).product_service
        return np.where(ruled, np.fmin(floor, today), floor)

    def _raise_own_prices(self, trial: Trial, floors: Floats) -> bool:
        return self._floors.raise_prices(self.policy_at(trial.price).prices, trial.estimate, floors)

    def _with_floors(self, rough: Trial) -> float:
        """Raise products to their floors on the search's runs, while the supplier's price moves toward the target."""
        if self._floors.are_clear(rough.estimate, self._floors.minimums(self._objective.default_floor)):
            return rough.price
        price, floors = rough.price, self._floors.minimums(self._default_floors())
        simulate = self._on(self._search, self._runs)
        for _ in range(FLOOR_ROUNDS):
            trial = Trial(price, simulate(price))
            raised = self._raise_own_prices(trial, floors)
            price = self._objective.corrected(trial, self._range)
            if not raised:
                break
        return price

    def _confirmed(self, price: float) -> Trial:
        """Confirm the price on fresh runs, and correct it where it misses."""
        settings, minimums = self.fresh.settings, self._floors.minimums()
        # The baseline's own scatter may take thousands of runs. The advice shares them only as far as that is cheap.
        runs = settings.runs or max(self._runs, min(self.baseline.runs, SEARCH_CELLS // self.fresh.source.products))
        is_beyond_reach = False
        if pilot := self._pilot(runs):
            price = self._roughly(pilot, price).price
            # With no target to hit closely, the pilot's price stands, and the fresh runs only measure it.
            if is_beyond_reach := price >= self._range.highest and self._objective.is_far_off(pilot(price)):
                price = self._objective.settled(pilot, price, self._range).price
        if not settings.runs:
            first = Trial(price, self._on(self.fresh, runs)(price))
            runs = max(runs, self.fresh.runs_needed(first.estimate))
            # With fewer runs to add, adding them at this price costs less than moving it.
            if runs > 2 * first.estimate.runs and not is_beyond_reach:
                price = self._objective.corrected(first, self._range)
        self._extend_baseline(runs)
        for repair in range(MOST_STEPS):
            trial = Trial(price, self._on(self.fresh, runs)(price)) if is_beyond_reach else self._settled(price, runs)
            price = trial.price
            if repair == MOST_STEPS - 1 or not self._raise_own_prices(trial, minimums):
                break
        return trial

    def _pilot(self, runs: int) -> Simulate | None:
        """Simulate on the first few of so many fresh runs, or return None if they are too few to guide a search."""
        first = int(runs * PILOT_SHARE)
        return self._on(self.fresh, first) if first >= FEWEST_PILOT_RUNS else None

    def _settled(self, price: float, runs: int) -> Trial:
        """Find the objective's price on so many fresh runs, guided by how a pilot's service moves with the price."""
        simulate, pilot = self._on(self.fresh, runs), self._pilot(runs)
        if pilot is None:
            return self._objective.settled(simulate, price, self._range)
        anchor, first = pilot(price), simulate(price)

        def as_if_on_all(other: float) -> Estimate:
            return cast(Estimate, relative_to(first, anchor, pilot(other)))  # a search reads only service and stock

        likely = self._objective.settled(as_if_on_all, price, self._range).price
        if price >= self._range.highest and not self._objective.is_met(first):
            return self._objective.settled(simulate, price, self._range._replace(short_of_target=likely))
        return self._objective.settled(simulate, likely, self._range)

    def lean_to_generous(self, chosen: PricedAdvice) -> list[Policy]:
        usual = self._objective.usual_price(self._range)
        middle = float(np.clip(chosen.price, usual / FAR_FROM_USUAL, usual * FAR_FROM_USUAL))
        return [self.policy_at(middle * factor, floors=False) for factor in LEAN_TO_GENEROUS]

    def comparison_runs(self, chosen: PricedAdvice) -> int:
        return min(chosen.estimate.runs, self._rough_runs)

    def most_generous(self, chosen: PricedAdvice) -> Policy:
        return self.policy_at(self._range.highest)

    def _around(self, chosen: PricedAdvice) -> Sequence[Policy]:
        return [self.policy_at(chosen.price * loss ** (-1 / ELASTICITY)) for loss in FRONTIER_LOSSES]

    def under_other_terms(self, chosen: PricedAdvice, others: Sequence[Simulator]) -> list[Point]:
        """Estimate the stock under other terms at the advice's own service level, as far as some price gives it."""
        runs, points = self.comparison_runs(chosen), []
        anchor = Trial(chosen.price, self._anchor(chosen))
        band = anchor.loss * (1 - EQUAL_LOSS), anchor.loss * (1 + EQUAL_LOSS)
        for other in others:
            trials = trials_toward(self._on(other, runs), chosen.price, band, self._range, EQUAL_LOSS_STEPS)
            nearest = sorted(trials, key=lambda trial: abs(trial.loss - anchor.loss))[:2]
            both = [relative_to(chosen.estimate, anchor.estimate, trial.estimate) for trial in nearest]
            points.append(_at_service(chosen.estimate.service_level, both[0], both[-1]))
        return points


def _at_service(service_level: float, nearest: Point, other: Point) -> Point:
    """Interpolate the stock through two points in log loss, going no further from the nearest than they are apart."""
    losses = 1 - np.array([service_level, nearest.service_level, other.service_level])
    wanted, near, far = np.log(np.maximum(losses, LEAST_LOSS))
    if near == far:
        return nearest
    share = float(np.clip((wanted - near) / (far - near), -1, 1))
    value = nearest.inventory_value + share * (other.inventory_value - nearest.inventory_value)
    return Point(1 - math.exp(near + share * (far - near)), max(value, 0.0))
