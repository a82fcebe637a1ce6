"""The two sides of a reading: what the export tells of stock and supply, and what is remembered of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.records import Records
from jrp_dagster.schema.field import DATE, NUMBER, TEXT

Status = Literal["open", "listed", "on_order", "arrived", "withdrawn", "lapsed"]
COUNT_COLUMNS = {"product_id": TEXT, "date": DATE, "on_hand": NUMBER, "on_order": NUMBER, "replaced_on_hand": NUMBER}
_NO_COUNTS = pd.DataFrame(columns=list(COUNT_COLUMNS)).astype(COUNT_COLUMNS)


class Line(NamedTuple):
    """A row of `supply_history`, which says what each field means."""

    product_id: str
    source: Literal["export", "receipt", "placed", "advice"]
    order_date: date | None
    due_date: date | None
    quantity: float
    first_seen: date
    supplier_id: str = ""
    status: Status = "open"
    last_open: date | None = None
    closed_date: date | None = None
    arrival_date: date | None = None
    late: bool = False
    from_location: str = ""

    @property
    def key(self) -> tuple[Any, ...]:
        """What tells this line from any other, from one reading to the next."""
        came = self.arrival_date if self.source == "receipt" else None
        return self.product_id, self.source, self.order_date, self.due_date, self.quantity, came, self.from_location

    def was_due_by(self, day: date | None) -> bool:
        return bool(self.due_date and day and self.due_date <= day)

    def was_open_on(self, day: date) -> bool:
        """Tell whether the line had neither come nor been listed by that day, which may be before it was placed."""
        is_closed = self.closed_date and self.closed_date <= day
        return not is_closed and (not self.was_due_by(day) or (self.last_open or date.min) >= day)


class Advice(NamedTuple):
    """A line of a supplier's latest proposal."""

    supplier_id: str
    product_id: str
    stock_date: date
    order_date: date
    arrival_date: date
    quantity: float
    value: float


@dataclass(frozen=True)
class Memory:
    """What earlier readings showed at the location that is planned, or else of each cell."""

    counts: pd.DataFrame = field(default_factory=_NO_COUNTS.copy)
    lines: Sequence[Line] = ()
    advice: Sequence[Advice] = ()

    @staticmethod
    def of(counts: pd.DataFrame, lines: pd.DataFrame, advice: pd.DataFrame) -> "Memory":
        """Make the memory from rows of `stock_history`, `supply_history` and `order_history`."""
        return Memory(
            counts[list(COUNT_COLUMNS)].astype(COUNT_COLUMNS),
            list(map(Line._make, values_of(lines, Line._fields))),
            list(map(Advice._make, values_of(advice, Advice._fields))),
        )


@dataclass(frozen=True)
class Export:
    """What the input tells beyond its clean tables. Orders have the `order_date` and `due_date` given, if any."""

    counted: "pd.Series[str]"  # the products whose stock was given, and is not a default
    open_orders: pd.DataFrame | None
    receipts: pd.DataFrame | None
    placed: Sequence[Records]  # the report's downloads


def values_of(frame: pd.DataFrame | None, names: Sequence[str]) -> Iterable[tuple[Any, ...]]:
    """Give each row's plain values in these columns, with days as dates and None for a blank."""
    if frame is None or frame.empty:
        return ()
    return zip(*(_plain(frame[name]) for name in names), strict=True)


def _plain(column: "pd.Series[Any]") -> list[Any]:
    """List a column's values so that equal ones share one object, since a year's lines repeat a few dates and ids."""
    codes, distinct = pd.factorize(column)
    values = (distinct.date if isinstance(distinct, pd.DatetimeIndex) else distinct).tolist()
    return list(np.array([*values, None], object)[codes])
