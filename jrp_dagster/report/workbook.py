"""The buyer's workbook: one plain table per sheet, in which text is only ever text."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from jrp_dagster.report.published import Rows

MAX_ROWS = 1_048_576
MAX_CELL_LENGTH = 32_767  # in UTF-16 code units
MAX_COLUMN_WIDTH = 100

HEADER_STYLE = {"bold": True, "bg_color": "#E8EDF2", "bottom": 1}
TEXT_ALIGNMENT = {"align": "left"}
NUMBER_ALIGNMENT = {"align": "right", "indent": 2}  # clear of the header's filter button
NUMBER_FORMATS = {  # by the end of a column's name
    ("order_date", "arrival_date", "short_date", "stock_date", "ship_date"): "yyyy-mm-dd",
    ("_level", "_probability", "_fill", "_service", "_fill_rate"): "0.00##%",
    ("value", "weight", "_days", "_short_units", "sold_last_year", "_stock_units", "_point_units"): "#,##0.00",
    ("freight_cost", "line_costs", "saving", "_lost_sales", "_lost_margin"): "#,##0.00",
    ("unit_cost",): "#,##0.00####",
    ("volume",): "#,##0.000",
    ("out_of_date", "below_minimum", "foreseen"): '"TRUE";"TRUE";"FALSE"',
}


def write_workbook(sheets: Mapping[str, Rows], path: Path) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            for part_name, part in _within_row_limit(name, rows):
                _write_sheet(book, part_name, part)


def _within_row_limit(name: str, rows: Rows) -> Iterator[tuple[str, Rows]]:
    """A table too long for one sheet continues on "Name (2)" and so on."""
    room = MAX_ROWS - 1
    for number, first in enumerate(range(0, max(len(rows.values), 1), room), start=1):
        part = Rows(rows.columns, rows.values[first : first + room])
        yield (name if number == 1 else f"{name} ({number})"), part


def _write_sheet(book: Any, name: str, rows: Rows) -> None:
    sheet = book.add_worksheet(name)
    for index, column in enumerate(rows.columns):
        values = [row[index] for row in rows.values]
        is_text = any(isinstance(value, str) for value in values)
        alignment = TEXT_ALIGNMENT if is_text else NUMBER_ALIGNMENT
        style = book.add_format({"num_format": "@" if is_text else _number_format(column), **alignment})
        sheet.set_column(index, index, _width(column, values), style)
        sheet.write_string(0, index, column, book.add_format(HEADER_STYLE | alignment))
        for row, value in enumerate(values, start=1):
            write_cell(sheet, row, index, value, style)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows.values), len(rows.columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{MAX_ROWS}"})
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    """Write a value by its type. `sheet.write` would turn text that looks like a formula or a link into one."""
    if value is None or value == "":
        return
    if isinstance(value, str):
        sheet.write_string(row, column, _within_cell_limit(value), style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    else:
        sheet.write_number(row, column, value, style)


def _within_cell_limit(text: str) -> str:
    encoded = text.encode("utf-16-le")
    if len(encoded) <= 2 * MAX_CELL_LENGTH:
        return text
    return encoded[: 2 * (MAX_CELL_LENGTH - 1)].decode("utf-16-le", errors="ignore") + "…"


def _number_format(column: str) -> str:
    return next((code for endings, code in NUMBER_FORMATS.items() if column.endswith(endings)), "General")


def _width(column: str, values: list[Any]) -> int:
    longest = max((len(value) for value in values if isinstance(value, str)), default=0)
    return min(max(longest, len(column), 11) + 5, MAX_COLUMN_WIDTH)
