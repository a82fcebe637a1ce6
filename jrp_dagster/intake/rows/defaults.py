"""The `defaults` setting: values for columns that are missing or blank, read as a cell would be."""

from typing import Any

import pandas as pd

from jrp_dagster.intake.cells.column import Column
from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.files import SETTINGS_FILE
from jrp_dagster.intake.records import Records, parse_records
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.settings import Settings


def with_defaults(records: Records, table: TableSchema, settings: Settings) -> Records:
    given = {name: value for name, value in settings.defaults.get(table.name, {}).items() if value != ""}
    if not given:
        return records
    headers = {name: ColumnHeader(f"defaults.{table.name}.{name}") for name in given}
    columns = {name: Column.of([value]) for name, value in given.items()}
    sheet = Sheet(SETTINGS_FILE, None, columns, headers, records.log, separator=",")
    values = parse_records([sheet], table, settings, excused=[field.name for field in table.fields]).frame.iloc[0]
    filled: dict[str, Any] = {}
    for name in given:
        column = records.frame[name] if name in records.frame else pd.Series(float("nan"), records.frame.index)
        is_text = table.field(name).kind in ("id", "text")
        blank = column.isna() | (column == "") if is_text else column.isna()
        if blank.any():
            column = column.astype("str") if is_text else column
            filled[name] = column.mask(blank, values[name]).astype("category" if is_text else column.dtype)
            message = (
                f"{blank.sum():,} row(s) have no {name}, and were given defaults.{table.name}.{name}: {given[name]}."
            )
            records.log.add("note", records.file, message)
            records = records.with_header(name, name)
    return records.assign(**filled)
