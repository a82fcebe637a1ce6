"""The weekly job for one supplier: new sales and stock under the standing safety days, without a search."""

import math
from collections.abc import Mapping
from dataclasses import replace

from jrp_dagster.model.ordering.current import baseline_policy
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.planning.as_is import estimate_of, figures_of, per_product, simulator_of, with_days
from jrp_dagster.planning.orders import order_frames
from jrp_dagster.planning.projection import outlooks_of, projection_frames
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import percent
from jrp_dagster.settings.plan import PlanSettings

# Drift is flagged when failed purchases are this many times, or this small a share of, what the target allows.
TOO_MANY, TOO_FEW = 1.25, 0.5


def _drift(estimate: Estimate, target: float) -> tuple[str, str]:
    noise = 0.0 if math.isnan(estimate.half_width) else estimate.half_width
    loss, allowed = 1 - estimate.service_level, 1 - target
    figures = f"The standing days now give {percent(estimate.service_level)} against a target of {percent(target)}"
    if loss - noise > allowed * TOO_MANY:
        return "below_target", f"{figures}: plan this supplier again."
    if loss + noise < allowed * TOO_FEW:
        return "above_target", f"{figures}: planning again may free stock."
    return "on_target", f"{figures}."


def review_supplier(
    tables: Tables,
    settings: PlanSettings,
    standing_days: Mapping[str, float],
    standing_units: Mapping[str, float] | None = None,
) -> Frames:
    """`supplier_drift` and the order tables. Products without standing days keep their current rule.

    `standing_units` is the safety stock that the days stood for when they were planned.
    """
    supplier = tables.suppliers.iloc[0]
    row = {"supplier_id": supplier["supplier_id"], "target_service_level": supplier["target_service_level"]}
    simulator = simulator_of(tables, settings)
    estimate = None
    frames: Frames = {}
    if simulator is not None:
        policy = baseline_policy(with_days(simulator.supplier, standing_days))
        policy = replace(policy, planned_safety_stock=per_product(simulator.supplier, standing_units or {}))
        estimate = estimate_of(simulator, policy)
        frames |= order_frames(tables, simulator, policy)
        if estimate is not None:
            frames |= projection_frames(tables, simulator, outlooks_of(simulator, policy))
    drift, message = "no_demand", "There is no demand to judge."
    if estimate is not None:
        drift, message = _drift(estimate, supplier["target_service_level"])
        row |= {name: value for name, value in figures_of(estimate).items() if name != "fill_rate"}
    return {"supplier_drift": one_row(**row, drift=drift, message=message), **frames}
