"""What a product's days do to the other products.

More days on one product can set off orders earlier, and every order brings the others forward. A product's own
curve cannot show that. So the basket is simulated with each product at random on a low or a high node, and what
the curves leave unexplained of the basket's totals is regressed on the days.
"""

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.search.curves import Curve, Curves, never_falling, unexplained

TRIALS_A_PRODUCT, FIRST_TRIALS, MOST_TRIALS = 6, 8, 32
# An effect leaves this much unexplained: of the stock, or of the half-width. Below it, more trials gain little.
VALUE_SHARE, HALF_WIDTH_SHARE = 0.005, 0.5
# The trials reach so many nodes below the guess. Above it they reach toward the current days, and then a margin more.
NODES_BELOW, NODES_ABOVE, NODES_MARGIN = 4, 8, 2
PENALTIES = np.append(10 ** np.arange(-2, 2.1, 0.25), 1e12)  # per trial; the last means no effect at all


def _ridge(inputs: Floats, outputs: Floats) -> Floats:
    """Fit slopes by ridge regression, with the penalty that generalised cross-validation prefers."""
    spread, trials = inputs.std(axis=0) + EPS, len(outputs)
    left, singular, right = np.linalg.svd((inputs - inputs.mean(axis=0)) / spread, full_matrices=False)
    centred = outputs - outputs.mean()
    along = left.T @ centred
    shrinkage = singular / (singular**2 + trials * PENALTIES[:, None])
    kept = shrinkage * singular
    errors = ((centred - (kept * along) @ left.T) ** 2).sum(axis=1) / (trials - 1 - kept.sum(axis=1) + EPS) ** 2
    return np.asarray(right.T @ (shrinkage[np.argmin(errors)] * along) / spread)


class Coupling:
    def __init__(
        self, curves: Curves, guess: Ints, random: np.random.Generator, half_width: float | None = None
    ) -> None:
        """The trials span each product's current days and its days in `guess`.

        Given the service's `half_width`, they end after the first few unless those show an effect.
        """
        self._curves = curves
        low = np.maximum(curves.lowest, np.minimum(guess, curves.current) - NODES_BELOW)
        high = np.minimum(curves.highest, np.clip(curves.current, guess, guess + NODES_ABOVE) + NODES_MARGIN)
        count = min(MOST_TRIALS, TRIALS_A_PRODUCT * len(guess))

        def at_random(trials: int) -> Ints:
            is_high = random.permuted(np.tile(np.arange(trials)[:, None] % 2, len(guess)), axis=0)
            return np.asarray(np.where(is_high, high, low))

        self._nodes = at_random(FIRST_TRIALS if half_width else count)
        self._trials = curves.try_all(list(self._nodes))
        if half_width and count > FIRST_TRIALS and self._matters(half_width):
            self._nodes = np.vstack([self._nodes, at_random(count - FIRST_TRIALS)])
            self._trials = curves.try_all(list(self._nodes))

    def _matters(self, half_width: float) -> bool:
        value, loss = unexplained(self._curves.fit(), self._nodes, self._trials).std(axis=0, ddof=1)
        stock = np.mean([trial.estimate.inventory_value for trial in self._trials])
        return bool(value > VALUE_SHARE * stock or loss > HALF_WIDTH_SHARE * half_width)

    def added_to(self, fitted: list[Curve]) -> list[Curve]:
        """Charge each product's curves for what its days do to the other products."""
        days = np.array([trial.safety_days for trial in self._trials])
        slopes = (_ridge(days, errors) for errors in unexplained(fitted, self._nodes, self._trials).T)
        coupled = []
        for curve, grid, tried, cost, harm in zip(fitted, self._curves.grids, days.T, *slopes, strict=True):
            # Beyond the trials nothing is assumed, except that a cost goes on rising.
            within = np.clip(grid.days, tried.min(), tried.max()) - tried.mean()
            rising = np.maximum(within, grid.days - tried.mean()) if cost > 0 else within
            value, loss = curve.value + cost * rising, curve.loss + harm * within
            coupled.append(Curve(never_falling(value), -never_falling(-loss), curve.service))
        return coupled
