"""Sums over the days of a history in which each day's weight fades with its distance."""

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, compiled


@compiled
def _add_earlier_days(values: Floats, decay: float, sums: Floats) -> None:
    for day in range(1, len(values)):
        for column in range(values.shape[1]):
            sums[day, column] = (sums[day - 1, column] + values[day - 1, column]) * decay


def sums_before(values: Floats | Flags, decay: float) -> Floats:
    """Per day and column, the sum of the earlier days, whose weights fall by the factor `decay` a day."""
    sums = np.zeros(values.shape)
    columns = sums.reshape(len(sums), -1) if sums.size else np.empty((0, 0))
    _add_earlier_days(np.array(values, np.float64, order="C").reshape(columns.shape), float(decay), columns)
    return sums


def sums_around(values: Floats | Flags, decay: float) -> Floats:
    """Per day and column, the sum of all days, whose weights fall by the factor `decay` a day in both directions."""
    return sums_before(values, decay) + values + sums_before(values[::-1], decay)[::-1]
