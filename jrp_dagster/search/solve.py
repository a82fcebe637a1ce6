"""Running searches, and confirming what they find on runs that they never saw."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.ordering.current import is_in_units
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.estimate import Estimate, Point, relative_to
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.advisor import FRONTIER_LOSSES, Advice, Advisor, best_of
from jrp_dagster.search.effort import search_runs
from jrp_dagster.search.heuristics import Heuristic
from jrp_dagster.search.marginal import Marginal
from jrp_dagster.search.problem import Candidate, Goal, Problem, Search
from jrp_dagster.settings.plan import SearchName

__all__ = ["SEARCHES", "Outcome", "Solver", "best_of", "compare"]

SEARCHES = tuple(name for name in get_args(SearchName) if name != "all")
REPAIRS = 8
REPAIR_STEPS = 10  # a repair aims past its miss by steps of a half-width divided by this, about doubling each time
LEAN_TO_GENEROUS = 1 - np.geomspace(0.25, 0.0002, 37)


@dataclass(frozen=True, kw_only=True)
class Outcome(Advice):
    """The advice of a search for safety days. It was `found` on the search's own runs, by aiming at `goal`."""

    safety_days: Floats
    found: Estimate
    goal: Goal


class Solver(Advisor[Outcome]):
    """The solver finds safety days. All its searches meet the same runs, and are reported on the same fresh ones."""

    def __init__(self, fresh: Simulator, current: Estimate) -> None:
        super().__init__(fresh, current)
        own = fresh.on_stream("search")
        self.problem = Problem(own, search_runs(own, current.runs))
        self._searches: dict[str, Search] = {}

    def outcomes(self) -> list[Outcome]:
        return compare(self)

    @cached_property
    def marginal(self) -> Marginal:
        return Marginal(self.problem)

    def run(self, name: str, earlier: Outcome | None = None) -> Outcome:
        """Run one search and confirm its advice. Given its `earlier` outcome, the search goes on from there."""
        started, before = time.perf_counter(), self.problem.replications
        if earlier is None:
            self._searches[name] = self.marginal if name == "marginal" else Heuristic(name, self.problem)
        minimums = self._supplier.min_service_level
        goal, found, fresh = self._confirmed(name, earlier.goal if earlier else Goal(self._aim(), minimums))
        optimises = self._optimises(name)
        may_stay = (optimises or self.fresh.settings.keep_if_no_gain) and not is_in_units(self._supplier).any()
        no_gain = self.baseline.inventory_value <= fresh.inventory_value
        if may_stay and no_gain and self._keeps_to_limits(self.baseline):
            found, fresh = self.problem.try_days(self.problem.start), self.baseline
        return Outcome(
            search=name,
            policy=DaysPolicy(found.safety_days),
            safety_days=found.safety_days,
            estimate=fresh,
            found=found.estimate,
            goal=goal,
            meets_target=self._meets_target(fresh),
            below_own_minimum=self._below_own_minimum(fresh),
            replications=self.problem.replications - before + (earlier.replications if earlier else 0),
            seconds=time.perf_counter() - started + (earlier.seconds if earlier else 0),
            optimises=optimises,
        )

    def _optimises(self, name: str) -> bool:
        return getattr(self._searches[name], "optimises", False)

    def _confirmed(self, name: str, goal: Goal) -> tuple[Goal, Candidate, Estimate]:
        """Search, and after a miss on the fresh runs search again, aiming higher by the size of the miss."""
        search, target = self._searches[name], self._supplier.target_service_level
        minimums = self._supplier.min_service_level
        found = search.solve(goal)
        fresh = self._confirm(DaysPolicy(found.safety_days))
        for repair in range(REPAIRS):
            miss = target - fresh.service_level if found.meets(goal.service_level) else 0.0
            own_miss = minimums - fresh.product_service if self._optimises(name) else np.zeros(len(minimums))
            own_miss[found.safety_days >= self.problem.bounds.highest - EPS] = 0.0
            if not (miss > EPS or (own_miss > EPS).any()):
                break
            extra = self.fresh.settings.half_width * (2**repair - 0.5) / REPAIR_STEPS
            aim = found.estimate.service_level + miss + extra if miss > EPS else goal.service_level
            own_aim = np.where(own_miss > EPS, goal.product_service + own_miss + extra, goal.product_service)
            goal = Goal(min(1.0, aim), own_aim)
            found = search.solve(goal)
            fresh = self._confirm(DaysPolicy(found.safety_days))
        return goal, found, fresh

    def _keeps_to_limits(self, estimate: Estimate) -> bool:
        return self._meets_target(estimate) and not self._below_own_minimum(estimate).any()

    def _aim(self) -> float:
        """Adjust the target for how much luckier or unluckier the search's runs are than the fresh ones."""
        target = self._supplier.target_service_level
        if not self.fresh.settings.allow_for_luck:
            return target
        own = self.problem.simulator.estimate(self._baseline_policy, self.problem.runs)
        own_loss, fresh_loss = 1 - own.service_level, 1 - self.baseline.service_level
        if not own_loss > 0 < fresh_loss:
            return target
        # The luck is known for the baseline. It carries over less the more failures the target allows.
        return 1 - (1 - target) * (1 + (own_loss - fresh_loss) / max(fresh_loss, 1 - target))

    def _around(self, chosen: Outcome) -> list[Policy]:
        loss = max(1 - chosen.found.service_level, self.fresh.settings.half_width)
        return list(map(DaysPolicy, self.marginal.frontier(chosen.goal, 1 - loss * FRONTIER_LOSSES)))

    def most_generous(self, chosen: Outcome) -> Policy:
        return DaysPolicy(self.problem.bounds.highest)

    def under_other_terms(self, chosen: Outcome, others: Sequence[Simulator]) -> list[Point]:
        """Estimate the advice's service and stock under other terms, with the same safety days."""
        runs, anchor = self.comparison_runs(chosen), self._anchor(chosen)
        return [relative_to(chosen.estimate, anchor, other.estimate(chosen.policy, runs)) for other in others]

    def lean_to_generous(self, chosen: Outcome) -> list[Policy]:
        return [DaysPolicy(days) for days in self.marginal.lean_to_generous(chosen.goal, LEAN_TO_GENEROUS)]

    def comparison_runs(self, chosen: Outcome) -> int:
        return min(chosen.estimate.runs, self.problem.runs)

    def cost_of_bounds(self, chosen: Outcome) -> float:
        if not chosen.optimises:
            return np.nan
        service_level = min(chosen.goal.service_level, chosen.found.service_level)
        free = self.marginal.without_bounds(chosen.goal._replace(service_level=service_level))
        return max(0.0, 1 - (free.estimate.inventory_value + EPS) / (chosen.found.inventory_value + EPS))


def compare(solver: Solver) -> list[Outcome]:
    """Run the search that the settings name, or all of them."""
    name = solver.fresh.settings.search
    names = SEARCHES if name == "all" else (name,)
    outcomes = [solver.run(name) for name in names]
    # A later search may have needed more fresh runs, and all are reported on the same ones.
    while behind := [at for at, outcome in enumerate(outcomes) if outcome.estimate.runs < solver.baseline.runs]:
        outcomes[behind[0]] = solver.run(names[behind[0]], outcomes[behind[0]])
    return outcomes
