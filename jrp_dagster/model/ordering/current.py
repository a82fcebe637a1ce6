"""Today's rule, which may be in days, in units, mixed or absent; and the safety days that a search starts from."""

import numpy as np
from scipy.special import ndtri

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.history import YEAR_DAYS
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.dynamic.worth import LEAST_RISK
from jrp_dagster.model.supplier import Supplier, known_mean
from jrp_dagster.settings.plan import MAX_DAYS

RECENT_DAYS = 365


def is_in_units(supplier: Supplier) -> Flags:
    return np.asarray(np.isfinite(supplier.unit_rule).any(axis=0))


def has_rule(supplier: Supplier) -> Flags:
    return np.isfinite(supplier.safety_days) | is_in_units(supplier)


def is_selling(supplier: Supplier) -> Flags:
    """The products that need a rule: those that may be ordered, and have a forecast or sold in the last year."""
    history = supplier.history
    sold = (history.demand[-history.days(RECENT_DAYS) :] > 0).any(axis=0)
    return np.asarray((sold | supplier.has_forecast) & supplier.basket.orderable)


def current_policy(supplier: Supplier) -> DaysPolicy | None:
    """Today's rule; None unless at least half of the products that sell have one."""
    ruled, selling = has_rule(supplier), is_selling(supplier)
    return baseline_policy(supplier) if ruled.any() and 2 * ruled[selling].sum() >= selling.sum() else None


def baseline_policy(supplier: Supplier) -> DaysPolicy:
    """Today's rule, with the textbook's safety days for each product that has none."""
    days = np.where(np.isfinite(supplier.unit_rule.order_up_to), 0.0, _textbook_days(supplier))
    days = np.where(np.isnan(supplier.safety_days), days, supplier.safety_days)
    if not is_in_units(supplier).any():
        return DaysPolicy(days)
    point, up_to, safety_stock = supplier.unit_rule
    only_up_to = np.isnan(point) & np.isnan(safety_stock) & np.isnan(supplier.safety_days)  # a base-stock rule
    return DaysPolicy(days, supplier.unit_rule._replace(reorder_point=np.where(only_up_to, up_to, point)))


def starting_policy(supplier: Supplier) -> DaysPolicy | DynamicPolicy:
    """What is followed until there is advice. The days rule cannot plan several locations.

    There, each product's price of a shortage is the one at which its risk in a cycle is what the target allows.
    """
    if not supplier.places:
        return baseline_policy(supplier)
    years = supplier.terms.order_cycle_days / supplier.history.days(YEAR_DAYS)
    return DynamicPolicy(supplier.basket.unit_cost * years / max(1 - supplier.target_service_level, LEAST_RISK), True)


def baseline_days(supplier: Supplier, daily_units: Floats) -> Floats:
    """The baseline's safety days; for a rule in units, the whole days that give about the same reorder point."""
    policy = baseline_policy(supplier)
    if policy.in_units is None:
        return policy.safety_days
    point, _, safety_stock = policy.in_units
    units = np.where(np.isnan(point), safety_stock, point - daily_units * (supplier.basket.lead_time_days + 1))
    days = np.divide(units, daily_units, out=np.zeros(len(units)), where=daily_units > 0)
    return np.where(np.isnan(units), policy.safety_days, _whole_days(supplier, days))


def _textbook_days(supplier: Supplier) -> Floats:
    """The review period R, and z * sd * sqrt(lead time + R) in days of mean sales, with z from the target."""
    if np.isfinite(supplier.safety_days).all():
        return supplier.safety_days
    recent, period = supplier.history.on_sale[-supplier.history.days(RECENT_DAYS) :], supplier.terms.review_period_days
    mean = known_mean(recent)
    variation = np.divide(np.sqrt(known_mean((recent - mean) ** 2)), mean, out=np.ones(len(mean)), where=mean > 0)
    z = ndtri(np.clip(supplier.target_service_level, 0.5, 0.999))
    days = period + z * variation * np.sqrt(supplier.basket.lead_time_days + period)
    return _whole_days(supplier, days) * is_selling(supplier)


def _whole_days(supplier: Supplier, days: Floats) -> Floats:
    period = supplier.history.period_days
    return np.asarray(np.clip(np.rint(days * period), 0, MAX_DAYS) / period)
