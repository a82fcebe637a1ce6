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
ELASTICITIES = 0.1, 1.5  # the least and the most that two trials are believed to show
TELLING_RATIO = 1.5  # two trials show an elasticity only if their losses differ by more than this factor
INSIDE_BRACKET = 0.05, 0.95  # the least and the most of the way across a bracket that the next trial goes
SAME_PRICE = 0.001  # prices within this share of each other count as one
# Between prices this near, losses that pass over a band do so in one step: a whole unit more of a slow seller.
STEP_WIDTH = 0.04

Simulate = Callable[[float], Estimate]


class Trial(NamedTuple):
    price: float
    estimate: Estimate

    @property
    def loss(self) -> float:
        return 0.0 if math.isnan(self.estimate.service_level) else 1 - self.estimate.service_level

    def meets(self, allowed: float) -> bool:
        return self.loss <= allowed + EPS


class PriceRange(NamedTuple):
    """Where a supplier's price can matter, and how failed purchases answer to it."""

    typical: float  # the cost of holding one purchase too many for a cycle
    limits: tuple[float, float]
    elasticity: float = ELASTICITY
    short_of_target: float = 0.0  # a guess at the price to advise if none meets the target; 0 for no guess

    @property
    def highest(self) -> float:
        return self.limits[1]

    def clipped(self, price: float) -> float:
        return float(np.clip(price, *self.limits))


def _log_ratio(loss: float, other: float) -> float:
    return math.log(max(loss, LEAST_LOSS) / max(other, LEAST_LOSS))


def _bracket(trials: list[Trial], loss: float) -> tuple[Trial | None, Trial | None]:
    """Find the dearest trial whose loss is higher than this, and the cheapest whose loss is not."""
    lean = max((trial for trial in trials if trial.loss > loss), default=None, key=lambda trial: trial.price)
    generous = min((trial for trial in trials if trial.loss <= loss), default=None, key=lambda trial: trial.price)
    return lean, generous


def _elasticity(one: Trial, other: Trial) -> float:
    return float(np.clip(_log_ratio(one.loss, other.loss) / math.log(other.price / one.price), *ELASTICITIES))


def elasticity_near(trials: list[Trial], last: Trial) -> float:
    """Estimate the elasticity at the last trial, from the nearest trial whose loss differs clearly from it."""
    apart = [trial for trial in trials if min(trial.loss, last.loss) * TELLING_RATIO < max(trial.loss, last.loss)]
    nearest = min(apart, default=None, key=lambda trial: abs(math.log(trial.price / last.price)))
    return _elasticity(nearest, last) if nearest and nearest.loss and last.loss else ELASTICITY


def price_toward(trials: list[Trial], loss: float, prices: PriceRange) -> float:
    """Guess from the trials so far at the price that gives this loss."""
    last, (lean, generous) = trials[-1], _bracket(trials, loss)
    if lean and generous:
        share = _log_ratio(lean.loss, loss) / max(_log_ratio(lean.loss, generous.loss), EPS)
        on_a_step = any(trial.loss == last.loss for trial in trials[:-1])
        share = 0.5 if on_a_step else np.clip(share, *INSIDE_BRACKET)
        return float(lean.price * (generous.price / lean.price) ** share)
    has_moved = len(trials) > 1 and trials[-2].price != last.price
    step = _log_ratio(last.loss, loss) / (_elasticity(trials[-2], last) if has_moved else prices.elasticity)
    return prices.clipped(last.price * np.clip(math.exp(step), 1 / LONGEST_STEP, LONGEST_STEP))


def trials_toward(
    simulate: Simulate, start: float, band: tuple[float, float], prices: PriceRange, steps: int
) -> list[Trial]:
    """Try prices until the loss of one is within the band, or the price can move no further."""
    trials, aim = [Trial(start, simulate(start))], sum(band) / 2
    while len(trials) < steps and not band[0] <= trials[-1].loss <= band[1] + EPS:
        price, (lean, generous) = price_toward(trials, aim, prices), _bracket(trials, aim)
        at_a_step = lean and generous and abs(math.log(generous.price / lean.price)) < STEP_WIDTH
        if at_a_step or any(abs(math.log(price / trial.price)) < SAME_PRICE for trial in trials):
            break
        trials.append(Trial(price, simulate(price)))
    return trials


def cheapest_meeting(trials: list[Trial], allowed: float) -> Trial:
    """Pick the trial with the least stock that keeps to the allowed loss, or else the one with the least loss."""
    return min(
        trials, key=lambda trial: (0, trial.estimate.inventory_value) if trial.meets(allowed) else (1, trial.loss)
    )
