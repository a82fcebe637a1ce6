"""The simulator's speed on the sample's 50 products, with containers, beside PyPI's `replenishment` in the same run.

With drawing, every run's demand and its forecast at each review are made anew. The package is handed its demand.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from replenishment import ReorderPointPolicy, simulate_replenishment

from benchmarks.common import SAMPLE, seconds, supplier_of
from jrp_dagster import load
from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.simulation.threads import thread_count
from jrp_dagster.search.advisor import best_of
from jrp_dagster.search.choice import advisor_for
from jrp_dagster.settings import PlanSettings

RUNS, DAYS, TURNS = 2000, 365, 9
METHODS = {"paper": "days rule", "calibrated": "days rule", "dynamic": "dynamic rule"}


def peer_work(demand: np.ndarray) -> Callable[[], None]:
    """Simulate the package's cheapest policy, a fixed reorder point, one product at a time."""
    columns = [(column.tolist(), int(column.mean() * 130) + 1) for column in demand.T]

    def work() -> None:
        for sales, point in columns:
            policy = ReorderPointPolicy(point, point // 9 + 1)
            simulate_replenishment(periods=DAYS, demand=sales, initial_on_hand=point, lead_time=105, policy=policy)

    return work


def policy_of(simulator: Simulator) -> Policy:
    """The sample's safety days, or the dynamic rule at the price that meets the sample's target."""
    days = DaysPolicy(simulator.supplier.safety_days)
    if simulator.settings.ordering != "dynamic":
        return days
    settled = Simulator(simulator.supplier, PlanSettings(method="dynamic"))
    return best_of(advisor_for(settled, settled.precise_estimate(days)).outcomes()).policy


def least_seconds(*works: Callable[[], object]) -> Floats:
    """Time the works in turns, and keep each one's best: whatever else a machine does can only slow them."""
    return np.array([[seconds(work, 1) for work in works] for _ in range(TURNS)]).min(axis=0)


def compare(simulator: Simulator, demand: np.ndarray) -> str:
    """Measure with drawing, and on draws that are kept, as they are for a search's candidates."""
    policy, size = policy_of(simulator), RUNS * DAYS * simulator.source.products
    peer, drawing, kept = np.array([demand.size, size, size]) / least_seconds(
        peer_work(demand),
        lambda: simulator.on_stream("new").estimate(policy, RUNS),
        lambda: simulator.estimate(policy, RUNS),
    )
    return (
        f"replenishment {peer / 1e6:.2f}; with drawing {drawing / 1e6:,.0f} ({drawing / peer:,.0f} times); "
        f"on kept draws {kept / 1e6:,.0f} ({kept / peer:,.0f} times)"
    )


def main() -> None:
    supplier = replace(supplier_of(load(SAMPLE), "B"), horizon_days=DAYS)
    demand = supplier.history.demand[-DAYS:].astype(int)
    print(f"Million product-days a second; the simulator has {thread_count()} threads")
    for method, rule in METHODS.items():
        print(f"{rule}, {method}: {compare(Simulator(supplier, PlanSettings(method=method, start='today')), demand)}")


if __name__ == "__main__":
    main()
