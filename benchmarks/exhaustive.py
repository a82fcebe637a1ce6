"""The marginal search against every combination of whole-day steps, on real baskets of 2 to 4 products."""

from itertools import islice, product

import numpy as np

from benchmarks.common import real_suppliers, with_midway_target
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.marginal import Marginal
from jrp_dagster.search.problem import Goal, Problem
from jrp_dagster.settings import PlanSettings

RUNS, FEWEST_SELLING_DAYS = 100, 100


def least_stock(problem: Problem) -> tuple[float, int]:
    """The least inventory value that meets the target, and the number of combinations tried."""
    choices = [
        days + step * np.arange(np.ceil((lowest - days) / step), np.floor((highest - days) / step) + 1)
        for days, lowest, highest, step, _ in zip(problem.supplier.safety_days, *problem.bounds, strict=True)
    ]
    combinations, least = map(np.array, product(*choices)), np.inf
    while batch := list(islice(combinations, 256)):
        meeting = (c for c in problem.try_all(batch) if c.meets(problem.supplier.target_service_level))
        least = min([least, *(candidate.estimate.inventory_value for candidate in meeting)])
    return least, problem.replications


def main() -> None:
    suppliers = [s for s in real_suppliers(2, 4) if s.history.selling_days.sum() >= FEWEST_SELLING_DAYS]
    for method in ("calibrated", "paper"):
        # The exhaustive search knows no product floor, and a low ceiling keeps it to minutes.
        settings = PlanSettings(method=method, runs=RUNS, ceiling="days", max_safety_factor=1.25, max_service_gap=1)
        gaps = []
        for supplier in suppliers:
            simulator = Simulator(with_midway_target(supplier, settings), settings)
            if not simulator.source.expected.stocked.any():
                continue
            searched, enumerated = Problem(simulator, RUNS), Problem(simulator, RUNS)
            highest = np.minimum(searched.bounds.highest, supplier.safety_days * settings.max_safety_factor)
            searched.bounds = enumerated.bounds = searched.bounds._replace(highest=highest)
            goal = Goal(simulator.supplier.target_service_level, supplier.min_service_level)
            found = Marginal(searched).solve(goal)
            least, tried = least_stock(enumerated)
            gaps.append(found.estimate.inventory_value / least - 1)
            print(f"{method} {supplier.supplier_id}: {gaps[-1]:+.2%}, {searched.replications} against {tried} tried")
        print(f"{method}: worst gap {max(gaps):+.2%}, mean {np.mean(gaps):+.2%}, on {len(gaps)} baskets")


if __name__ == "__main__":
    main()
