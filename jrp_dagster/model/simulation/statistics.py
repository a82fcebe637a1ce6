"""Confidence of a mean over runs: the half-width (14) and the number of runs (15)."""

import math

import numpy as np
from scipy.special import stdtrit

from jrp_dagster.model.compiled import EPS, Floats

FIRST_RUNS = 50


def half_width(values: Floats, confidence: float) -> float:
    """h = t(Ω - 1, 1 - alpha/2) * sqrt(Var / Ω), of the values that are not NaN. NaN for fewer than two."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return math.nan
    return float(stdtrit(len(known) - 1, (1 + confidence) / 2) * math.sqrt(known.var(ddof=1) / len(known)))


def runs_needed(runs: int, reached: float, wanted: float, max_runs: int) -> int:
    """Ω* = ceil(Ω * (h / h*)²), at least the first 50 and at most `max_runs`."""
    if math.isnan(reached):
        return max_runs
    return min(max_runs, max(FIRST_RUNS, math.ceil(runs * (reached / wanted) ** 2 - EPS)))
