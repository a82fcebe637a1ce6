"""What happens from today's real stock: its course, and the stock-outs that no new order can prevent."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, Ints, Units
from jrp_dagster.model.ordering.next_order import first_order_day, first_supply_days
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.simulator import Simulator, play
from jrp_dagster.model.simulation.threads import in_threads, thread_count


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


def outlook(from_today: Simulator, policy: Policy, runs: int) -> Outlook:
    supplier, products = from_today.supplier, len(from_today.supplier.product_ids)
    days = np.unique(np.append(np.arange(0, supplier.horizon_days, supplier.history.days(7)), supplier.horizon_days))
    arrival = first_order_day(supplier) + supplier.basket.lead_time_days
    early = min(int(arrival.max()), supplier.horizon_days)
    before_arrival = np.arange(early)[:, None] < arrival
    known = supplier.stock.known_demand_by_day(early)[1:]
    rule, reviews = policy.rule(from_today.context), supplier.terms.review_days(supplier.horizon_days)
    today = supplier.stock
    on_their_way = (
        (days[:, None] < today.open_day) * today.open_quantity * supplier.basket.unit_cost[today.open_product]
    )
    sent_earlier = on_their_way[:, today.open_transfers].sum(axis=1)
    chunks = from_today.chunks(runs)
    threads = thread_count() if len(chunks) == 1 else 1

    def by_run(cells: Floats | Units, held: int) -> Floats:
        """Turn an array per batch, day and cell into one per run, day and product."""
        batches, rows, lanes = *cells.shape[:2], from_today.source.lanes
        by_lane = cells.reshape(batches, rows, lanes, products).swapaxes(1, 2)
        return np.asarray(by_lane.reshape(batches * lanes, rows, products)[:held], np.float64)

    def beyond_help(demand: Floats) -> Flags:
        """Per run, day and product, whether nothing that is decided from today on could serve this demand."""
        if not supplier.places:
            return before_arrival
        in_time = today.open_quantity * (today.open_day < arrival[today.open_product])
        supply = today.on_hand + np.bincount(today.open_product, in_time, products)
        lacking = supplier.places.echelons.total(((demand + known) * before_arrival).sum(axis=1) - supply) > 0
        before_transfer = np.arange(early)[:, None] < first_supply_days(supplier)
        return np.asarray(before_arrival & (before_transfer | lacking[:, None, supplier.places.depot]))

    def on_chunk(number: int) -> tuple[Floats, ...]:
        chunk, held = from_today.chunk(number, runs)
        stock, ordered, in_transit = play(from_today.context, rule, chunk.scenarios, traced=True, threads=threads)[1]
        orders = by_run(ordered[:, reviews], held).any(axis=2)
        demand = by_run(chunk.scenarios.demand[:, :early], held)
        counted = beyond_help(demand)
        short = np.maximum(demand - by_run(np.maximum(stock[:, :early], 0), held), 0) * counted
        failed = short > 0
        short += np.minimum(known, by_run(np.maximum(-stock[:, 1 : early + 1], 0), held)) * counted
        purchases = chunk.purchases[:, : stock.shape[2]].reshape(-1, products)[:held].sum(axis=1)
        units = np.maximum(stock[:, days], 0) + (in_transit[:, days] if supplier.places else 0)
        return (
            by_run(units, held) @ supplier.basket.unit_cost + sent_earlier,
            np.where(orders, reviews, np.inf).min(axis=1, initial=np.inf),
            short.sum(axis=1),
            np.where(short.any(axis=1), (short > 0).argmax(axis=1) + 1, np.nan),
            (failed.sum(axis=(1, 2)) / np.maximum(purchases, 1))[purchases > 0],
        )

    parts = zip(*in_threads(on_chunk, chunks), strict=True)
    value, order_day, short, first, loss = map(np.concatenate, parts)
    return Outlook(days, value, order_day, arrival, short, first, float(loss.mean()) if len(loss) else 0.0)
