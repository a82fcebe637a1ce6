"""What each product's safety days cost and buy, learnt from simulations of the whole basket.

Every replication gives one point on every product's curve, so their number does not grow with the basket.
"""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.search.problem import Candidate, Problem

WIDEST_STEP = 0.02  # of the days: at 500 days, single days are not told apart
OPEN_CEILING = 3.0  # the grid goes this far past the ceiling, to show what the ceiling costs
ASYMPTOTE = 0.002  # a falling curve is taken to level off this share of its fall below its last point


class Grid(NamedTuple):
    """The days that a product may take, in rising order, and where its bounds and current days are.

    A node is a place in `days`.
    """

    days: Floats
    lowest: int
    current: int
    highest: int


def _nodes(start: float, end: float, step: float) -> list[float]:
    nodes, sign = [start], 1 if end > start else -1
    while sign * (end - nodes[-1]) > EPS:
        nodes.append(nodes[-1] + sign * step * max(1, int(WIDEST_STEP * nodes[-1] / step)))
    return nodes[:-1]


def grids_of(problem: Problem) -> list[Grid]:
    grids = []
    for current, lowest, highest, step, unproven in zip(problem.start, *problem.bounds, strict=True):
        bottom, top = current if unproven else 0.0, OPEN_CEILING * highest if highest > current else current
        # The bounds are nodes too, in hundredths of a day that stay inside them.
        hundredths = 100 * problem.supplier.history.period_days
        lowest = min(current, np.ceil(lowest * hundredths - EPS) / hundredths)
        highest = max(current, np.floor(highest * hundredths + EPS) / hundredths)
        marks = np.unique([bottom, lowest, current, highest, top])
        nodes = np.array(_nodes(current, bottom, step) + _nodes(current, top, step))
        days = np.union1d(marks, nodes[np.abs(nodes[:, None] - marks).min(axis=1, initial=1) > EPS])
        grids.append(Grid(days, *np.searchsorted(days, [lowest, current, highest]).tolist()))
    return grids


class Curve(NamedTuple):
    """What a product's safety days give, per node of its grid."""

    value: Floats
    loss: Floats  # its part of 1 - the basket's service
    service: Floats  # its own


def never_falling(values: Floats) -> Floats:
    return np.asarray((np.maximum.accumulate(values) + np.minimum.accumulate(values[::-1])[::-1]) / 2)


def _decaying(days: Floats, seen_days: Floats, seen: Floats) -> Floats:
    """Interpolate what falls off about exponentially toward its least value."""
    falling = -never_falling(-seen)
    base = falling[-1] - ASYMPTOTE * (falling[0] - falling[-1]) - EPS**2
    return np.asarray(base + np.exp(np.interp(days, seen_days, np.log(np.maximum(falling - base, EPS**2)))))


def unexplained(fitted: list[Curve], nodes: Ints, trials: list[Candidate]) -> Floats:
    """Subtract from each trial's stock value and loss what the products' curves give for its nodes."""
    totals = np.array([(trial.estimate.inventory_value, 1 - trial.estimate.service_level) for trial in trials])
    for curve, own in zip(fitted, nodes.T, strict=True):
        totals -= np.column_stack([curve.value[own], curve.loss[own]])
    return np.asarray(np.nan_to_num(totals))


class Curves:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.grids = grids_of(problem)
        self.lowest, self.current, self.highest = np.array([(g.lowest, g.current, g.highest) for g in self.grids]).T
        self.top = np.array([len(grid.days) - 1 for grid in self.grids])
        self._tried: dict[bytes, Candidate] = {}

    def days(self, nodes: Ints) -> Floats:
        return np.array([grid.days[node] for grid, node in zip(self.grids, nodes, strict=True)])

    def try_all(self, trials: list[Ints]) -> list[Candidate]:
        """Simulate each trial, which is a node for every product, unless that has been done before."""
        new = {nodes.tobytes(): self.days(nodes) for nodes in trials if nodes.tobytes() not in self._tried}
        self._tried.update(zip(new, self._problem.try_all(list(new.values())), strict=True))
        return [self._tried[nodes.tobytes()] for nodes in trials]

    def try_nodes(self, nodes: Ints) -> Candidate:
        return self.try_all([nodes])[0]

    def tried(self) -> list[tuple[Ints, Candidate]]:
        return [(np.frombuffer(key, np.int64), candidate) for key, candidate in self._tried.items()]

    def fit(self) -> list[Curve]:
        """Fit each product's curves through all that has been simulated so far."""
        nodes = np.array([nodes for nodes, _ in self.tried()])
        estimates = [candidate.estimate for candidate in self._tried.values()]
        seen = np.array([(e.product_value, e.product_loss, np.nan_to_num(1 - e.product_service)) for e in estimates])
        curves = []
        for product, grid in enumerate(self.grids):
            counts = np.bincount(nodes[:, product])
            at = np.flatnonzero(counts)
            value, loss, missed = (np.bincount(nodes[:, product], of)[at] / counts[at] for of in seen[:, :, product].T)
            days, seen_days = grid.days, grid.days[at]
            curves.append(
                Curve(
                    np.interp(days, seen_days, never_falling(value)),
                    _decaying(days, seen_days, loss),
                    1 - _decaying(days, seen_days, missed),
                )
            )
        return curves
