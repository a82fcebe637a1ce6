"""The order-up-to levels of all runs of a batch, worked out as if their cells were the products of one basket."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints, called, inlined, vectorised
from jrp_dagster.model.forecast.shape import Shape
from jrp_dagster.model.forecast.spread import window_at
from jrp_dagster.model.ordering.dynamic.lines import (
    LineState,
    Prices,
    find_levels,
    find_lines,
    find_windows,
    keep_stakes,
    new_line_state,
    size_lines,
    stakes_at,
)
from jrp_dagster.model.ordering.dynamic.windows import Windows
from jrp_dagster.model.ordering.review import BatchReview, Review
from jrp_dagster.model.supplier import Basket, Terms


class Batch(NamedTuple):
    """The tables that levels rest on, and their working arrays, per cell."""

    windows: Windows
    prices: Prices
    lead_time: Ints
    work: LineState


def new_batch(windows: Windows, prices: Prices, lead_time: Ints, runs: int) -> Batch:
    work = new_line_state(runs * len(lead_time), int(lead_time.max()))
    if runs > 1:
        last_day = int(windows.last_review_day + lead_time.max())
        shape = Shape(np.tile(windows.shape.cumulative[: last_day + 1], runs), np.tile(windows.shape.beyond, runs))
        days, sales, error, holding = np.tile((windows.days, windows.sales, windows.error, windows.holding), runs)
        windows = windows._replace(days=days, sales=sales, error=error, holding=holding, shape=shape)
    return Batch(windows, prices._replace(shortage=np.tile(prices.shortage, runs)), np.tile(lead_time, runs), work)


@called
def find_batch_levels(terms: Terms, review: BatchReview, batch: Batch | None) -> None:
    if batch is not None:
        find_windows(batch.windows, review, batch.work)
        find_levels(terms, batch.lead_time, batch.windows, batch.prices, review, 0, len(review.rate), batch.work)


@vectorised
def _take_levels(batch: Batch, first: int, work: LineState) -> None:
    """Copy the part of the run whose cells start at `first`. Of a window, only its mean is still needed."""
    start = max(first, 0)
    for product in range(len(work.level)):
        work.level[product] = batch.work.level[start + product]
        keep_stakes(work, product, stakes_at(batch.work, start + product))
        work.windows[0, product] = window_at(batch.work.windows, start + product).mean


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
    """As `size_lines`, from the batch's levels if there is one."""
    if batch is None:
        return size_lines(terms, basket, windows, prices, review, due, work)
    _take_levels(batch, first, work)
    return find_lines(terms, basket, windows, review, 0, len(due), due, work)
