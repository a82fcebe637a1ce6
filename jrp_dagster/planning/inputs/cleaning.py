"""Matching returns to the sales that they reverse."""

from collections.abc import Iterator

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats

RETURN_WINDOW_DAYS = 182  # a return reverses no sale older than this
MOST_SALES_REVERSED = 5  # by one day's returns; a larger return is of goods that the window does not show
OUTSIZE = 5.0  # times the median sale


def _reverse(window: Floats, returned: float) -> float:
    """Take a day's net return out of the sales before it, in place. Gives what else that day is taken to have sold.

    In order of preference it reverses the latest sale of the same quantity, part of the latest larger one,
    or the few largest together. If those fall short too, it reverses only outsize sales.
    """
    sales = np.flatnonzero(window > 0)
    if not len(sales):
        return 0.0
    equal, larger = sales[abs(window[sales] - returned) <= EPS], sales[window[sales] > returned]
    outsize = OUTSIZE * np.median(window[sales])
    if len(equal):
        window[equal[-1]] = 0.0
        return 0.0
    if len(larger):
        left = window[larger[-1]] - returned
        # The return of an outsize sale hides the other sales of its own day, so what is left belongs to both days.
        hidden = min(np.floor(left / 2), np.floor(np.median(window))) if returned > outsize else 0.0
        window[larger[-1]] = left - hidden
        return float(hidden)
    largest = sales[np.argsort(window[sales], kind="stable")[::-1][:MOST_SALES_REVERSED]]
    if window[largest].sum() < returned:
        largest = largest[window[largest] > outsize]
    window[largest] = np.clip(window[largest].cumsum() - returned, 0.0, window[largest])
    return 0.0


def netting(sold: Floats, period_days: int) -> Iterator[tuple[int, Floats]]:
    """Net the returns in `sold` (day, product) in order of time. After each day with any: its row, and the result.

    Up to that row, the result is what was known on that day. It is one array, which changes from step to step.
    """
    net, window_days = np.maximum(sold, 0.0), RETURN_WINDOW_DAYS // period_days
    for day in np.flatnonzero((sold < 0).any(axis=1)):
        for product in np.flatnonzero(sold[day] < 0):
            net[day, product] = _reverse(net[max(0, day - window_days) : day, product], -sold[day, product])
        yield int(day), net


def net_of_returns(sold: Floats, period_days: int) -> Floats:
    """Units per day and product, with each return taken off the sale that it reverses. None is negative."""
    steps = [net for _, net in netting(sold, period_days)]
    return steps[-1] if steps else sold
