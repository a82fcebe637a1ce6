"""How far, and in what steps, any search may move each product's safety days."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.forecast.profile import is_thin
from jrp_dagster.model.ordering.current import baseline_days, has_rule, is_in_units
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.settings.plan import MAX_DAYS


class Bounds(NamedTuple):
    lowest: Floats
    highest: Floats
    step: Floats
    unproven: Flags  # nothing could show that a cut is safe, so `lowest` is the starting days


def starting_days(simulator: Simulator) -> Floats:
    return baseline_days(simulator.supplier, simulator.source.expected.daily_units)


def outlasts_horizon(simulator: Simulator) -> Flags:
    """Mark the products whose smallest order covers more than the horizon, so that a run may never order them."""
    supplier = simulator.supplier
    return supplier.basket.moq > simulator.source.expected.daily_units * supplier.horizon_days


def _largest_surge(supplier: Supplier, daily_units: Floats) -> Floats:
    """Find each product's largest purchase, or its most demand beyond expected sales while an order was on its way."""
    demand = np.nan_to_num(supplier.history.demand)
    waits = np.minimum(len(demand), supplier.basket.lead_time_days + supplier.terms.review_period_days)
    cumulative = np.vstack([np.zeros(len(daily_units)), demand.cumsum(axis=0)])
    most = np.empty(len(daily_units))
    for wait in np.unique(waits):
        most[waits == wait] = (cumulative[wait:, waits == wait] - cumulative[:-wait, waits == wait]).max(axis=0)
    return np.asarray(np.maximum(demand.max(axis=0), most - waits * daily_units))


def bounds_of(simulator: Simulator) -> Bounds:
    """Set the bounds at factors of today's days. A product without a rule may have any that its history calls for."""
    supplier, settings = simulator.supplier, simulator.settings
    start, history, ruled = starting_days(simulator), supplier.history, has_rule(supplier)
    daily_units = simulator.source.expected.daily_units
    selling = daily_units > 0
    highest = np.maximum(settings.max_safety_factor * start, supplier.basket.lead_time_days)
    step = np.full(len(start), 1 / history.period_days)
    by_purchases = (settings.ceiling == "purchases") | ~ruled | is_in_units(supplier)
    if by_purchases.any():
        days_a_unit = np.divide(1, daily_units, out=np.zeros(len(start)), where=selling & by_purchases)
        highest = np.maximum(highest, settings.max_safety_factor * _largest_surge(supplier, daily_units) * days_a_unit)
        step *= np.maximum(1, np.floor(days_a_unit / step))
        highest = np.where(selling | ~by_purchases, highest, start)
    highest = np.where(supplier.basket.orderable, np.minimum(highest, MAX_DAYS / history.period_days), start)
    unproven = ~supplier.basket.orderable
    if settings.start == "settled":
        unproven |= is_thin(history) | outlasts_horizon(simulator)
    return Bounds(np.where(unproven, start, settings.min_safety_factor * start * ruled), highest, step, unproven)
