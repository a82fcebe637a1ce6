"""The standard normal distribution from rational approximations, which loops can vectorise."""

import math

from jrp_dagster.model.compiled import fused
from jrp_dagster.model.elementary import cubic, exp, log

_MOST_SCORE = 8.0  # beyond it, a tail counts as empty
_LEAST_TAIL = 4e-11


@fused
def normal_tail(z: float) -> float:
    """The chance that a standard normal variable exceeds z, within 1e-13, by formula 5666 of Hart et al. (1968)."""
    x = abs(z)
    fourth = x * x * (x * x)
    above = cubic(x, 220.206867912376, 221.213596169931, 112.079291497871, 33.912866078383)
    above += fourth * (6.37396220353165 + x * (0.700383064443688 + x * 0.0352624965998911))
    below = cubic(x, 440.413735824752, 793.826512519948, 637.333633378831, 296.564248779674)
    below += fourth * cubic(x, 86.7807322029461, 16.064177579207, 1.75566716318264, 0.0883883476483184)
    tail = exp(x * x * -0.5) * (above / below) if x < _MOST_SCORE else 0.0
    return 1 - tail if z < 0 else tail


@fused
def normal_score(tail: float) -> float:
    """The inverse of `normal_tail`, within 1e-7, by Odeh and Evans (1974)."""
    x = math.sqrt(-2 * log(max(min(tail, 1 - tail), _LEAST_TAIL)))
    above = 0.322232431088 + x * cubic(x, 1.0, 0.342242088547, 0.0204231210245, 0.453642210148e-4)
    below = 0.099348462606 + x * cubic(x, 0.588581570495, 0.531103462366, 0.10353775285, 0.38560700634e-2)
    score = x - above / below
    return score if tail < 0.5 else -score
