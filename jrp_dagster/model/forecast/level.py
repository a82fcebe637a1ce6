"""A product's level of sales and its uncertainty: one filter for planning on real history and inside every run.

Exponential smoothing of seasonally adjusted demand, over three spans. Each mean is a weighted sum of units over
the same weighted sum of the season's index, so an off season says little and never divides by zero.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units, aligned_rows, compiled, inlined
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.one_offs import FEWEST_SALES, ONE_OFF_FACTOR, peak_decay
from jrp_dagster.model.forecast.spread import SPREAD_ROWS, TINY, Spread
from jrp_dagster.model.history import History

FAST_DAYS, RECENT_DAYS, LONG_DAYS = 21, 60, 365  # mean age of the sales in each mean
FIRST_PURCHASE_DAYS = 182  # a new product's n purchases are spread over at least this many days, over n squared
USUAL_SIZES = 3.0  # the purchases at which a product's own variety of sizes counts half
NOISE_SALES = 8  # so many typical sales more or less are no shift
LEAST_TREND = 0.05  # a product's recent sales over its long mean, where a location's are divided by that
# A product is discontinued after a year without a sale, or after a quarter in which this many were expected.
SILENT_DAYS, SILENT_YEAR, MISSED_PURCHASES = 91, 365, 8.0
# Its chance of selling again falls as 1 / silence. It has none after two years, or after a year of missed weekly sales.
DEAD_YEARS, DEAD_PURCHASES = 2.0, 52.0
USUAL_COMEBACKS, PRIOR_SILENCES = 0.5, 4.0  # for each e-fold of silence, and how many of those this figure is worth


class Smoothing(NamedTuple):
    """Decays per day, and spans in the model's days."""

    fast_decay: float
    recent_decay: float
    long_decay: float
    peak_decay: float
    first_purchase_days: float
    silent_days: float
    silent_year: float
    one_off_factor: float  # infinite where every sale counts whole


class Sums(NamedTuple):
    """Weighted sums per cell, over the days on sale whose demand is known. A day counts by its season's index."""

    fast_units: Floats
    fast_days: Floats
    recent_units: Floats
    recent_purchases: Floats
    recent_days: Floats
    long_units: Floats
    long_purchases: Floats
    long_days: Floats
    long_squares: Floats
    age: Floats  # `long_days`, with each day counted once
    silence: Floats  # days since the last purchase
    frequency: Floats  # purchases a day, as of the last purchase
    peak: Floats  # the largest day, fading
    comeback: Floats  # a constant: the comebacks expected for each e-fold of silence, or 0 to expect none
    today: Floats  # the day being observed: its units, or negative if they are unknown
    exposure: Floats  # and its season's index; zero if it is unknown or before the first sale


def smoothing_of(history: History) -> Smoothing:
    fast, recent, long = (1 - 1 / history.days(days) for days in (FAST_DAYS, RECENT_DAYS, LONG_DAYS))
    first, silent, year = (float(history.days(days)) for days in (FIRST_PURCHASE_DAYS, SILENT_DAYS, SILENT_YEAR))
    return Smoothing(fast, recent, long, peak_decay(history), first, silent, year, np.inf)


@inlined
def _smooth(units: Floats, days: Floats, today: Floats, exposure: Floats, decay: float) -> None:
    for cell in range(len(today)):
        kept = decay if today[cell] >= 0 else 1.0
        units[cell] = units[cell] * kept + max(today[cell], 0.0)
        days[cell] = days[cell] * kept + exposure[cell]


@inlined
def observe(smoothing: Smoothing, sums: Sums, demand: Floats | Units, season: Floats) -> None:
    """One day of every cell. Demand that is negative or NaN is unknown. Short loops, so that each vectorises."""
    today, exposure = sums.today, sums.exposure
    for cell in range(len(today)):
        units = float(demand[cell]) if demand[cell] >= 0 else -1.0
        most = smoothing.one_off_factor * sums.peak[cell] * max(season[cell], 1.0)
        most = most if sums.long_purchases[cell] >= FEWEST_SALES else np.inf
        sums.peak[cell] = max(sums.peak[cell] * smoothing.peak_decay, units)
        today[cell] = min(units, np.ceil(most))
    for cell in range(len(today)):
        on_sale = (today[cell] > 0) | ((today[cell] == 0) & (sums.long_days[cell] > 0))
        exposure[cell] = season[cell] if on_sale else 0.0
    _smooth(sums.fast_units, sums.fast_days, today, exposure, smoothing.fast_decay)
    _smooth(sums.recent_units, sums.recent_days, today, exposure, smoothing.recent_decay)
    _smooth(sums.long_units, sums.long_days, today, exposure, smoothing.long_decay)
    for cell in range(len(today)):
        known, bought = today[cell] >= 0, 1.0 if today[cell] > 0 else 0.0
        recent, long = smoothing.recent_decay if known else 1.0, smoothing.long_decay if known else 1.0
        sums.recent_purchases[cell] = sums.recent_purchases[cell] * recent + bought
        sums.long_purchases[cell] = sums.long_purchases[cell] * long + bought
        # A busy day brings a rare seller more purchases, and only a frequent one larger ones.
        larger = 1 + (exposure[cell] - 1) * min(sums.long_purchases[cell] / (sums.long_days[cell] + TINY), 1.0)
        sums.age[cell] = sums.age[cell] * long + (exposure[cell] > 0)
        sums.long_squares[cell] = sums.long_squares[cell] * long + bought * today[cell] ** 2 / max(larger, 0.5)
    for cell in range(len(today)):
        frequency = (sums.long_purchases[cell] - 1) / max(sums.long_days[cell], smoothing.silent_days)
        sums.silence[cell] = 0.0 if today[cell] > 0 else sums.silence[cell] + exposure[cell]
        sums.frequency[cell] = frequency if today[cell] > 0 else sums.frequency[cell]


@inlined
def is_discontinued(smoothing: Smoothing, sums: Sums, cell: int) -> bool:
    silence = sums.silence[cell]
    overdue = (silence >= smoothing.silent_days) & (silence * sums.frequency[cell] >= MISSED_PURCHASES)
    return bool(overdue | (silence >= smoothing.silent_year))


@inlined
def comeback_frequency(smoothing: Smoothing, sums: Sums, cell: int) -> float:
    """A discontinued product's expected purchases a day, as a mean over the year for which stock would be kept."""
    years, missed = sums.silence[cell] / smoothing.silent_year, sums.silence[cell] * sums.frequency[cell]
    dead = (years >= DEAD_YEARS) | ((years >= 1) & (missed >= DEAD_PURCHASES))
    return 0.0 if dead else float(sums.comeback[cell] / (sums.silence[cell] + smoothing.silent_year / 2))


@inlined
def least_days_on_sale(first_purchase_days: float, purchases: Any) -> Any:
    """The fewest days that a new product's sales are averaged over: 182 / n² for n of them. A number or an array."""
    return first_purchase_days / np.maximum(purchases, 1.0) ** 2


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
def level(smoothing: Smoothing, constants: Constants, sums: Sums, cell: int, trend: float, followed: float) -> float:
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
    """The cells that are one product at several locations. A rule for one location has none."""

    of_cell: Ints
    sums: Floats  # pool; its latest, recent and long mean, recent purchases, and largest noise


def pools_of(line: Ints | None, lanes: int = 1) -> Pools | None:
    if line is None:
        return None
    lines = line.max() + 1
    return Pools((line + lines * np.arange(lanes)[:, None]).ravel(), np.zeros((lines * lanes, 5)))


@inlined
def _pooled_levels(smoothing: Smoothing, constants: Constants, sums: Sums, pools: Pools, rates: Floats) -> None:
    for pool in range(len(pools.sums)):
        row = pools.sums[pool]
        row[0] = row[1] = row[2] = row[3] = row[4] = 0.0
    for cell in range(len(rates)):
        if not is_discontinued(smoothing, sums, cell):
            own, row = _means(smoothing, constants, sums, cell), pools.sums[pools.of_cell[cell]]
            row[0], row[1], row[2] = row[0] + own.latest, row[1] + own.recent, row[2] + own.long
            row[3], row[4] = row[3] + sums.recent_purchases[cell], max(row[4], own.noise)
    for cell in range(len(rates)):
        row = pools.sums[pools.of_cell[cell]]
        whole = _Means(row[0], row[1], row[2] + TINY, _trust(constants, row[3]), 1.0, row[4])
        trend, followed = max(whole.latest / whole.long, LEAST_TREND), _blend(constants, whole, 1.0) / whole.long
        rates[cell] = level(smoothing, constants, sums, cell, trend, followed)


@inlined
def _predict(
    smoothing: Smoothing, constants: Constants, sums: Sums, pools: Pools | None, rates: Floats, spreads: Floats
) -> None:
    if pools is None:
        for cell in range(len(rates)):
            rates[cell] = level(smoothing, constants, sums, cell, 1.0, 1.0)
    else:
        _pooled_levels(smoothing, constants, sums, pools, rates)
    for cell in range(len(rates) if len(spreads) else 0):
        spreads[0, cell], spreads[1, cell], spreads[2, cell], spreads[3, cell] = spread(
            smoothing, constants, sums, cell
        )


@compiled
def _predict_cells(
    smoothing: Smoothing, constants: Constants, sums: Sums, pools: Pools | None, rates: Floats, spreads: Floats
) -> None:
    _predict(smoothing, constants, sums, pools, rates, spreads)


def predict(
    smoothing: Smoothing, constants: Constants, state: Floats, line: Ints | None = None
) -> tuple[Floats, Floats]:
    """From the rows of `Sums`, the level and the rows of `Spread`."""
    rates, spreads = np.empty(state.shape[1]), np.empty((SPREAD_ROWS, state.shape[1]))
    _predict_cells(smoothing, constants, Sums(*state), pools_of(line), rates, spreads)
    return rates, spreads


@compiled
def _follow_history(smoothing: Smoothing, sums: Sums, demand: Floats, season: Floats) -> tuple[int, float]:
    """Returns how often a discontinued product sold again, and the e-folds of silence in which one could have."""
    comebacks, silences = 0, 0.0
    for day in range(len(demand)):
        for product in range(demand.shape[1]):
            if is_discontinued(smoothing, sums, product) and demand[day, product] >= 0:
                comebacks += demand[day, product] > 0
                silences += season[day, product] / sums.silence[product]
        observe(smoothing, sums, demand[day], season[day])
    return comebacks, silences


def past_states(history: History, season: Floats, rows: Ints) -> Floats:
    """The rows of `Sums` per product, as they stood before each of these rows of the history, in rising order."""
    state, states = np.zeros((len(Sums._fields), history.demand.shape[1])), []
    smoothing = smoothing_of(history)
    for start, end in zip((0, *rows), rows, strict=False):
        _follow_history(smoothing, Sums(*state), history.demand[start:end], season[start:end])
        states.append(state.copy())
    return np.stack(states)


@compiled
def _follow_runs(
    smoothing: Smoothing,
    constants: Constants,
    review_days: Ints,
    opening: Floats,
    state: Floats,
    sums: Sums,
    pools: Pools | None,
    demand: Units,
    season: Floats,
    rates: Floats,
    spreads: Floats,
) -> None:
    """`sums` is the rows of `state`, which starts each batch as `opening`."""
    for batch in range(len(demand)):
        for row in range(len(state)):
            for cell in range(opening.shape[1]):
                state[row, cell] = opening[row, cell]
        day = 0
        for review in range(len(review_days)):
            while day < review_days[review]:
                observe(smoothing, sums, demand[batch, day], season[day])
                day += 1
            _predict(smoothing, constants, sums, pools, rates[batch, review], spreads[batch, review])


class LevelModel(Protocol):
    """Expected units a day at a factor of 1. Arrays are per product, and spreads have the rows of `Spread` first."""

    today: Floats
    spread: Floats
    discontinued: Flags

    def follow(self, review_days: Ints, demand: Units, season: Floats, rates: Floats, spreads: Floats) -> None:
        """Fill `rates` and `spreads` at the reviews of simulated runs, each from the demand before it."""

    def after(self, demand: Floats, season: Floats) -> tuple[Floats, Floats]:
        """The level and its spread once history has gone on by these days."""


class Level:
    """Each product's level and its spread: `today`, and at the reviews of simulated runs.

    `season` is the course per day of the history. A history's one-offs are capped beforehand, with hindsight;
    `cap_one_offs` caps those of a run as they come. A discontinued product that `may_come_back` keeps a small level,
    by how often this basket's have sold again. With several locations, `line` says which product each cell is.
    """

    def __init__(
        self,
        history: History,
        season: Floats,
        constants: Constants,
        cap_one_offs: bool = False,
        may_come_back: Flags | bool = False,
        line: Ints | None = None,
    ) -> None:
        smoothing, self._constants, self._line = smoothing_of(history), constants, line
        self._state = np.zeros((len(Sums._fields), history.demand.shape[1]))
        sums = Sums(*self._state)
        self.comebacks, silences = _follow_history(smoothing, sums, np.ascontiguousarray(history.demand), season)
        self.discontinued = (predict(smoothing, constants, self._state)[0] == 0) & (history.selling_days > 0)
        sums.comeback[:] = (
            may_come_back * (self.comebacks + USUAL_COMEBACKS * PRIOR_SILENCES) / (silences + PRIOR_SILENCES)
        )
        self.today, self.spread = predict(smoothing, constants, self._state, line)
        self._smoothing = smoothing._replace(one_off_factor=ONE_OFF_FACTOR) if cap_one_offs else smoothing

    def after(self, demand: Floats, season: Floats) -> tuple[Floats, Floats]:
        """The level and its spread once history has gone on by this demand, under `season` per day and product."""
        state = self._state.copy()
        _follow_history(self._smoothing, Sums(*state), np.ascontiguousarray(demand), season)
        return predict(self._smoothing, self._constants, state, self._line)

    def follow(self, review_days: Ints, demand: Units, season: Floats, rates: Floats, spreads: Floats) -> None:
        """Fill `rates` per batch, review and cell, as each run's own demand unfolds under `season` per day and cell.

        `spreads` has the rows of `Spread` before the cells, or no rows if they are not wanted.
        """
        lanes = demand.shape[2] // len(self.today)
        opening, pools = np.tile(self._state, lanes), pools_of(self._line, lanes)
        state = aligned_rows(*opening.shape)
        sums = Sums(*(row[: opening.shape[1]] for row in state))
        _follow_runs(
            self._smoothing, self._constants, review_days, opening, state, sums, pools, demand, season, rates, spreads
        )
