"""Learning the lift of promotions: Poisson regression against a local level, with each product drawn toward all.

The logarithm of a lift is linear in being promoted, in the depth of the discount, -log(1 - discount), and in the
kind. A promoted day's variance is dispersion · mean + error · mean², where the error is that of the lift.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.fading import sums_before, sums_of_other_days
from jrp_dagster.model.forecast.spread import TINY
from jrp_dagster.model.history import Events, History
from jrp_dagster.settings.plan import MAX_DAYS

LEVEL_DAYS = 91  # mean distance of the sales in the local level
MOST_KINDS, DEEPEST_DISCOUNT, MOST_LOG_LIFT = 8, 0.9, 3.5
# Standard deviations of the coefficients of being promoted, of the depth, and of each kind:
COMMON_SPREADS = (2.0, 2.0, 0.5)  # the common ones, around no effect
OWN_SPREADS = (0.2, 0.7, 0.2)  # a product's, around the common ones
ERROR_LIMITS = (0.01, 1.0)
NEWTON_ROUNDS = 8
LATER_SHARE = 0.35  # of the events, held back to judge the fit
LEAST_GAIN, LEAST_DEVIANCE = 0.01, 4.0  # by which it must win on those: as a share, and in squared deviations


@dataclass(frozen=True)
class Lifts:
    """What all products' past events teach. Without `coefficients`, knowing of an event did not help."""

    kinds: tuple[str, ...] = ()
    usual_depth: float = 0.0  # taken for an event whose discount is not given
    coefficients: tuple[float, ...] = ()
    error: float = 0.1


class PromotedDays(NamedTuple):
    """One entry for each product and day of the model that an event touches."""

    day: Ints
    product: Ints
    features: Floats  # entry, coefficient; zeros where the user gave the uplift
    given: Floats  # the factor that the user gave, or 1

    def where(self, chosen: np.typing.NDArray[np.bool_]) -> "PromotedDays":
        return PromotedDays._make(column[chosen] for column in self)

    def lift(self, coefficients: Floats) -> Floats:
        """Work out each entry's lift from coefficients per product."""
        learnt = (self.features * coefficients[self.product]).sum(axis=1)
        return np.asarray(self.given * np.exp(np.clip(learnt, -MOST_LOG_LIFT, MOST_LOG_LIFT)))


def _depths(events: Events) -> Floats:
    return np.asarray(-np.log(1 - np.minimum(events.discount, DEEPEST_DISCOUNT)))


def promoted_days(events: Events, history: History, lifts: Lifts) -> PromotedDays:
    """List the days that events touch.

    A week counts by the share of it that is promoted. Of events that overlap, the strongest stands for all.
    """
    period, depth = history.period_days, np.nan_to_num(_depths(events), nan=lifts.usual_depth)
    first = np.maximum(-(-events.first_day // period), 1 - len(history.demand))
    lengths = np.maximum(-(-np.minimum(events.last_day, MAX_DAYS) // period) - first + 1, 0)
    event = np.repeat(np.arange(len(first)), lengths)
    day = first[event] + np.arange(len(event)) - np.repeat(lengths.cumsum() - lengths, lengths)
    covered = np.minimum(events.last_day[event], day * period) - np.maximum(
        events.first_day[event] - 1, (day - 1) * period
    )
    order = np.lexsort((-depth[event], -np.nan_to_num(events.uplift[event], nan=-1), day, events.product[event]))
    event, day, product = event[order], day[order], events.product[event[order]]
    starts = np.flatnonzero((np.diff(day, prepend=0) != 0) | (np.diff(product, prepend=-1) != 0))
    share = np.minimum(np.add.reduceat(covered[order], starts) / period, 1) if len(starts) else np.empty(0)
    event, uplift = event[starts], events.uplift[event[starts]]
    features = np.column_stack([np.ones(len(event)), depth[event], *(events.kind[event] == k for k in lifts.kinds)])
    given = 1 + share * (np.nan_to_num(uplift, nan=1.0) - 1)
    return PromotedDays(day[starts], product[starts], features * (share * np.isnan(uplift))[:, None], given)


class Regression:
    """A history and its promoted days whose demand is known."""

    def __init__(self, history: History, promoted: PromotedDays, lifts: Lifts) -> None:
        demand, rows = history.on_sale, promoted.day + len(history.demand) - 1
        self._known, self._units = np.isfinite(demand), np.nan_to_num(demand)
        inside = rows < len(demand)
        inside[inside] = self._known[rows[inside], promoted.product[inside]]
        self.promoted, self._at = promoted.where(inside), (rows[inside], promoted.product[inside])
        self._decay, self._week, self._lifts = 1 - 1 / history.days(LEVEL_DAYS), history.week, lifts
        ordinary = self._known.copy()
        ordinary[self._at] = False
        level = self._around(self._units * ordinary) / (self._around(ordinary * 1.0) + TINY)
        squares = (ordinary * (self._units - level) ** 2).sum(axis=0)
        size = (self._units**2).sum(axis=0) / (self._units.sum(axis=0) + TINY)
        # One typical sale more keeps a product without ordinary sales, or without scatter, from being certain.
        self._dispersion = (squares + size**2 + TINY) / ((ordinary * self._units).sum(axis=0) + size + TINY)
        self._units_around = self._around(self._units)

    def _around(self, values: Floats) -> Floats:
        return sums_of_other_days(values, self._decay)

    def _factors(self, coefficients: Floats) -> Floats:
        factors = self._known * 1.0
        factors[self._at] = self.promoted.lift(coefficients)
        return factors

    def _means(self, coefficients: Floats) -> Floats:
        """The expected demand of the promoted days, at the level that the days around each show."""
        factors = self._factors(coefficients)
        return np.asarray((factors * self._units_around / (self._around(factors) + TINY))[self._at])

    def fitted(self, common: Floats | None = None) -> Floats:
        """Coefficients per product: the same for all, or if the `common` ones are given, each product's own."""
        features, products = self.promoted.features, self._known.shape[1]
        first, second, kinds = COMMON_SPREADS if common is None else OWN_SPREADS
        precision = np.diag(np.array([first, second, *[kinds] * len(self._lifts.kinds)]) ** -2.0)
        pool = self.promoted.product * (common is not None)
        prior = np.zeros((1, features.shape[1])) if common is None else np.tile(common, (products, 1))
        coefficients = prior.copy()
        for _ in range(NEWTON_ROUNDS):
            mean = self._means(np.broadcast_to(coefficients, (products, features.shape[1])))
            weight = 1 / (self._dispersion[self.promoted.product] + self._lifts.error * self._week * mean)
            score, information = (prior - coefficients) @ precision, np.tile(precision, (len(prior), 1, 1))
            np.add.at(score, pool, features * (weight * (self._units[self._at] - mean))[:, None])
            np.add.at(information, pool, features[:, :, None] * (features * (weight * mean)[:, None])[:, None])
            step = np.linalg.solve(information, score[..., None])[..., 0]
            coefficients += step / np.maximum(1, abs(step).max(axis=1, keepdims=True))
        return np.broadcast_to(coefficients, (products, features.shape[1]))

    def deviance(self, coefficients: Floats, first_row: int) -> float:
        """The Poisson deviance of forecasts made a week ahead, for the days from this row on."""
        factors = self._factors(coefficients)
        level = sums_before(self._units, self._decay) / (sums_before(factors, self._decay) + TINY)
        rows = np.arange(max(first_row, self._week), len(level))
        mean, units = factors[rows] * level[rows + 1 - self._week], self._units[rows]
        terms = xlogy(units, units / np.maximum(mean, TINY)) - units + mean
        return float(2 * (terms * (mean > TINY) / self._dispersion).sum())

    def lift_error(self, coefficients: Floats, first_row: int) -> float:
        """By the method of moments, on the promoted days from this row on."""
        mean, dispersion = self._means(coefficients), self._dispersion[self.promoted.product]
        weight = (self._at[0] >= first_row) * (mean / (dispersion + self._lifts.error * mean)) ** 2
        excess = ((self._units[self._at] - mean) ** 2 - dispersion * mean) / (mean**2 + TINY)
        return float(np.clip((weight * excess).sum() / (weight.sum() + TINY), *ERROR_LIMITS))


def _first_later_day(past: PromotedDays) -> int | None:
    """Find the day on which the held-back events begin; None unless one began after another had ended.

    A product's promoted days that follow each other are one event.
    """
    begins = (np.diff(past.product, prepend=-1) != 0) | (np.diff(past.day, prepend=0) != 1)
    starts, ends = np.sort(past.day[begins]), past.day[np.roll(begins, -1)]
    later = starts[starts > ends.min(initial=0)]
    return int(max(later[0], starts[int(len(starts) * (1 - LATER_SHARE))])) if len(later) else None


def learnt_lifts(history: History, events: Events) -> Lifts | None:
    """Learn the lifts; None where too few events lie behind to hold some back.

    A fit that wins on the later ones is redone on all.
    """
    past = (events.first_day <= 0) & (events.last_day > -len(history.demand) * history.period_days)
    past &= np.isnan(events.uplift)
    kinds, counts = np.unique(events.kind[past], return_counts=True)
    depths = _depths(events)[past & np.isfinite(events.discount)]
    commonest = tuple(kinds[np.argsort(-counts, kind="stable")][:MOST_KINDS].tolist()) if len(kinds) > 1 else ()
    lifts = Lifts(commonest, round(float(depths.mean()), 4) if len(depths) else 0.0)

    promoted = promoted_days(events, history, lifts)
    if (first_later := _first_later_day(promoted.where((promoted.day <= 0) & promoted.features.any(axis=1)))) is None:
        return None
    split = first_later + len(history.demand) - 1
    hidden = np.where(np.arange(len(history.demand))[:, None] < split, history.demand, np.nan)
    earlier, whole = Regression(replace(history, demand=hidden), promoted, lifts), Regression(history, promoted, lifts)
    trial = earlier.fitted(earlier.fitted()[0])
    without = whole.deviance(np.zeros(trial.shape), split)
    if without - whole.deviance(trial, split) < max(LEAST_GAIN * without, LEAST_DEVIANCE):
        return Lifts()
    coefficients = tuple(whole.fitted()[0].round(4).tolist())
    return replace(lifts, coefficients=coefficients, error=round(whole.lift_error(trial, split), 4))
