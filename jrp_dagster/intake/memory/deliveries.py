"""The export's order lines from one reading to the next: which are open, which came and when, and which were late."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import pandas as pd

from jrp_dagster.intake.memory.balance import Balance
from jrp_dagster.intake.memory.known import Export, Line, values_of

_SAME_LINE = ("product_id", "order_date", "due_date", "from_location")


def followed(known: Sequence[Line], export: Export, balance: Balance) -> Iterator[Line]:
    """Yield the export's orders and receipts as they stand today. Of two with one key, the later counts."""
    today, seen = balance.today, [line for line in known if line.source == "export"]
    receipts = list(_receipts(export.receipts, seen, today))
    yield from receipts
    last_receipt: dict[str, date] = defaultdict(lambda: date.min)
    for line in receipts:
        last_receipt[line.product_id] = max(last_receipt[line.product_id], line.arrival_date or date.min)
    listed = {}
    for (product_id, ordered, due, sender), quantity in _summed(
        values_of(export.open_orders, [*_SAME_LINE, "quantity"])
    ):
        line = Line(product_id, "export", ordered, due, quantity, today, last_open=today, from_location=sender)
        listed[line.key] = line._replace(late=line.was_due_by(today))
    yield from listed.values()
    for line in seen:
        if line.last_open and line.last_open > today:  # this export is older than one that was read before
            yield line
        elif line.key not in listed and (line.status == "open" or line.closed_date == today):
            yield _closed(line, last_receipt[line.product_id], balance)


def arrived(line: Line, today: date) -> Line:
    """Mark a line as come: when due, or the day after it was last seen open. One that came early has no day."""
    day, late = line.due_date if line.was_due_by(today) else None, line.was_due_by(line.last_open)
    if late and line.last_open:
        day = line.last_open + timedelta(1)
    return line._replace(status="arrived", closed_date=today, arrival_date=day, late=late)


def past_deliveries(lines: Iterable[Line], today: date) -> pd.DataFrame:
    """Add up the lines that have come, as the rows of the clean table `deliveries`."""
    come = ((it.product_id, it.arrival_date, it.quantity) for it in lines if (it.arrival_date or date.max) <= today)
    return pd.DataFrame([(*key, units) for key, units in _summed(come)], columns=["product_id", "date", "quantity"])


def _summed(rows: Iterable[tuple[Any, ...]]) -> Iterable[tuple[tuple[Any, ...], float]]:
    """Add up the rows' last values for each combination of the others."""
    totals: dict[tuple[Any, ...], float] = defaultdict(float)
    for row in rows:
        totals[row[:-1]] += row[-1]
    return totals.items()


def _receipts(receipts: pd.DataFrame | None, seen: Sequence[Line], today: date) -> Iterator[Line]:
    """Yield the receipts. An undated one came when due, unless its line was seen open, which tells more."""
    were_open = {(line.product_id, line.due_date) for line in seen}
    for (product_id, ordered, due, sender, came), units in _summed(
        values_of(receipts, [*_SAME_LINE, "arrival_date", "quantity"])
    ):
        line = Line(product_id, "receipt", ordered, due, units, today, from_location=sender)
        if came:
            yield line._replace(status="arrived", arrival_date=came, late=bool(due and came > due))
        elif (product_id, due) not in were_open:
            yield line._replace(status="arrived", arrival_date=due if line.was_due_by(today) else None)


def _closed(line: Line, last_receipt: date, balance: Balance) -> Line:
    """Close a line that the export no longer has. If the counts show that nothing came, it was moved or cancelled."""
    today, last_open = balance.today, line.last_open or line.first_seen
    line = line._replace(status="withdrawn", closed_date=today, arrival_date=None, late=False)
    if last_open == today:  # a corrected export of the same day
        return line
    if last_receipt > last_open:
        return line._replace(status="listed")
    change = balance.since(line.product_id, last_open)
    came = line.was_due_by(today) if change is None or change.received is None else change.received > 0
    return arrived(line, today) if came else line._replace(late=line.was_due_by(today))
