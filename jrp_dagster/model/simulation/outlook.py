"""What happens from today's real stock: its course, and the stock-outs that no new order can prevent."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units
from jrp_dagster.model.ordering.next_order import first_order_day, first_supply_days
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.scenarios import Chunk
from jrp_dagster.model.simulation.simulator import Simulator, play
from jrp_dagster.model.simulation.state import Trace
from jrp_dagster.model.simulation.threads import in_threads, thread_count
from jrp_dagster.model.supplier import Supplier


class Outlook(NamedTuple):
    days: Ints  # about one a week, from day 0
    stock_value: Floats  # run, entry of `days`
    first_order_day: Floats  # per run; infinite if it orders nothing
    first_arrival_day: Ints  # per product
    # The rest is per run and product, and counts only the days up to that arrival. At a branch it counts those up to
    # the first transfer's, in a run whose echelon has enough until then.
    short_units: Floats
    first_short_day: Floats  # NaN if none
    early_loss: float  # the share of a run's purchases that fail on those days


Figures = Callable[[Chunk, Trace], tuple[Floats, ...]]  # each is per batch and lane


def _by_lane(cells: Floats | Units, products: int) -> Floats:
    """View an array per batch, day and cell as one per batch, lane, day and product."""
    batches, days, width = cells.shape
    return cast(Floats, cells.reshape(batches, days, width // products, products).swapaxes(1, 2))


def _course(supplier: Supplier, days: Ints) -> Figures:
    """Measure the stock's value on these days, and the day of the first order."""
    today, unit_cost = supplier.stock, supplier.basket.unit_cost
    reviews, products = supplier.terms.review_days(supplier.horizon_days), len(unit_cost)
    on_their_way = (days[:, None] < today.open_day) * today.open_quantity * unit_cost[today.open_product]
    sent_earlier = on_their_way[:, today.open_transfers].sum(axis=1)

    def figures(_: Chunk, trace: Trace) -> tuple[Floats, Floats]:
        units = np.maximum(trace.stock[:, days], 0) + (trace.in_transit[:, days] if supplier.places else 0)
        orders = _by_lane(trace.ordered[:, reviews], products) @ np.ones(products) > 0
        first_order = np.where(orders, reviews, np.inf).min(axis=2, initial=np.inf)
        return _by_lane(units, products) @ unit_cost + sent_earlier, first_order

    return figures


def _shortages(supplier: Supplier, arrival: Ints) -> Figures:
    """Measure the units short before this arrival, the first such day, the failed purchases, and all purchases."""
    today, places, products = supplier.stock, supplier.places, len(arrival)
    early = min(int(arrival.max()), supplier.horizon_days)
    before_arrival, before_supply = (np.arange(early)[:, None] < day for day in (arrival, first_supply_days(supplier)))
    known = today.known_demand_by_day(early)[1:]
    in_time = today.open_quantity * (today.open_day < arrival[today.open_product])
    supply = today.on_hand + np.bincount(today.open_product, in_time, products)

    def beyond_help(demand: Floats) -> Flags:
        """Say on which days nothing that is decided from today on could serve each product's demand."""
        if not places:
            return before_arrival
        wanted = ((demand + known) * before_arrival).sum(axis=2)
        lacking = places.echelons.total(wanted.reshape(-1, products) - supply).reshape(wanted.shape) > 0
        return np.asarray(before_arrival & (before_supply | lacking[:, :, None, places.depot]))

    def figures(chunk: Chunk, trace: Trace) -> tuple[Floats, Floats, Floats, Floats]:
        demand, stock = _by_lane(chunk.scenarios.demand[:, :early], products), _by_lane(trace.stock, products)
        counted = beyond_help(demand)
        short = np.maximum(demand - np.maximum(stock[:, :, :early], 0), 0) * counted
        failed = np.count_nonzero(short, axis=(2, 3))
        if known.any():
            short += np.minimum(known, np.maximum(-stock[:, :, 1 : early + 1], 0)) * counted
        units, purchases = short.sum(axis=2), chunk.purchases[:, : trace.stock.shape[2]].reshape(*failed.shape, -1)
        return units, np.where(units > 0, (short > 0).argmax(axis=2) + 1, np.nan), failed, purchases.sum(axis=2)

    return figures


def outlook(from_today: Simulator, policy: Policy, runs: int) -> Outlook:
    supplier, rule, chunks = from_today.supplier, policy.rule(from_today.context), from_today.chunks(runs)
    days = np.unique(np.append(np.arange(0, supplier.horizon_days, supplier.history.week), supplier.horizon_days))
    arrival = first_order_day(supplier) + supplier.basket.lead_time_days
    measures = _course(supplier, days), _shortages(supplier, arrival)
    threads = thread_count() if len(chunks) == 1 else 1

    def on_chunk(number: int) -> list[Floats]:
        chunk, held = from_today.chunk(number, runs)
        _, trace = play(from_today.context, rule, chunk.scenarios, traced=True, threads=threads)
        return [np.concatenate(values)[:held] for figures in measures for values in figures(chunk, trace)]

    parts = zip(*in_threads(on_chunk, chunks), strict=True)
    value, order_day, short, first, failed, purchases = map(np.concatenate, parts)
    losses = failed[purchases > 0] / purchases[purchases > 0]
    return Outlook(days, value, order_day, arrival, short, first, float(losses.mean()) if len(losses) else 0.0)
