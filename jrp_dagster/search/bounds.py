"""How far, and in what steps, any search may move each product's safety days."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.profile import is_thin
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.settings.plan import MAX_DAYS


class Bounds(NamedTuple):
    lowest: Floats
    highest: Floats
    step: Floats
    unproven: Flags  # nothing could show that a cut is safe, so `lowest` is the current days


def outlasts_horizon(simulator: Simulator) -> Flags:
    """Products whose smallest order covers more than the horizon, so that a run may never order them."""
    supplier = simulator.supplier
    return supplier.basket.moq > simulator.source.expected.daily_units * supplier.horizon_days


def _largest_surge(supplier: Supplier, daily_units: Floats) -> Floats:
    """The largest purchase, or the most ever bought beyond expected sales while one order was on its way."""
    demand = np.nan_to_num(supplier.history.demand)
    wait = min(len(demand), supplier.terms.lead_time_days + supplier.terms.review_period_days)
    cumulative = np.vstack([np.zeros(len(daily_units)), demand.cumsum(axis=0)])
    beyond_expected = (cumulative[wait:] - cumulative[:-wait]).max(axis=0) - wait * daily_units
    return np.asarray(np.maximum(demand.max(axis=0), beyond_expected))


def bounds_of(simulator: Simulator) -> Bounds:
    supplier, settings = simulator.supplier, simulator.settings
    current, history = supplier.safety_days, supplier.history
    daily_units = simulator.source.expected.daily_units
    selling = daily_units > 0
    highest = np.maximum(settings.max_safety_factor * current, supplier.terms.lead_time_days)
    step = np.full(len(current), 1 / history.period_days)
    if settings.ceiling == "purchases":
        days_a_unit = np.divide(1, daily_units, out=np.zeros(len(current)), where=selling)
        highest = np.maximum(highest, settings.max_safety_factor * _largest_surge(supplier, daily_units) * days_a_unit)
        step *= np.maximum(1, np.floor(days_a_unit / step))
        highest = np.where(selling, highest, current)
    highest = np.minimum(highest, MAX_DAYS / history.period_days)
    unproven = np.zeros(len(current), np.bool_)
    if settings.start == "settled":
        unproven = is_thin(history) | outlasts_horizon(simulator)
    return Bounds(np.where(unproven, current, settings.min_safety_factor * current), highest, step, unproven)
