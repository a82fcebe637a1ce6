"""The standard normal distribution from tables, which the dynamic rule reads several times faster than it computes."""

import math

import numpy as np
from scipy.special import eval_hermitenorm, expit, ndtr, ndtri

from jrp_dagster.model.compiled import inlined

_MOST_SCORE, _MOST_LOG_ODDS, _STEPS = 8, 24, 32  # where the tables end, and their rows to a unit
_scores, _log_odds = (np.arange(-most * _STEPS, most * _STEPS + 2) / _STEPS for most in (_MOST_SCORE, _MOST_LOG_ODDS))
_density = np.exp(-(_scores**2) / 2) / math.sqrt(2 * math.pi)
_taylor = [eval_hermitenorm(n - 1, _scores) * _density / (-_STEPS) ** n / math.factorial(n) for n in range(1, 6)]
_TAILS = np.column_stack([ndtr(-_scores), *_taylor])  # per row: the Taylor series, in steps from that row
_SCORES = -np.sign(_log_odds) * ndtri(expit(-abs(_log_odds)))


@inlined
def normal_tail(z: float) -> float:
    """The chance that a standard normal variable exceeds z, within 1e-13."""
    if not abs(z) < _MOST_SCORE:
        return 1.0 if z < 0 else 0.0
    place = (z + _MOST_SCORE) * _STEPS
    row = int(place + 0.5)
    step = place - row
    low = _TAILS[row, 0] + step * (_TAILS[row, 1] + step * _TAILS[row, 2])
    return float(low + step * step * step * (_TAILS[row, 3] + step * (_TAILS[row, 4] + step * _TAILS[row, 5])))


@inlined
def normal_score(tail: float) -> float:
    """The inverse of `normal_tail`, within 1e-5."""
    log_odds = math.log((1 - tail) / tail)
    if not abs(log_odds) < _MOST_LOG_ODDS:
        return float(_SCORES[0] if log_odds < 0 else -_SCORES[0])
    place = (log_odds + _MOST_LOG_ODDS) * _STEPS
    row = int(place)
    return float(_SCORES[row] + (place - row) * (_SCORES[row + 1] - _SCORES[row]))
