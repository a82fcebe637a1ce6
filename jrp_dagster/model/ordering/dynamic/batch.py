"""The levels and lines of all runs of a batch, worked out as if their cells were the products of one basket."""

import threading
from typing import Any, NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, called, inlined, vectorised
from jrp_dagster.model.forecast.shape import Shape
from jrp_dagster.model.forecast.spread import window_at
from jrp_dagster.model.ordering.consolidation import count_lines
from jrp_dagster.model.ordering.dynamic.lines import (
    LineState,
    Prices,
    find_levels,
    find_lines,
    find_windows,
    keep_stakes,
    limit_lines,
    new_line_state,
    size_lines,
    stakes_at,
)
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.review import BatchReview, Review
from jrp_dagster.model.supplier import Basket, Terms


class Batch(NamedTuple):
    """The tables that lines rest on, and their working arrays, per cell."""

    windows: Windows
    prices: Prices
    lead_time: Ints
    moq: Floats
    lot_size: Floats
    due: Floats  # before any cap
    work: LineState


_latest = threading.local()


def _tiled(windows: Windows, longest_lead_time: int, runs: int) -> Windows:
    """The windows of so many runs side by side. A thread keeps its latest, since every price has the same."""
    if runs == 1:
        return windows
    if getattr(_latest, "windows", None) is not windows or _latest.runs != runs:
        sums = windows.shape.cumulative[: windows.last_review_day + longest_lead_time + 1]
        names = "days", "sales", "error", "holding", "late_supply"
        tables: dict[str, Any] = {name: np.tile(getattr(windows, name), runs) for name in names}
        shape = Shape(np.tile(sums, runs), np.tile(windows.shape.beyond, runs))
        _latest.windows, _latest.runs, _latest.tiled = windows, runs, windows._replace(**tables, shape=shape)
    tiled: Windows = _latest.tiled
    return tiled


def new_batch(windows: Windows, prices: Prices, lead_time: Ints, moq: Floats, lot_size: Floats, runs: int) -> Batch:
    cells, longest = runs * len(lead_time), int(lead_time.max())
    shortage, moq, lot_size = np.tile((prices.shortage, moq, lot_size), runs)
    tables = _tiled(windows, longest, runs), prices._replace(shortage=shortage), np.tile(lead_time, runs)
    return Batch(*tables, moq, lot_size, np.zeros(cells), new_line_state(cells, longest))


@called
def find_batch_lines(terms: Terms, review: BatchReview, batch: Batch | None) -> None:
    if batch is not None:
        windows, work, cells = batch.windows, batch.work, len(review.rate)
        find_windows(windows, review, work)
        find_levels(terms, batch.lead_time, windows, batch.prices, review, 0, cells, work)
        find_lines(batch.moq, batch.lot_size, windows.late_supply[review.number], review, 0, cells, batch.due, work)


@vectorised
def _take_lines(batch: Batch, first: int, due: Floats, work: LineState) -> None:
    """Copy the part of the run whose cells start at `first`. Of a window, only its mean is still needed."""
    start = max(first, 0)
    for product in range(len(due)):
        cell = start + product
        due[product] = batch.due[cell]
        work.level[product], work.position[product] = batch.work.level[cell], batch.work.position[cell]
        keep_stakes(work, product, stakes_at(batch.work, cell))
        work.windows[0, product] = window_at(batch.work.windows, cell).mean


@inlined
def size_run(
    terms: Terms,
    basket: Basket,
    windows: Windows,
    prices: Prices,
    review: Review,
    due: Floats,
    work: LineState,
    batch: Batch | None,
    first: int,
) -> tuple[bool, bool]:
    """Write one run's due lines, from its batch's if there is one. Returns as `size_lines` does."""
    if batch is None:
        return size_lines(terms, basket, windows, prices, review, due, work)
    if not count_lines(batch.due[first : first + len(due)]):
        return False, False
    _take_lines(batch, first, due, work)
    return limit_lines(terms, basket, windows, review, 0, len(due), due, work)
