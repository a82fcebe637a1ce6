"""Comparing two policies' realised frontiers: the stock that each needs for the same service."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats

SERVICE_LEVELS = np.array([0.95, 0.97, 0.98, 0.99])
LEAST_LOSS = 1e-4  # a year without a shortage counts as this share short, which has a logarithm


class Frontier(NamedTuple):
    """A policy's outcomes from lean to generous, in any order."""

    service: Floats
    inventory_value: Floats


class Comparison(NamedTuple):
    """The stock of a policy and of its rival at equal service, as geometric means over the levels compared."""

    service_low: float
    service_high: float
    inventory_value: float
    rival_inventory_value: float

    @property
    def stock_ratio(self) -> float:
        return self.inventory_value / self.rival_inventory_value


def nines(service: Floats) -> Floats:
    return np.asarray(-np.log(np.maximum(1 - service, LEAST_LOSS)))


def _efficient(curve: Frontier) -> tuple[Floats, Floats]:
    """Keep the points that no other beats on both counts, as rising arrays of -log(1 - service) and log(stock)."""
    known = np.isfinite(curve.service) & (curve.inventory_value > 0)
    service, stock = nines(curve.service[known]), curve.inventory_value[known]
    order = np.lexsort((-service, stock))
    kept = order[np.diff(np.maximum.accumulate(service[order]), prepend=-np.inf) > 0]
    return service[kept], np.log(stock[kept])


def at_equal_service(curve: Frontier, rival: Frontier, elsewhere: bool = False) -> Comparison | None:
    """Compare two curves' stock at those of `SERVICE_LEVELS` that both span, interpolating in -log(1 - service).

    If they share none of these, the result is None; or with `elsewhere`, from the middle of what they do share.
    """
    curves = _efficient(curve), _efficient(rival)
    if not all(len(service) for service, _ in curves):
        return None
    low, high = max(service[0] for service, _ in curves), min(service[-1] for service, _ in curves)
    levels = nines(SERVICE_LEVELS)
    levels = levels[(low <= levels) & (levels <= high)]
    if not len(levels):
        if not elsewhere or low > high:
            return None
        levels = np.array([(low + high) / 2])
    own, other = (float(np.exp(np.interp(levels, *points).mean())) for points in curves)
    return Comparison(float(1 - np.exp(-levels[0])), float(1 - np.exp(-levels[-1])), own, other)
