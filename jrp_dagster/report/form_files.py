"""A form as a printable page and as a workbook."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import xlsxwriter

from jrp_dagster.report.forms import Form, Grid, Kind
from jrp_dagster.report.published import packaged_text
from jrp_dagster.report.workbook import HEADER_STYLE, write_cell

CELL_FORMATS: dict[Kind, str] = {
    "text": "@",
    "date": "d mmm yyyy",
    "whole": "#,##0",
    "fraction": "#,##0.0#####",
    "money": "#,##0.00",
    "price": "#,##0.00####",
    "measure": "#,##0.000",
}
DECIMALS = {"fraction": (0, 6), "money": (2, 2), "price": (2, 6), "measure": (3, 3)}  # least and most
COLUMN_WIDTHS = 15, 45  # least and most, in characters


def write_form_page(form: Form, path: Path) -> None:
    page = _template().render(form=form, shown=_shown, signature=_signature(form.file_name))
    path.write_text(page, encoding="utf-8", newline="\n")


def is_form_page(path: Path) -> bool:
    """Say whether `write_form_page` wrote this file under this name, unlike a download or a renamed copy."""
    return path.is_file() and _signature(path.stem) in path.read_text(encoding="utf-8", errors="replace")


def _signature(file_name: str) -> str:
    return f'<meta name="file" content="{file_name}">'


@cache
def _template() -> jinja2.Template:
    template: jinja2.Template = jinja2.Template(packaged_text("page/form.html.j2"), autoescape=True)
    template.globals["style"] = packaged_text("page/styles/form.css")
    return template


def _shown(value: Any, kind: Kind) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if kind == "date":
        return f"{value.day} {value:%b %Y}"
    if kind == "whole":
        return f"{value:,.0f}"
    least, most = DECIMALS[kind]
    whole, decimals = f"{value + 1e-9:,.{most}f}".split(".")
    return f"{whole}.{decimals.rstrip('0').ljust(least, '0')}".rstrip(".")


def write_form_workbook(form: Form, path: Path) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for grid in form.grids:
            _write_sheet(book, form, grid)


def _write_sheet(book: Any, form: Form, grid: Grid) -> None:
    sheet = book.add_worksheet(grid.title)

    @cache
    def style(kind: Kind, **more: Any) -> Any:
        side = {"align": "left" if kind in ("text", "date") else "right", "indent": 1, "valign": "top"}
        return book.add_format({"num_format": CELL_FORMATS[kind], **side, **more})

    write_cell(sheet, 0, 0, grid.title, style("text", bold=True, font_size=16))
    write_cell(sheet, 1, 0, form.warning, style("text", bold=True, font_color="#B3261E"))
    for row, (label, kind, value) in enumerate(form.facts, start=2):
        write_cell(sheet, row, 0, label, style("text", bold=True))
        write_cell(sheet, row, 1, value, style(kind, align="left"))
    header, (least, most) = len(form.facts) + 3, COLUMN_WIDTHS
    for at, (label, kind) in enumerate(grid.columns):
        values = [row[at] for row in grid.rows]
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(at, at, min(max(longest + 4, least), most))
        write_cell(sheet, header, at, label, style(kind, **HEADER_STYLE))
        for row, value in enumerate(values, start=header + 1):
            write_cell(sheet, row, at, value, style(kind, text_wrap=True))
        for row, total in enumerate(grid.totals, start=header + len(values) + 1):
            write_cell(sheet, row, at, total[at], style(kind, bold=True))
    sheet.ignore_errors({"number_stored_as_text": f"A1:Z{header + len(grid.rows) + 1}"})
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(header)
