"""The cost objective against the optima of Zipkin (2008), "Old and new methods for lost-sales inventory systems".

Demand is Poisson with mean 5 a day, and a unit left after a day's sales costs 1. The planner is not told the mean:
it learns it from the history. Costs are recounted from the backtest's orders, over many independent products.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import with_settings
from jrp_dagster import load

OPTIMAL = {  # by the penalty for a lost sale, for lead times 1 to 4
    4: (4.04, 4.40, 4.60, 4.73),
    9: (5.44, 6.09, 6.53, 6.84),
    19: (6.68, 7.66, 8.36, 8.89),
    39: (7.84, 9.11, 10.04, 10.79),
}
DATES = pd.date_range(end="2026-06-30", periods=4 * 365, name="date")
SETTINGS = ["method=dynamic", "objective=cost", "holding_cost_rate=1", "runs=20"]
UNIT_COST = 365  # at that rate, a unit held for a day costs 1


def write_input(folder: Path, demand: pd.DataFrame, penalty: int, lead_time: int) -> None:
    demand.stack().rename("quantity").reset_index().to_parquet(folder / "sales.parquet")
    terms = {"lead_time_days": lead_time, "review_period_days": 1, "min_reorder_interval_days": 0}
    pd.DataFrame([{"supplier_id": "S", "target_service_level": 0.9, **terms}]).to_csv(
        folder / "suppliers.csv", index=False
    )
    product = {"supplier_id": "S", "unit_cost": UNIT_COST, "shortage_cost": penalty, "safety_stock_days": 1}
    pd.DataFrame({"product_id": demand.columns, **product, "on_hand": 0}).to_csv(folder / "products.csv", index=False)


def daily_costs(orders: pd.DataFrame, demand: pd.DataFrame, cut_date: pd.Timestamp, penalty: int) -> np.ndarray:
    """Each product's mean cost a day. A delivery comes after its day's sales: in Zipkin's terms, before the next's."""
    demand = demand[cut_date:]
    arrivals = orders.pivot_table("quantity", "arrival_date", "product_id", "sum").reindex_like(demand).fillna(0)
    stock, cost = arrivals.to_numpy()[0], 0.0
    for wanted, arriving in zip(demand.to_numpy()[1:], arrivals.to_numpy()[1:], strict=True):
        left = np.maximum(stock - wanted, 0)
        cost += left + penalty * np.maximum(wanted - stock, 0)
        stock = left + arriving
    return cost / (len(demand) - 1)


def measure(penalty: int, lead_time: int, products: int, overrides: list[str]) -> np.ndarray:
    units = np.random.default_rng([penalty, lead_time]).poisson(5, (len(DATES), products))
    demand = pd.DataFrame(units, DATES).add_prefix("P").rename_axis(columns="product_id")
    with TemporaryDirectory() as folder:
        write_input(Path(folder), demand, penalty, lead_time)
        frames = load(folder, [*SETTINGS, *overrides]).backtest()
    orders = frames["backtest_orders"].query("policy == 'recommended'")
    return daily_costs(orders, demand, frames["backtest"]["cut_date"].iloc[0], penalty)


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("--products", type=int, default=100)
    parser.add_argument("--penalties", type=int, nargs="+", default=list(OPTIMAL), choices=list(OPTIMAL))
    arguments, gaps = parser.parse_args(), []
    for penalty in arguments.penalties:
        for lead_time, optimal in enumerate(OPTIMAL[penalty], start=1):
            costs = measure(penalty, lead_time, arguments.products, arguments.overrides)
            gaps.append(costs.mean() / optimal - 1)
            error = costs.std(ddof=1) / len(costs) ** 0.5 / optimal
            figures = f"{costs.mean():.2f} against {optimal:.2f}, {gaps[-1]:+.1%} (standard error {error:.1%})"
            print(f"penalty {penalty}, lead time {lead_time}: {figures}", flush=True)
    print(f"mean gap to the optimum: {np.mean(gaps):+.2%}")


if __name__ == "__main__":
    main()
