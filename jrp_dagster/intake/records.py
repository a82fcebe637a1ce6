"""A table's typed rows, each still knowing its file and row number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from jrp_dagster.intake.cells.choices import parse_choices
from jrp_dagster.intake.cells.column import Mask
from jrp_dagster.intake.cells.dates import DateColumn, parse_dates
from jrp_dagster.intake.cells.ids import parse_ids, parse_text
from jrp_dagster.intake.cells.numbers import parse_numbers
from jrp_dagster.intake.cells.sheet import Header, Sheet
from jrp_dagster.intake.problems import Log, Problem, Severity
from jrp_dagster.intake.units import currency_of
from jrp_dagster.schema.field import DATE, Field, TableSchema
from jrp_dagster.settings import Settings


@dataclass(frozen=True)
class Origin:
    """What is known of one file beyond its values. `period` is set if its dates name weeks or months."""

    headers: dict[str, Header]
    period: str | None
    currencies: frozenset[str]


@dataclass(frozen=True)
class Records:
    """`frame` has every field of the table, with NaN for what is blank or wrong, plus `file` and `row`."""

    frame: pd.DataFrame
    origins: dict[str, Origin]
    log: Log

    @property
    def file(self) -> str:
        return next(iter(self.origins))

    def header(self, file: str, field: str) -> str:
        origin = self.origins.get(file)
        return origin.headers[field].text if origin and field in origin.headers else field

    def has(self, field: str) -> bool:
        return any(field in origin.headers for origin in self.origins.values())

    def where(self, keep: "Mask | pd.Series[bool]") -> "Records":
        return self if keep.all() else replace(self, frame=self.frame[keep].reset_index(drop=True))

    def assign(self, **columns: Any) -> "Records":
        return replace(self, frame=self.frame.assign(**columns))

    def _problem(self, severity: Severity, field: str, index: int, describe: Callable[[Any], str]) -> Problem:
        row = self.frame.iloc[index]
        column = self.header(row["file"], field)
        return Problem(severity, row["file"], int(row["row"]) or None, column, describe(row))

    def flag(
        self, severity: Severity, field: str, rows: "Mask | pd.Series[bool]", describe: Callable[[Any], str]
    ) -> None:
        """Report each of `rows`; `describe` is given the row."""
        found = np.flatnonzero(rows)
        self.log.add_each(len(found), lambda n: self._problem(severity, field, int(found[n]), describe))

    def flag_once(self, severity: Severity, field: str, rows: "Mask | pd.Series[bool]", message: str) -> None:
        """One problem for all of `rows`, placed at the first."""
        if rows.any():
            self.log.problems.append(self._problem(severity, field, int(np.argmax(rows)), lambda _: message))


def parse_records(sheets: Sequence[Sheet], table: TableSchema, settings: Settings) -> Records:
    fields = [field for field in table.fields if field.kind != "date_part"]
    dates = {
        field.name: {s.file: DateColumn.read(s, field.name) for s in sheets if field.name in s.columns}
        for field in fields
        if field.kind == "date"
    }
    frames, origins = [], {}
    for sheet in sheets:
        given = [field for field in fields if field.name in sheet.columns]
        numbers = [field for field in given if field.kind == "number"]
        values: dict[str, Any] = dict(parse_numbers(sheet, numbers, settings.decimal_mark))
        for field in given:
            _require_filled(sheet, field, table)
            if field.kind == "date":
                own, siblings = dates[field.name][sheet.file], list(dates[field.name].values())
                values[field.name] = parse_dates(own, siblings, settings.date_order, series=table.series)
            elif field.kind in ("flag", "weekday"):
                values[field.name] = parse_choices(sheet, field.name, field.kind)
            elif field.kind != "number":
                values[field.name] = (parse_ids if field.kind == "id" else parse_text)(sheet, field.name)
        frames.append(_frame(sheet, fields, values))
        period = dates["date"][sheet.file].period if table.series and "date" in sheet.columns else None
        origins[sheet.file] = Origin(sheet.headers, period, _currencies(sheet, numbers))
    return Records(_joined(frames), origins, sheets[0].log)


def _require_filled(sheet: Sheet, field: Field, table: TableSchema) -> None:
    """Sales lines without a product, such as freight, are left to the rule on unlisted products."""
    if not field.required or (table.series and field.name == table.key):
        return
    column = sheet.columns[field.name]
    blank = column.blank() if field.kind == "id" else column.not_given()
    if blank.any():
        rows = blank[column.codes]
        if table.series:
            rows &= ~sheet.columns[table.key].blank()[sheet.columns[table.key].codes]
        zero = ", with 0 if there is none" if field.name in ("quantity", "on_hand", "safety_stock_days") else ""
        sheet.flag_rows("error", field.name, rows, lambda _: f"{field.name} has no value. Fill it in{zero}.")


def _frame(sheet: Sheet, fields: list[Field], values: dict[str, Any]) -> pd.DataFrame:
    count = len(next(iter(sheet.columns.values())).codes)

    def constant(text: str) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(np.zeros(count, dtype=np.int8), pd.Index([text], dtype="str"))

    columns: dict[str, Any] = {"file": constant(sheet.file)}
    columns["row"] = np.zeros(count, dtype=np.int32) if sheet.rows is None else sheet.rows
    for field in fields:
        value = values.get(field.name)
        if field.kind == "date":
            columns[field.name] = np.full(count, "NaT", dtype=DATE) if value is None else value.astype(DATE)
        elif value is None:
            columns[field.name] = constant("") if field.kind in ("id", "text") else np.full(count, np.nan)
        else:
            columns[field.name] = value
    return pd.DataFrame(columns, copy=False)


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    columns: dict[str, Any] = {}
    for name, kind in frames[0].dtypes.items():
        parts = [frame[str(name)] for frame in frames]
        columns[str(name)] = union_categoricals(parts) if kind == "category" else np.concatenate(parts)
    return pd.DataFrame(columns, copy=False)


def _currencies(sheet: Sheet, numbers: list[Field]) -> frozenset[str]:
    marks = set()
    for field in (field for field in numbers if field.measure == "money"):
        marks.add(sheet.headers[field.name].unit)
        marks.update(text.strip("0123456789.,' -()\u00a0") for text in sheet.columns[field.name].texts())
    return frozenset(name for mark in marks if (name := currency_of(mark)))
