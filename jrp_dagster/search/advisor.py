"""What planning asks of the search for a supplier's policy, under any ordering rule."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from jrp_dagster.model.compiled import EPS, Flags
from jrp_dagster.model.ordering.current import current_policy, starting_policy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.estimate import Estimate, Point, relative_to
from jrp_dagster.model.simulation.simulator import Simulator

FRONTIER_LOSSES = np.array([4, 2.5, 1.6, 0.7, 0.45, 0.25])  # times the advice's share of failed purchases


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The policy that one search found, with its `estimate` on fresh runs."""

    search: str
    policy: Policy
    estimate: Estimate
    meets_target: bool
    below_own_minimum: Flags
    replications: int
    seconds: float
    optimises: bool = False  # it seeks the least stock, each product's own minimum included


Found = TypeVar("Found", bound=Advice)


def best_of(outcomes: Sequence[Found]) -> Found:
    """Pick the cheapest advice that meets the target and the products' minimums, or else the best service."""
    return min(
        outcomes,
        key=lambda outcome: (
            not outcome.meets_target,
            outcome.below_own_minimum.sum(),
            outcome.estimate.inventory_value if outcome.meets_target else -outcome.estimate.service_level,
        ),
    )


class Advisor(ABC, Generic[Found]):
    """An advisor searches for a policy on runs of its own, and reports its figures on the `fresh` runs."""

    def __init__(self, fresh: Simulator, current: Estimate) -> None:
        """`current` is the precise estimate of the baseline policy on the fresh runs."""
        self.fresh, self._supplier = fresh, fresh.supplier
        self.baseline, self._baseline_policy = current, starting_policy(fresh.supplier)
        self._anchored: tuple[Found, Estimate] | None = None

    @property
    def current(self) -> Estimate | None:
        """Return the estimate of today's rule on the fresh runs, or None if there is no such rule."""
        return self.baseline if current_policy(self._supplier) else None

    @abstractmethod
    def outcomes(self) -> list[Found]:
        """Run each search that the settings name, and return its advice."""

    @abstractmethod
    def lean_to_generous(self, chosen: Found) -> list[Policy]:
        """Return the policies that would be advised, without bounds, for targets from low to high."""

    @abstractmethod
    def comparison_runs(self, chosen: Found) -> int:
        """Return the number of runs to compare policies on. A difference needs fewer runs than a level does."""

    @abstractmethod
    def most_generous(self, chosen: Found) -> Policy:
        """Return the policy with the best service that may be advised."""

    @abstractmethod
    def under_other_terms(self, chosen: Found, others: Sequence[Simulator]) -> list[Point]:
        """Estimate the advice's service and stock on each simulator, which has the fresh runs and other terms."""

    @abstractmethod
    def _around(self, chosen: Found) -> Sequence[Policy]:
        """Return policies that fail about `FRONTIER_LOSSES` times as often as the advice."""

    def cost_of_bounds(self, chosen: Found) -> float:
        """Return the share of the stock that the same service would not need without bounds, or NaN if unknown."""
        return np.nan

    def frontier(self, chosen: Found) -> list[Point]:
        """Find the least stock for service levels around the target. Each point is dearer and better than the last."""
        anchor, others = self._anchor(chosen), self.fresh.estimates(self._around(chosen), self.comparison_runs(chosen))
        kept: list[Point] = []
        points = (relative_to(chosen.estimate, anchor, other) for other in (anchor, *others))
        for point in sorted(points, key=lambda point: (point.inventory_value, -point.service_level)):
            if not kept or point.service_level > kept[-1].service_level + EPS:
                kept.append(point)
        return kept

    def _anchor(self, chosen: Found) -> Estimate:
        """Estimate the advice on the runs on which other policies and terms are compared with it."""
        if self._anchored is None or self._anchored[0] is not chosen:
            self._anchored = chosen, self.fresh.estimate(chosen.policy, self.comparison_runs(chosen))
        return self._anchored[1]

    def _confirm(self, policy: Policy) -> Estimate:
        """Estimate a policy on as many fresh runs as it, the baseline and every advice so far need."""
        estimate = self.fresh.precise_estimate(policy, self.baseline.runs)
        self._extend_baseline(estimate.runs)
        return estimate

    def _extend_baseline(self, runs: int) -> None:
        if runs > self.baseline.runs:
            self.baseline = self.fresh.extended(self._baseline_policy, self.baseline, runs)

    def _meets_target(self, estimate: Estimate) -> bool:
        return estimate.service_level >= self._supplier.target_service_level - EPS

    def _below_own_minimum(self, estimate: Estimate) -> Flags:
        return estimate.product_service < self._supplier.min_service_level - EPS
