"""The Python API: load a folder, then simulate, search, replay or backtest, with results as DataFrames."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from jrp_dagster.intake import Problem, change_terms, load_settings, read_inputs, require_supplier
from jrp_dagster.intake.problems import Log, quoted, refusal
from jrp_dagster.intake.what_if import not_planned_there, refuse_days_in_a_network
from jrp_dagster.planning.backtest.job import backtest_supplier
from jrp_dagster.planning.inputs.cells import PLACE, keyed
from jrp_dagster.planning.inputs.pooling import with_pooled
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.inputs.units import in_users_units, parts_of, scaled
from jrp_dagster.planning.plan import plan_supplier
from jrp_dagster.planning.results import Frames
from jrp_dagster.planning.tables import Tables, columns_of
from jrp_dagster.planning.what_if import difference, replay_demand, simulate_days
from jrp_dagster.schema.field import MAX_QUANTITY
from jrp_dagster.settings import Settings
from jrp_dagster.settings.plan import MAX_DAYS


@dataclass(frozen=True)
class Dataset:
    """Clean input tables, the settings, and the warnings that reading gave."""

    tables: Tables
    settings: Settings
    problems: list[Problem]

    def supplier(self, supplier_id: str) -> Tables:
        """Return one supplier's tables as planning takes them: in cells, in whole planning units and without months."""
        require_supplier(self.tables, supplier_id)
        return prepared(self._today.of_supplier(supplier_id))

    @cached_property
    def _today(self) -> Tables:
        return with_pooled(self.tables, self.settings)

    @cached_property
    def _for_backtest(self) -> Tables:
        return with_pooled(self.tables, self.settings, at_cut=True)

    def simulate(
        self,
        supplier_id: str,
        safety_days: Mapping[str, float] | None = None,
        terms: Mapping[str, str | float | None] | None = None,
    ) -> dict[str, Any]:
        """Simulate service and stock under the current safety days, or under the given ones.

        `terms` replaces columns of the supplier's row. The figures are then those under the new terms, and
        `today`, `difference`, `at_target` (the result of a search under each) and `warnings` are added.
        """
        tables, days = self.supplier(supplier_id), self._checked(safety_days)
        if not terms:
            return simulate_days(tables, self.settings, days)
        log = Log()
        changed = simulate_days(change_terms(tables, supplier_id, terms, log), self.settings, days, search=True)
        today = simulate_days(tables, self.settings, days, search=True)
        warnings = [problem.message for problem in log.problems if problem.severity == "warning"]
        return {**changed, "today": today, "difference": difference(changed, today), "warnings": warnings}

    def search(self, *supplier_ids: str) -> Frames:
        """Plan these suppliers, or all, and return the result tables by name, as `jrp run` publishes them."""
        return self._for_each(plan_supplier, self._today, supplier_ids)

    def backtest(self, *supplier_ids: str) -> Frames:
        """Backtest these suppliers, or all, and return `backtest` and the other `backtest_*` tables by name."""
        return self._for_each(backtest_supplier, self._for_backtest, supplier_ids)

    def replay(
        self, supplier_id: str, sales: pd.DataFrame, safety_days: Mapping[str, float] | None = None
    ) -> pd.DataFrame:
        """Play one run on `sales` (product_id, date, quantity), which are dated after the stock date.

        Where each location is planned, `sales` and the result have a `location` too.
        """
        if missing := [name for name in columns_of("sales", self.tables.is_network) if name not in sales]:
            raise refusal("sales", f"The column {missing[0]} is missing.")
        self._require_products("sales", sales["product_id"].unique())
        sales = sales.assign(date=pd.to_datetime(sales["date"], format="ISO8601").dt.normalize())
        if not (sales["date"] > pd.Timestamp(self.tables.stock_date)).all():
            raise refusal("sales", f"Every date must be after the stock date, {self.tables.stock_date}.")
        if not sales["quantity"].between(-MAX_QUANTITY, MAX_QUANTITY).all():
            raise refusal("sales", "Every quantity must be a number of at most 1e9.")
        tables, sales = self.supplier(supplier_id), scaled(sales, parts_of(self.tables))
        if tables.is_network:
            planned = pd.MultiIndex.from_frame(self.tables.location_stock[PLACE])
            for product_id, location in pd.MultiIndex.from_frame(sales[PLACE].fillna("")).difference(planned):
                raise refusal("sales", not_planned_there(product_id, location))
            sales = keyed(sales)
        days = replay_demand(tables, self.settings, sales, self._checked(safety_days))
        return in_users_units({"replay": days}, tables)["replay"]

    def _require_products(self, argument: str, product_ids: Iterable[str]) -> None:
        listed = set(self.tables.products["product_id"])
        for product_id in product_ids:
            if product_id not in listed:
                raise refusal(argument, f"There is no product {quoted(product_id)}. Ids are text.")

    def _checked(self, safety_days: Mapping[str, float] | None) -> dict[str, float]:
        days = {} if safety_days is None else dict(safety_days)
        if days:
            refuse_days_in_a_network("safety_days", self.tables)
        self._require_products("safety_days", days)
        for product_id, value in days.items():
            if not 0 <= value <= MAX_DAYS:
                raise refusal("safety_days", f"Product {quoted(product_id)} has {value}: give 0 to {MAX_DAYS}.")
        return days

    def _for_each(
        self, job: Callable[[Tables, Settings], Frames], tables: Tables, supplier_ids: Sequence[str]
    ) -> Frames:
        parts: dict[str, list[pd.DataFrame]] = {}
        for supplier_id in supplier_ids:
            require_supplier(tables, supplier_id)
        for supplier_id in supplier_ids or tables.suppliers["supplier_id"]:
            own = prepared(tables.of_supplier(supplier_id))
            for name, frame in in_users_units(job(own, self.settings), own).items():
                parts.setdefault(name, []).append(frame)
        return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def load(data: str | Path, overrides: Sequence[str] = (), **settings: object) -> Dataset:
    """Read and check a folder or workbook. Raises `InputError` with every problem found.

    Settings come from its jrp.toml, then from `overrides` ("key=value", as `--set`), then from keywords.
    """
    chosen = load_settings(Path(data), [*overrides, *(f"{name}={value}" for name, value in settings.items())])
    inputs = read_inputs(Path(data), chosen)
    return Dataset(inputs.tables, chosen, inputs.problems)
