"""The cost objective on the twelve items of Atkins and Iyogun (1988), the standard test of joint replenishment.

The parameters are recalled, not read from the paper. Computed from them, the best periodic (s,S) rule costs 2,266 a
year. Demand is Poisson and is backordered. Costs are recounted from the stock and the orders of long runs.

As the problem is stated, the distribution of demand is known. It is also run with only the means given, as a forecast
whose errors are fitted to eight years of sales, and with nothing given but those sales.
"""

import argparse
from itertools import product

import numpy as np

from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.fitting import fitted_constants
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.simulation.replay import replay
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Basket, History, Stock, Supplier, Terms
from jrp_dagster.search.objectives import LeastCost
from jrp_dagster.settings import PlanSettings

BEST_PERIODIC = 2266
YEAR, HISTORY_YEARS, SETTLING_YEARS = 365, 8, 3
YEARLY_DEMAND = np.array([40, 35, 40, 40, 40, 20, 20, 20, 28, 20, 20, 20])
LINE_COST = np.array([10.0, 10, 20, 20, 40, 20, 40, 40, 60, 60, 80, 80])
LEAD_TIME_YEARS = np.array([0.2, 0.5, 0.2, 0.1, 0.2, 1.5, 1, 1, 1, 1, 1, 1])
ORDER_COST, HOLDING_COST, SHORTAGE_COST = 150, 6, 30
SETTINGS = PlanSettings(method="dynamic", objective="cost", backorders=True)
POISSON = Constants(dispersion=1, drift_error=0, thin_error=0, shift_error=0, launch_error=0)
KNOWLEDGE = ("distribution", "means", "sales")


def supplier_of(history: np.ndarray, review_period_days: int, days: int, known: str) -> Supplier:
    ones, lead_times = np.ones(len(LINE_COST)), np.rint(LEAD_TIME_YEARS * YEAR).astype(np.int64)
    unit_cost = ones * HOLDING_COST / SETTINGS.holding_cost_rate
    sales, constants = History(history.astype(float)), POISSON
    if known != "distribution":
        constants = fitted_constants(sales, np.ones(history.shape), lead_times + review_period_days)
    return Supplier(
        supplier_id="S",
        product_ids=tuple(f"P{number:02}" for number in range(len(ones))),
        terms=Terms(YEAR, review_period_days=review_period_days, backorders=True, order_cost=ORDER_COST),
        basket=Basket(
            unit_cost,
            ones,
            ones,
            0 * ones,
            0 * ones,
            lead_times,
            shortage_cost=SHORTAGE_COST * ones,
            line_cost=LINE_COST,
        ),
        stock=Stock.without_orders(np.ceil(YEARLY_DEMAND * (LEAD_TIME_YEARS + 0.5))),
        history=sales,
        forecast=np.tile(YEARLY_DEMAND / YEAR, (0 if known == "sales" else days, 1)),
        safety_days=ones * np.nan,
        min_service_level=ones * np.nan,
        target_service_level=0.95,
        pooled=Pooled(constants),
    )


def yearly_costs(
    years: int, review_period_days: int = 7, seed: int = 0, known: str = "distribution"
) -> dict[str, float]:
    days = (HISTORY_YEARS + SETTLING_YEARS + years) * YEAR
    history, demand = np.split(
        np.random.default_rng(seed).poisson(YEARLY_DEMAND / YEAR, (days, 12)), [HISTORY_YEARS * YEAR]
    )
    simulator = Simulator(supplier_of(history, review_period_days, days, known), SETTINGS)
    run = replay(simulator, LeastCost(simulator).at_one, simulator.supplier.stock, demand.astype(float))
    judged = years * YEAR
    ordered, stock = run.ordered[-judged:] > 0, np.maximum(run.stock[-judged - 1 :], 0)
    return {
        "orders": ORDER_COST * ordered.any(axis=1).sum() / years,
        "lines": (ordered @ LINE_COST).sum() / years,
        "holding": HOLDING_COST * stock[1:].sum() / judged,
        "shortage": SHORTAGE_COST * np.maximum(run.demand[-judged:] - stock[:-1], 0).sum() / years,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=100)
    parser.add_argument("--runs", type=int, default=8)
    parser.add_argument("--review-periods", type=int, nargs="+", default=[7])
    arguments = parser.parse_args()
    for known, period in product(KNOWLEDGE, arguments.review_periods):
        runs = [yearly_costs(arguments.years, period, seed, known) for seed in range(arguments.runs)]
        totals = np.array([sum(costs.values()) for costs in runs])
        parts = ", ".join(f"{name} {np.mean([costs[name] for costs in runs]):.0f}" for name in runs[0])
        error = totals.std(ddof=1) / len(totals) ** 0.5
        print(
            f"{known} known, review every {period} days: {totals.mean():,.0f} a year ({parts}), "
            f"{totals.mean() / BEST_PERIODIC - 1:+.1%} against {BEST_PERIODIC:,} (standard error {error:.0f})",
            flush=True,
        )


if __name__ == "__main__":
    main()
