"""The warehouse's tables as Dagster shows them: asset keys, schemas and column lineage."""

from collections.abc import Iterable
from typing import Any

import dagster as dg

from jrp_dagster.warehouse.schema import INPUT_TABLES, Column, table

# `backtest` is the asset that computes; this is the table that it leads to.
_PUBLISHED_AS = {"backtest": "backtest_outcomes"}


def ingested_key(name: str) -> dg.AssetKey:
    return dg.AssetKey(["ingested", name])


def published_key(name: str) -> dg.AssetKey:
    return dg.AssetKey(_PUBLISHED_AS.get(name, name))


def table_spec(key: dg.AssetKey, name: str, group: str, deps: Iterable[Any] = ()) -> dg.AssetSpec:
    return dg.AssetSpec(
        key,
        deps=deps,
        description=table(name).comment,
        group_name=group,
        kinds={"duckdb"},
        metadata={"dagster/table_name": name, "dagster/column_schema": _schema(name)},
    )


def column_lineage(name: str, copied: bool = False) -> dg.TableColumnLineage:
    """Where each column of a published table comes from."""
    sources = {column.name: ((name, column.name),) if copied else column.sources for column in table(name).columns}
    return dg.TableColumnLineage(
        {
            column: [dg.TableColumnDep(_source_key(source), source_column) for source, source_column in pairs]
            for column, pairs in sources.items()
            if pairs
        }
    )


def _source_key(name: str) -> dg.AssetKey:
    return ingested_key(name) if name in INPUT_TABLES else published_key(name)


def _schema(name: str) -> dg.TableSchema:
    return dg.TableSchema([_column(column) for column in table(name).columns])


def _column(column: Column) -> dg.TableColumn:
    # Only Dagster+ draws column lineage, so the description spells it out as well.
    sources = ", ".join(f"`{source}.{name}`" for source, name in column.sources)
    return dg.TableColumn(
        column.name,
        column.type,
        f"{column.comment} From {sources}." if sources else column.comment,
        dg.TableColumnConstraints(nullable=not column.required),
    )
