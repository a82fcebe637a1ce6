"""Plan as of a year ago with only what was known then, replay the real year, and set promise beside outcome."""

from dataclasses import replace

import pandas as pd

from jrp_dagster.model.cut import cut_history
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.simulation.replay import replay, warmed_up_stock
from jrp_dagster.model.simulation.scenarios import settling_days
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.as_is import estimate_under
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.suppliers import build_supplier, dates_of
from jrp_dagster.planning.tables import Tables
from jrp_dagster.search.solve import Solver, best_of, compare
from jrp_dagster.settings.plan import PlanSettings

TEST_DAYS, SHORTEST_TEST_DAYS = 365, 28


def _skipped(tables: Tables, reason: str) -> Frames:
    return {"backtest_skipped": one_row(supplier_id=tables.suppliers["supplier_id"].iloc[0], reason=reason)}


def backtest_supplier(tables: Tables, settings: PlanSettings) -> Frames:
    """The test takes a year, or half of a shorter history. Service counts every product on sale by the cut."""
    if not len(tables.products):
        return _skipped(tables, "The supplier has no products.")
    supplier = build_supplier(tables, settings)
    history, period = supplier.history, tables.period_days
    test_days = min(history.days(TEST_DAYS), len(history.demand) // 2)
    then, real_demand = cut_history(supplier, test_days)
    shortest = max(history.days(SHORTEST_TEST_DAYS), settling_days(then))
    if test_days < shortest:
        has, needs = len(history.demand) * period, 2 * shortest * period
        return _skipped(tables, f"History has {has} days; a test with this lead time needs {needs}.")
    cut_date = pd.Timestamp(dates_of(tables, -test_days))
    if not then.product_ids:
        return _skipped(tables, f"No product had sold by {cut_date:%Y-%m-%d}.")

    then = replace(then, horizon_days=test_days)
    opening = warmed_up_stock(Simulator(then, settings), DaysPolicy(then.safety_days))
    simulator = Simulator(replace(then, stock=opening), settings)
    current = estimate_under(simulator, {})
    if current is None:
        return _skipped(tables, f"Every product had stopped selling by {cut_date:%Y-%m-%d}.")
    solver = Solver(simulator, current)
    chosen = best_of(compare(solver))

    rows = []
    policies = {
        "current": (then.safety_days, solver.baseline),
        "recommended": (chosen.safety_days, chosen.estimate),
    }
    for policy, (days, promised) in policies.items():
        # A settled promise is of a policy already in effect, so each warms up under its own days.
        stock = warmed_up_stock(simulator, DaysPolicy(days)) if settings.start == "settled" else opening
        real = replay(simulator, DaysPolicy(days), stock, real_demand, vary_lead_times=True).estimate
        low, high = promised.with_comebacks.service_range
        rows.append(
            {
                "supplier_id": supplier.supplier_id,
                "policy": policy,
                "products": len(then.product_ids),
                "products_left_out": len(supplier.product_ids) - len(then.product_ids),
                "cut_date": cut_date,
                "test_days": test_days * period,
                "purchases": int(real.per_product.purchases.sum()),
                "promised_service_level": promised.with_comebacks.service_level,
                "promised_low": low,
                "promised_high": high,
                "promised_stocked_service_level": promised.service_level,
                "promised_inventory_value": promised.inventory_value,
                "realised_service_level": real.with_comebacks.service_level,
                "realised_stocked_service_level": real.service_level,
                "realised_fill_rate": real.with_comebacks.fill_rate,
                "realised_inventory_value": real.inventory_value,
            }
        )
    return {"backtest": pd.DataFrame(rows)}
