"""Uncertainty about the level: each run multiplies each product's level by a random path with a mean near 1.

The constants are the same for every supplier. docs/backtest.md says how they were chosen.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from jrp_dagster.model.chance import Keys, cell_keys, for_purpose, subkeys, uniform_pair, uniforms
from jrp_dagster.model.compiled import Flags, Floats, Ints, Units, compiled, inlined
from jrp_dagster.model.demand.levels import Levels
from jrp_dagster.model.forecast.forecast import Forecast
from jrp_dagster.model.forecast.promotions import Promotions
from jrp_dagster.model.forecast.spread import TINY, Spread
from jrp_dagster.model.supplier import History

# Spreads are standard deviations of the logarithm of the level.
START_ERROR = 1.4  # of a level that rests on one purchase; it narrows with the root of their number
PRODUCT_DRIFT, BASKET_DRIFT = 0.2, 0.15  # in a year, before own history is counted
USUAL_QUARTERS = 4.0  # how many quarters of own history those two are worth
BASKET_SMOOTHING = 2.0  # a smoothed level shows about half of a quarter's drift; a product's noise makes up for it
UNSEEN_SEASON = 0.6  # added to the basket's drift, passing error and surges, times the share of the year not yet seen
PASSING_ERROR, PASSING_SHARE = 0.15, 0.5  # of one step; for a steady seller, at most this share of its sales' own noise
TURBULENCE = 0.6  # between calm and wild years, which scale all of the above
SURGES_A_YEAR = 0.02  # of a sporadic product; one that sells every day has none
SURGE = 8.0  # a surge multiplies the level by this, and a slump, as many times more likely, divides it
MOST_FACTOR = 10.0  # without a cap, a few runs in a thousand would decide the mean stock

QUARTER_DAYS, PAST_QUARTERS = 91, 12  # over which a level's own moves are measured

_NORMAL = ndtri((np.arange(1024) + 0.5) / 1024)


class Drift(NamedTuple):
    """How each product's level may move. Spreads and chances are per step of the path."""

    start_error: Floats
    spread: Floats
    passing_error: Floats  # lasts for one step
    surge_chance: Floats
    chance_to_sell: Floats  # below 1 for a discontinued product
    basket_spread: float
    line: Ints  # which product it is, where one has several locations


def _yearly_spread(changes: Floats, counted: Flags, usual: float) -> Floats:
    """Estimate a year's spread from quarterly changes of a log level, leaning on the usual one where they are few."""
    own = 4 * (changes**2 * counted).sum(axis=0)
    return np.asarray(np.sqrt((own + USUAL_QUARTERS * usual**2) / (counted.sum(axis=0) + USUAL_QUARTERS)))


def drift_of(
    history: History, levels: Levels, today: Ints, density: Floats, dormant: Flags, forecast: Forecast, step_days: int
) -> Drift:
    """Estimate how each product's level may move, from how it has moved.

    `density` is the share of open days on which each product sells, and `today` its last row that counts.
    """
    products, year = np.arange(len(today)), history.year
    quarters = today - history.days(QUARTER_DAYS) * np.arange(PAST_QUARTERS)[:, None]
    counted = (quarters[1:] >= history.first_sale) & ~dormant
    quarters = np.maximum(quarters, 0)
    changes = np.diff(np.log(levels.units[quarters, products] + TINY), axis=0)
    weights = levels.purchases[quarters[1:], products] * counted
    basket_changes = BASKET_SMOOTHING * (changes * weights).sum(axis=1) / (weights.sum(axis=1) + TINY)
    unseen = max(0.0, 1 - (len(history.demand) - history.first_sale.min()) / year)
    usual = BASKET_DRIFT + UNSEEN_SEASON * unseen
    basket_spread = _yearly_spread(basket_changes, np.asarray(counted.any(axis=1)), usual)
    years, comebacks = step_days / year, forecast.level.comebacks
    step_units, dispersion = forecast.level.today * step_days, Spread(*forecast.level.spread).dispersion
    noise = np.sqrt((dispersion + TINY) / (step_units + TINY))
    passing_error = np.minimum(PASSING_ERROR + UNSEEN_SEASON * unseen, PASSING_SHARE * noise)
    return Drift(
        start_error=START_ERROR / np.sqrt(np.maximum(1, levels.evidence[today, products])),
        spread=_yearly_spread(changes, counted, PRODUCT_DRIFT) * years**0.5 * ~dormant,
        passing_error=np.hypot(passing_error, forecast.assumed_error**0.5),
        surge_chance=(SURGES_A_YEAR + UNSEEN_SEASON * unseen) * years * (1 - density) * ~dormant,
        # About the share of this basket's discontinued products that did come back.
        chance_to_sell=np.where(dormant, comebacks / (comebacks + dormant.sum() + 1), 1.0),
        basket_spread=float(basket_spread * years**0.5),
        line=forecast.line,
    )


@inlined
def _log_normal(spread: float, uniform: float) -> float:
    """The logarithm of a log-normal factor with mean 1."""
    return float(spread * (_NORMAL[int(uniform * len(_NORMAL))] - spread / 2))


@compiled
def _walk(drift: Drift, turbulence: Floats, shared: Floats, own_keys: Keys, keys: Keys, factors: Floats) -> None:
    """Write the factors' logarithms.

    A product's path has the same `keys` at all locations. The error in today's level is each one's own.
    """
    products = len(drift.spread)
    for batch in range(len(factors)):
        for cell in range(factors.shape[2]):
            run, product = divmod(cell, products)
            wild = turbulence[batch, run]
            start, comeback = uniform_pair(own_keys[batch, cell], 0)
            sells = drift.chance_to_sell[product] == 1 or comeback < drift.chance_to_sell[product] * wild
            log_factor = _log_normal(drift.start_error[product] * wild, start)
            chance = min(drift.surge_chance[product] * wild**2, 1 / (1 + SURGE))
            for step in range(factors.shape[1]):
                move, jump = uniform_pair(keys[batch, cell], 1 + step)
                log_factor += _log_normal(drift.spread[product] * wild, move)
                log_factor += _log_normal(drift.basket_spread * wild, shared[batch, run, step])
                log_factor += np.log(SURGE) * (int(jump < chance) - int(1 - jump < chance * SURGE))
                spell, _ = uniform_pair(keys[batch, cell], -1 - step)
                passing = _log_normal(drift.passing_error[product] * wild, spell)
                factors[batch, step, cell] = log_factor + passing if sells else -np.inf


def level_factors(drift: Drift, run_keys: Keys, steps: int) -> Floats:
    """The factor on the level per batch, step and cell."""
    turbulence = np.exp(TURBULENCE * (ndtri(uniforms(for_purpose(run_keys, "turbulence"))) - TURBULENCE / 2))
    shared = uniforms(subkeys(for_purpose(run_keys, "basket drift"), steps))
    keys = cell_keys(for_purpose(run_keys, "drift"), len(drift.spread))
    of_lines = keys.reshape(*run_keys.shape, -1)[..., drift.line].reshape(keys.shape)
    factors = np.empty((len(keys), steps, keys.shape[1]))
    _walk(drift, turbulence, shared, keys, np.ascontiguousarray(of_lines), factors)
    return np.minimum(np.exp(factors, out=factors), MOST_FACTOR, out=factors)


def promotion_surprises(promotions: Promotions, run_keys: Keys, source_days: Units, week: int) -> Floats:
    """Draw what the forecast cannot know of promotions, as a factor per batch, day and cell with a mean of 1.

    Within the calendar that is the error of each week's lift. Past its end it is when they come: as they did in the
    last year, on the day that the run takes its demand from. `source_days` is per batch, run and day.
    """
    (batches, lanes, days), products = source_days.shape, promotions.last_year.shape[1]
    known = min(promotions.last_day, days)
    spread = np.tile(np.sqrt(np.log1p(promotions.error(np.arange(1, known + 1)))), lanes)
    keys = subkeys(cell_keys(for_purpose(run_keys, "lift"), products), -(-known // week))
    scores = _NORMAL[(uniforms(keys) * len(_NORMAL)).astype(np.int64)].swapaxes(1, 2).repeat(week, axis=1)[:, :known]
    timing = promotions.last_year / np.maximum(promotions.last_year.mean(axis=0), TINY)
    later = timing[source_days[..., known:].swapaxes(1, 2) % len(timing)].reshape(batches, -1, lanes * products)
    return np.concatenate([np.exp(spread * (scores - spread / 2)), later], axis=1)
