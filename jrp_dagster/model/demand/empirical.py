"""Observed daily quantities, drawn independently for each day and product."""

import numpy as np

from jrp_dagster.model.chance import Keys, cell_keys, uniform_pair
from jrp_dagster.model.compiled import Floats, Ints, Units, compiled
from jrp_dagster.model.supplier import known_mean


@compiled
def _draw(observed: Floats, counts: Ints, keys: Keys, demand: Units) -> None:
    for batch in range(len(demand)):
        for cell in range(demand.shape[2]):
            product = cell % len(counts)
            for day in range(demand.shape[1]):
                which, rounding = uniform_pair(keys[batch, cell], day)
                demand[batch, day, cell] = int(observed[product, int(which * counts[product])] + rounding)


class EmpiricalDemand:
    def __init__(self, demand: Floats) -> None:
        self.mean_units = known_mean(demand)
        self._counts = np.isfinite(demand).sum(axis=0)
        self._observed = np.ascontiguousarray(np.nan_to_num(np.sort(demand, axis=0)).T)

    def draw(self, run_keys: Keys, demand: Units) -> None:
        _draw(self._observed, self._counts, cell_keys(run_keys, len(self._counts)), demand)

    def without_drift(self) -> "EmpiricalDemand":
        return self
