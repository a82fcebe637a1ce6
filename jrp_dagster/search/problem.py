"""What a search is given, and what it must offer."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from jrp_dagster.model.chance import text_key
from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.bounds import bounds_of, starting_days


class Goal(NamedTuple):
    """The service to reach on the search's own runs: the basket's, and each product's (NaN for none)."""

    service_level: float
    product_service: Floats


class Candidate(NamedTuple):
    safety_days: Floats
    estimate: Estimate

    def meets(self, service_level: float) -> bool:
        return self.estimate.service_level >= service_level - EPS


class Search(Protocol):
    optimises: bool  # it seeks the least stock, each product's own minimum included; a heuristic only follows a ranking

    def solve(self, goal: Goal) -> Candidate:
        """Find days that meet the goal, or else give the best service. It may be called again with a higher goal."""


class Problem:
    """A problem simulates a search's candidates on one fixed set of runs, and counts them."""

    def __init__(self, simulator: Simulator, runs: int) -> None:
        self.simulator, self.runs = simulator, runs
        self.supplier, self.settings = simulator.supplier, simulator.settings
        self.start, self.bounds = starting_days(simulator), bounds_of(simulator)
        self.default_floor = self.supplier.target_service_level - self.settings.max_service_gap
        self.replications = 0

    def random(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(text_key(self.settings.seed, self.supplier.supplier_id, purpose))

    def try_all(self, candidates: Sequence[Floats]) -> list[Candidate]:
        self.replications += len(candidates)
        return list(map(Candidate, candidates, self.simulator.estimates(candidates, self.runs)))

    def try_days(self, safety_days: Floats) -> Candidate:
        return self.try_all([safety_days])[0]
