"""Fitting the forecast's constants to past windows: rolling-origin evaluation under pinball loss."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.level import past_states, predict
from jrp_dagster.model.forecast.spread import TINY, quantiles, window_error
from jrp_dagster.model.forecast.sums import Smoothing, smoothing_of
from jrp_dagster.model.history import History

SHARES = np.array([0.5, 0.8, 0.93, 0.98])  # the quantiles that are scored
FIRST_ORIGIN_DAYS, MOST_ORIGINS = 91, 1500
FEWEST_WINDOWS, MOST_WINDOWS = 100, 8000
LATER_SHARE = 0.35  # of the windows, held back to judge the fit
LEAST_GAIN, STANDARD_ERRORS = 0.002, 1.5  # by which a fit must beat the start on those
PULL = 0.0005  # toward the start, per squared step in a constant's logarithm or log odds, on a loss of 1
LONGEST_STEP = 2.5  # a history without surprises does not prove a future without any
# Seasons were estimated on these same windows, which would therefore understate their error.
_FITTED = [name for name in Constants._fields if name != "season_error"]
_IS_SHARE = np.array([name.endswith("_share") for name in _FITTED])


class PastWindows(NamedTuple):
    """Forecasts that could have been made, along the last axis, and what followed."""

    state: Floats  # the filter's, at the origin
    origin: Ints  # the window's first row of the history
    days: Floats
    season: Floats  # summed over it
    demand: Floats

    def where(self, chosen: Ints) -> "PastWindows":
        return PastWindows._make(np.ascontiguousarray(column[..., chosen]) for column in self)


def _windows(history: History, season: Floats, days: Ints, smoothing: Smoothing) -> PastWindows:
    rows, products = history.demand.shape
    count = np.clip(4 * MOST_WINDOWS // products, 26, MOST_ORIGINS)
    origins = np.unique(np.linspace(min(history.days(FIRST_ORIGIN_DAYS), rows), rows, count).astype(np.int64))
    state = past_states(history, season, origins).transpose(1, 0, 2).reshape(-1, len(origins) * products)
    origin, product = np.repeat(origins, products), np.tile(np.arange(products), len(origins))

    def summed(values: Floats) -> Floats:
        cumulative = np.vstack([np.zeros(products), values.cumsum(axis=0)])
        return np.asarray(cumulative[np.minimum(origin + days[product], rows), product] - cumulative[origin, product])

    known = np.isfinite(history.demand)
    windows = PastWindows(
        state, origin, summed(known * 1.0), summed(season * known), summed(np.nan_to_num(history.demand))
    )
    on_sale = predict(smoothing, Constants(), np.ascontiguousarray(state))[0] > 0
    usable = np.flatnonzero(on_sale & (origin + days[product] <= rows) & (windows.days >= 0.75 * days[product]))
    return windows.where(np.sort(np.random.default_rng(0).permutation(usable)[:MOST_WINDOWS]))


class _Scorer:
    """Losses per window, in standard deviations of the starting forecast, weighted by the root of its purchases."""

    def __init__(self, windows: PastWindows, smoothing: Smoothing, period_days: int) -> None:
        self.windows, self._smoothing, self._period_days = windows, smoothing, period_days
        rate, (size, _, dispersion, error) = predict(smoothing, Constants(), windows.state)
        mean = rate * windows.season
        self._weight = np.sqrt(1 + mean / size) / (np.sqrt(mean * (dispersion + mean * error)) + size / 2)
        self._weight /= self.losses(Constants()).mean() + TINY

    def losses(self, constants: Constants) -> Floats:
        windows, shares = self.windows, SHARES[:, None]
        rate, spreads = predict(self._smoothing, constants, windows.state)
        error = window_error(constants, windows.days * self._period_days, windows.season / windows.days)
        over = windows.demand - quantiles(spreads, rate * windows.season, windows.days, error, SHARES)
        pinball = np.maximum(shares * over, (shares - 1) * over) / np.sqrt(shares * (1 - shares))
        return np.asarray(pinball.mean(axis=0) * self._weight)

    def best_steps(self, first_guess: Floats) -> Floats:
        from scipy.optimize import minimize  # slow to import, and a weekly pass fits nothing

        def objective(steps: Floats) -> float:
            return float(self.losses(_moved(steps)).mean() + PULL * (steps**2).sum())

        bounds = [(-LONGEST_STEP, LONGEST_STEP)] * len(_FITTED)
        return minimize(
            objective, first_guess, method="L-BFGS-B", bounds=bounds, options={"maxiter": 12, "eps": 1e-3}
        ).x


def _moved(steps: Floats) -> Constants:
    """The starting constants, moved by steps in their logarithms, or a share's log odds."""
    start = np.array([getattr(Constants(), name) for name in _FITTED])
    values = np.where(_IS_SHARE, expit(logit(np.minimum(start, 0.999)) + steps), start * np.exp(steps))
    return Constants(**dict(zip(_FITTED, values.tolist(), strict=True)))


def fitted_constants(history: History, season: Floats, window_days: Ints) -> Constants:
    """The constants that forecast each product's `window_days` best, if they beat the start on later windows.

    The trial fit sees only windows that end before the later ones begin. Its gain on those must be clear of the
    scatter between stretches of time. A fit that passes is redone on all.
    """
    smoothing = smoothing_of(history)
    windows = _windows(history, season, window_days, smoothing)
    if len(windows.origin) < FEWEST_WINDOWS:
        return Constants()
    split = np.quantile(windows.origin, 1 - LATER_SHARE)
    parts = [np.flatnonzero(part) for part in (windows.origin + windows.days <= split, windows.origin > split)]
    if min(map(len, parts)) < FEWEST_WINDOWS * LATER_SHARE:
        return Constants()
    earlier, later = (_Scorer(windows.where(part), smoothing, history.period_days) for part in parts)
    steps = earlier.best_steps(np.zeros(len(_FITTED)))
    gains = later.losses(Constants()) - later.losses(_moved(steps))
    stretches = np.array([part.mean() for part in np.array_split(gains, 6)])
    if gains.mean() < max(LEAST_GAIN, STANDARD_ERRORS * stretches.std(ddof=1) / np.sqrt(len(stretches))):
        return Constants()
    best = _moved(_Scorer(windows, smoothing, history.period_days).best_steps(steps))
    return Constants._make(float(f"{value:.4g}") for value in best)
