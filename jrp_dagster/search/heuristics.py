"""The paper's search (§3.7): one step off one product at a time, while the target holds."""

import numpy as np

from jrp_dagster.model.compiled import EPS, Flags, Floats, Ints
from jrp_dagster.search.problem import Candidate, Goal, Problem
from jrp_dagster.search.rankings import Chooser


def _first(scores: Floats, allowed: Flags) -> int:
    """Pick the allowed product with the highest score, and of equal ones the first by id."""
    return int(np.argmax(allowed & (scores >= scores[allowed].max() - EPS)))


class Heuristic:
    """A heuristic moves the products in the order of a ranking, and counts their steps from the starting days."""

    optimises = False

    def __init__(self, name: str, problem: Problem) -> None:
        self._problem, self._chooser = problem, Chooser(name, problem)
        current, bounds = problem.start, problem.bounds
        self._fewest = np.ceil((bounds.lowest - current) / bounds.step - EPS).astype(np.int64)
        self._most = np.floor((bounds.highest - current) / bounds.step + EPS).astype(np.int64)
        self._steps = np.zeros(len(current), np.int64)
        self._state = problem.try_days(current)
        own = problem.supplier.min_service_level
        self._floors = np.where(np.isnan(own), problem.default_floor, own)
        if not problem.settings.product_floors:
            self._floors[:] = 0.0
        self._lowered: list[int] = []

    def solve(self, goal: Goal) -> Candidate:
        service_level = goal.service_level
        while self._lowered and not self._state.meets(service_level):
            self._accept(*self._moved(self._lowered.pop(), 1))
        if not self._state.meets(service_level):
            ceiling = self._try(self._most)
            if not ceiling.meets(service_level):
                return self._best_attainable(ceiling)
            self._raise(service_level)
        self._lower(service_level)
        return self._state

    def _try(self, steps: Ints) -> Candidate:
        days = self._problem.start + steps * self._problem.bounds.step
        return self._problem.try_days(np.maximum(days, 0.0))

    def _moved(self, product: int, by: int) -> tuple[Ints, Candidate]:
        steps = self._steps.copy()
        steps[product] += by
        return steps, self._try(steps)

    def _accept(self, steps: Ints, state: Candidate) -> None:
        self._steps, self._state = steps, state

    def _raise(self, service_level: float) -> None:
        while not self._state.meets(service_level):
            self._accept(*self._moved(_first(-self._chooser.scores(self._state), self._steps < self._most), 1))

    def _lower(self, service_level: float) -> None:
        """Lower products until a whole round lowers none. One whose step missed waits until all have missed."""
        missed, lowered = np.zeros(len(self._steps), np.bool_), False
        while True:
            allowed = (self._steps > self._fewest) & ~missed
            if not allowed.any():
                if not (lowered and missed.any()):
                    return
                missed[:], lowered = False, False
                continue
            product = _first(self._chooser.scores(self._state), allowed)
            steps, state = self._moved(product, -1)
            starved = state.estimate.product_service[product] < self._floors[product] - EPS
            if state.meets(service_level) and not starved:
                self._chooser.credit(self._state.estimate.inventory_value - state.estimate.inventory_value)
                self._accept(steps, state)
                self._lowered.append(product)
                lowered = True
            else:
                self._chooser.credit(0.0)
                missed[product] = True

    def _best_attainable(self, ceiling: Candidate) -> Candidate:
        """From the ceiling, take back each product's added days as far as they bought no service."""
        self._accept(self._most, ceiling)
        for product in np.flatnonzero(self._most > 0).tolist():
            needed, trial = -1, 0
            own_loss = self._state.estimate.product_loss[product]
            while self._steps[product] - needed > 1:
                steps, state = self._moved(product, trial - self._steps[product])
                no_worse = state.meets(self._state.estimate.service_level)
                if no_worse or state.estimate.product_loss[product] <= own_loss + EPS:
                    self._accept(steps, state)
                else:
                    needed = trial
                trial = (needed + self._steps[product]) // 2
        return self._state
