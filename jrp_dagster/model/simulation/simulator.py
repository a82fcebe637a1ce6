"""The Python face of the kernel: replications of one supplier under common random numbers."""

import copy
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from jrp_dagster.model.compiled import Floats, compiled_for
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.policy import Policy, Rule, for_kernel
from jrp_dagster.model.places import Groups
from jrp_dagster.model.simulation.estimate import Estimate, PerProduct, PerRun, shortage_weights, summarise, weights_of
from jrp_dagster.model.simulation.kernel import simulate
from jrp_dagster.model.simulation.scenarios import Buffers, Chunk, ScenarioSource
from jrp_dagster.model.simulation.state import (
    WHOLE_RUN,
    BatchState,
    Scenarios,
    Span,
    Tally,
    Trace,
    new_state,
    new_tally,
    new_trace,
)
from jrp_dagster.model.simulation.statistics import FIRST_RUNS, runs_needed
from jrp_dagster.model.simulation.threads import in_threads, thread_count
from jrp_dagster.model.supplier import Basket, Supplier, Terms
from jrp_dagster.settings.plan import PlanSettings

KEPT_BYTES = 384 * 2**20  # draws are kept for reuse up to this size, and drawn again beyond it
CANDIDATES_AT_ONCE = 32

_workspace = threading.local()


def _state(size: tuple[int, int, int, int]) -> BatchState:
    """This thread's state, kept from call to call."""
    if getattr(_workspace, "size", None) != size:
        _workspace.state, _workspace.size = new_state(*size), size
    state: BatchState = _workspace.state
    return state


def play(
    context: OrderingContext,
    rule: Rule,
    scenarios: Scenarios,
    lead_in_days: int = 0,
    traced: bool = False,
    threads: int = 1,
    span: Span = WHOLE_RUN,
) -> tuple[Tally, Trace]:
    """Run the kernel on some batches. Several threads each take a part of them, with the same result."""
    batches, days, cells = scenarios.demand.shape
    supplier, products = context.supplier, len(context.supplier.product_ids)
    lanes = cells // products
    tally = new_tally(batches, lanes, products)
    last_day, routing = context.last_arrival_day(days), context.routing
    untraced = Trace(np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty((batches, 0, 0)))
    trace = new_trace(batches, days, cells, last_day, routing) if traced else untraced
    kernel, given = (
        compiled_for(simulate, type(rule)),
        (supplier.terms, supplier.basket, context.stock, context.calendar),
    )

    def on(part: slice) -> None:
        state = _state((last_day, lanes, products, len(supplier.line_ids)))
        drawn = Scenarios._make(array[part] for array in scenarios)
        results = Tally._make(array[part] for array in tally), Trace._make(array[part] for array in trace)
        kernel(*given, for_kernel(rule, lanes), drawn, lead_in_days, state, *results, span, routing)

    each = math.ceil(batches / threads)
    list(in_threads(on, [slice(first, first + each) for first in range(0, batches, each)]))
    return tally, trace


class Simulator:
    """Simulates a supplier on one stream of runs. Every candidate meets the same demand, run for run."""

    def __init__(
        self, supplier: Supplier, settings: PlanSettings, stream: str = "report", like: ScenarioSource | None = None
    ) -> None:
        """`like` lends its forecast and demand model, which saves building the same ones again."""
        self.supplier, self.settings, self._stream = supplier, settings, stream
        self.source = ScenarioSource(supplier, settings, like)
        self.context = OrderingContext(supplier, self.source.expected, self.source.stock, self.source.days)
        self._weights = weights_of(supplier.basket, self.source.expected.stocked, supplier.horizon_days)
        self._kept: dict[int, Chunk] = {}
        self._buffers: dict[int, Buffers] = {}

    def on_stream(self, stream: str) -> "Simulator":
        """The same model on other, independent runs."""
        other = copy.copy(self)
        other._stream, other._kept, other._buffers = stream, {}, {}
        return other

    def with_ordering(self, terms: Terms, basket: Basket, runs: int) -> "Simulator":
        """The same runs under other minimums, lots or containers. Lead time and reviews must be the same."""
        other = copy.copy(self)
        other.source = copy.copy(self.source)
        other.supplier = other.source.supplier = replace(self.supplier, terms=terms, basket=basket)
        other.context = OrderingContext(other.supplier, self.source.expected, self.source.stock, self.source.days)
        kept = (number for number in self._kept if number * self.source.chunk_runs < runs)
        other._buffers = {}
        other._kept = {number: other.source.reopened(self._kept[number], self._stream, number) for number in kept}
        return other

    def chunks(self, runs: int) -> range:
        """The numbers of the chunks that hold the first `runs` runs. Makes room for those that will be kept."""
        numbers = range(math.ceil(runs / self.source.chunk_runs))
        most = KEPT_BYTES // sum(array.nbytes for array in self.source.buffers_for(1)[0])
        new = [number for number in numbers[:most] if number not in self._kept and number not in self._buffers]
        self._buffers.update(zip(new, self.source.buffers_for(len(new)), strict=True))
        return numbers

    def chunk(self, number: int, runs: int) -> tuple[Chunk, int]:
        """A chunk of the first `runs` runs, and how many of them it holds.

        At first only the batches that are wanted are drawn. Once more are wanted, the whole chunk is.
        """
        source, held = self.source, self._held(number, runs)
        wanted = slice(math.ceil(held / source.lanes))
        if self._is_at_hand(number, runs):
            chunk = self._kept[number]
        elif number in self._kept:
            chunk = self._kept[number] = source.draw(self._stream, number, source.buffers_for(1)[0])
        else:
            is_kept, buffers = number in self._buffers, self._buffers.pop(number, None) or source.buffers_for(1)[0]
            chunk = source.draw(self._stream, number, Buffers._make(array[wanted] for array in buffers))
            if is_kept:
                self._kept[number] = chunk
        return chunk.part(wanted), held

    def _held(self, number: int, runs: int) -> int:
        return min(self.source.chunk_runs, runs - number * self.source.chunk_runs)

    def _is_at_hand(self, number: int, runs: int) -> bool:
        kept = self._kept.get(number)
        return kept is not None and len(kept.purchases) * self.source.lanes >= self._held(number, runs)

    def estimate(self, safety_days: Policy | Floats, runs: int) -> Estimate:
        """Estimate the days rule with these safety days, or any other policy that is given in their place."""
        return self.estimates([safety_days], runs)[0]

    def estimates(self, candidates: Sequence[Policy | Floats], runs: int) -> list[Estimate]:
        """Several candidates at once, which pass over each chunk while it is in the cache.

        An array stands for the days rule with those safety days.
        """
        groups = (candidates[at : at + CANDIDATES_AT_ONCE] for at in range(0, len(candidates), CANDIDATES_AT_ONCE))
        return [estimate for group in groups for estimate in self._replicate(group, runs)]

    def precise_estimate(
        self,
        safety_days: Policy | Floats,
        least_runs: int = FIRST_RUNS,
        settles: Callable[[Estimate], bool] | None = None,
    ) -> Estimate:
        """An estimate on the fixed number of runs, or else on as many as the half-width needs.

        Where `settles` says whether an estimate answers the question at hand, the runs only double until one does.
        """
        estimate = self.estimate(safety_days, self.settings.runs or min(least_runs, self.settings.max_runs))
        while (needed := self.runs_needed(estimate)) > estimate.runs and not (settles and settles(estimate)):
            estimate = self.extended(safety_days, estimate, min(needed, 2 * estimate.runs) if settles else needed)
        return estimate

    def runs_needed(self, estimate: Estimate) -> int:
        """The fixed number of runs, or else those that the half-width needs, as far as this estimate tells."""
        settings = self.settings
        return settings.runs or runs_needed(estimate.runs, estimate.half_width, settings.half_width, settings.max_runs)

    def extended(self, safety_days: Policy | Floats, estimate: Estimate, runs: int) -> Estimate:
        """This simulator's estimate of the policy, on more runs. Those that it has are not simulated again."""
        return estimate.joined(self._replicate([safety_days], runs, estimate.runs)[0])

    def _replicate(self, candidates: Sequence[Policy | Floats], runs: int, first_run: int = 0) -> list[Estimate]:
        policies = (DaysPolicy(policy) if isinstance(policy, np.ndarray) else policy for policy in candidates)
        rules = [policy.rule(self.context) for policy in policies]

        source, chunks = self.source, self.chunks(runs)[first_run // self.source.chunk_runs :]
        # Threads share the chunks. Once the draws are at hand they share each chunk's candidates too, or its batches.
        at_hand = all(self._is_at_hand(number, runs) for number in chunks)
        shares = min(thread_count(), len(candidates)) if at_hand else 1
        by_batch = len(chunks) == 1 or (at_hand and len(chunks) < 2 * thread_count())
        threads = thread_count() if by_batch and shares == 1 else 1
        tasks = [(number, range(share, len(candidates), shares)) for number in chunks for share in range(shares)]

        def work(task: tuple[int, range]) -> list[tuple[Floats, Floats]]:
            chunk, held = self.chunk(task[0], runs)
            skipped = max(0, first_run - task[0] * source.chunk_runs)
            batch, lane = divmod(skipped, source.lanes)
            chunk, new = chunk.part(slice(batch, None)), range(lane, lane + held - skipped)
            plays = (
                play(self.context, rules[at], chunk.scenarios, source.lead_in_days, False, threads) for at in task[1]
            )
            return [summarise(tally, chunk, new, self._weights) for tally, _ in plays]

        per_run = np.empty((len(candidates), len(PerRun._fields), runs - first_run))
        per_product = np.zeros((len(candidates), len(PerProduct._fields), source.products))
        for (number, share), results in zip(tasks, (map if threads > 1 else in_threads)(work, tasks), strict=True):
            first = max(0, number * source.chunk_runs - first_run)
            for candidate, (of_runs, of_products) in zip(share, results, strict=True):
                per_run[candidate, :, first : first + of_runs.shape[1]] = of_runs
                per_product[candidate] += of_products
        return [self._as_estimate(*rows) for rows in zip(per_run, per_product, strict=True)]

    def service_of(self, estimate: Estimate, groups: Groups) -> Floats:
        """Each group's service over all runs and its stocked cells, in the estimate's measure; NaN if none."""
        sums, weights = (
            estimate.per_product,
            shortage_weights(self.supplier.basket, estimate.measure) * self._weights.stocked,
        )
        counted = (sums.short_units, sums.units) if estimate.by_units else (sums.failed_purchases, sums.purchases)
        missed, wanted = (groups.total(values, weights) for values in counted)
        return np.asarray(1 - missed / np.where(wanted > 0, wanted, np.nan))

    def single_run(self, tally: Tally, chunk: Chunk, judged_days: int) -> Estimate:
        """The figures of one run that was played apart."""
        weights = self._weights._replace(daily_cost=self.supplier.basket.unit_cost / max(1, judged_days))
        return self._as_estimate(*summarise(tally, chunk, range(1), weights))

    def _as_estimate(self, per_run: Floats, per_product: Floats) -> Estimate:
        return Estimate(
            PerRun(*per_run), PerProduct(*per_product), self.settings.service_measure, self.supplier.confidence
        )
