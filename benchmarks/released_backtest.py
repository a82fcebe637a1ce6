"""Release 0.1.0's backtest of some suppliers, with its frontier under open bounds, as CSV on standard output.

`five_sets` runs this against that release's code: released_backtest.py DATA STOCK_DATE SUPPLIER...
"""

import sys
from dataclasses import replace

import pandas as pd
from jrp_dagster.model.cut import cut_history
from jrp_dagster.model.replay import replay, warmed_up_stock

from jrp_dagster import Dataset, load
from jrp_dagster.model.simulator import Simulator
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.search.solve import FRONTIER_LOSSES, Solver

RUNS = 200
OPEN_BOUNDS = {"min_safety_factor": 0.0, "max_service_gap": 1.0}


def rows_of(dataset: Dataset, supplier_id: str) -> list[dict]:
    backtest = dataset.backtest(supplier_id).get("backtest")
    if backtest is None:
        return []
    advice = backtest.set_index("policy").loc["recommended"]
    settings = dataset.settings.model_copy(update=OPEN_BOUNDS)
    supplier = build_supplier(dataset.supplier(supplier_id), settings)
    days = advice["test_days"] // supplier.history.period_days
    then, demand = cut_history(supplier, days)
    simulator = Simulator(replace(then, horizon_days=days), settings)
    solver = Solver(simulator, simulator.precise_estimate(then.safety_days))
    chosen = solver.run("marginal")
    levels = 1 - max(1 - chosen.found.service_level, settings.half_width) * FRONTIER_LOSSES
    rows = [{"kind": "advice", **advice.rename(lambda name: name.removeprefix("realised_"))}]
    for safety_days in (chosen.safety_days, *solver.marginal.frontier(chosen.goal, levels)):
        stock = warmed_up_stock(simulator, safety_days)
        real = replay(simulator, safety_days, stock, demand, vary_lead_times=True).estimate.with_comebacks
        figures = {name: getattr(real, name) for name in ("service_level", "fill_rate", "inventory_value")}
        rows.append({"kind": "frontier", "supplier_id": supplier_id, **figures})
    return rows


if __name__ == "__main__":
    data, stock_date, *supplier_ids = sys.argv[1:]
    dataset = load(data, runs=RUNS, stock_date=stock_date)
    pd.DataFrame(row for one in supplier_ids for row in rows_of(dataset, one)).to_csv(sys.stdout, index=False)
