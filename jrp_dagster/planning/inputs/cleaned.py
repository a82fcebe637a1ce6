"""The history once it is cleaned: what was sold, what is taken for demand, and why the two differ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Flags, Floats
from jrp_dagster.model.history import History


@dataclass(frozen=True)
class CleanHistory:
    """A supplier's cleaned history.

    Arrays are per day and product. A day of weekly data is a week, dated on its last day.
    """

    product_ids: tuple[str, ...]
    dates: pd.DatetimeIndex
    sold: Floats  # as booked: negative where returns exceed the day's sales
    net: Floats  # with each return taken off the sale that it reverses
    out_of_stock: Flags  # as the user has recorded
    in_event: Flags  # one whose lift is not known
    shelf: Floats  # closing stock; NaN where counts do not show it
    empty: Flags  # the counts show that it opened with none, and it sold none
    sold_out: Flags  # the counts show that it sold all that there was
    wanted: Floats  # net sales, unless counts or a `like` say that other demand is to be taken; NaN if none can be
    period_days: int

    @property
    def history(self) -> History:
        """What the model learns from. Demand is unknown during a stock-out, and ordinary demand during an event."""
        demand = np.where(self.out_of_stock | self.in_event, np.nan, self.wanted)
        return History(demand, self.period_days, self.dates[-1].toordinal())

    def adjustments(self, capped: Floats | None = None, lift: Floats | float = 1.0) -> pd.DataFrame:
        """The rows of `demand_adjustments`.

        `capped` is the history's demand with one-offs cut to what they count, and `lift` the factor of promotions.
        """
        demand = self.history.demand
        counted = demand if capped is None else np.where(np.isnan(demand), np.nan, capped)
        borrowed = ~self.sold_out & (abs(self.wanted - self.net) > EPS)
        reasons: dict[str, Flags] = {
            "stockout": self.out_of_stock & (self.sold != 0),
            "empty_shelf": self.empty & ~self.out_of_stock & np.isnan(self.wanted) & (self.net.cumsum(axis=0) > 0),
            "sold_out": self.sold_out & (self.wanted > self.net),
            "event": (self.in_event | (np.abs(np.subtract(lift, 1)) > EPS)) & ~self.out_of_stock,
            "like": borrowed,
            "one_off": abs(counted - demand) > EPS,
            "return": self.sold < 0,
            "reversed": abs(self.net - self.sold) > EPS,
        }
        product, day = np.nonzero(np.logical_or.reduce(list(reasons.values())).T)
        return pd.DataFrame(
            {
                "product_id": pd.array(np.array(self.product_ids, object)[product], dtype="str"),
                "date": self.dates[day],
                "quantity": self.sold[day, product],
                "net_quantity": self.net[day, product],
                "counted_quantity": (counted / np.where(lift > EPS, lift, np.nan))[day, product],
                "reason": np.select([applies[day, product] for applies in reasons.values()], list(reasons), ""),
            }
        )
