"""The stock balance between an earlier count and today's: what must have come in, and what is newly on order."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.memory.known import Line, values_of
from jrp_dagster.model.compiled import Floats
from jrp_dagster.planning.inputs.cells import cell_id
from jrp_dagster.planning.inputs.units import parts_of
from jrp_dagster.planning.tables import Tables

NOISE = 0.25  # growth by less than this share of a line may be a miscount, and so may a rest of that size


class Change(NamedTuple):
    """What has changed for one product since the reading of the day `basis`."""

    basis: date
    received: float | None  # None where the counts do not show it
    listed: float  # the rise in what the export has on order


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
    lines: Sequence[Line]  # those known so far, of which the transfers explain what has left a place
    lowered: Mapping[tuple[str, date], float]  # by how much a later export of the same day lowered a cell's count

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

    @cached_property
    def _branches(self) -> dict[str, list[str]]:
        """The cells that each cell at a hub supplies."""
        branches = defaultdict(list)
        if self.tables.is_network:
            hubs = dict(values_of(self.tables.locations, ["location", "supplied_by"]))
            for cell, product_id, location in values_of(self.tables.products, ["product_id", "item_id", "location"]):
                if hubs[location]:
                    branches[cell_id(product_id, hubs[location])].append(cell)
        return dict(branches)

    @cached_property
    def _picked(self) -> dict[str, list[Line]]:
        """The transfers that downloads tell of, under the cell that receives them."""
        picked = defaultdict(list)
        for line in {it.key: it for it in self.lines if it.source == "placed" and it.from_location}.values():
            if line.status != "withdrawn":
                picked[line.product_id].append(line)
        return dict(picked)

    @cached_property
    def _moves(self) -> dict[str, list[Line]]:
        """The known transfers other than from a hub to its branch, under the cell of each of their two ends."""
        moves, transfers = defaultdict(list), [it for it in self.lines if it.from_location and it.status != "withdrawn"]
        items = dict(values_of(self.tables.products, ["product_id", "item_id"])) if self.tables.is_network else {}
        transfers.sort(key=lambda line: line.source == "export")  # of two lines of one transfer, the export's stands
        for line in {(it.product_id, it.from_location, it.order_date, it.quantity): it for it in transfers}.values():
            if line.product_id in items:
                sender = cell_id(items[line.product_id], line.from_location)
                for cell in () if line.product_id in self._branches.get(sender, ()) else (sender, line.product_id):
                    moves[cell].append(line)
        return dict(moves)

    def _moved_out(self, cell: str, change: Change) -> float:
        """Add up what moves of excess took from a cell since the change's basis, unless its stock shows no movement."""
        sent = [it for it in self._moves.get(cell, ()) if it.product_id != cell and it.order_date]
        units = sum(it.quantity for it in sent if change.basis <= (it.order_date or date.min) < self.today)
        return units if abs(change.received or 0) >= NOISE * units else 0.0

    def _moved_in(self, cell: str, basis: date) -> float:
        """Add up what moves of excess added since that day to a cell's stock, or to what the export has on its way."""
        return sum(
            it.quantity
            for it in self._moves.get(cell, ())
            if it.product_id == cell
            if (it.first_seen > basis if it.source == "export" else it.was_due_by(self.today) > it.was_due_by(basis))
        )

    def has_left(self, sender: str, shipped: date, units: float, by: date) -> bool:
        """Tell whether a load is out of its sender's count of the day `by`: that was lowered, or shows a move since."""
        least, change = NOISE * units, self.own_since(sender, shipped)
        if change and self.lowered.get((sender, change.basis), 0) >= least:
            return True
        if shipped >= by:
            return False
        if change is None or change.received is None:
            return True
        later = (by < self.today and self.own_since(sender, by)) or Change(by, 0.0, 0.0)
        return max(abs(change.received - (later.received or 0)), abs(change.listed - later.listed)) >= least

    def _sent_on(self, hub: str, branch: str, basis: date) -> float:
        """Work out what has left a hub for its branch since that day.

        That is what the branch has gained, in stock or on its way. But a transfer that only a download tells of is
        in neither's figures while it travels: one that had left before is taken off, and one still on its way added.
        """
        gain = self.own_since(branch, basis)
        if gain is None or gain.received is None:
            return 0.0
        gained = gain.received + gain.listed + self._moved_out(branch, gain) - self._moved_in(branch, gain.basis)
        before = left = may_travel = 0.0
        for line in self._picked.get(branch, ()):
            if line.order_date and line.was_open_on(basis) and line not in self._moves.get(branch, ()):
                had_left = self.has_left(hub, line.order_date, line.quantity, basis)
                if had_left or self.has_left(hub, line.order_date, line.quantity, self.today):
                    before, left = before + line.quantity * had_left, left + line.quantity
                    may_travel += line.quantity * (had_left or not line.was_due_by(self.today))
        return gained - before + min(max(left - gained, 0), may_travel)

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
        """Work out the change since the product's last reading on or before that day, if there is one.

        A hub has also received what it has sent on to its branches. Known moves of excess are allowed for at both ends.
        """
        change = self.own_since(product_id, day)
        if change is None or change.received is None or change.basis == self.today:
            return change
        sent = sum(self._sent_on(product_id, branch, change.basis) for branch in self._branches.get(product_id, ()))
        return change._replace(received=change.received + self._moved_out(product_id, change) + max(sent, 0))

    def own_since(self, product_id: str, day: date) -> Change | None:
        """Work out the change at one cell alone, so that what it sent to its branches is a negative receipt."""
        reading = self.last_reading(product_id, day)
        if reading is None:
            return None
        basis, on_hand, on_order = reading
        supplied, received = self._own_supply(product_id, basis), None
        if basis == self.today:  # another count of the same day is a correction
            received = 0.0
        elif supplied is not None and (min(on_hand, self.on_hand[product_id]) > 0 or not self.sales_exceed_stock):
            received = supplied - on_hand
        return Change(basis, received, self.on_order.get(product_id, 0) - on_order)

    def supplied_since(self, product_id: str, day: date) -> float | None:
        """Add today's stock to the sales after that day, with those of any branches.

        None without a count, or if the history begins later.
        """
        own = self._own_supply(product_id, day)
        sent = (self._own_supply(branch, day) or 0 for branch in self._branches.get(product_id, ()))
        return None if own is None else own + sum(sent)

    def _own_supply(self, product_id: str, day: date) -> float | None:
        first_known = self.tables.history_start - timedelta(self.tables.period_days)
        if product_id not in self.on_hand or day < first_known:
            return None
        dates, quantities = self._sales.of(product_id)
        return self.on_hand[product_id] + float(quantities[dates > np.datetime64(day)].sum())
