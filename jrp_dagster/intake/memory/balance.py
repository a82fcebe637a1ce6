"""The stock balance between an earlier count and today's: what must have come in, and what is newly on order."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.planning.inputs.units import parts_of
from jrp_dagster.planning.tables import Tables

NOISE = 0.25  # growth by less than this share of a line may be a miscount, and so may a rest of that size


class Change(NamedTuple):
    """What has changed for one product since the reading of the day `basis`."""

    basis: date
    received: float | None  # None where the counts do not show it
    listed: float  # the rise in what the export has on order

    @property
    def growth(self) -> float:
        return self.listed + (self.received or 0)


class Reading(NamedTuple):
    day: date
    on_hand: float
    on_order: float


class _Dated:
    """Numbers by product and date, for quick reading of one product's."""

    def __init__(self, rows: pd.DataFrame, columns: list[str]) -> None:
        self._places = rows.groupby("product_id").indices
        self._dates, self._values = rows["date"].to_numpy(), rows[columns].to_numpy(np.float64)

    def of(self, product_id: str) -> tuple["np.typing.NDArray[np.datetime64]", Floats]:
        places = self._places.get(product_id, [])
        return self._dates[places].astype("datetime64[D]"), self._values[places]


@dataclass(frozen=True)
class Balance:
    """Today's `on_hand`, which has only true counts, and `on_order`, set against the `earlier` counts."""

    tables: Tables
    earlier: pd.DataFrame
    on_hand: Mapping[str, float]
    on_order: Mapping[str, float]
    sales_exceed_stock: bool  # the sales table also has what an empty shelf could not serve

    @property
    def today(self) -> date:
        return self.tables.stock_date

    @cached_property
    def _readings(self) -> _Dated:
        return _Dated(self.earlier[self.earlier["on_order"].notna()], ["on_hand", "on_order"])

    @cached_property
    def _sales(self) -> _Dated:
        return _Dated(self.tables.sales, ["quantity"])

    @cached_property
    def _parts(self) -> dict[str, float]:
        return {str(product_id): parts for product_id, parts in parts_of(self.tables).items()}

    def rounded(self, product_id: str, units: float) -> float:
        """Round a product's units to whole planning units."""
        parts = self._parts.get(product_id, 1)
        return round(units * parts) / parts

    def last_reading(self, product_id: str, day: date) -> Reading | None:
        """Find the date, stock and open orders of the product's last reading on or before that day."""
        dates, values = self._readings.of(product_id)
        before = np.flatnonzero(dates <= np.datetime64(min(day, self.today)))
        if not len(before):
            return None
        at = before[dates[before].argmax()]
        return Reading(dates[at].item(), *values[at].tolist())

    def since(self, product_id: str, day: date) -> Change | None:
        """Work out the change since the product's last reading on or before that day, if there is one."""
        reading = self.last_reading(product_id, day)
        if reading is None:
            return None
        basis, on_hand, on_order = reading
        supplied, received = self._supply(product_id, basis), None
        if basis == self.today:  # another count of the same day is a correction
            received = 0.0
        elif supplied is not None and (min(on_hand, self.on_hand[product_id]) > 0 or not self.sales_exceed_stock):
            received = supplied - on_hand
        return Change(basis, received, self.on_order.get(product_id, 0) - on_order)

    def supplied_since(self, product_id: str, day: date) -> float | None:
        """Add today's stock to the sales after that day. None without a count, or if the history begins later."""
        return self._supply(product_id, day)

    def _supply(self, product_id: str, day: date) -> float | None:
        first_known = self.tables.history_start - timedelta(self.tables.period_days)
        if product_id not in self.on_hand or day < first_known:
            return None
        dates, quantities = self._sales.of(product_id)
        return self.on_hand[product_id] + float(quantities[dates > np.datetime64(day)].sum())
