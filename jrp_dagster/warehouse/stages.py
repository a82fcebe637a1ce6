"""Computing one stage for some suppliers of a snapshot: reuse what is unchanged, contain what fails."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from traceback import format_exc

import pandas as pd
import pyarrow as pa

from jrp_dagster.planning.as_is import simulate_as_is
from jrp_dagster.planning.backtest import backtest_supplier
from jrp_dagster.planning.plan import plan_supplier
from jrp_dagster.planning.results import Frames, failed_summary
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.weekly import review_supplier
from jrp_dagster.warehouse import results
from jrp_dagster.warehouse.database import to_rows
from jrp_dagster.warehouse.fingerprints import code_hash, digest
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.ledger import StandingPlan, standing_plans
from jrp_dagster.warehouse.results import Header, Result
from jrp_dagster.warehouse.schema import STAGE_TABLES
from jrp_dagster.warehouse.snapshot import Snapshot


@dataclass(frozen=True)
class Outcome:
    result: Result
    reused: bool = False
    traceback: str | None = None


@dataclass(frozen=True)
class Stages:
    """Each public method yields its suppliers' outcomes one by one, as soon as each is on disk."""

    folder: Folder
    snapshot: Snapshot
    dagster_run_id: str

    def each(self, stages: Sequence[str], supplier_ids: Sequence[str]) -> Iterator[Outcome]:
        """The methods of those names, in that order."""
        for stage in stages:
            yield from getattr(self, stage)(supplier_ids)

    def as_is(self, supplier_ids: Sequence[str]) -> Iterator[Outcome]:
        return self._run(
            [self._header("as_is", supplier_id) for supplier_id in supplier_ids],
            lambda _, tables: simulate_as_is(tables, self.snapshot.settings),
            lambda _, message: {},
        )

    def plan(self, supplier_ids: Sequence[str]) -> Iterator[Outcome]:
        return self._run(
            [self._header("plan", supplier_id) for supplier_id in supplier_ids],
            lambda supplier_id, tables: plan_supplier(tables, self.snapshot.settings, self._as_is(supplier_id)),
            failed_summary,
        )

    def review(self, supplier_ids: Sequence[str]) -> Iterator[Outcome]:
        plans = standing_plans(self.folder, supplier_ids, self.snapshot.sequence)
        return self._run(
            [self._header("review", supplier_id, plan) for supplier_id, plan in plans.items()],
            lambda supplier_id, tables: review_supplier(
                tables, self.snapshot.settings, plans[supplier_id].days, plans[supplier_id].safety_stock
            ),
            lambda _, message: {"supplier_drift": pd.DataFrame([{"drift": "failed", "message": message}])},
        )

    def backtest(self, supplier_ids: Sequence[str]) -> Iterator[Outcome]:
        return self._run(
            [self._header("backtest", supplier_id) for supplier_id in supplier_ids],
            lambda _, tables: backtest_supplier(tables, self.snapshot.settings),
            lambda _, message: {"backtest_skipped": pd.DataFrame([{"reason": f"Failed: {message}"}])},
        )

    def _header(self, stage: str, supplier_id: str, standing: StandingPlan | None = None) -> Header:
        inputs_hash = self.snapshot.inputs_hashes[supplier_id]
        return Header(
            supplier_id,
            stage,
            self.snapshot.run_id,
            self.dagster_run_id,
            inputs_hash,
            fingerprint=digest(inputs_hash, code_hash(), standing),
            standing_plan=standing.fingerprint if standing else None,
        )

    def _reuse(self, header: Header) -> Result | None:
        return results.reuse(self.folder, header.stage, header.supplier_id, header.fingerprint, self.snapshot.sequence)

    def _as_is(self, supplier_id: str) -> Frames | None:
        result = self._reuse(self._header("as_is", supplier_id))
        return {name: rows.to_pandas() for name, rows in result.tables.items()} if result else None

    def _run(
        self,
        headers: Sequence[Header],
        compute: Callable[[str, Tables], Frames],
        on_failure: Callable[[Tables, str], Frames],
    ) -> Iterator[Outcome]:
        stale = {}
        for header in headers:
            if result := self._reuse(header):
                yield Outcome(result, reused=True)
            else:
                stale[header.supplier_id] = header
        for batch, batch_tables in self.snapshot.batches(list(stale)):
            for supplier_id in batch:
                tables, header = batch_tables.of_supplier(supplier_id), stale[supplier_id]
                try:
                    outcome = Outcome(self._result(header, compute(supplier_id, tables)))
                except Exception as error:
                    message = describe(error)
                    result = self._result(replace(header, error=message), on_failure(tables, message))
                    outcome = Outcome(result, traceback=format_exc())
                results.save(self.folder, outcome.result)
                yield outcome

    def _result(self, header: Header, frames: Frames) -> Result:
        if header.stage in STAGE_TABLES:
            # With its run's row, a result stays traceable after the snapshot is pruned.
            tables = _publishable(header, frames) | {"runs": self.snapshot.run_row}
        else:
            tables = {name: pa.Table.from_pandas(frame) for name, frame in frames.items()}
        return Result(header, self.snapshot.sequence, tables)


def _publishable(header: Header, frames: Mapping[str, pd.DataFrame]) -> dict[str, pa.Table]:
    if unknown := set(frames) - set(STAGE_TABLES[header.stage]):
        raise ValueError(f"the {header.stage} stage does not publish {', '.join(sorted(unknown))}")
    constants = {"supplier_id": header.supplier_id, "run_id": header.run_id, "stage": header.stage}
    return {name: to_rows(name, frame, **constants) for name, frame in frames.items() if len(frame)}


def describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
