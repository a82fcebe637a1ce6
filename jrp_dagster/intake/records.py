"""A table's typed rows, each still knowing its file and row number."""

import dataclasses
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from jrp_dagster.intake.cells.choices import parse_flags, parse_weekdays
from jrp_dagster.intake.cells.column import Column, Mask
from jrp_dagster.intake.cells.dates import DateColumn, parse_dates
from jrp_dagster.intake.cells.ids import parse_ids, parse_text
from jrp_dagster.intake.cells.numbers import Numbers, parse_numbers
from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.problems import Log, Problem, Severity
from jrp_dagster.intake.units import currency_of
from jrp_dagster.schema.field import DATE, TEXT, Field, TableSchema
from jrp_dagster.settings import Settings

_OTHER = "other:"
_TEXT = pd.api.types.pandas_dtype(TEXT)
_BLANK = pd.CategoricalDtype(pd.Index([""], dtype=_TEXT))
_PARSERS: dict[str, Callable[[Sheet, str], Any]] = {"id": parse_ids, "flag": parse_flags, "weekday": parse_weekdays}


@dataclass(frozen=True)
class Origin:
    """What is known of one file beyond its values. `period` is set if its dates name weeks or months."""

    headers: dict[str, ColumnHeader]
    period: str | None = None
    currencies: dict[str, str] = dataclasses.field(default_factory=dict)  # by field, as it is marked
    header_row: int | None = None
    others: tuple[str, ...] = ()


@dataclass(frozen=True)
class Records:
    """A table's rows. `frame` has its fields, with NaN for what is blank or wrong, plus `file` and `row`.

    A series has an optional field only if a file does. `flags` is as in `Sheet`. `joins` has the file of each field
    that was joined from another, and `is_narrowed` is as in `Sheet` too.
    """

    frame: pd.DataFrame
    origins: dict[str, Origin]
    log: Log
    flags: dict[str, str] = dataclasses.field(default_factory=dict)
    joins: dict[str, str] = dataclasses.field(default_factory=dict)
    is_narrowed: bool = False

    @property
    def file(self) -> str:
        return next(iter(self.origins))

    def header(self, field: str, file: str | None = None) -> str:
        """Give a field's header in one file, by default the first, or the field's name if that file lacks it."""
        origin = self.origins.get(self.file if file is None else file)
        return origin.headers[field].text if origin and field in origin.headers else field

    def has(self, *fields: str) -> bool:
        """Tell whether any file has a column for any of these fields."""
        return any(field in origin.headers for field in fields for origin in self.origins.values())

    @property
    def has_stock(self) -> bool:
        return self.has("on_hand", "available")

    def is_blank(self, *fields: str) -> bool:
        """Tell whether no row has a value in any of these fields, so that a rule about them has nothing to do."""
        return all(_is_blank(self.frame[field].array) for field in fields)

    def numbers(self, field: str) -> Numbers:
        return self.frame[field].to_numpy(np.float64)

    def column_of(self, field: str) -> ColumnHeader:
        """Give a field's header in the first file that has it, or an empty one if none has."""
        return next((it.headers[field] for it in self.origins.values() if field in it.headers), ColumnHeader(""))

    def where(self, keep: "Mask | pd.Series[bool]") -> "Records":
        return self if keep.all() else replace(self, frame=self.frame[keep].reset_index(drop=True))

    def assign(self, **columns: Any) -> "Records":
        return replace(self, frame=self.frame.assign(**columns)) if columns else self

    def renamed(self, names: dict[str, str]) -> "Records":
        origins = {
            file: replace(it, headers={names.get(name, name): header for name, header in it.headers.items()})
            for file, it in self.origins.items()
        }
        return replace(self, frame=self.frame.rename(columns=names), origins=origins)

    def with_header(self, field: str, text: str) -> "Records":
        """Name the header of a field that was made from another column."""
        if self.has(field):
            return self
        origins = {
            file: replace(it, headers=it.headers | {field: ColumnHeader(text)}) for file, it in self.origins.items()
        }
        return replace(self, origins=origins)

    def as_text(self, table: TableSchema) -> "Records":
        """Put plain text in place of categories, for tables that are short."""
        return self.as_text_of(*(field.name for field in table.fields if field.kind in ("id", "text")))

    def as_text_of(self, *names: str) -> "Records":
        columns = {name: self.frame[name].array for name in names}
        untidy = {name: it for name, it in columns.items() if it.dtype != _TEXT or it.isna().any()}
        return self.assign(**{name: _as_text(it) for name, it in untidy.items()})

    def without_zeros(self, table: TableSchema) -> "Records":
        names = (field.name for field in table.fields if field.zero_is_blank)
        columns = {name: self.frame[name].to_numpy() for name in names}
        return self.assign(**{name: np.where(it > 0, it, np.nan) for name, it in columns.items() if (it <= 0).any()})

    def others(self) -> dict[str, "pd.Series[str]"]:
        """Give the columns that are no field, by their headers."""
        names = (name for name in self.frame.columns if name.startswith(_OTHER))
        return {name.removeprefix(_OTHER): self.frame[name] for name in names}

    def without_others(self, headers: Collection[str] | None = None) -> "Records":
        dropped = [_OTHER + header for header in (self.others() if headers is None else headers)]
        return replace(self, frame=self.frame.drop(columns=dropped)) if dropped else self

    def file_with(self, header: str) -> str:
        return next(file for file, origin in self.origins.items() if header in origin.others)

    def joined(self, other: "Records", key: str, fields: list[str]) -> "Records":
        """Add `fields` from the row of `other` that has the same key, if there is one."""
        theirs = other.frame.set_index(key).reindex(self.frame[key]).reset_index()
        places = {f"{name}:{other.file}": theirs[name] for name in ("file", "row")}
        origins = {
            file: replace(origin, headers={name: it for name, it in origin.headers.items() if name in fields})
            for file, origin in other.origins.items()
        }
        return replace(
            self.assign(**places, **{name: theirs[name] for name in fields}),
            origins=self.origins | origins,
            joins=self.joins | dict.fromkeys(fields, other.file),
        )

    def lacks_row(self, field: str) -> "pd.Series[bool]":
        """Mark the rows for which the file that `field` was joined from has none."""
        return self.frame[f"row:{self.joins[field]}" if field in self.joins else "row"].isna()

    def extent(self, rows: "Mask | pd.Series[bool]") -> str:
        """Say in words how many these rows are, and how many units they have."""
        frame, rows = self.frame, np.asarray(rows)
        units = frame.get("quantity")
        in_units = "" if units is None else f" with {np.nansum(units.to_numpy()[rows]):,.0f} unit(s)"
        return f"{rows.sum():,} row(s){in_units}"

    def say(self, severity: Severity, field: str, message: str) -> None:
        """Report a problem of a whole column."""
        file = next((file for file, origin in self.origins.items() if field in origin.headers), self.file)
        self.log.add(severity, file, message, column=self.header(field, file))

    def _problem(self, severity: Severity, field: str, index: int, describe: Callable[[Any], str]) -> Problem:
        row = self.frame.iloc[index]
        joined = f":{self.joins[field]}" if field in self.joins and not self.lacks_row(field).iloc[index] else ""
        file = row[f"file{joined}"]
        return Problem(severity, file, int(row[f"row{joined}"]) or None, self.header(field, file), describe(row))

    def flag(
        self, severity: Severity, field: str, rows: "Mask | pd.Series[bool]", describe: Callable[[Any], str]
    ) -> None:
        """Report each of `rows`; `describe` is given the row."""
        found = np.flatnonzero(np.asarray(rows))
        self.log.add_each(len(found), lambda n: self._problem(severity, field, int(found[n]), describe))

    def flag_once(self, severity: Severity, field: str, rows: "Mask | pd.Series[bool]", message: str) -> None:
        """Report one problem for all of `rows`, placed at the first."""
        if rows.any():
            self.log.problems.append(self._problem(severity, field, int(np.argmax(rows)), lambda _: message))


def _is_blank(values: Any) -> bool:
    return bool((values == "").all() if values.dtype.kind == "O" else values.isna().all())


def _as_text(values: Any) -> Any:
    if isinstance(values, pd.Categorical) and values.categories.dtype == _TEXT and (values.codes >= 0).all():
        return values.categories.array.take(values.codes)
    return pd.Series(values).astype(_TEXT).fillna("").array


def parse_records(
    sheets: Sequence[Sheet], table: TableSchema, settings: Settings, excused: Collection[str] = ()
) -> Records:
    """Read the sheets' cells as values. The `excused` fields may be blank, though the table requires them."""
    present = {name for sheet in sheets for name in sheet.columns} - {"document"}
    fields = [field for field in table.fields if field.kind != "date_part"]
    fields = [field for field in fields if field.required or field.name in present or not table.series]
    others = list(dict.fromkeys(header for sheet in sheets for header in sheet.others))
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
            if field.name not in excused:
                _require_filled(sheet, field, table)
            if field.kind == "date":
                own, siblings = dates[field.name][sheet.file], list(dates[field.name].values())
                values[field.name] = parse_dates(own, siblings, settings.date_order, series=table.series)
            elif field.kind == "text":
                values[field.name] = parse_text(sheet.columns[field.name])
            elif field.kind != "number":
                values[field.name] = _PARSERS[field.kind](sheet, field.name)
        values |= {_OTHER + header: parse_text(column) for header, column in sheet.others.items()}
        frames.append(_frame(sheet, [*fields, *(Field(_OTHER + header, "text") for header in others)], values))
        period = dates["date"][sheet.file].period if table.series and "date" in sheet.columns else None
        headers = {name: header for name, header in sheet.headers.items() if name in frames[-1]}
        origins[sheet.file] = Origin(headers, period, _currencies(sheet, numbers), sheet.header_row, (*sheet.others,))
    flags = {header: name for sheet in sheets for header, name in sheet.flags.items()}
    return Records(_joined(frames), origins, sheets[0].log, flags, is_narrowed=any(it.is_narrowed for it in sheets))


def blank_rows(table: TableSchema, file: str, **ids: list[str]) -> pd.DataFrame:
    """Make rows that no file has, with nothing in them but their ids."""
    sheet = Sheet(file, None, {name: Column.of(texts) for name, texts in ids.items()}, {}, Log())
    frame = _frame(sheet, list(table.fields), {name: pd.array(texts, dtype="str") for name, texts in ids.items()})
    return Records(frame, {}, sheet.log).as_text(table).frame


def _require_filled(sheet: Sheet, field: Field, table: TableSchema) -> None:
    """Refuse blanks in a required field. Sales lines without a product are left to the rule on unlisted products."""
    if not field.required or (table.series and field.name == table.key):
        return
    column = sheet.columns[field.name]
    blank = column.blank() if field.kind == "id" else column.not_given()
    if blank.any():
        rows = blank[column.codes]
        if table.series:
            rows &= ~sheet.columns[table.key].blank_rows()
        zero = ", with 0 if there is none" if field.name in ("quantity", "safety_stock_days") else ""
        sheet.flag_rows("error", field.name, rows, lambda _: f"{field.name} has no value. Fill it in{zero}.")


def _frame(sheet: Sheet, fields: list[Field], values: dict[str, Any]) -> pd.DataFrame:
    count = sheet.height
    zeros = np.zeros(count, dtype=np.int8)
    blank = pd.Categorical.from_codes(zeros, dtype=_BLANK)
    columns: dict[str, Any] = {"file": pd.Categorical.from_codes(zeros.copy(), pd.Index([sheet.file], dtype=_TEXT))}
    columns["row"] = np.zeros(count, dtype=np.int32) if sheet.rows is None else sheet.rows
    for field in fields:
        value = values.get(field.name)
        if field.kind == "date":
            columns[field.name] = np.full(count, "NaT", dtype=DATE) if value is None else value.astype(DATE)
        elif value is None:
            columns[field.name] = blank.copy() if field.kind in ("id", "text") else np.full(count, np.nan)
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


def _currencies(sheet: Sheet, numbers: list[Field]) -> dict[str, str]:
    found = {}
    for money in (field for field in numbers if field.measure == "money"):
        marks = [text.strip("0123456789.,' -()\u00a0") for text in sheet.columns[money.name].texts()]
        names = filter(None, map(currency_of, dict.fromkeys([*marks, sheet.headers[money.name].unit])))
        found[money.name] = next(names, "")
    return found
