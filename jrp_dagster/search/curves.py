"""What each product's safety days cost and buy, learnt from simulations of the whole basket.

Every replication gives one point on every product's curve, so their number does not grow with the basket.
"""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.search.problem import Candidate, Problem

WIDEST_STEP = 0.02  # of the days: at 500 days, single days are not told apart
OPEN_CEILING = 3.0  # the ladder goes this far past the ceiling, to show what the ceiling costs


class Ladder(NamedTuple):
    """The days that a product may take, in rising order, and where its bounds and current days are."""

    days: Floats
    lowest: int
    current: int
    highest: int


def _rungs(start: float, end: float, step: float) -> list[float]:
    rungs, sign = [start], 1 if end > start else -1
    while sign * (end - rungs[-1]) > EPS:
        rungs.append(rungs[-1] + sign * step * max(1, int(WIDEST_STEP * rungs[-1] / step)))
    return rungs[:-1]


def ladders_of(problem: Problem) -> list[Ladder]:
    ladders = []
    for current, lowest, highest, step, unproven in zip(problem.start, *problem.bounds, strict=True):
        bottom, top = current if unproven else 0.0, OPEN_CEILING * highest if highest > current else current
        # The bounds are rungs too, in hundredths of a day that stay inside them.
        hundredths = 100 * problem.supplier.history.period_days
        lowest = min(current, np.ceil(lowest * hundredths - EPS) / hundredths)
        highest = max(current, np.floor(highest * hundredths + EPS) / hundredths)
        marks = np.unique([bottom, lowest, current, highest, top])
        rungs = np.array(_rungs(current, bottom, step) + _rungs(current, top, step))
        days = np.union1d(marks, rungs[np.abs(rungs[:, None] - marks).min(axis=1, initial=1) > EPS])
        ladders.append(Ladder(days, *np.searchsorted(days, [lowest, current, highest]).tolist()))
    return ladders


class Curve(NamedTuple):
    """Per rung of a product's ladder."""

    value: Floats
    loss: Floats  # its part of 1 - the basket's service
    service: Floats  # its own


def never_falling(values: Floats) -> Floats:
    return np.asarray((np.maximum.accumulate(values) + np.minimum.accumulate(values[::-1])[::-1]) / 2)


def _decaying(days: Floats, seen_days: Floats, seen: Floats) -> Floats:
    """Interpolate what falls off about exponentially toward its least value."""
    falling = -never_falling(-seen)
    base = falling[-1] - 0.002 * (falling[0] - falling[-1]) - EPS**2
    return np.asarray(base + np.exp(np.interp(days, seen_days, np.log(np.maximum(falling - base, EPS**2)))))


def unexplained(fitted: list[Curve], rungs: Ints, trials: list[Candidate]) -> Floats:
    """Per trial, the basket's value and loss less what the curves give for its rungs."""
    totals = np.array([(trial.estimate.inventory_value, 1 - trial.estimate.service_level) for trial in trials])
    for curve, own in zip(fitted, rungs.T, strict=True):
        totals -= np.column_stack([curve.value[own], curve.loss[own]])
    return np.asarray(np.nan_to_num(totals))


class Curves:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.ladders = ladders_of(problem)
        self.lowest, self.current, self.highest = np.array([ladder[1:] for ladder in self.ladders]).T
        self.top = np.array([len(ladder.days) - 1 for ladder in self.ladders])
        self._tried: dict[bytes, Candidate] = {}

    def days(self, rungs: Ints) -> Floats:
        return np.array([ladder.days[rung] for ladder, rung in zip(self.ladders, rungs, strict=True)])

    def try_all(self, trials: list[Ints]) -> list[Candidate]:
        """Simulate these rungs per product, each combination once."""
        new = {rungs.tobytes(): self.days(rungs) for rungs in trials if rungs.tobytes() not in self._tried}
        self._tried.update(zip(new, self._problem.try_all(list(new.values())), strict=True))
        return [self._tried[rungs.tobytes()] for rungs in trials]

    def try_rungs(self, rungs: Ints) -> Candidate:
        return self.try_all([rungs])[0]

    def tried(self) -> list[tuple[Ints, Candidate]]:
        return [(np.frombuffer(key, np.int64), candidate) for key, candidate in self._tried.items()]

    def fit(self) -> list[Curve]:
        """Each product's curves through all that has been simulated so far."""
        rungs = np.array([rungs for rungs, _ in self.tried()])
        estimates = [candidate.estimate for candidate in self._tried.values()]
        seen = np.array([(e.product_value, e.product_loss, np.nan_to_num(1 - e.product_service)) for e in estimates])
        curves = []
        for product, ladder in enumerate(self.ladders):
            counts = np.bincount(rungs[:, product])
            at = np.flatnonzero(counts)
            value, loss, missed = (np.bincount(rungs[:, product], of)[at] / counts[at] for of in seen[:, :, product].T)
            days, seen_days = ladder.days, ladder.days[at]
            curves.append(
                Curve(
                    np.interp(days, seen_days, never_falling(value)),
                    _decaying(days, seen_days, loss),
                    1 - _decaying(days, seen_days, missed),
                )
            )
        return curves
