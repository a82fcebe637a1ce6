"""A supplier simulated under given safety days, without a search."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings


def simulator_of(tables: Tables, settings: PlanSettings) -> Simulator | None:
    """None for a supplier without products."""
    return Simulator(build_supplier(tables, settings), settings) if len(tables.products) else None


def days_with(supplier: Supplier, safety_days: Mapping[str, float]) -> Floats:
    """The supplier's safety days, with those that the mapping gives in calendar days instead."""
    given = np.array([safety_days.get(product_id, math.nan) for product_id in supplier.product_ids], np.float64)
    return np.where(np.isnan(given), supplier.safety_days, given / supplier.history.period_days)


def estimate_under(simulator: Simulator | None, safety_days: Mapping[str, float]) -> Estimate | None:
    """None where there is no demand to judge."""
    if simulator is None or not (simulator.source.expected.stocked & (simulator.source.demand.mean_units > 0)).any():
        return None
    estimate = simulator.precise_estimate(days_with(simulator.supplier, safety_days))
    return None if math.isnan(estimate.service_level) else estimate


def figures_of(estimate: Estimate) -> dict[str, Any]:
    return {
        "service_level": estimate.service_level,
        "service_half_width": estimate.half_width,
        "fill_rate": estimate.fill_rate,
        "inventory_value": estimate.inventory_value,
        "runs": estimate.runs,
    }


def simulate_as_is(tables: Tables, settings: PlanSettings) -> Frames:
    estimate = estimate_under(simulator_of(tables, settings), {})
    if estimate is None:
        return {}
    return {"as_is": one_row(supplier_id=tables.suppliers["supplier_id"].iloc[0], **figures_of(estimate))}
