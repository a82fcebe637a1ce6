"""Setting a supplier's results aside while the input does not list it, as when one export is incomplete."""

import json

from duckdb import DuckDBPyConnection

from jrp_dagster.warehouse.fractions import widest_type
from jrp_dagster.warehouse.schema import RESULT_TABLES, literal, table


def with_absent(database: str, name: str) -> str:
    """A subquery for a table of results, with the rows that have been set aside from it."""
    structure = json.dumps({column.name: widest_type(column) for column in table(name).columns})
    return f"""(
        FROM {database}.{name}
        UNION ALL BY NAME
        SELECT unnest(from_json(row_json, {literal(structure)}))
        FROM {database}.absent_results WHERE table_name = {literal(name)}
    )"""


def set_aside(connection: DuckDBPyConnection) -> None:
    """Fill `absent_results` from the database `previous`, once `suppliers` has been filled."""
    is_absent = "supplier_id NOT IN (SELECT supplier_id FROM suppliers)"
    if not connection.execute(f"FROM {with_absent('previous', 'supplier_results')} WHERE {is_absent}").fetchall():
        return
    for name in (*RESULT_TABLES, "supplier_results"):
        connection.execute(
            f"""INSERT INTO absent_results
                SELECT supplier_id, ?, to_json(kept) FROM {with_absent("previous", name)} kept WHERE {is_absent}""",
            [name],
        )
