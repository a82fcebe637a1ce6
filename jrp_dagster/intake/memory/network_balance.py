"""The stock balance of several locations, at which goods come and go by transfers too."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from jrp_dagster.intake.memory.balance import NOISE, Balance, Change
from jrp_dagster.intake.memory.known import Line, values_of
from jrp_dagster.planning.inputs.cells import cell_id


def _by_receiver(lines: Iterable[Line]) -> dict[str, list[Line]]:
    by_receiver = defaultdict(list)
    for line in lines:
        if line.status != "withdrawn":
            by_receiver[line.product_id].append(line)
    return dict(by_receiver)


@dataclass(frozen=True)
class NetworkBalance(Balance):
    """A balance whose products are cells."""

    lines: Sequence[Line]  # those known so far; of two with one key, the later stands
    lowered: Mapping[tuple[str, date], float]  # by how much a later export of the same day lowered a cell's count

    def since(self, product_id: str, day: date) -> Change | None:
        """Work out a cell's change. It has also received what it has sent on, to its branches or as excess."""
        change = self._own_since(product_id, day)
        if change is None or change.received is None or change.basis == self.today:
            return change
        sent = sum(self._sent_on(product_id, branch, change.basis) for branch in self._branches.get(product_id, ()))
        return change._replace(received=change.received + self._moved_out(product_id, change) + max(sent, 0))

    def supplied_since(self, product_id: str, day: date) -> float | None:
        """Add up today's stock and the sales after that day, at a cell and at any branches that it has."""
        own = self._supply(product_id, day)
        sent = (self._supply(branch, day) or 0 for branch in self._branches.get(product_id, ()))
        return None if own is None else own + sum(sent)

    def _own_since(self, cell: str, day: date) -> Change | None:
        """Work out the change at one cell alone, so that what it has sent is a negative receipt."""
        return super().since(cell, day)

    @cached_property
    def _branches(self) -> dict[str, list[str]]:
        """The cells that each cell at a hub supplies."""
        branches, hubs = defaultdict(list), dict(values_of(self.tables.locations, ["location", "supplied_by"]))
        for cell, product_id, location in values_of(self.tables.products, ["product_id", "item_id", "location"]):
            if hubs[location]:
                branches[cell_id(product_id, hubs[location])].append(cell)
        return dict(branches)

    @cached_property
    def _items(self) -> dict[str, str]:
        return dict(values_of(self.tables.products, ["product_id", "item_id"]))

    def sender_of(self, transfer: Line) -> str:
        return cell_id(self._items[transfer.product_id], transfer.from_location)

    def _is_from_hub(self, transfer: Line) -> bool:
        return transfer.product_id in self._branches.get(self.sender_of(transfer), ())

    @cached_property
    def _transfers(self) -> list[Line]:
        return [line for line in self.lines if line.from_location and line.product_id in self._items]

    @cached_property
    def _picked(self) -> dict[str, list[Line]]:
        """The transfers from hubs to their branches that downloads tell of."""
        picked = {line.key: line for line in self._transfers if line.source == "placed" and self._is_from_hub(line)}
        return _by_receiver(picked.values())

    @cached_property
    def _ordered(self) -> dict[str, list[Line]]:
        return _by_receiver(line for line in self.lines if not line.from_location)

    @cached_property
    def _moves(self) -> dict[str, list[Line]]:
        """The known transfers other than from a hub to its branch, under the cell of each of their two ends."""
        moves = defaultdict(list)
        transfers = [line for line in self._transfers if line.status != "withdrawn" and not self._is_from_hub(line)]
        transfers.sort(key=lambda line: line.source == "export")  # of two lines of one transfer, the export's stands
        for line in {(it.product_id, it.from_location, it.order_date, it.quantity): it for it in transfers}.values():
            for cell in (self.sender_of(line), line.product_id):
                moves[cell].append(line)
        return dict(moves)

    def _was_to_receive(self, cell: str, least: float, after: date, by: date) -> bool:
        """Tell whether a supplier was to deliver so much in these days, which may hide as much that left."""
        lines = self._ordered.get(cell, ())
        return any(it.quantity >= least and it.was_due_by(by) and not it.was_due_by(after) for it in lines)

    def _moved_out(self, cell: str, change: Change) -> float:
        """Add up what moves of excess took from a cell since the change's basis, unless its stock shows no movement."""
        sent = [it for it in self._moves.get(cell, ()) if it.product_id != cell and it.order_date]
        units = sum(it.quantity for it in sent if change.basis <= (it.order_date or date.min) < self.today)
        least = NOISE * units
        has_moved = abs(change.received or 0) >= least or self._was_to_receive(cell, least, change.basis, self.today)
        return units if has_moved else 0.0

    def _moved_in(self, cell: str, basis: date) -> float:
        """Add up what moves of excess added since that day to a cell's stock, or to what the export has on its way."""
        return sum(
            it.quantity
            for it in self._moves.get(cell, ())
            if it.product_id == cell
            if (it.first_seen > basis if it.source == "export" else it.was_due_by(self.today) > it.was_due_by(basis))
        )

    def has_left(self, sender: str, shipped: date, units: float, by: date) -> bool:
        """Tell whether a load is out of its sender's count of the day `by`: that was lowered, or may hold a move."""
        least, change = NOISE * units, self._own_since(sender, shipped)
        if change and self.lowered.get((sender, change.basis), 0) >= least:
            return True
        if shipped >= by:
            return False
        if change is None or change.received is None or self._was_to_receive(sender, least, change.basis, by):
            return True
        later = (by < self.today and self._own_since(sender, by)) or Change(by, 0.0, 0.0)
        return max(abs(change.received - (later.received or 0)), abs(change.listed - later.listed)) >= least

    def _sent_on(self, hub: str, branch: str, basis: date) -> float:
        """Work out what has left a hub for its branch since that day.

        That is what the branch has gained, in stock or on its way. But a transfer that only a download tells of is
        in neither's figures while it travels: one that had left before is taken off, and one still on its way added.
        """
        gain = self._own_since(branch, basis)
        if gain is None or gain.received is None:
            return 0.0
        gained = gain.received + gain.listed + self._moved_out(branch, gain) - self._moved_in(branch, gain.basis)
        before = left = may_travel = 0.0
        for line in self._picked.get(branch, ()):
            if line.order_date and line.was_open_on(basis):
                had_left = self.has_left(hub, line.order_date, line.quantity, basis)
                if had_left or self.has_left(hub, line.order_date, line.quantity, self.today):
                    before, left = before + line.quantity * had_left, left + line.quantity
                    may_travel += line.quantity * (had_left or not line.was_due_by(self.today))
        return gained - before + min(max(left - gained, 0), may_travel)
