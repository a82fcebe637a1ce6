"""The forecast from a supplier's history: one-offs capped, then the season, then the level and its spread."""

from dataclasses import replace

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.level import Level
from jrp_dagster.model.forecast.one_offs import without_one_offs
from jrp_dagster.model.forecast.pooled import Pooled
from jrp_dagster.model.forecast.season import WEEKS, index_on, weekly_of, with_own_pattern, with_supplied_season
from jrp_dagster.model.supplier import History


def season_index(history: History, pooled_index: Floats, pooled: Pooled, supplied: Floats) -> Floats:
    """Per week of the year and product. `supplied` is the user's forecast, per day from day 1."""
    weekly, index = weekly_of(history), pooled_index
    if len(weekly.units) > WEEKS:
        index, _ = with_own_pattern(weekly, index, pooled.own_correlations)
    return with_supplied_season(history, weekly, index, supplied) if len(supplied) else index


def past_days(history: History) -> Ints:
    return np.arange(1 - len(history.demand), 1)


class Forecast:
    """Expected demand on a day is `level.today` times the season's index. `history` is what it was learnt from."""

    def __init__(
        self, history: History, pooled: Pooled, pooled_index: Floats, supplied: Floats, cap_one_offs: bool
    ) -> None:
        self.history = replace(history, demand=without_one_offs(history)) if cap_one_offs else history
        self.index = season_index(self.history, pooled_index, pooled, supplied)
        self.past_season = self.season(past_days(history))
        self.level = Level(self.history, self.past_season, pooled.constants, cap_one_offs)

    def season(self, days: Ints) -> Floats:
        """The index per day of the model and product."""
        return index_on(self.history, self.index, days)
