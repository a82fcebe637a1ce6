"""The weekly job for one supplier: new sales and stock under the standing days or prices, without a search."""

import math
from collections.abc import Mapping
from functools import partial

from jrp_dagster.model.ordering.current import starting_policy
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.planning.advice.projection import outlooks_of, projection_frames
from jrp_dagster.planning.as_is import estimate_of, figures_of, simulator_of
from jrp_dagster.planning.orders.proposal import order_frames
from jrp_dagster.planning.results import Frames, joined, one_row, warnings_frame
from jrp_dagster.planning.rules import RULES
from jrp_dagster.planning.rules.days import ByDays
from jrp_dagster.planning.rules.rule import StandingPlan, StandingPrices
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import percent
from jrp_dagster.settings.plan import PlanSettings

# Drift is flagged when failed purchases are this many times, or this small a share of, what the target allows.
TOO_MANY, TOO_FEW = 1.25, 0.5


def _settles_drift(allowed: float, final_half_width: float, estimate: Estimate) -> bool:
    """Whether more runs would hardly change the verdict.

    Drift is flagged only where the loss is beyond a limit by more than the half-width. So the verdict stands once the
    confidence interval is all beyond a limit, or holds no loss that would be flagged at the final half-width.
    """
    low, high = (1 - estimate.service_level + side * estimate.half_width for side in (-1, 1))
    if low > allowed * TOO_MANY or high < allowed * TOO_FEW:
        return True
    return max(low, 0.0) >= allowed * TOO_FEW - final_half_width and high <= allowed * TOO_MANY + final_half_width


def _drift(estimate: Estimate, target: float) -> tuple[str, str]:
    noise = 0.0 if math.isnan(estimate.half_width) else estimate.half_width
    loss, allowed = 1 - estimate.service_level, 1 - target
    figures = f"The standing plan now gives {percent(estimate.service_level)} against a target of {percent(target)}"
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
    standing_prices: StandingPrices | None = None,
) -> Frames:
    """Make `supplier_drift` and the order tables. Products without standing days keep their current rule.

    `standing_units` is the safety stock that the days stood for when they were planned. The dynamic rule
    orders under `standing_prices`; until a plan has set some, the days rule goes on.
    """
    supplier = tables.suppliers.iloc[0]
    row = {"supplier_id": supplier["supplier_id"], "target_service_level": supplier["target_service_level"]}
    simulator = simulator_of(tables, settings)
    estimate = None
    frames: Frames = {}
    if simulator is not None:
        standing = StandingPlan(standing_days, standing_units or {}, standing_prices or StandingPrices({}, False))
        rule = RULES[settings.ordering]
        restored = rule.restore(simulator, standing)
        policy = restored or (
            starting_policy(simulator.supplier) if simulator.supplier.places else ByDays().restore(simulator, standing)
        )
        settles = partial(_settles_drift, 1 - simulator.supplier.target_service_level, settings.half_width)
        estimate = estimate_of(simulator, policy, settles if rule.is_slow else None)
        outlooks = outlooks_of(simulator, policy) if estimate else {}
        frames |= order_frames(tables, simulator, policy, outlooks.get("recommended"))
        if estimate and (warnings := rule.mismatches(standing, restored is not None)):
            issues = warnings_frame(supplier["supplier_id"], "jrp.toml", "method", warnings)
            frames = joined(frames, {"data_issues": issues})
        if outlooks:
            frames |= projection_frames(tables, simulator, outlooks)
    drift, message = "no_demand", "There is no demand to judge."
    if estimate is not None:
        drift, message = _drift(estimate, supplier["target_service_level"])
        if not settings.has_target:
            service = percent(estimate.service_level)
            drift, message = "no_target", f"The least {settings.objective} now comes at {service} service."
            row["target_service_level"] = math.nan
        row |= {name: value for name, value in figures_of(estimate).items() if name != "fill_rate"}
    return {"supplier_drift": one_row(**row, drift=drift, message=message), **frames}
