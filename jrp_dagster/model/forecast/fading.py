"""Sums over the days of a history in which each day's weight fades with its distance."""

import math

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, compiled


@compiled
def _add_other_days(values: Floats, decay: float, step: int, faded: Floats, sums: Floats) -> None:
    """Add to each day's sums the days before it, or with a `step` of -1 those after it."""
    for day in range(len(values)) if step > 0 else range(len(values) - 1, -1, -1):
        row, into = values[day], sums[day]
        for column in range(len(faded)):
            into[column] += faded[column]
            faded[column] = (faded[column] + row[column]) * decay


def _with_other_days(sums: Floats, values: Floats | Flags, decay: float, *steps: int) -> Floats:
    columns = np.ascontiguousarray(values, np.float64).reshape(len(values), math.prod(values.shape[1:]))
    for step in steps:
        _add_other_days(columns, float(decay), step, np.zeros(columns.shape[1]), sums.reshape(columns.shape))
    return sums


def sums_before(values: Floats | Flags, decay: float) -> Floats:
    """Per day and column, the sum of the earlier days, whose weights fall by the factor `decay` a day."""
    return _with_other_days(np.zeros(values.shape), values, decay, 1)


def sums_of_other_days(values: Floats | Flags, decay: float) -> Floats:
    """Per day and column, the sum of the earlier and later days, whose weights fall by the factor `decay` a day."""
    return _with_other_days(np.zeros(values.shape), values, decay, 1, -1)


def sums_around(values: Floats | Flags, decay: float) -> Floats:
    """Per day and column, the sum of all days, whose weights fall by the factor `decay` a day in both directions."""
    return _with_other_days(np.array(values, np.float64, order="C"), values, decay, 1, -1)
