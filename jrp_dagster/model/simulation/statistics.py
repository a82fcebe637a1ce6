"""Confidence of a mean over runs: equations (14) and (15) of Winter and Van Vuuren (2025)."""

import math

import numpy as np
from scipy.special import stdtrit

from jrp_dagster.model.compiled import EPS, Floats

FIRST_RUNS = 50


def half_width(values: Floats, confidence: float) -> float:
    """Work out h = t(Ω - 1, 1 - alpha/2) * sqrt(Var / Ω) for the Ω values that are not NaN; NaN for fewer than two."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return math.nan
    return float(stdtrit(len(known) - 1, (1 + confidence) / 2) * math.sqrt(known.var(ddof=1) / len(known)))


def runs_needed(runs: int, reached: float, wanted: float, max_runs: int) -> int:
    """Work out Ω* = ceil(Ω * (reached / wanted)²) from Ω runs, kept between `FIRST_RUNS` and `max_runs`."""
    if math.isnan(reached):
        return max_runs
    return min(max_runs, max(FIRST_RUNS, math.ceil(runs * (reached / wanted) ** 2 - EPS)))
