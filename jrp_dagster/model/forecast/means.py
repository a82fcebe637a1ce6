"""From the smoothed sums to a level of sales and its spread, for one location or pooled over several."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, inlined, vectorised
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.spread import TINY, Spread, keep_spread
from jrp_dagster.model.forecast.sums import (
    Smoothing,
    Sums,
    comeback_frequency,
    is_discontinued,
    least_days_on_sale,
)

USUAL_SIZES = 3.0  # the purchases at which a product's own variety of sizes counts half
NOISE_SALES = 8  # so many typical sales more or less are no shift
LEAST_TREND = 0.05  # a product's recent sales over its long mean, where a location's are divided by that


@inlined
def _size(sums: Sums, cell: int) -> float:
    return float((sums.long_units[cell] + TINY) / (sums.long_purchases[cell] + TINY))


class _Means(NamedTuple):
    latest: float  # the recent mean, leaning toward the last three weeks
    recent: float
    long: float
    trust: float  # in the recent mean, from 0 to 1
    evidence: float  # the purchases that the level rests on
    noise: float  # the gap between the recent and the long mean that chance explains


@inlined
def _means(smoothing: Smoothing, constants: Constants, sums: Sums, cell: int) -> _Means:
    least = least_days_on_sale(smoothing.first_purchase_days, sums.long_purchases[cell])
    recent_days = max(sums.recent_days[cell], least)
    fast = sums.fast_units[cell] / max(sums.fast_days[cell], least)
    recent, long = sums.recent_units[cell] / recent_days, sums.long_units[cell] / max(sums.long_days[cell], least)
    purchases, long_purchases = sums.recent_purchases[cell], sums.long_purchases[cell]
    trust = _trust(constants, purchases)
    noise = NOISE_SALES * sums.long_squares[cell] / (sums.long_units[cell] * recent_days + TINY)
    evidence = max(1.0, long_purchases + trust * (purchases - long_purchases))
    return _Means(recent + constants.fast_share * (fast - recent), recent, long, trust, evidence, noise)


@inlined
def _trust(constants: Constants, purchases: float) -> float:
    return purchases**2 / (purchases**2 + constants.trusted_sales**2)


@inlined
def _shift(means: _Means, trend: float) -> float:
    """The squared relative gap between the recent mean and the long one, beyond a trend that is allowed for."""
    recent = means.recent / trend
    return (2 * (recent - means.long) / (recent + means.long + means.noise + TINY)) ** 2


@inlined
def _blend(constants: Constants, means: _Means, trend: float) -> float:
    share = 1 - (1 - constants.recent_share) / (1 + constants.shift_trust * _shift(means, trend))
    return means.long + means.trust * share * (means.latest / trend - means.long)


@inlined
def level(
    smoothing: Smoothing, constants: Constants, sums: Sums, cell: int, trend: float = 1.0, followed: float = 1.0
) -> float:
    """Expected units a day at a season's index of 1: long + trust · share · (recent - long).

    Trust is n² / (n² + 6²) for n recent purchases, so a daily seller follows the last months and an intermittent
    one the last years. The share rises toward 1 with the shift, which follows a lasting rise or fall.

    With several locations, the product's recent sales over all are `trend` times its long mean, and its level is
    `followed` times. A location takes that, and follows only what it has done beyond it. Otherwise both are 1.
    """
    means = _means(smoothing, constants, sums, cell)
    blend = followed * _blend(constants, means, trend)
    idle = max(1 - sums.long_purchases[cell] / (sums.long_days[cell] + TINY), 0.0)  # the share of days without a sale
    lift = 1 + constants.thin_lift * idle / means.evidence
    silent = comeback_frequency(smoothing, sums, cell) * _size(sums, cell)
    return float(silent if is_discontinued(smoothing, sums, cell) else blend * lift)


@inlined
def spread(smoothing: Smoothing, constants: Constants, sums: Sums, cell: int) -> Spread:
    """The dispersion is Σq²/Σq less the mean, and the level's error g·v/n + h·shift² + a launch's.

    v is the sampling variance that each of the n purchases brings: 1 for rare ones of equal size, and then the
    product's own dispersion over its mean size, as its purchases show it.
    """
    means = _means(smoothing, constants, sums, cell)
    size = _size(sums, cell)
    awaited = is_discontinued(smoothing, sums, cell) & (sums.comeback[cell] > 0)
    daily = 0.0 if awaited else means.long
    dispersion = max(sums.long_squares[cell] / (sums.long_units[cell] + TINY) - daily, 0.0)
    youth = max(1 - sums.age[cell] * (1 - smoothing.long_decay), 0.0) ** 3
    sampling = (1 + (dispersion / size - 1) * means.evidence / (means.evidence + USUAL_SIZES)) / means.evidence
    error = (
        constants.thin_error * sampling + constants.shift_error * _shift(means, 1.0) + constants.launch_error * youth
    )
    return Spread(size, min(daily / size, 1.0), constants.dispersion * dispersion, error)


class Pools(NamedTuple):
    """The cells that are one product at several locations, and working arrays per product for their `_Means`."""

    of_cell: Ints
    latest: Floats
    recent: Floats
    long: Floats
    recent_purchases: Floats
    noise: Floats  # the largest of its cells'


def pools_of(line: Ints | None, lanes: int = 1) -> Pools | None:
    """The pools of so many runs side by side; None for a single location."""
    if line is None:
        return None
    lines = line.max() + 1
    sums = np.zeros((len(Pools._fields) - 1, lines * lanes))
    return Pools((line + lines * np.arange(lanes)[:, None]).ravel(), *sums)


@inlined
def _pooled_levels(smoothing: Smoothing, constants: Constants, sums: Sums, pools: Pools, rates: Floats) -> None:
    for at in range(len(pools.long)):
        pools.latest[at] = pools.recent[at] = pools.long[at] = pools.recent_purchases[at] = pools.noise[at] = 0.0
    for cell in range(len(rates)):
        if not is_discontinued(smoothing, sums, cell):
            own, at = _means(smoothing, constants, sums, cell), pools.of_cell[cell]
            pools.latest[at] += own.latest
            pools.recent[at] += own.recent
            pools.long[at] += own.long
            pools.recent_purchases[at] += sums.recent_purchases[cell]
            pools.noise[at] = max(pools.noise[at], own.noise)
    for cell in range(len(rates)):
        at = pools.of_cell[cell]
        trust = _trust(constants, pools.recent_purchases[at])
        whole = _Means(pools.latest[at], pools.recent[at], pools.long[at] + TINY, trust, 1.0, pools.noise[at])
        trend, followed = max(whole.latest / whole.long, LEAST_TREND), _blend(constants, whole, 1.0) / whole.long
        rates[cell] = level(smoothing, constants, sums, cell, trend, followed)


@vectorised
def _own_levels(smoothing: Smoothing, constants: Constants, sums: Sums, rates: Floats) -> None:
    for cell in range(len(rates)):
        rates[cell] = level(smoothing, constants, sums, cell, 1.0, 1.0)


@vectorised
def _spreads(smoothing: Smoothing, constants: Constants, sums: Sums, spreads: Floats) -> None:
    for cell in range(spreads.shape[1]):
        keep_spread(spreads, cell, spread(smoothing, constants, sums, cell))


@inlined
def predict_into(
    smoothing: Smoothing, constants: Constants, sums: Sums, pools: Pools | None, rates: Floats, spreads: Floats
) -> None:
    if pools is None:
        _own_levels(smoothing, constants, sums, rates)
    else:
        _pooled_levels(smoothing, constants, sums, pools, rates)
    if len(spreads):
        _spreads(smoothing, constants, sums, spreads)
