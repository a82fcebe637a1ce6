"""The forecast's constants, and the values from which a fit to the user's history starts."""

from typing import NamedTuple


class Constants(NamedTuple):
    """The constants of the level and its spread.

    `means.py` and `spread.py` have the formulas. An error is a squared coefficient of variation.
    """

    recent_share: float = 0.5  # the most that recent sales count against the last year's, while the two agree
    shift_trust: float = 4.0  # how fast that share rises to 1 as they part
    fast_share: float = 0.15  # of the last three weeks within the recent sales
    trusted_sales: float = 6.0  # recent demand days at which they get half of their share
    thin_lift: float = 0.2  # demand days added to those seen: who has sold little tends to sell more
    dispersion: float = 1.4  # times the day-to-day variance, since busy days come in spells
    drift_error: float = 0.015  # of the level, over eight weeks
    thin_error: float = 1.0  # of a level that rests on one demand day
    shift_error: float = 0.07  # per squared shift between the recent and the long mean
    launch_error: float = 0.1  # of a product on its first day
    season_error: float = 0.1  # per squared logarithm of the season


# `expected_sales = "rolling"`: recent sales count fully once there are enough of them.
ROLLING = Constants(recent_share=1.0, fast_share=0.0, thin_lift=0.0)
