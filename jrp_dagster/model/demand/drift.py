"""Uncertainty about the level: each run multiplies each product's level by a random path with mean 1.

The constants are the same for every supplier. docs/backtest.md says how they were chosen.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from jrp_dagster.model.chance import Keys, cell_keys, for_purpose, subkeys, uniform_pair, uniforms
from jrp_dagster.model.compiled import Flags, Floats, Ints, compiled, inlined
from jrp_dagster.model.demand.levels import TINY, Levels
from jrp_dagster.model.supplier import History

START_ERROR = 1.4  # of the log level, when it rests on one purchase
USUAL_DRIFT = 0.3  # of the log level over a year, before a product's own history is counted
USUAL_DRIFT_QUARTERS = 4.0  # how many quarters of own history that is worth
BASKET_DRIFT = 0.25  # likewise, shared by the whole basket
TURBULENCE = 0.6  # log-normal spread between calm and wild years; it scales all of these
SURGES_A_YEAR = 0.08  # of a sporadic product; one that sells every day has none
SURGE = 8.0  # a surge multiplies the level by this, and a slump, as many times more likely, divides it
POW = 1.0
OWN = 1.0
COMEBACK = 1.0

_NORMAL = ndtri((np.arange(1024) + 0.5) / 1024)


class Drift(NamedTuple):
    """Per product, with spreads and chances per step of the path."""

    start_error: Floats
    spread: Floats
    surge_chance: Floats
    chance_to_sell: Floats  # below 1 for a discontinued product
    basket_spread: float
    surge: float


def drift_of(
    history: History,
    levels: Levels,
    today: Ints,
    density: Floats,
    dormant: Flags,
    comebacks: int,
    step_days: int,
) -> Drift:
    products, years = np.arange(len(today)), step_days / history.days(364)
    quarters = today - history.days(91) * np.arange(12)[:, None]
    log_level = np.log(levels.units[np.maximum(quarters, 0), products] + TINY)
    counted = quarters[1:] >= history.first_sale
    own = (np.diff(log_level, axis=0) ** 2 * counted).sum(axis=0) * 4 * OWN**2
    variance = (own + USUAL_DRIFT_QUARTERS * USUAL_DRIFT**2) / (counted.sum(axis=0) + USUAL_DRIFT_QUARTERS)
    # The chance of a comeback is the share of this basket's discontinued products that did come back.
    comeback = COMEBACK * comebacks / (comebacks + dormant.sum() + 1)
    return Drift(
        start_error=START_ERROR / np.sqrt(np.maximum(1, levels.evidence[today, products])),
        spread=np.sqrt(variance * years) * ~dormant,
        surge_chance=SURGES_A_YEAR * years * (1 - density) ** POW * ~dormant,
        chance_to_sell=np.where(dormant, comeback, 1.0),
        basket_spread=BASKET_DRIFT * years**0.5,
        surge=SURGE,
    )


@inlined
def _log_normal(spread: float, uniform: float) -> float:
    """The logarithm of a log-normal factor with mean 1."""
    return float(spread * (_NORMAL[int(uniform * len(_NORMAL))] - spread / 2))


@compiled
def _walk(drift: Drift, turbulence: Floats, shared: Floats, keys: Keys, factors: Floats) -> None:
    products = len(drift.spread)
    log_surge = np.log(drift.surge)
    for batch in range(len(factors)):
        for cell in range(factors.shape[2]):
            run, product = divmod(cell, products)
            wild = turbulence[batch, run]
            start, sells = uniform_pair(keys[batch, cell], 0)
            log_factor = _log_normal(drift.start_error[product] * wild, start)
            chance = drift.surge_chance[product] * wild**2
            for step in range(factors.shape[1]):
                move, jump = uniform_pair(keys[batch, cell], 1 + step)
                log_factor += _log_normal(drift.spread[product] * wild, move)
                log_factor += _log_normal(drift.basket_spread * wild, shared[batch, run, step])
                log_factor += log_surge * (int(jump < chance) - int(1 - jump < chance * drift.surge))
                factors[batch, step, cell] = np.exp(log_factor) if sells < drift.chance_to_sell[product] else 0.0


def level_factors(drift: Drift, run_keys: Keys, steps: int) -> Floats:
    """The factor on the level per batch, step and cell."""
    turbulence = np.exp(TURBULENCE * (ndtri(uniforms(for_purpose(run_keys, "turbulence"))) - TURBULENCE / 2))
    shared = uniforms(subkeys(for_purpose(run_keys, "basket drift"), steps))
    keys = cell_keys(for_purpose(run_keys, "drift"), len(drift.spread))
    factors = np.empty((len(keys), steps, keys.shape[1]))
    _walk(drift, turbulence, shared, keys, factors)
    return factors
