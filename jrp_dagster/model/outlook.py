"""What happens from today's real stock: its course, and the stock-outs that no new order can prevent."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.next_order import first_order_day
from jrp_dagster.model.simulator import Simulator, play
from jrp_dagster.model.threads import in_threads


class Outlook(NamedTuple):
    days: Ints  # about one a week, from day 0
    stock_value: Floats  # run, entry of `days`
    first_arrival_day: int
    # The rest is per run and product, and counts only the days up to that arrival.
    short_units: Floats
    first_short_day: Floats  # NaN if none
    early_loss: float  # the share of a run's purchases that fail on those days


def outlook(from_today: Simulator, safety_days: Floats, runs: int) -> Outlook:
    supplier, products = from_today.supplier, len(safety_days)
    days = np.unique(np.append(np.arange(0, supplier.horizon_days, supplier.history.days(7)), supplier.horizon_days))
    arrival = first_order_day(supplier) + supplier.terms.lead_time_days
    early = min(arrival, supplier.horizon_days)
    schedule = from_today.scheduler.schedule(safety_days)

    def by_run(cells: Floats, held: int) -> Floats:
        """From batch, day, cell to run, day, product."""
        batches, rows, _ = cells.shape
        return cells.reshape(batches, rows, -1, products).swapaxes(1, 2).reshape(-1, rows, products)[:held]

    def on_chunk(number: int) -> tuple[Floats, Floats, Floats, Floats]:
        chunk, held = from_today.chunk(number, runs)
        stock = play(supplier, supplier.stock, schedule, chunk.scenarios, traced=True)[1].stock
        short = by_run(np.maximum(chunk.scenarios.demand[:, :early] - np.maximum(stock[:, :early], 0), 0), held)
        failed = short > 0
        purchases = chunk.purchases[:, : stock.shape[2]].reshape(-1, products)[:held].sum(axis=1)
        return (
            (by_run(np.maximum(stock[:, days], 0), held) * supplier.basket.unit_cost).sum(axis=2),
            short.sum(axis=1),
            np.where(failed.any(axis=1), failed.argmax(axis=1) + 1, np.nan),
            (failed.sum(axis=(1, 2)) / np.maximum(purchases, 1))[purchases > 0],
        )

    value, short, first, loss = map(np.concatenate, zip(*in_threads(on_chunk, from_today.chunks(runs)), strict=True))
    return Outlook(days, value, arrival, short, first, float(loss.mean()) if len(loss) else 0.0)
