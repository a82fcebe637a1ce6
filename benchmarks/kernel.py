"""The kernel's speed on the sample's 50 products, with containers, beside PyPI's `replenishment` in the same run."""

from dataclasses import replace

import numpy as np
from replenishment import ReorderPointPolicy, simulate_replenishment

from benchmarks.common import SAMPLE, seconds, supplier_of
from jrp_dagster import load
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.simulation.threads import in_threads, thread_count
from jrp_dagster.settings import PlanSettings

RUNS, DAYS = 2000, 365


def peer_rate(demand: np.ndarray) -> float:
    """Product-days a second with its cheapest policy, a fixed reorder point, one product at a time."""
    columns = [(column.tolist(), int(column.mean() * 130) + 1) for column in demand.T]

    def work() -> None:
        for sales, point in columns:
            policy = ReorderPointPolicy(point, point // 9 + 1)
            simulate_replenishment(periods=DAYS, demand=sales, initial_on_hand=point, lead_time=105, policy=policy)

    return demand.size / seconds(work, 9)


def main() -> None:
    supplier = replace(supplier_of(load(SAMPLE), "B"), horizon_days=DAYS)
    peer = peer_rate(supplier.history.demand[-DAYS:].astype(int))
    print(f"replenishment: {peer / 1e6:.2f} million product-days a second; the kernel has {thread_count()} threads")
    for method in ("paper", "calibrated"):
        simulator = Simulator(supplier, PlanSettings(method=method, start="today"))
        days, size = supplier.safety_days, RUNS * DAYS * len(supplier.product_ids)
        kept = size / seconds(lambda s=simulator, d=days: s.estimate(d, RUNS), 15)
        drawing = size / seconds(lambda s=simulator, d=days: s.on_stream("new").estimate(d, RUNS), 9)
        demand = [simulator.chunk(number, RUNS)[0].scenarios.demand for number in simulator.chunks(RUNS)]
        reading = size / seconds(lambda arrays=demand: list(in_threads(np.max, arrays)), 15)
        print(
            f"{method}: {kept / 1e6:,.0f} million ({kept / peer:,.0f} times); "
            f"with drawing {drawing / 1e6:,.0f} million ({drawing / peer:,.0f} times); "
            f"{reading / kept:.1f} times as long as reading the demand"
        )


if __name__ == "__main__":
    main()
