"""Which product a heuristic changes next: the paper's four rankings (§3.7), and two ways to mix them."""

from collections.abc import Callable

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.search.problem import Candidate, Problem

RANKINGS: dict[str, Callable[[Problem, Candidate], Floats]] = {
    "unit_cost": lambda problem, _: problem.supplier.basket.unit_cost,
    "duration": lambda _, state: state.safety_days,
    "sensitivity": lambda _, state: state.estimate.per_product.times_due,
    "sensitivity_per_cost": lambda problem, state: (
        state.estimate.per_product.times_due / np.maximum(problem.supplier.basket.unit_cost, EPS)
    ),
}
LEAST_SHARE = 0.02  # of the best ranking's weight, so that the adaptive search gives up on none for good


class Chooser:
    """A chooser uses one ranking, or draws one at each step: at `random`, or by its savings so far (`adaptive`)."""

    def __init__(self, name: str, problem: Problem) -> None:
        self._name, self._problem = name, problem
        self._random = problem.random(name)
        self._saved, self._steps = np.zeros((2, len(RANKINGS)))
        self._last = 0

    def weights(self) -> Floats:
        """Return the chance of each ranking at the next step."""
        if self._name in RANKINGS:
            weights = np.array([name == self._name for name in RANKINGS], np.float64)
        elif self._name == "random":
            weights = np.ones(len(RANKINGS))
        elif not self._steps.all():
            weights = (self._steps == 0).astype(np.float64)
        else:
            weights = np.maximum(self._saved / self._steps, EPS)
            weights = np.maximum(weights, LEAST_SHARE * weights.max())
        return np.asarray(weights / weights.sum())

    def scores(self, state: Candidate) -> Floats:
        """Score each product. The highest is lowered first and raised last."""
        self._last = int(self._random.choice(len(RANKINGS), p=self.weights()))
        scores = list(RANKINGS.values())[self._last](self._problem, state)
        return scores if self._problem.settings.pick == "largest" else -scores

    def credit(self, saving: float) -> None:
        """Record what the last ranking's step saved."""
        self._saved[self._last] += saving
        self._steps[self._last] += 1
