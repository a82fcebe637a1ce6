"""Remembering that a scheduled weekly pass found no new input, so that the input gets its pass when it comes."""

import time
from datetime import date

from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.published import published_values

# Input that is this recent is not late: it came early, and has had its pass.
_RECENT_DAYS = 3
_OLDEST_COUNT = """
    SELECT min(counted_on) FROM (
        SELECT arg_max(coalesce(stock_unchanged_since, stock_date), sequence) AS counted_on
        FROM supplier_results JOIN runs USING (sequence)
        WHERE stage <> 'backtest'
        GROUP BY supplier_id
    )"""


def await_input(folder: Folder, counted_on: date | None = None) -> None:
    """Note that a pass is owed, unless the count that it has read is new. None stands for unreadable input."""
    served = _served(folder)
    if served and (counted_on or served) <= served and (date.today() - served).days > _RECENT_DAYS:
        with folder.writing(folder.awaited) as draft:
            draft.write_text(served.isoformat())


def seconds_awaited(folder: Folder) -> float | None:
    """For how long a pass has been owed; None if none is. Any pass over all suppliers on a later count settles it."""
    if not folder.awaited.exists():
        return None
    served = _served(folder)
    if served is None or served.isoformat() > folder.awaited.read_text():
        folder.awaited.unlink(missing_ok=True)
        return None
    return time.time() - folder.awaited.stat().st_mtime


def is_awaited(folder: Folder, counted_on: date) -> bool:
    """Whether a pass is owed, and a count of this day is the new one that it waits for."""
    return seconds_awaited(folder) is not None and counted_on > (_served(folder) or date.min)


def _served(folder: Folder) -> date | None:
    """The day of the latest count from which every supplier has had its orders."""
    return next(iter(published_values(folder, _OLDEST_COUNT)), None)
