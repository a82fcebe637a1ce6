"""A supplier simulated under today's rule or given safety days, without a search."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.ordering.current import current_policy, starting_policy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier, UnitRule
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings

_baselines: WeakKeyDictionary[Simulator, Estimate | None] = WeakKeyDictionary()


def simulator_of(tables: Tables, settings: PlanSettings) -> Simulator | None:
    """Build the simulator of one supplier's tables; None if it has no products."""
    return Simulator(build_supplier(tables, settings), settings) if len(tables.products) else None


def per_product(supplier: Supplier, values: Mapping[str, float]) -> Floats:
    """Put values in the order of the supplier's products, with NaN for one that the mapping lacks."""
    return np.array([values.get(product_id, math.nan) for product_id in supplier.product_ids], np.float64)


def with_days(supplier: Supplier, safety_days: Mapping[str, float]) -> Supplier:
    """The supplier with these safety days, in calendar days, in place of those products' rules."""
    given = per_product(supplier, safety_days) / supplier.history.period_days
    return replace(
        supplier,
        safety_days=np.where(np.isnan(given), supplier.safety_days, given),
        unit_rule=UnitRule._make(np.where(np.isnan(given), units, np.nan) for units in supplier.unit_rule),
    )


def has_demand(simulator: Simulator) -> bool:
    return bool((simulator.source.expected.stocked & (simulator.source.demand.mean_units > 0)).any())


def estimate_of(
    simulator: Simulator, policy: Policy, settles: Callable[[Estimate], bool] | None = None
) -> Estimate | None:
    """A precise estimate, or one that `settles` the question at hand. None where there is no demand to judge."""
    if not has_demand(simulator):
        return None
    estimate = simulator.precise_estimate(policy, settles=settles)
    return None if math.isnan(estimate.service_level) else estimate


def estimate_under(simulator: Simulator | None, safety_days: Mapping[str, float]) -> Estimate | None:
    """Estimate the baseline policy, with these safety days."""
    return estimate_of(simulator, starting_policy(with_days(simulator.supplier, safety_days))) if simulator else None


def baseline_of(simulator: Simulator, as_is: Frames | None = None) -> Estimate | None:
    """Estimate the baseline policy, once for a simulator. An earlier `as_is` says how many runs that takes."""
    if simulator not in _baselines:
        if as_is and len(sized := as_is.get("as_is", pd.DataFrame())):
            _baselines[simulator] = simulator.estimate(starting_policy(simulator.supplier), int(sized["runs"].iloc[0]))
        else:
            _baselines[simulator] = estimate_under(simulator, {})
    return _baselines[simulator]


def figures_of(estimate: Estimate) -> dict[str, Any]:
    return {
        "service_level": estimate.service_level,
        "service_half_width": estimate.half_width,
        "fill_rate": estimate.fill_rate,
        "inventory_value": estimate.inventory_value,
        "runs": estimate.runs,
    }


def simulate_as_is(tables: Tables, settings: PlanSettings, simulator: Simulator | None = None) -> Frames:
    """Estimate today's rule, if there is one. `simulator` is that of these tables and settings, if one is at hand."""
    simulator = simulator or simulator_of(tables, settings)
    estimate = baseline_of(simulator) if simulator and current_policy(simulator.supplier) else None
    if estimate is None:
        return {}
    return {"as_is": one_row(supplier_id=tables.suppliers["supplier_id"].iloc[0], **figures_of(estimate))}
