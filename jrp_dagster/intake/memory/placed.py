"""Orders placed from the report: each counts as on order until the export lists it or its goods have come.

A line is settled in one of two ways. A line of the export has its dates. Or the product's stock and open orders,
with what it has sold, have grown by the line's quantity since it was ordered. Earlier lines take that growth first,
but the rest of a part delivery may never come, and so waits until the other lines that are due have theirs.
The same growth shows that a proposal was followed where no download tells of it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby
from operator import attrgetter, itemgetter

from jrp_dagster.intake.memory.balance import NOISE, Balance, Change
from jrp_dagster.intake.memory.deliveries import arrived
from jrp_dagster.intake.memory.known import Advice, Line

_SAME_DAY = timedelta(3)  # dates this close may be those of one order
_ENTRY_DELAY = timedelta(6)  # an order may be entered in the system this long after its date
_LEAST_PATIENCE = timedelta(14)  # an overdue line is expected for this long, or for another lead time
_SHOWN = ("listed", "on_order", "arrived")


@dataclass
class PlacedOrders:
    """The placed orders, settled product by product. `rest` has the units still to come of each open line.

    `lines` has each product's lines: those of the export as they stand today, and the others as they are remembered.
    """

    lines: Mapping[str, Sequence[Line]]
    balance: Balance
    lead_times: Mapping[str, float]
    rest: dict[tuple[object, ...], float] = field(default_factory=dict)
    # By product: the lines that have taken growth in this reading, and how much.
    _taken: dict[str, list[tuple[Line, float]]] = field(default_factory=lambda: defaultdict(list))

    def settled(self, filed: Iterable[Line]) -> Iterator[Line]:
        """Yield the lines in today's downloads, and those still open whose file has gone, as they now stand."""
        by_product: dict[str, dict[tuple[object, ...], Line]] = defaultdict(dict)
        for line in filed:
            by_product[line.product_id][line.key] = line
        for product_id in sorted(by_product.keys() | self.lines.keys()):
            known = {line.key: line for line in self.lines.get(product_id, ()) if line.source == "placed"}
            in_files, lines = by_product[product_id], list((by_product[product_id] | known).values())
            pending = [line for line in lines if self._is_pending(line, line.key in in_files)]
            if not pending:
                continue
            matches = self._matches([*pending, *(line for line in lines if line.status in _SHOWN)])
            for line in sorted(pending, key=lambda line: (line not in matches, *self._turn(line))):
                yield self._settled(line, matches.get(line), is_filed=line.key in in_files)

    def followed(self, advice: Sequence[Advice], recorded: Iterable[Line]) -> Iterator[Line]:
        """Yield the lines of proposals that were ordered without a download. `recorded` has the lines known so far."""
        ours = (line for line in recorded if line.source in ("placed", "advice") and line.status != "withdrawn")
        known = {(line.supplier_id, line.order_date) for line in ours if not line.from_location}
        for _, group in groupby(sorted(advice), attrgetter("supplier_id")):
            proposal = [it for it in group if (it.supplier_id, it.order_date) not in known]
            ordered = {it: line for it in proposal if (line := self._as_ordered(it))}
            value = sum(it.value * min(1, line.quantity / it.quantity) for it, line in ordered.items())
            if value >= NOISE * sum(it.value for it in proposal):
                yield from ordered.values()

    def _is_pending(self, line: Line, is_filed: bool) -> bool:
        """Tell whether a line is yet to be judged. One settled on an earlier day is not, but one that came today is."""
        today = self.balance.today
        if line.closed_date is None or line.closed_date > today:
            return True
        if line.status == "withdrawn":
            return is_filed
        return line.closed_date == today and line.status in ("arrived", "lapsed")

    def _ordered(self, line: Line) -> date:
        return line.order_date or (line.due_date - self._lead_time(line) if line.due_date else line.first_seen)

    def _turn(self, line: Line) -> tuple[bool, bool, date, float]:
        """Give a line's place among those that take a product's growth."""
        today = self.balance.today
        last = self.balance.last_reading(line.product_id, today - timedelta(1))
        is_rest = bool(last and self._part_shown(line, last.day))
        return not line.was_due_by(today), is_rest, self._ordered(line), line.quantity

    def _lead_time(self, line: Line) -> timedelta:
        return timedelta(0 if line.from_location else self.lead_times[line.product_id])

    def _matches(self, placed: Sequence[Line]) -> dict[Line, Line]:
        """Pair each placed line of one product with the other line that it is, the nearest pairs first."""
        others = [
            line
            for line in self.lines.get(placed[0].product_id, ())
            if line.source in ("receipt", "advice") or (line.source == "export" and line.status == "open")
        ]
        pairs = [(apart, line, other) for line in placed for other in others if (apart := _apart(line, other))]
        matches: dict[Line, Line] = {}
        for _, line, other in sorted(pairs, key=itemgetter(0)):
            if line not in matches and other not in matches.values():
                matches[line] = other
        return matches

    def _growth(self, product_id: str, change: Change) -> float:
        """Work out a product's growth, less what its other lines have taken of it today or since the basis."""
        earlier = ((line, line.quantity) for line in self._shown_between(product_id, change.basis, self.balance.today))
        taken = (*earlier, *self._taken[product_id])
        return change.growth - sum(max(units - self._part_shown(line, change.basis), 0) for line, units in taken)

    def _shown_between(self, product_id: str, after: date, by: date) -> Iterator[Line]:
        """Yield the lines that earlier readings of these days settled by growth, or by a line of the export."""
        for line in self.lines.get(product_id, ()):
            is_shown = line.source in ("placed", "advice") and line.status in _SHOWN
            if is_shown and line.closed_date and after < line.closed_date <= by and not self._is_judged_today(line):
                yield line

    def _part_shown(self, line: Line, day: date) -> float:
        """Work out how much of a line that was overdue at the reading of this day had come by then."""
        if not (line.was_due_by(day) and line.was_open_on(day)):
            return 0.0
        whole, since = (self.balance.since(line.product_id, each) for each in (self._ordered(line), day))
        if not whole or not since or (whole.received is None) != (since.received is None):
            return 0.0
        others = sum(it.quantity for it in self._shown_between(line.product_id, whole.basis, since.basis))
        part = whole.growth - since.growth - others
        return min(part, line.quantity) if part >= NOISE * line.quantity else 0.0

    def _is_judged_today(self, line: Line) -> bool:
        return line.source == "placed" and self._is_pending(line, is_filed=True)

    def _settled(self, line: Line, match: Line | None, *, is_filed: bool) -> Line:
        today, product_id, ordered = self.balance.today, line.product_id, self._ordered(line)
        known, last_open = line, line.last_open if line.last_open and line.last_open < today else None
        line = line._replace(last_open=last_open, closed_date=today, arrival_date=None, late=False)
        if match:
            self._taken[product_id].append((known, match.quantity * (match.source != "advice")))
            is_dated = match.due_date or match.arrival_date
            return line._replace(status="listed") if is_dated else _in_total(line)
        change, growth = self.balance.since(product_id, ordered), 0.0
        if change and (ordered < today or change.basis == today):  # an order of today is not in last week's growth
            growth = min(max(self._growth(product_id, change), 0), line.quantity)
            growth *= growth >= NOISE * line.quantity
            self._taken[product_id].append((known, growth))
            if growth >= (1 - NOISE) * line.quantity:
                return self._shown(line, change)
        if (change is None or change.received is None) and line.was_due_by(today):
            most = self.balance.supplied_since(product_id, ordered)
            if most is None or most >= NOISE * line.quantity:
                return arrived(line, today)
        if not is_filed:
            return line._replace(status="withdrawn")
        line = line._replace(late=line.was_due_by(today))
        if line.due_date and line.due_date + max(_LEAST_PATIENCE, self._lead_time(line)) < today:
            return line._replace(status="lapsed")
        self.rest[line.key] = self.balance.rounded(product_id, line.quantity - growth)
        return line._replace(status="open", last_open=today, closed_date=None)

    def _shown(self, line: Line, change: Change) -> Line:
        """Settle a line that shows in the growth: as a new line of the export, in its total on order, or in stock."""
        today = self.balance.today
        new = [
            other
            for other in self.lines.get(line.product_id, ())
            if other.source in ("export", "receipt") and (other.first_seen > change.basis or change.basis == today)
        ]
        if any(other.arrival_date or (other.due_date and not line.was_due_by(today)) for other in new):
            return line._replace(status="listed")
        on_order = self.balance.on_order.get(line.product_id, 0) >= NOISE * line.quantity
        if on_order and (change.received or 0) < (1 - NOISE) * line.quantity:
            return line._replace(status="listed") if any(other.due_date for other in new) else _in_total(line)
        return _in_total(line) if on_order and not line.was_due_by(today) else arrived(line, today)

    def _as_ordered(self, advice: Advice) -> Line | None:
        today, product_id = self.balance.today, advice.product_id
        change = self.balance.since(product_id, advice.stock_date)
        last = self.balance.last_reading(product_id, today - timedelta(1))
        if not change or change.basis != advice.stock_date or (last and last.day > advice.order_date + _ENTRY_DELAY):
            return None
        units = max(self._growth(product_id, change), self._listed_as_ordered(advice))
        if advice.arrival_date > today + _SAME_DAY:  # goods that come so early are of an order that was not known
            units = min(units, self.balance.on_order.get(product_id, 0))
        if units < NOISE * advice.quantity:
            return None
        line = Line(
            product_id, "advice", advice.order_date, advice.arrival_date, self.balance.rounded(product_id, units), today
        )
        return self._shown(line._replace(closed_date=today), change)

    def _listed_as_ordered(self, advice: Advice) -> float:
        """Add up the export's new open lines that bear the proposal's date. A cancelled order may hide their growth."""
        dated = [
            line
            for line in self.lines.get(advice.product_id, ())
            if line.source == "export" and line.order_date == advice.order_date and not line.from_location
        ]
        is_new = all(line.first_seen > advice.stock_date for line in dated)
        return sum(line.quantity for line in dated if is_new and line.status == "open")


def _in_total(line: Line) -> Line:
    """Mark a line as part of the total on order. No other line will say when it came, so it comes when due."""
    return line._replace(status="on_order", arrival_date=line.due_date)


def _apart(placed: Line, other: Line) -> tuple[timedelta, bool] | None:
    """Measure how far another line is from being the placed one, in days and in quantity; None if it cannot be."""
    ordered, equal = placed.order_date or placed.first_seen, placed.quantity == other.quantity
    if other.first_seen < ordered or other.from_location not in ("", placed.from_location):
        return None
    if placed.order_date and other.order_date:
        entered = other.order_date - placed.order_date
        return (abs(entered), not equal) if -_SAME_DAY * equal <= entered <= _ENTRY_DELAY else None
    # A line that was there on the day of the order may be an earlier order, so more of it must agree.
    is_newer, due = other.first_seen > ordered, other.due_date or other.arrival_date
    moved = due - placed.due_date if due and placed.due_date else timedelta.max
    is_near = abs(moved) <= _SAME_DAY
    if (is_near and (equal or is_newer)) or (equal and is_newer and moved > _SAME_DAY):
        return abs(moved), not equal
    return None
