"""Which table a source's name says that it holds."""

from pathlib import PurePosixPath

from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.names import is_not_history, table_named
from jrp_dagster.schema.field import TableSchema


def placed_prefix(table: TableSchema) -> str:
    """Say how the name of a download from the report begins."""
    return f"{table.name}_placed_"


def table_of(source: Source, *, loosely: bool = False) -> str | None:
    """Name the table that the sheet's name says, or else the file's, or else its folder's."""
    path = PurePosixPath(source.file)
    in_database = source.part is not None and not source.header_is_a_row
    names = [source.part or ""] if in_database else [source.part or "", path.stem, *path.parent.parts[:1]]
    for number, name in enumerate(names):
        if table := table_named(name):
            return None if loosely else table
        if is_not_history(name):
            return None
        if table := table_named(name, loosely=True):
            inherited = {table_named(outer) for outer in names[number + 1 :]} - {None}
            if table in inherited or (inherited == {"forecast"} and table == "sales"):
                continue
            return table if loosely else None
    return None


def likely_table(source: Source) -> str | None:
    """Name the table that a source's name says, whether by the table's own word or by a loose one."""
    return table_of(source) or table_of(source, loosely=True)
