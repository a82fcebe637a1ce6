"""Quantities are stored as whole numbers, unless some goods are sold in fractions."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse.schema import StoredColumn, table

_QUANTITIES = (
    *("quantity", "due_quantity", "min_quantity", "excess_units", "on_order_units"),
    *("on_hand", "committed", "moq", "lot_size", "units_per_purchase_unit"),
)


def widest_type(column: StoredColumn) -> str:
    return "DOUBLE" if column.type == "BIGINT" and column.name in _QUANTITIES else column.type


@contextmanager
def taking_fractions(connection: DuckDBPyConnection, tables: Iterable[str]) -> Iterator[None]:
    """While the tables are filled, their quantities are DOUBLE. They stay so only if any has a fraction."""
    columns = [(name, it.name) for name in tables for it in table(name).columns if widest_type(it) != it.type]

    def set_type(kind: str) -> None:
        connection.execute("".join(f"ALTER TABLE {name} ALTER {column} TYPE {kind};" for name, column in columns))

    set_type("DOUBLE")
    yield
    fractions = " UNION ALL ".join(f"FROM {name} SELECT 1 WHERE {column} % 1 <> 0" for name, column in columns)
    if not connection.execute(f"{fractions} LIMIT 1").fetchall():
        set_type("BIGINT")
