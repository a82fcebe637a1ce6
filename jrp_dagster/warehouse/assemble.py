"""Filling a new database from the latest snapshot, the result files and the last database."""

from collections.abc import Iterable
from datetime import date

import pyarrow as pa
from duckdb import DuckDBPyConnection

from jrp_dagster.bundled import bundled
from jrp_dagster.warehouse.absent import set_aside, with_absent
from jrp_dagster.warehouse.checks import set_clock
from jrp_dagster.warehouse.database import insert
from jrp_dagster.warehouse.ledger import Entry
from jrp_dagster.warehouse.results import Result
from jrp_dagster.warehouse.schema import (
    COPIED_TABLES,
    DEMAND_TABLES,
    DERIVED_TABLES,
    RESULT_TABLES,
    table,
)


def fill_inputs(connection: DuckDBPyConnection, distributions: list[Result]) -> None:
    for name in (*COPIED_TABLES, "data_issues"):
        connection.execute(f"INSERT INTO {name} BY NAME FROM snapshot.{name}")
    for name in DEMAND_TABLES:
        _insert_from(connection, name, distributions)


def fill_results(connection: DuckDBPyConnection, entries: list[Entry]) -> None:
    for name in RESULT_TABLES:
        sources = [entry for entry in entries if name in entry.provides]
        _insert_from(connection, name, [entry.result for entry in sources])
        _carry_over(connection, name, [entry.result for entry in sources if entry.carried])
    connection.execute(
        """DELETE FROM data_issues WHERE rowid NOT IN (
               SELECT min(rowid) FROM data_issues
               GROUP BY severity, file, "row", "column", message, supplier_id)"""
    )
    set_aside(connection)


def fill_runs(connection: DuckDBPyConnection, run_rows: Iterable[pa.Table]) -> None:
    connection.register("known_runs", pa.concat_tables(run_rows, promote_options="permissive"))
    connection.execute(
        """INSERT INTO runs BY NAME
           SELECT DISTINCT ON (run_id) * FROM (FROM previous.runs UNION ALL BY NAME FROM known_runs)
           ORDER BY sequence"""
    )


def fill_derived(connection: DuckDBPyConnection, max_data_age_days: int) -> None:
    set_clock(connection, date.today(), max_data_age_days)
    for script in (
        "moved_products",
        "stale_orders",
        "foreseen_orders",
        "past_orders",
        "failed_plans",
        "same_input",
        "later_questions",
    ):
        _amend(connection, script)
    for name in DERIVED_TABLES:
        connection.execute(table(name).fill)
        if name == "track_record":  # before the verdicts go into their history
            _amend(connection, "below_promise")


def _amend(connection: DuckDBPyConnection, script: str) -> None:
    connection.execute((bundled("sql") / "publishing" / f"{script}.sql").read_text(encoding="utf-8"))


def _insert_from(connection: DuckDBPyConnection, name: str, sources: list[Result]) -> None:
    if parts := [result.tables[name] for result in sources if name in result.tables]:
        insert(connection, name, pa.concat_tables(parts, promote_options="permissive").combine_chunks())


def _carry_over(connection: DuckDBPyConnection, name: str, sources: list[Result]) -> None:
    if not sources:
        return
    # Only data_issues holds rows of several stages for one supplier.
    key = "supplier_id, stage" if name == "data_issues" else "supplier_id"
    connection.execute(
        f"""INSERT INTO {name} BY NAME
            SELECT * EXCLUDE (stored_order)
            FROM (SELECT *, row_number() OVER () AS stored_order FROM {with_absent("previous", name)})
            SEMI JOIN (SELECT unnest(?) AS supplier_id, unnest(?) AS stage) USING ({key})
            ORDER BY stored_order""",
        [[result.header.supplier_id for result in sources], [result.header.stage for result in sources]],
    )
