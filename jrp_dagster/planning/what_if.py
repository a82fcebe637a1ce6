"""One supplier under other safety days, other terms or given demand."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.current import current_policy
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.replay import replay
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.as_is import estimate_under, figures_of, simulator_of, with_days
from jrp_dagster.planning.suppliers import daily_totals, model_days
from jrp_dagster.planning.tables import Tables
from jrp_dagster.search.advisor import best_of
from jrp_dagster.search.choice import advisor_for
from jrp_dagster.search.solve import Solver, compare
from jrp_dagster.settings.plan import PlanSettings

REPLAY_COLUMNS = ["day", "product_id", "demand", "sold", "on_hand", "ordered"]
NO_DEMAND = {
    "service_level": None,
    "service_half_width": None,
    "fill_rate": None,
    "inventory_value": None,
    "runs": 0,
}
NO_RULE = (
    "There is no rule to simulate: give safety days, or a reorder point, for most products. "
    "With a target or other terms, at_target has the advice."
)


def simulate_days(
    tables: Tables, settings: PlanSettings, safety_days: Mapping[str, float], search: bool = False
) -> dict[str, Any]:
    """The figures under these days; with `search`, also those of the least stock that meets the target."""
    simulator = simulator_of(tables, settings.for_days_rule() if safety_days else settings)
    estimate = estimate_under(simulator, safety_days)
    if simulator is None or estimate is None:
        return dict(NO_DEMAND)
    has_rule = current_policy(with_days(simulator.supplier, safety_days))
    figures: dict[str, Any] = figures_of(estimate) if has_rule else {**NO_DEMAND, "note": NO_RULE}
    if search:
        current = estimate_under(simulator, {}) if safety_days else estimate
        chosen = best_of(advisor_for(simulator, current or estimate).outcomes())
        target = {
            "target_service_level": simulator.supplier.target_service_level,
            "meets_target": chosen.meets_target,
        }
        figures["at_target"] = {**target, **figures_of(chosen.estimate)}
    return figures


def difference(changed: Mapping[str, Any], today: Mapping[str, Any]) -> dict[str, Any]:
    """The changed figures less today's."""
    compared = ("service_level", "fill_rate", "inventory_value")
    result = {name: changed[name] - today[name] for name in compared if None not in (changed[name], today[name])}
    if "at_target" in changed and "at_target" in today:
        result["at_target"] = difference(changed["at_target"], today["at_target"])
    return result


def _given_or_recommended(simulator: Simulator, safety_days: Mapping[str, float]) -> Policy:
    """Today's rule with these safety days. Where that leaves no rule, the other products get the advice."""
    supplier = with_days(simulator.supplier, safety_days)
    if policy := current_policy(supplier):
        return policy
    baseline = estimate_under(simulator, {})
    if baseline and not safety_days:
        return best_of(advisor_for(simulator, baseline).outcomes()).policy  # type: ignore[no-any-return]
    days = best_of(compare(Solver(simulator, baseline))).safety_days if baseline else 0.0
    return DaysPolicy(np.where(np.isnan(supplier.safety_days), days, supplier.safety_days))


def replay_demand(
    tables: Tables, settings: PlanSettings, sales: pd.DataFrame, safety_days: Mapping[str, float]
) -> pd.DataFrame:
    """One run from today's stock, to the end of the horizon or of `sales`, whichever is later.

    Customer orders count as demand on their day, and what cannot be shipped of them is backordered.
    """
    simulator = simulator_of(tables, settings)
    if simulator is None:
        return pd.DataFrame(columns=REPLAY_COLUMNS)
    supplier = simulator.supplier
    sales = sales[sales["product_id"].isin(supplier.product_ids)]
    days = int(model_days(tables, sales["date"]).max(initial=supplier.horizon_days))
    demand = daily_totals(tables, supplier.product_ids, sales, 1, days)
    course = replay(simulator, _given_or_recommended(simulator, safety_days), supplier.stock, demand)
    on_hand, waiting = np.maximum(course.stock, 0), np.maximum(-course.stock, 0)
    firm = supplier.stock.known_demand_by_day(days) + course.demand * settings.backorders
    sold = firm - np.diff(waiting, axis=0, prepend=waiting[:1])
    if not settings.backorders:
        sold += np.minimum(course.demand, np.vstack([on_hand[:1], on_hand[:-1]]))
    wanted = course.demand + supplier.stock.known_demand_by_day(days)
    units = {"demand": wanted, "sold": sold, "on_hand": on_hand, "ordered": course.ordered}
    if settings.backorders or waiting.any():
        units["backordered"] = waiting
    return pd.DataFrame(
        {
            "day": np.repeat(np.arange(days + 1) * tables.period_days, len(supplier.product_ids)),
            "product_id": supplier.product_ids * (days + 1),
            **{name: values.ravel().astype(np.int64) for name, values in units.items()},
        }
    )
