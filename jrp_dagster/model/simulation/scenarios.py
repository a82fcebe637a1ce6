"""Drawing runs: their demand, expected sales, lead times and opening stock."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.chance import Keys, cell_keys, for_purpose, run_keys, subkeys, text_key, uniforms
from jrp_dagster.model.compiled import Floats, Ints, Units, aligned_rows, compiled
from jrp_dagster.model.demand import DemandModel, demand_model
from jrp_dagster.model.forecast.expected import ExpectedSales, Updates
from jrp_dagster.model.ordering.loads import load_of, time_to_sell_an_order
from jrp_dagster.model.simulation.state import Scenarios
from jrp_dagster.model.supplier import Stock, Supplier
from jrp_dagster.settings.plan import PlanSettings

BATCH_CELLS, MAX_LANES = 256, 64  # a batch's state stays in the first-level cache
CHUNK_PRODUCT_DAYS = 600_000  # what one thread draws or simulates in one go


class Buffers(NamedTuple):
    """The large arrays of a chunk."""

    demand: Units
    rate: Floats
    spread: Floats


class Chunk(NamedTuple):
    """Some batches of runs, with their purchases and units demanded on the judged days, per batch and cell."""

    scenarios: Scenarios
    purchases: Floats
    units: Floats

    def part(self, batches: slice) -> "Chunk":
        scenarios = Scenarios._make(array[batches] for array in self.scenarios)
        return Chunk(scenarios, self.purchases[batches], self.units[batches])


@compiled
def _count_demand(demand: Units, first_day: int, purchases: Floats, units: Floats) -> None:
    for batch in range(len(demand)):
        bought, total = purchases[batch], units[batch]
        for day in range(first_day, demand.shape[1]):
            today = demand[batch, day]
            for cell in range(len(today)):
                bought[cell] += min(today[cell], 1)
                total[cell] += today[cell]


def chunk_of(scenarios: Scenarios, lead_in_days: int) -> Chunk:
    batches, _, cells = scenarios.demand.shape
    purchases, units = aligned_rows(2, batches, cells)
    _count_demand(scenarios.demand, lead_in_days, purchases, units)
    return Chunk(scenarios, purchases, units)


def settling_days(supplier: Supplier) -> int:
    """How long a new policy needs to take effect: a round of ordering, and its delivery."""
    terms, basket = supplier.terms, supplier.basket
    lead_time = int(basket.lead_time_days[basket.orderable].max(initial=1))
    return terms.first_review_day + lead_time + max(terms.review_period_days, terms.min_reorder_interval_days)


def cycle_stock(supplier: Supplier, daily_units: Floats, own_phase: Floats, shared_phase: Floats) -> Floats:
    """Stock above the reorder point at some phase, from 0 to 1, of the order cycle.

    Each product is somewhere in its own line. Where the supplier's minimum makes orders rarer than
    the reviews allow, the whole basket is also somewhere in that longer cycle. Depots share a product's by their sales.
    """
    if not (places := supplier.places):
        return _cycle_stock_of_lines(supplier, daily_units, own_phase, shared_phase)
    own_phase = own_phase[..., places.first_depot] if own_phase.ndim else own_phase
    of_lines = _cycle_stock_of_lines(supplier, places.lines.total(daily_units), own_phase, shared_phase)
    return np.asarray(of_lines[..., places.line] * places.lines.shares(places.echelons.total(daily_units)), order="C")


def _cycle_stock_of_lines(supplier: Supplier, daily_units: Floats, own_phase: Floats, shared_phase: Floats) -> Floats:
    terms, basket = supplier.terms, supplier.lines
    interval = max(terms.min_reorder_interval_days, terms.review_period_days)
    daily_units = daily_units * basket.orderable
    line = np.maximum(basket.moq, daily_units * interval)
    cycle = time_to_sell_an_order(terms, load_of(basket, daily_units))
    beyond_line = np.maximum(0, daily_units * min(cycle, terms.lookahead_days) - line)
    return np.where(daily_units > 0, own_phase * line + shared_phase * beyond_line, 0.0)


class ScenarioSource:
    """A supplier's runs, in chunks. A run depends only on the seed, the supplier's id, its stream and number."""

    def __init__(self, supplier: Supplier, settings: PlanSettings, like: "ScenarioSource | None" = None) -> None:
        self.supplier, self._seed = supplier, settings.seed
        self.expected: ExpectedSales = like.expected if like else ExpectedSales(supplier, settings)
        self.demand: DemandModel = like.demand if like else demand_model(supplier, self.expected, settings)
        self.products = len(supplier.product_ids)
        self._settled = settings.start == "settled"
        self.stock = Stock.without_orders(np.zeros(self.products)) if self._settled else supplier.stock
        self.lead_in_days = settling_days(supplier) if self._settled else 0
        self.days = self.lead_in_days + supplier.horizon_days
        self.lanes = min(MAX_LANES, max(1, BATCH_CELLS // self.products))
        self.batches = max(1, CHUNK_PRODUCT_DAYS // (self.lanes * self.products * self.days))
        self.chunk_runs = self.batches * self.lanes

    def keys(self, stream: str, first_run: int, batches: int, lanes: int) -> Keys:
        stream_key = text_key(self._seed, self.supplier.supplier_id, stream)
        return run_keys(stream_key, first_run, batches * lanes).reshape(batches, lanes)

    def buffers_for(self, chunks: int) -> list[Buffers]:
        """Memory for some chunks. As one large block it gets huge pages, and so few page faults."""
        cells = self.lanes * self.products
        demand = np.empty((chunks, self.batches, self.days, cells), np.int32)
        reviews = chunks, self.batches, self.expected.rate_count(self.days)
        rate, spread = np.empty((*reviews, cells)), np.empty((*reviews, self.expected.spread_rows, cells))
        return list(map(Buffers, demand, rate, spread))

    def draw_demand(self, keys: Keys, demand: Units) -> None:
        self.demand.draw(keys, demand)
        # The judged days open with no stock of a discontinued product, so none may be sold and ordered before.
        demand[:, : self.lead_in_days, np.tile(~self.expected.stocked, keys.shape[1])] = 0

    def draw(self, stream: str, number: int, buffers: Buffers) -> Chunk:
        """Draw as many of the chunk's batches as the buffers hold."""
        keys = self.keys(stream, number * self.chunk_runs, len(buffers.demand), self.lanes)
        demand = buffers.demand
        self.draw_demand(keys, demand)
        if self._settled:
            demand[:, :, np.tile(~self.supplier.basket.orderable, self.lanes)] = 0  # sold out, for good
        updates = self.expected.updates(demand, Updates(buffers.rate, buffers.spread))
        scenarios = Scenarios(demand, *updates, self.lead_times(keys, self.days), *self._opening(keys))
        return chunk_of(scenarios, self.lead_in_days)

    def reopened(self, chunk: Chunk, stream: str, number: int) -> Chunk:
        """A chunk drawn under other terms, with the opening stock of this source's."""
        keys = self.keys(stream, number * self.chunk_runs, len(chunk.purchases), self.lanes)
        return chunk._replace(scenarios=chunk.scenarios._replace(cycle_stock=self._opening(keys)[0]))

    def lead_times(self, keys: Keys, days: int) -> Ints:
        terms, possible = self.supplier.terms, self.supplier.lead_times
        reviews = len(terms.review_days(days))
        if possible is None:
            return np.full((len(keys), reviews, keys.shape[1]), terms.lead_time_days, np.int64)
        picks = (uniforms(subkeys(for_purpose(keys, "lead time"), reviews)) * len(possible)).astype(np.int64)
        return np.ascontiguousarray(possible[picks].transpose(0, 2, 1))

    def _opening(self, keys: Keys) -> tuple[Floats, Floats]:
        """Cycle stock and phase, per batch and cell."""
        if not self._settled:
            return np.empty((0, 0)), np.empty((0, 0))
        own = uniforms(cell_keys(for_purpose(keys, "own phase"), self.products)).reshape(-1, self.products)
        shared = uniforms(for_purpose(keys, "shared phase")).reshape(-1, 1)
        units = cycle_stock(self.supplier, self.expected.daily_units, own, shared)
        return units.reshape(len(keys), -1), own.reshape(len(keys), -1)
