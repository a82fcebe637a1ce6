"""Stock freed by each search at equal service and bounds, on real suppliers with 12 to 70 products."""

import pandas as pd

from benchmarks.common import real_suppliers, with_midway_target
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.as_is import estimate_under
from jrp_dagster.search.solve import SEARCHES, Solver, compare
from jrp_dagster.settings import PlanSettings

THE_FIVE = [name for name in SEARCHES if name not in ("adaptive", "marginal")]


def savings(settings: PlanSettings) -> pd.DataFrame:
    """Per supplier and search, in per cent of the current stock."""
    rows = {}
    for supplier in real_suppliers(12, 70):
        simulator = Simulator(with_midway_target(supplier, settings), settings)
        solver = Solver(simulator, estimate_under(simulator, {}))
        outcomes = {outcome.search: outcome for outcome in compare(solver)}
        stock = {name: o.estimate.inventory_value if o.meets_target else None for name, o in outcomes.items()}
        stock["no_bounds"] = stock["marginal"] * (1 - solver.cost_of_bounds(outcomes["marginal"]))
        row = 100 * (1 - pd.Series(stock, dtype=float) / solver.current.inventory_value)
        row["marginal_replications"] = outcomes["marginal"].replications
        row["duration_replications"] = outcomes["duration"].replications
        rows[supplier.supplier_id] = row
    table = pd.DataFrame(rows).T
    return table.assign(best_of_five=table[THE_FIVE].max(axis=1))


def main() -> None:
    for method, max_runs in (("calibrated", 10_000), ("paper", 200)):  # the paper searches on all its runs
        table = savings(PlanSettings(method=method, search="all", max_runs=max_runs))
        lead = table["marginal"] - table["best_of_five"]
        print(f"\nmethod = {method}\n{table.round(2).to_string()}\n{table.mean().round(2).to_string()}")
        print(f"marginal / best of five: {table['marginal'].mean() / table['best_of_five'].mean():.2f}")
        print(f"ahead for {(lead > 0).sum()} of {len(table)}; least lead {lead.min():+.2f} points of stock")


if __name__ == "__main__":
    main()
