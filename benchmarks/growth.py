"""The default search on the sample's 50 products, and how time and memory grow with products and runs."""

from dataclasses import replace

import numpy as np

from benchmarks.common import SAMPLE, seconds, supplier_of
from benchmarks.memory import peak_gib
from jrp_dagster import load
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Basket, Stock, Supplier, UnitRule
from jrp_dagster.search.solve import Solver, compare
from jrp_dagster.settings import PlanSettings


def multiplied(supplier: Supplier, times: int) -> Supplier:
    """Each product this many times, with its history shifted by whole weeks, in containers as much larger."""
    terms, demand = supplier.terms, supplier.history.demand
    return replace(
        supplier,
        product_ids=tuple(f"{copy}{name}" for copy in range(times) for name in supplier.product_ids),
        terms=terms._replace(
            container_volume=terms.container_volume * times, container_weight=terms.container_weight * times
        ),
        basket=Basket._make(np.tile(column, times) for column in supplier.basket),
        stock=Stock.without_orders(np.tile(supplier.stock.on_hand, times)),
        history=replace(
            supplier.history, demand=np.hstack([np.roll(demand, 7 * copy, axis=0) for copy in range(times)])
        ),
        forecast=np.tile(supplier.forecast, times),
        safety_days=np.tile(supplier.safety_days, times),
        min_service_level=np.tile(supplier.min_service_level, times),
        groups=supplier.groups * times,
        unit_rule=UnitRule._make(np.tile(column, times) for column in supplier.unit_rule),
    )


def simulation(supplier: Supplier, runs: int) -> float:
    return seconds(lambda: Simulator(supplier, PlanSettings()).estimate(supplier.safety_days, runs), 3)


def search(supplier: Supplier, runs: int) -> float:
    def work() -> None:
        simulator = Simulator(supplier, PlanSettings(runs=runs))
        compare(Solver(simulator, simulator.precise_estimate(supplier.safety_days)))

    return seconds(work, 3)


def main() -> None:
    dataset = load(SAMPLE)
    print(f"all tables of supplier B, default search: {seconds(lambda: dataset.search('B'), 3):.1f} s")
    supplier = supplier_of(dataset, "B")
    larger = multiplied(supplier, 10)
    for timed, runs in ((simulation, 500), (search, 50)):
        base = timed(supplier, runs)
        by_products, by_runs = timed(larger, runs) / base, timed(supplier, 10 * runs) / base
        print(
            f"{timed.__name__}, from 50 products and {runs} runs: ten times the products take "
            f"{by_products:.1f} times as long, ten times the runs {by_runs:.1f}"
        )
    for runs in (10_000, 100_000):
        Simulator(supplier, PlanSettings()).estimate(supplier.safety_days, runs)
        print(f"peak memory after {runs:,} runs: {peak_gib():.2f} GiB")


if __name__ == "__main__":
    main()
