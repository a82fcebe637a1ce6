"""A SELECT on PostgreSQL, with each column converted by the server to what it means.

The driver would hand `money` over in cents, and any type that it does not know as raw bytes.
"""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from jrp_dagster.intake.formats.column_types import DIGITS, unreadable

# How a column `{0}` is selected, by the name of its type.
_SELECTED = {
    **dict.fromkeys(("int2", "int4", "int8", "float4", "float8", "bool", "bytea", "interval"), "{0}"),
    **dict.fromkeys(("date", "timestamp", "timestamptz"), "CASE WHEN isfinite({0}) THEN {0} END"),
    **dict.fromkeys(("numeric", "money"), "nullif({0}::numeric, 'NaN')::text"),
    **dict.fromkeys(("uuid", "char", "oid", "time", "timetz"), "{0}::text"),
    **dict.fromkeys(("json", "jsonb"), "{0} #>> '{{}}'"),
}
_TEXT_CATEGORIES = "SE"  # of pg_type: strings and enums
_NOTHING = "NULL::bool"


def select(cursor: Any, sql: str) -> Iterator[pa.RecordBatch]:
    """Run the query, and give at least one batch of its rows.

    The query is used as a subquery, which nothing but a SELECT can be.
    """
    names = cursor.adbc_execute_schema(f"SELECT * FROM ({sql}) AS given").names
    aliases = [f"c{number}" for number in range(len(names))]
    given = f"({sql}) AS given ({', '.join(aliases)})"
    types = _types(cursor, given, aliases)
    forms = [_SELECTED.get(name, "{0}::text" if group in _TEXT_CATEGORIES else _NOTHING) for name, group, _ in types]
    columns = (f"{form.format(alias)} AS {alias}" for form, alias in zip(forms, aliases, strict=True))
    cursor.execute(f"SELECT {', '.join(columns)} FROM {given}")

    def converted(batch: pa.RecordBatch) -> pa.RecordBatch:
        columns = []
        for column, form, (name, _, shown) in zip(batch.columns, forms, types, strict=True):
            if form == _NOTHING:
                column = unreadable(shown, len(column))
            elif name in ("numeric", "money"):
                column = pa.ExtensionArray.from_storage(DIGITS, column)
            columns.append(column)
        return pa.record_batch(columns, names=names)

    reader = cursor.fetch_record_batch()
    yield converted(next(iter(reader), pa.RecordBatch.from_pylist([], reader.schema)))
    yield from map(converted, reader)


def _types(cursor: Any, given: str, aliases: list[str]) -> list[tuple[str, str, str]]:
    """Ask for each column's type by name, category and SQL spelling. `coalesce` takes a domain to its base."""
    found = ", ".join(f"pg_typeof(coalesce({alias}, NULL))::oid" for alias in aliases)
    cursor.execute(
        f"""SELECT typname::text, typcategory::text, format_type(pg_type.oid, NULL)
            FROM (SELECT 1) AS one LEFT JOIN (SELECT * FROM {given} LIMIT 0) AS described ON true,
                unnest(ARRAY[{found}]) WITH ORDINALITY AS used (id, place) JOIN pg_type ON pg_type.oid = used.id
            ORDER BY place"""
    )
    return list(cursor.fetchall())
