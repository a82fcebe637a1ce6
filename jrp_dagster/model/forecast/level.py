"""A product's level of sales and its uncertainty: one filter for planning on real history and inside every run."""

from typing import Protocol

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units, aligned_rows, compiled
from jrp_dagster.model.forecast.constants import Constants
from jrp_dagster.model.forecast.means import Pools, level, pools_of, predict_into, spread
from jrp_dagster.model.forecast.one_offs import ONE_OFF_FACTOR
from jrp_dagster.model.forecast.spread import SPREAD_ROWS
from jrp_dagster.model.forecast.sums import (
    PRIOR_SILENCES,
    USUAL_COMEBACKS,
    Smoothing,
    Sums,
    is_discontinued,
    least_days_on_sale,
    observe,
    smoothing_of,
)
from jrp_dagster.model.history import History

__all__ = [
    "Level",
    "LevelModel",
    "Smoothing",
    "Sums",
    "is_discontinued",
    "least_days_on_sale",
    "level",
    "observe",
    "past_states",
    "predict",
    "smoothing_of",
    "spread",
]


@compiled
def _predict_cells(
    smoothing: Smoothing, constants: Constants, sums: Sums, pools: Pools | None, rates: Floats, spreads: Floats
) -> None:
    predict_into(smoothing, constants, sums, pools, rates, spreads)


def predict(
    smoothing: Smoothing, constants: Constants, state: Floats, line: Ints | None = None
) -> tuple[Floats, Floats]:
    """Work out the level, and the rows of `Spread`, from the rows of `Sums`."""
    rates, spreads = np.empty(state.shape[1]), np.empty((SPREAD_ROWS, state.shape[1]))
    _predict_cells(smoothing, constants, Sums(*state), pools_of(line), rates, spreads)
    return rates, spreads


@compiled
def _follow_history(smoothing: Smoothing, sums: Sums, demand: Floats, season: Floats) -> tuple[int, float]:
    """Smooth a history into the sums.

    Returns how often a discontinued product sold again, and the e-folds of silence in which one could have.
    """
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
    """Smooth each run's demand, and predict at its reviews.

    `sums` is the rows of `state`, which starts each batch as `opening`.
    """
    for batch in range(len(demand)):
        for row in range(len(state)):
            for cell in range(opening.shape[1]):
                state[row, cell] = opening[row, cell]
        day = 0
        for review in range(len(review_days)):
            while day < review_days[review]:
                observe(smoothing, sums, demand[batch, day], season[day])
                day += 1
            predict_into(smoothing, constants, sums, pools, rates[batch, review], spreads[batch, review])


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
