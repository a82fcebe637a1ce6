"""One-offs: sales so far beyond a product's others that they say little about the next."""

import numpy as np

from jrp_dagster.model.compiled import Floats, compiled
from jrp_dagster.model.history import History

ONE_OFF_FACTOR = 3.0  # a day counts for at most this many times the largest other one
PEAK_HALF_LIFE_DAYS = 730  # after which that other day counts half
FEWEST_SALES = 6.0  # other demand days that it takes to call one a one-off


def peak_decay(history: History) -> float:
    return float(0.5 ** (1 / history.days(PEAK_HALF_LIFE_DAYS)))


@compiled
def _peaks_before(demand: Floats, decay: float, peaks: Floats) -> None:
    for day in range(1, len(demand)):
        for product in range(demand.shape[1]):
            peaks[day, product] = max(peaks[day - 1, product] * decay, demand[day - 1, product])


def without_one_offs(history: History) -> Floats:
    """The demand, with each day winsorised at `ONE_OFF_FACTOR` times the largest day before or after it.

    A big order that recurs, or a rise that lasts, vouches for itself and stays whole.
    """
    demand = np.nan_to_num(history.demand)
    before, after = np.zeros((2, *demand.shape))
    _peaks_before(np.ascontiguousarray(demand), peak_decay(history), before)
    _peaks_before(np.ascontiguousarray(demand[::-1]), peak_decay(history), after)
    cap = np.ceil(ONE_OFF_FACTOR * np.maximum(before, after[::-1]))
    return np.asarray(np.where((history.selling_days > FEWEST_SALES) & (demand > cap), cap, history.demand))
