"""Marginal analysis: all steps up the products' curves, in order of service bought per unit of money."""

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.search.curves import Curve

INERTIA = 0.003  # of a product's stock value: a change that gains less is not worth making


def _returns(value: Floats, loss: Floats) -> Floats:
    """Compute the loss removed per unit of value at each step up the lower convex hull, while any is removed."""
    hull, values, losses = [0], value.tolist(), loss.tolist()
    returns: list[float] = []
    for node in range(1, len(values)):
        if losses[node] >= losses[hull[-1]] - EPS**1.5:
            continue
        while True:
            gain = (losses[hull[-1]] - losses[node]) / max(values[node] - values[hull[-1]], EPS)
            if not returns or gain < returns[-1]:
                break
            hull.pop()
            returns.pop()
        hull.append(node)
        returns.append(gain)
    return np.repeat(returns, np.diff(hull))


class Path:
    """A path runs from position 0, with every product on its first node, to `length`, where no step buys more.

    `noise` is the loss that a rise above the current days must remove before it counts as evidence.
    """

    def __init__(self, curves: list[Curve], first: Ints, current: Ints, last: Ints, noise: float) -> None:
        self._first = first.copy()
        returns, removed, owners = [], [], []
        for product, curve in enumerate(curves):
            value, loss, now = curve.value.copy(), curve.loss.copy(), current[product]
            value[now] *= 1 - INERTIA
            loss[now + 1 :] += noise
            start, end = first[product], last[product] + 1
            if start < now and value[start] >= value[now]:
                start = self._first[product] = now
            returns.append(_returns(value[start:end], loss[start:end]))
            removed.append(-np.diff(curve.loss[start : start + len(returns[-1]) + 1]))
            owners.append(np.full(len(returns[-1]), product))
        order = np.argsort(-np.concatenate(returns), kind="stable")
        self._owners = np.concatenate(owners)[order]
        at_first = sum(curve.loss[node] for curve, node in zip(curves, self._first, strict=True))
        self.service: Floats = 1 - at_first + np.append(0, np.concatenate(removed)[order].cumsum())
        self.length = len(order)

    def nodes(self, position: int) -> Ints:
        return self._first + np.bincount(self._owners[:position], minlength=len(self._first))

    def position(self, service_level: float) -> int:
        """Find the position at which the curves reach this service level, or else the end of the path."""
        return min(self.length, int(np.searchsorted(self.service, service_level - EPS)))

    def nodes_for(self, service_levels: Floats) -> list[Ints]:
        """List the nodes at which the curves reach these service levels, in rising order and without repeats."""
        return [self.nodes(at) for at in sorted(set(map(self.position, service_levels)))]
