"""Checks on the published tables. Each is a query in sql/checks/ that returns what is wrong."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from duckdb import DuckDBPyConnection

from jrp_dagster.bundled import bundled
from jrp_dagster.warehouse.database import query


@dataclass(frozen=True)
class Check:
    name: str
    table: str
    is_error: bool  # the tables contradict themselves; otherwise a planner should take a look

    @property
    def sql(self) -> str:
        return (bundled("sql") / "checks" / f"{self.name}.sql").read_text(encoding="utf-8")

    @property
    def description(self) -> str:
        return self.sql.splitlines()[0].removeprefix("-- ")

    def findings(self, connection: DuckDBPyConnection, today: date, max_data_age_days: int) -> pd.DataFrame:
        """The columns supplier_id, product_id and finding; no rows if the check passes."""
        set_clock(connection, today, max_data_age_days)
        return query(connection, self.sql)


def finding_lines(findings: pd.DataFrame) -> list[str]:
    return [" ".join(": ".join(filter(None, row)).splitlines()) for row in findings.fillna("").itertuples(index=False)]


def set_clock(connection: DuckDBPyConnection, today: date, max_data_age_days: int) -> None:
    """Set the variables by which SQL judges whether data is stale."""
    connection.execute("SET VARIABLE today = ?", [today])
    connection.execute("SET VARIABLE max_data_age_days = ?", [max_data_age_days])


CHECKS = (
    Check("target_met", "supplier_summary", is_error=False),
    Check("no_drift", "supplier_drift", is_error=False),
    Check("constraints_kept", "order_proposals", is_error=True),
    Check("totals_reconcile", "recommendations", is_error=True),
    Check("data_fresh", "sales_history", is_error=False),
    Check("sampled_demand_close", "demand_profiles", is_error=False),
)
