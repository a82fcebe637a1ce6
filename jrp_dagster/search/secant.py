"""Finding the price at which a share of purchases fails: the secant method on logarithms, kept within a bracket."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.simulation.estimate import Estimate

ELASTICITY = 0.55  # of failed purchases to their price, until two trials tell
LONGEST_STEP = 30.0  # as a factor on the price
LEAST_LOSS = 1e-6


class Trial(NamedTuple):
    price: float
    estimate: Estimate

    @property
    def loss(self) -> float:
        return 0.0 if math.isnan(self.estimate.service_level) else 1 - self.estimate.service_level

    def meets(self, allowed: float) -> bool:
        return self.loss <= allowed + EPS


def _log_ratio(loss: float, other: float) -> float:
    return math.log(max(loss, LEAST_LOSS) / max(other, LEAST_LOSS))


def price_toward(trials: list[Trial], loss: float) -> float:
    """The next guess at the price that gives this loss."""
    last = trials[-1]
    lean = max((trial for trial in trials if trial.loss > loss), default=None, key=lambda trial: trial.price)
    generous = min((trial for trial in trials if trial.loss <= loss), default=None, key=lambda trial: trial.price)
    if lean and generous:
        share = _log_ratio(lean.loss, loss) / max(_log_ratio(lean.loss, generous.loss), EPS)
        return float(lean.price * (generous.price / lean.price) ** np.clip(share, 0.05, 0.95))
    elasticity = ELASTICITY
    if len(trials) > 1 and trials[-2].price != last.price:
        elasticity = _log_ratio(trials[-2].loss, last.loss) / math.log(last.price / trials[-2].price)
    step = _log_ratio(last.loss, loss) / np.clip(elasticity, 0.1, 1.5)
    return float(last.price * np.clip(math.exp(step), 1 / LONGEST_STEP, LONGEST_STEP))


def trials_toward(
    simulate: Callable[[float], Estimate],
    start: float,
    band: tuple[float, float],
    limits: tuple[float, float],
    steps: int,
) -> list[Trial]:
    """Trials until one's loss is within the band, or the price can move no further."""
    trials = [Trial(start, simulate(start))]
    while len(trials) < steps and not band[0] <= trials[-1].loss <= band[1] + EPS:
        price = float(np.clip(price_toward(trials, sum(band) / 2), *limits))
        if any(abs(math.log(price / trial.price)) < 1e-3 for trial in trials):
            break
        trials.append(Trial(price, simulate(price)))
    return trials


def cheapest_meeting(trials: list[Trial], allowed: float) -> Trial:
    """The trial with the least stock of those that meet the target, or else the one with the least loss."""
    return min(
        trials, key=lambda trial: (0, trial.estimate.inventory_value) if trial.meets(allowed) else (1, trial.loss)
    )
