"""Trading days between products, for small baskets, where a single step is a large part of the whole."""

from functools import reduce

import numpy as np
from scipy.special import ndtr

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.search.curves import Curve, Curves, unexplained

COMBINATIONS = 30_000  # weighed on the curves
TRIALS = 8  # the most promising of them, to be simulated
NEARBY = 8  # trials within at least so many nodes show the curves' errors
LEAST_GAIN = 0.0003  # of the stock value, that a trial must promise
DOUBT = 2.0  # the curves were fitted to the trials, so they miss untried combinations by more


def _errors(curves: Curves, fitted: list[Curve], held: Ints, reach: int) -> tuple[Floats, Floats]:
    """Measure the mean and spread of what the curves miss of value and loss, among the trials near `held`."""
    near = [(nodes, tried) for nodes, tried in curves.tried() if abs(nodes - held).max() <= reach]
    errors = unexplained(fitted, np.array([nodes for nodes, _ in near]), [tried for _, tried in near])
    return errors.mean(axis=0), DOUBT * errors.std(axis=0) + EPS


def promising_exchanges(
    curves: Curves, fitted: list[Curve], held: Ints, first: Ints, service_level: float
) -> list[Ints]:
    """List the untried combinations near `held` with the highest expected saving, allowing for the curves' errors."""
    movable = np.flatnonzero(curves.highest > first)
    if not len(movable):
        return []
    reach = int(COMBINATIONS ** (1 / max(2, len(movable)))) // 2
    starts, ends = np.clip(held - reach, first, held), np.clip(held + reach, held, curves.highest) + 1
    (value_error, loss_error), (value_spread, loss_spread) = _errors(curves, fitted, held, max(reach, NEARBY))

    def totals(columns: list[Floats]) -> Floats:
        options = (column[start:end] for column, start, end in zip(columns, starts, ends, strict=True))
        return reduce(lambda sums, more: np.add.outer(sums, more).ravel(), options)

    held_value = curves.try_nodes(held).estimate.inventory_value
    saving = (held_value - value_error - totals([curve.value for curve in fitted])) / value_spread
    spare = (1 - service_level - loss_error - totals([curve.loss for curve in fitted])) / loss_spread
    expected = (saving * ndtr(saving) + np.exp(-(saving**2) / 2) / np.sqrt(2 * np.pi)) * value_spread * ndtr(spare)
    known, moves = {nodes.tobytes() for nodes, _ in curves.tried()}, []
    for index in np.argsort(-expected, kind="stable")[: len(known) + TRIALS]:
        move = held.copy()
        move[movable] = starts[movable] + np.unravel_index(index, (ends - starts)[movable])
        if expected[index] > LEAST_GAIN * held_value and move.tobytes() not in known:
            moves.append(move)
    return moves[:TRIALS]
