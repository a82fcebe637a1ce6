"""The exponential and the logarithm in plain arithmetic, since a loop that calls the C library's is not vectorised.

Both are within a few units of the last place. Called from Python, they are those of `math`.
"""

import math

import numpy as np

from jrp_dagster.model.compiled import compiled_as, fused

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_LN2_HIGH = float(np.float32(math.log(2)))  # short enough that its multiples are exact
_LN2_LOW = -1.904654299957768e-09
_MOST_EXPONENT = 700.0
_ROOT_OF_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@fused
def cubic(x: float, constant: float, linear: float, square: float, cube: float) -> float:
    """The polynomial with these coefficients, by Estrin's scheme."""
    return constant + x * linear + x * x * (square + x * cube)


@fused
def _exp(x: float) -> float:
    """2^n times the Taylor series of the remainder. Arguments beyond ±700 count as that."""
    x = x if x > -_MOST_EXPONENT else -_MOST_EXPONENT
    x = x if x < _MOST_EXPONENT else _MOST_EXPONENT
    n = np.floor(x * (1 / _LN2_HIGH) + 0.5)
    r = x - n * _LN2_HIGH - n * _LN2_LOW
    series = cubic(
        r * r * (r * r),
        cubic(r, 1.0, 1.0, 1 / 2, 1 / 6),
        cubic(r, 1 / 24, 1 / 120, 1 / 720, 1 / 5040),
        cubic(r, 1 / 40320, 1 / 362880, 1 / 3628800, 1 / 39916800),
        1 / 479001600,
    )
    return float(series * np.int64((np.int32(n) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64))


@fused
def _log(x: float) -> float:
    """Take the logarithm of a positive x = 2^n · m with m near 1, as n · ln 2 + 2 · artanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    n = (bits - _ROOT_OF_HALF) >> _MANTISSA_BITS
    m = np.int64(bits - (n << _MANTISSA_BITS)).view(np.float64)
    s = (m - 1) / (m + 1)
    r = s * s
    high = cubic(r, 2 / 9, 2 / 11, 2 / 13, 2 / 15) + r * r * (r * r) * (2 / 17 + r * (2 / 19))
    return float(
        np.int32(n) * (_LN2_HIGH + _LN2_LOW) + s * (cubic(r, 2.0, 2 / 3, 2 / 5, 2 / 7) + r * r * (r * r) * high)
    )


@compiled_as(_exp)
def exp(x: float) -> float:
    return math.exp(x)


@compiled_as(_log)
def log(x: float) -> float:
    return math.log(x)
