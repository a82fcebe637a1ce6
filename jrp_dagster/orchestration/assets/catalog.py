"""The warehouse's tables as Dagster shows them: asset keys, schemas and column lineage."""

import re
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

import dagster as dg

from jrp_dagster.orchestration.names import UNPREFIXED, Names
from jrp_dagster.warehouse.schema import INPUT_TABLES, PUBLISHED_TABLES, StoredColumn, table


def table_spec(key: dg.AssetKey, name: str, group: str, deps: Iterable[Any] = ()) -> dg.AssetSpec:
    return dg.AssetSpec(
        key,
        deps=deps,
        description=table(name).comment,
        group_name=group,
        kinds={"duckdb"},
        metadata={"dagster/table_name": name, "dagster/column_schema": _schema(name)},
    )


def column_lineage(name: str, copied: bool = False, names: Names = UNPREFIXED) -> dg.TableColumnLineage:
    """Where each column of a published table comes from."""
    sources = {column.name: ((name, column.name),) if copied else column.sources for column in table(name).columns}
    return dg.TableColumnLineage(
        {
            column: [dg.TableColumnDep(_source_key(names, source), source_column) for source, source_column in pairs]
            for column, pairs in sources.items()
            if pairs
        }
    )


def tables_in_report() -> list[str]:
    """The published tables that the report's queries read."""
    queries = (files("jrp_dagster.report") / "queries").iterdir()
    return tables_read("".join(query.read_text(encoding="utf-8") for query in queries))


def tables_read(sql: str) -> list[str]:
    """The published tables that it reads, not counting those of the last publication, which is `previous`."""
    read = set(re.findall(r"\b(?:FROM|JOIN)\s+(?!previous\.)(?:\w+\.)*(\w+)", sql))
    return [name for name in PUBLISHED_TABLES if name in read]


def _source_key(names: Names, name: str) -> dg.AssetKey:
    return names.ingested(name) if name in INPUT_TABLES else names.published(name)


def _schema(name: str) -> dg.TableSchema:
    return dg.TableSchema([_column(column) for column in table(name).columns])


def _column(column: StoredColumn) -> dg.TableColumn:
    # Only Dagster+ draws column lineage, so the description spells it out as well.
    sources = ", ".join(f"`{source}.{name}`" for source, name in column.sources)
    return dg.TableColumn(
        column.name,
        column.type,
        f"{column.comment} From {sources}." if sources else column.comment,
        dg.TableColumnConstraints(nullable=not column.required),
    )
