"""Computing stages for some suppliers of a snapshot: reuse what is unchanged, contain what fails."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from traceback import format_exc

import pandas as pd
import pyarrow as pa

from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.as_is import simulate_as_is, simulator_of
from jrp_dagster.planning.backtest.job import backtest_supplier
from jrp_dagster.planning.demand.distributions import demand_distributions
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.pooling import Pooled
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.inputs.units import by_product, in_users_units, parts_of
from jrp_dagster.planning.plan import plan_supplier
from jrp_dagster.planning.results import Frames, failed_summary, one_row
from jrp_dagster.planning.rules.rule import StandingPrices
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.weekly import review_supplier
from jrp_dagster.settings import PlanSettings
from jrp_dagster.warehouse import results
from jrp_dagster.warehouse.database import to_rows
from jrp_dagster.warehouse.distributions import HISTORY, history_of, history_rows
from jrp_dagster.warehouse.fingerprints import code_hash, digest
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.ledger import StandingPlan, standing_plans
from jrp_dagster.warehouse.pooled import pooled_at_cut, standing_pooled
from jrp_dagster.warehouse.processes import processes
from jrp_dagster.warehouse.results import Header, Result
from jrp_dagster.warehouse.schema import DEMAND_TABLES, STAGE_TABLES
from jrp_dagster.warehouse.snapshot import Snapshot

# In the order of computing. The stages of one round share each supplier's tables and simulated runs.
_ROUNDS = (("distributions",), ("as_is", "plan"), ("review",), ("backtest",))
_LARGE_BASKET = 300  # cells: the runs of one such supplier fill all threads, and two at a time would double the memory
_PUBLISHES = {**STAGE_TABLES, "distributions": DEMAND_TABLES}
# What is published of a supplier whose stage failed, given its tables and the cause.
_ON_FAILURE: dict[str, Callable[[Tables, str], Frames]] = {
    "distributions": lambda tables, cause: {"data_issues": _undescribed(tables, cause)},
    "as_is": lambda _, cause: {},
    "plan": failed_summary,
    "review": lambda _, cause: {"supplier_drift": one_row(drift="failed", message=cause)},
    "backtest": lambda _, cause: {"backtest_skipped": one_row(reason=f"Failed: {cause}")},
}


@dataclass(frozen=True)
class StageOutcome:
    result: Result
    reused: bool = False
    traceback: str | None = None


@dataclass(frozen=True)
class _Given:
    """What the stages of one round know of a supplier."""

    tables: Tables
    settings: PlanSettings

    @cached_property
    def simulator(self) -> Simulator | None:
        return simulator_of(self.tables, self.settings)


@dataclass(frozen=True)
class _Task:
    """The stages of one round that a supplier lacks, with all that another process needs to compute them."""

    folder: Folder
    sequence: int
    run_row: pa.Table
    settings: PlanSettings
    tables: Tables
    standing: StandingPlan
    headers: Sequence[Header]
    distributions: Header | None  # None where the round cleans the history itself
    as_is: Header | None  # None unless it plans

    def attempts(self) -> list[StageOutcome]:
        given = _Given(self._with_distributions(prepared(self.tables)), self.settings)
        return [self._attempt(header, given) for header in self.headers]

    def _compute(self, header: Header, given: _Given) -> dict[str, pa.Table]:
        tables, settings, standing = given.tables, given.settings, self.standing
        match header.stage:
            case "distributions":
                cleaned = clean_history(tables, settings)
                frames = demand_distributions(replace(tables, cleaned=cleaned), settings)
                return self._stored(header, tables, frames) | {HISTORY: history_rows(cleaned)}
            case "as_is":
                frames = simulate_as_is(tables, settings, given.simulator)
            case "plan":
                frames = plan_supplier(tables, settings, self._stored_as_is(), given.simulator)
            case "review":
                by_units, units = standing.prices_by_units, by_product(standing.safety_stock, tables)
                prices = standing.prices_of(tables.products) if tables.is_network else standing.prices
                prices = by_product(prices, tables, per_unit=True) if by_units else prices
                frames = review_supplier(tables, settings, standing.days, units, StandingPrices(prices, by_units))
            case _:
                frames = backtest_supplier(tables, settings)
        return self._stored(header, tables, frames)

    def _attempt(self, header: Header, given: _Given) -> StageOutcome:
        try:
            stored, traceback = self._compute(header, given), None
        except Exception as error:
            cause, traceback = f"{type(error).__name__}: {error}", format_exc()
            header = replace(header, error=cause)
            stored = self._stored(header, given.tables, _ON_FAILURE[header.stage](given.tables, cause))
        result = Result(header, self.sequence, stored)
        results.save(self.folder, result)
        return StageOutcome(result, traceback=traceback)

    def _with_distributions(self, tables: Tables) -> Tables:
        """Add the supplier's cleaned history, and compute its distributions if they are missing.

        Where that fails, the stage cleans the history itself.
        """
        if not (header := self.distributions):
            return tables
        found = _reused(self.folder, header, self.sequence)
        stored = (found or self._attempt(header, _Given(tables, self.settings)).result).tables
        return replace(tables, cleaned=history_of(stored[HISTORY], tables)) if HISTORY in stored else tables

    def _stored_as_is(self) -> Frames | None:
        result = self.as_is and _reused(self.folder, self.as_is, self.sequence)
        return {name: rows.to_pandas() for name, rows in result.tables.items()} if result else None

    def _stored(self, header: Header, tables: Tables, frames: Frames) -> dict[str, pa.Table]:
        if header.stage not in _PUBLISHES:
            return {name: pa.Table.from_pandas(frame) for name, frame in frames.items()}
        if unknown := set(frames) - set(_PUBLISHES[header.stage]):
            raise ValueError(f"the {header.stage} stage does not publish {', '.join(sorted(unknown))}")
        constants = {"supplier_id": header.supplier_id, "run_id": header.run_id, "stage": header.stage}
        frames, fractions = in_users_units(frames, tables), not parts_of(tables).empty
        rows = {name: to_rows(name, frame, fractions, **constants) for name, frame in frames.items() if len(frame)}
        return rows | {"runs": self.run_row}  # so that a result stays traceable after its snapshot is pruned


@dataclass(frozen=True)
class Stages:
    folder: Folder
    snapshot: Snapshot
    dagster_run_id: str
    _pooled_by_cut: dict[bool, tuple[Pooled, str]] = field(default_factory=dict, init=False)

    def each(self, stages: Collection[str], supplier_ids: Sequence[str]) -> Iterator[StageOutcome]:
        """The outcomes one by one, as soon as a supplier's are on disk."""
        for together in _ROUNDS:
            if chosen := [stage for stage in together if stage in stages]:
                yield from self._round(chosen, supplier_ids)

    def _round(self, stages: Sequence[str], supplier_ids: Sequence[str]) -> Iterator[StageOutcome]:
        snapshot = self.snapshot
        plans = standing_plans(self.folder, supplier_ids, snapshot.sequence) if "review" in stages else {}
        stale: dict[str, list[Header]] = {}
        for supplier_id in supplier_ids:
            for header in (self._header(stage, supplier_id, plans.get(supplier_id)) for stage in stages):
                if result := _reused(self.folder, header, snapshot.sequence):
                    yield StageOutcome(result, reused=True)
                else:
                    stale.setdefault(supplier_id, []).append(header)

        def task(supplier_id: str, tables: Tables) -> _Task:
            cleans_history = stages[0] in ("distributions", "backtest")  # a backtest knows only that before its cut
            return _Task(
                self.folder,
                snapshot.sequence,
                snapshot.run_row,
                snapshot.settings,
                replace(tables, pooled=self._pooled(stages[0])[0]),
                plans.get(supplier_id, StandingPlan()),
                stale[supplier_id],
                None if cleans_history else self._header("distributions", supplier_id),
                self._header("as_is", supplier_id) if "plan" in stages else None,
            )

        # Only this thread reads the snapshot's tables.
        tasks = (task(*each) for batch in snapshot.batches(list(stale)) for each in batch.by_supplier())
        is_shared = prepare_for(len(stale), sum(snapshot.cells.get(supplier_id, 0) for supplier_id in stale))
        for outcomes in (processes().side_by_side if is_shared else map)(_Task.attempts, tasks):
            yield from outcomes

    def _pooled(self, stage: str) -> tuple[Pooled, str]:
        """What all suppliers teach this stage, with its digest."""
        at_cut = stage == "backtest"
        if at_cut not in self._pooled_by_cut:
            pooled = (pooled_at_cut if at_cut else standing_pooled)(self.folder, self.snapshot)
            self._pooled_by_cut[at_cut] = pooled, digest(pooled.to_json())
        return self._pooled_by_cut[at_cut]

    def _header(self, stage: str, supplier_id: str, standing: StandingPlan | None = None) -> Header:
        inputs_hash = self.snapshot.inputs_hashes[supplier_id]
        return Header(
            supplier_id,
            stage,
            self.snapshot.run_id,
            self.dagster_run_id,
            inputs_hash,
            fingerprint=digest(inputs_hash, code_hash(), self._pooled(stage)[1], standing),
            standing_plan=standing.fingerprint if standing else None,
        )


def prepare_for(suppliers: int, cells: int) -> bool:
    """Whether so many suppliers are computed side by side. If so, the processes that share them are started."""
    if is_shared := suppliers > 1 and cells < _LARGE_BASKET * suppliers:
        processes().start_for(__name__, suppliers)
    return is_shared


def _reused(folder: Folder, header: Header, sequence: int) -> Result | None:
    return results.reuse(folder, header.stage, header.supplier_id, header.fingerprint, sequence)


def _undescribed(tables: Tables, cause: str) -> pd.DataFrame:
    message = f"The demand of supplier {tables.suppliers['supplier_id'].iloc[0]} could not be described: {cause}"
    return one_row(severity="warning", file="sales", message=message)
