"""The main job for one supplier: search, confirm, and put the advice into tables."""

from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Flags
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.current import has_rule, starting_policy
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.advice.constraints import constraint_costs
from jrp_dagster.planning.advice.locations import location_summary
from jrp_dagster.planning.advice.messages import below_minimum_share, own_minimum_misses, summary_message
from jrp_dagster.planning.advice.projection import outlooks_of, projection_frames
from jrp_dagster.planning.advice.promise import Promise, horizons_a_year
from jrp_dagster.planning.advice.reasons import why_not_stocked
from jrp_dagster.planning.as_is import baseline_of, simulator_of
from jrp_dagster.planning.orders.proposal import order_frames
from jrp_dagster.planning.recommendations import recommendations
from jrp_dagster.planning.results import MAIN_FIGURES, Frames, joined, summary_row, warnings_frame
from jrp_dagster.planning.rules import rule_of
from jrp_dagster.planning.rules.columns import under_days
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import counted
from jrp_dagster.search.advisor import Advice, Advisor, best_of
from jrp_dagster.search.bounds import starting_days
from jrp_dagster.search.choice import advisor_for
from jrp_dagster.settings.plan import PlanSettings


def _per_product(
    policy: str, promise: Promise, estimate: Estimate | None, known: Flags | bool = True
) -> dict[str, Any]:
    if estimate is None:
        return _per_supplier(policy, promise, None)
    figures = {
        "service_level": np.where(known, estimate.product_service, np.nan),
        "fill_rate": np.where(known, estimate.product_fill_rate, np.nan),
        "inventory_value": estimate.product_value,
        **promise.of_products(estimate),
    }
    return {f"{policy}_{name}": values for name, values in figures.items()}


def _per_supplier(policy: str, promise: Promise, estimate: Estimate | None) -> dict[str, float]:
    names = ("service_level", "fill_rate", "inventory_value")
    figures = {name: getattr(estimate, name) if estimate else np.nan for name in names}
    return {
        f"{policy}_{name}": value
        for name, value in (figures | (promise.of_supplier(estimate) if estimate else {})).items()
    }


def _summary(tables: Tables, solver: Advisor[Any], chosen: Advice, promise: Promise, early_loss: float) -> pd.DataFrame:
    estimate, supplier = chosen.estimate, solver.fresh.supplier
    low, high = estimate.service_range
    bounds_cost = solver.cost_of_bounds(chosen)
    return summary_row(
        tables,
        "ok" if chosen.meets_target else "target_unreachable",
        summary_message(solver, chosen, early_loss),
        search=chosen.search,
        service_measure=solver.fresh.settings.service_measure,
        **_per_supplier("current", promise, solver.current),
        **_per_supplier("recommended", promise, estimate),
        best_sellers=int(promise.best_sellers[supplier.places.first_depot if supplier.places else ...].sum()),
        service_half_width=estimate.half_width,
        recommended_service_low=low,
        recommended_service_high=high,
        service_with_comebacks=estimate.with_comebacks.service_level,
        unbounded_inventory_value=estimate.inventory_value * (1 - bounds_cost),
        orders_per_year=estimate.per_run.orders.mean() * horizons_a_year(supplier),
        below_minimum_share=below_minimum_share(chosen),
        runs=estimate.runs,
        **({} if solver.fresh.settings.has_target else {"target_service_level": np.nan}),
    )


def _comparison(outcomes: list[Advice], chosen: Advice) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "search": outcome.search,
            "service_level": outcome.estimate.service_level,
            "service_half_width": outcome.estimate.half_width,
            "inventory_value": outcome.estimate.inventory_value,
            "replications": outcome.replications,
            "seconds": outcome.seconds,
            "meets_target": outcome.meets_target,
            "chosen": outcome is chosen,
        }
        for outcome in outcomes
    )


def _without_demand(tables: Tables, simulator: Simulator | None) -> Frames:
    if simulator is None:
        return {"supplier_summary": summary_row(tables, "no_demand", "The supplier has no products.")}
    supplier, expected = simulator.supplier, simulator.source.expected
    stocked = expected.stocked
    days = starting_days(simulator) * (not supplier.places)
    reasons = [
        f"{'Keep' if ruled else 'Set'} {counted(days[at] * tables.period_days, 'day')}: "
        f"{'no sale was simulated' if stocked[at] else why_not_stocked(supplier, at)}."
        for at, ruled in enumerate(has_rule(supplier))
    ]
    if (
        stocked.any()
        and not (expected.rate * window_sums(expected.shape, np.zeros(1, np.int64), supplier.horizon_days)).any()
    ):
        message = "The forecast is zero for every product."
    elif stocked.any():
        message = "No sale was simulated, so there is no service level to judge."
    elif not supplier.basket.orderable.any():
        message = "Every product is marked as discontinued."
    elif supplier.history.selling_days.any():
        message = "Every product has stopped selling."
    else:
        message = "No product has any sales."
    return {
        "supplier_summary": summary_row(tables, "no_demand", message),
        "recommendations": under_days(simulator, days, **dict.fromkeys(MAIN_FIGURES, np.nan), reason=reasons),
        **order_frames(tables, simulator, starting_policy(supplier) if supplier.places else DaysPolicy(days)),
    }


def plan_supplier(
    tables: Tables, settings: PlanSettings, as_is: Frames | None = None, simulator: Simulator | None = None
) -> Frames:
    """All of a supplier's planning tables. `as_is` and its `simulator` only save simulating today's rule again."""
    simulator = simulator or simulator_of(tables, settings)
    current = baseline_of(simulator, as_is) if simulator else None
    if simulator is None or current is None:
        return _without_demand(tables, simulator)

    solver, supplier_id = advisor_for(simulator, current), simulator.supplier.supplier_id
    outcomes = solver.outcomes()
    chosen = best_of(outcomes)
    rule, outlooks = rule_of(chosen.policy), outlooks_of(simulator, chosen.policy)
    costs, ruled = constraint_costs(solver, chosen), has_rule(simulator.supplier)
    warnings = [
        warnings_frame(supplier_id, "products", "min_service_level", own_minimum_misses(solver, chosen)),
        warnings_frame(supplier_id, "jrp.toml", "method", rule.warnings(simulator.supplier, chosen, costs)),
    ]
    promise = Promise(simulator, chosen.estimate)
    per_product = {
        **_per_product("current", promise, solver.current, ruled),
        **_per_product("recommended", promise, chosen.estimate),
        "best_seller": promise.best_sellers,
    }
    own = {
        "supplier_summary": _summary(tables, solver, chosen, promise, outlooks["recommended"].early_loss),
        "recommendations": recommendations(solver, chosen, **per_product),
        "search_comparison": _comparison(outcomes, chosen).assign(supplier_id=supplier_id),
        "service_frontier": pd.DataFrame(solver.frontier(chosen)).assign(supplier_id=supplier_id),
        "constraint_costs": costs,
        "data_issues": pd.concat(warnings, ignore_index=True),
        **projection_frames(tables, simulator, outlooks),
    }
    if places := simulator.supplier.places:
        own["location_summary"] = location_summary(tables, simulator, places, chosen.estimate)
    return joined(own, order_frames(tables, simulator, chosen.policy, outlooks["recommended"]))
