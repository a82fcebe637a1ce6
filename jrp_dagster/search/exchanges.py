"""Trading days between two products, for small baskets, where a single step is a large part of the whole."""

from itertools import permutations

import numpy as np

from jrp_dagster.model.compiled import Ints
from jrp_dagster.search.curves import Curve

TRIALS = 12  # simulated per round


def promising_exchanges(curves: list[Curve], rungs: Ints, first: Ints, last: Ints, slack: float) -> list[Ints]:
    """Moves that lower one product and perhaps raise another, by the stock they should free, best first.

    `slack` is the service to spare. Each move is offered as the curves see it fit, and one rung more hopeful.
    """
    freed: dict[tuple[int, ...], float] = {}
    for down, up in permutations(range(len(curves)), 2):
        lower, higher = curves[down], curves[up]
        bought = higher.loss[rungs[up]] - higher.loss[rungs[up] : last[up] + 1]
        targets = np.arange(first[down], rungs[down])
        needed = np.searchsorted(bought, lower.loss[targets] - lower.loss[rungs[down]] - slack)
        for hope in (0, 1):
            rises = np.maximum(needed - hope, 0)
            possible = rises < len(bought)
            to_down, to_up = targets[possible], rungs[up] + rises[possible]
            gains = lower.value[rungs[down]] - lower.value[to_down] + higher.value[rungs[up]] - higher.value[to_up]
            for best in np.argsort(-gains, kind="stable")[:2]:
                move = rungs.copy()
                move[down], move[up] = to_down[best], to_up[best]
                # Hopeful moves come after the sure ones of the same gain.
                freed.setdefault(tuple(move), gains[best] / (1 + 3 * hope))
    ranked = sorted(freed, key=lambda move: -freed[move])
    return [np.array(move) for move in ranked[:TRIALS] if freed[move] > 0]
