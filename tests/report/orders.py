"""Reading the report's workbooks and CSV files."""

import csv

from python_calamine import CalamineWorkbook


def cells_of(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def order_lines(path, sheet="Purchase order"):
    """The rows below the table's header, as {label: cell}."""
    cells = cells_of(path)[sheet]
    header = next(at for at, row in enumerate(cells) if "Quantity" in row)
    return [dict(zip(cells[header], row, strict=True)) for row in cells[header + 1 :]]


def sheet(path, name):
    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
