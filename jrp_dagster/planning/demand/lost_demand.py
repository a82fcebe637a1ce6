"""The demand that an empty or sold-out shelf did not serve, estimated in hindsight.

An empty day is taken to have wanted what the product's days with stock sold, before and after it. The day of the sale
that emptied the shelf is left out of that mean: it is no fair sample, since without it the shelf would not be empty.
A day that sold out wanted more as often, and by as much, as the product's other days of at least that size did.
"""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Flags, Floats
from jrp_dagster.model.forecast.fading import sums_around
from jrp_dagster.model.history import WEEK_DAYS

# Of a day's weight in the mean around an empty one. A shelf empties after a run of high sales, which is partly chance
# and partly a rise in demand: a short memory takes the chance for a rise, and a long one misses the rise.
HALF_LIFE_DAYS = 14
_PRIOR_SALES = 5.0  # a day is as busy as its weekday usually is, until so many products' sales say otherwise


class Lost(NamedTuple):
    """Expected values, per day and product."""

    days: Floats  # the chance that the day had demand that was not served in full
    units: Floats


def lost_demand(sold: Floats, empty: Flags, sold_out: Flags, period_days: int) -> Lost:
    """Estimate the demand that was not served.

    All arrays are per day and product. Nothing is lost before a product's first sale.
    """
    lost, sells = Lost(*np.zeros((2, *sold.shape))), sold > 0
    for product in np.flatnonzero(sold_out.any(axis=0)):
        out = sold_out[:, product]
        lost.days[out, product], lost.units[out, product] = _beyond(sold[out, product], sold[~out, product])
    on_sale = np.logical_or.accumulate(sells)
    if not (missed := empty & on_sale).any():
        return lost
    stocked, decay = on_sale & ~empty, 0.5 ** (period_days / HALF_LIFE_DAYS)
    busy = _how_busy(sells, stocked, decay, period_days)[:, None]
    rows = np.arange(len(sold))[:, None]
    last_sale = np.maximum.accumulate(np.where(sells, rows, 0))

    def around(values: Floats | Flags) -> Floats:
        left_out = np.take_along_axis(values, last_sale, 0) * decay ** (rows - last_sale)
        return np.asarray(np.maximum(sums_around(values, decay) - left_out, 0)[missed])

    exposure = around(stocked * busy)
    scale = np.divide(np.broadcast_to(busy, sold.shape)[missed], exposure, np.zeros_like(exposure), where=exposure > 0)
    lost.units[missed] = around(sold + lost.units) * scale
    lost.days[missed] = np.minimum(around(sells) * scale, 1)
    return lost


def _how_busy(sells: Flags, stocked: Flags, decay: float, period_days: int) -> Floats:
    """Each day's factor on the chance of a sale, from the products that had stock: about 0 on a closed day."""
    chance = sums_around(sells, decay) / np.maximum(sums_around(stocked, decay), EPS)
    seen, expected = sells.sum(axis=1), (chance * stocked).sum(axis=1)
    weekday = np.arange(len(sells)) % (WEEK_DAYS // period_days)
    usual = (np.bincount(weekday, seen) + EPS) / (np.bincount(weekday, expected) + EPS)
    return np.asarray((seen + _PRIOR_SALES * usual[weekday]) / (expected + _PRIOR_SALES))


def _beyond(cut_short: Floats, others: Floats) -> tuple[Floats, Floats]:
    """For each day that sold out, the chance that it wanted more, and the units more that it is expected to have.

    One imagined day, with a geometric excess as large as the spread of sales, stands in where none was as large.
    """
    sizes, whole = np.append(cut_short, others[others > 0]), others[others > 0]
    spread = sizes.std()
    larger = (sizes > cut_short[:, None] + EPS).sum(axis=1)
    equal = (abs(whole - cut_short[:, None]) <= EPS).sum(axis=1)
    chance = (larger + spread / (1 + spread)) / (larger + equal + 1)
    excess = np.maximum(whole - cut_short[:, None], 0)
    return chance, chance * (excess.sum(axis=1) + 1 + spread) / ((excess > EPS).sum(axis=1) + 1)
