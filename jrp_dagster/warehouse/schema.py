"""The tables that sql/ defines, and which of them each stage fills.

A table's file opens with its comment. Each column is followed by `-- its comment` and, where it is derived,
by a line `-- from table.column, ...`. Statements after the CREATE TABLE fill it from other tables.
The input tables have no file: `jrp_dagster.schema` declares them.
A column that is added to a released table must allow NULL, which is what the rows that are carried over get.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from duckdb import DuckDBPyConnection

from jrp_dagster.bundled import bundled
from jrp_dagster.planning.tables import COLUMNS
from jrp_dagster.schema.field import FLAG, SQL_TYPES, TableSchema
from jrp_dagster.schema.inputs import CLEAN_TABLES

FORMAT_VERSION = 3

INPUT_TABLES = tuple(COLUMNS)
# What is remembered from one reading to the next, with the columns that tell a location's rows apart.
KEPT_TABLES = {
    "stock_history": "product_id, date",
    "supply_history": (
        "product_id, from_location, source, order_date, due_date, quantity, if(source = 'receipt', arrival_date, NULL)"
    ),
}
SNAPSHOT_TABLES = (*INPUT_TABLES, *KEPT_TABLES, "supplier_inputs", "runs", "data_issues")
COPIED_TABLES = ("suppliers", "products", "open_orders", "price_breaks", "locations", "location_stock")
DISTRIBUTION_TABLES = ("demand_bins", "demand_profiles")
FORECAST_TABLES = ("demand_adjustments", "demand_forecast", "service_history")
DEMAND_TABLES = (*DISTRIBUTION_TABLES, *FORECAST_TABLES, "data_issues")
PLAN_TABLES = (
    "supplier_summary",
    "recommendations",
    "search_comparison",
    "service_frontier",
    "constraint_costs",
    "location_summary",
)
ORDER_TABLES = (
    "order_proposals",
    "order_summary",
    "container_loads",
    "expedite",
    "stock_projection",
    "excess_stock",
    "reorder_points",
    "order_waits",
    "transfer_proposals",
)
STAGE_TABLES = {
    "plan": (*PLAN_TABLES, *ORDER_TABLES, "data_issues"),
    "review": ("supplier_drift", *ORDER_TABLES, "data_issues"),
    "backtest": (
        "backtest",
        "backtest_skipped",
        "backtest_frontier",
        "backtest_orders",
        "backtest_transfers",
        "backtest_gains",
        "backtest_launches",
        "data_issues",
    ),
}
RESULT_TABLES = tuple(dict.fromkeys(name for names in STAGE_TABLES.values() for name in names))
DERIVED_TABLES = (
    *("sales_history", "supplier_history", "recommendation_history", "order_history"),
    *("forecast_history", "track_record", "drift_history"),
)
PUBLISHED_TABLES = (
    "runs",
    *COPIED_TABLES,
    *KEPT_TABLES,
    *DISTRIBUTION_TABLES,
    *FORECAST_TABLES,
    *RESULT_TABLES,
    "supplier_results",
    "absent_results",
    *DERIVED_TABLES,
)
_FORMAT_1_TABLES = (
    *("runs", "suppliers", "products", "demand_bins", "demand_profiles", "supplier_summary", "recommendations"),
    *("search_comparison", "service_frontier", "constraint_costs", "order_proposals", "order_summary"),
    *("container_loads", "expedite", "stock_projection", "data_issues", "supplier_drift", "backtest"),
    *("backtest_skipped", "supplier_results", "sales_history", "supplier_history", "recommendation_history"),
)
_FORMAT_2_TABLES = (
    *_FORMAT_1_TABLES,
    *("open_orders", "demand_adjustments", "demand_forecast", "excess_stock", "reorder_points", "order_waits"),
    *("backtest_frontier", "backtest_orders", "backtest_gains", "order_history", "drift_history"),
)
# The tables that a database of each version has. One that lacks any of them is damaged.
TABLES_OF_FORMAT = {1: _FORMAT_1_TABLES, 2: _FORMAT_2_TABLES, FORMAT_VERSION: PUBLISHED_TABLES}

_COLUMN = re.compile(r'^ +"?(\w+)"? ([A-Z]+)( NOT NULL)?,? +-- (.+)(?:\n +-- from (.+))?', re.MULTILINE)


@dataclass(frozen=True)
class StoredColumn:
    name: str
    type: str
    required: bool
    comment: str
    sources: tuple[tuple[str, str], ...]  # (table, column)
    absent: str = "NULL"  # in SQL, what it holds in a file that was written before it was added


@dataclass(frozen=True)
class StoredTable:
    name: str
    comment: str
    columns: tuple[StoredColumn, ...]
    create: str
    fill: str


@cache
def table(name: str) -> StoredTable:
    if name in INPUT_TABLES:
        return _input_table(next(each for each in CLEAN_TABLES if each.name == name))
    text = (bundled("sql") / f"{name}.sql").read_text(encoding="utf-8")
    create, end, fill = text.partition("\n);\n")
    columns = tuple(
        StoredColumn(column, kind, bool(required), comment, tuple(re.findall(r"(\w+)\.(\w+)", sources)))
        for column, kind, required, comment, sources in _COLUMN.findall(create)
    )
    return StoredTable(name, text.splitlines()[0].removeprefix("-- "), columns, create + end, fill)


def _input_table(declared: TableSchema) -> StoredTable:
    columns, lines = [], []
    for field in declared.stored:
        required = field.required or field.default is not None or field.dtype == FLAG
        absent = "NULL" if field.blank is None or field.required or field.of_network else literal(field.blank)
        columns.append(StoredColumn(field.name, SQL_TYPES[field.dtype], required, field.comment, (), absent))
        default = "" if absent == "NULL" else f" DEFAULT {absent}"
        lines.append(f'"{field.name}" {columns[-1].type}{" NOT NULL" * required}{default}')
    create = f"CREATE TABLE {declared.name} ({', '.join(lines)});"
    return StoredTable(declared.name, declared.comment, tuple(columns), create, "")


def create_tables(connection: DuckDBPyConnection, names: Iterable[str] = PUBLISHED_TABLES) -> None:
    """Create the tables, empty."""
    connection.execute("\n".join(table(name).create for name in names))


def describe_tables(connection: DuckDBPyConnection, names: Iterable[str]) -> None:
    """Put a comment on each table and on every column, for those who read the database."""
    statements = []
    for each in map(table, names):
        statements.append(f"COMMENT ON TABLE {each.name} IS {literal(each.comment)};")
        statements += [
            f'COMMENT ON COLUMN {each.name}."{column.name}" IS {literal(column.comment)};' for column in each.columns
        ]
    connection.execute("\n".join(statements))


def literal(text: object) -> str:
    """Text as an SQL string, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
