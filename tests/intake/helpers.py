"""A tiny basket in a folder, whose tables a test replaces one at a time."""

from datetime import date, timedelta

import pandas as pd
import pytest
import xlsxwriter

from jrp_dagster.intake import InputError, load_settings, read_inputs
from jrp_dagster.intake.config_draft import _MENTION
from jrp_dagster.planning.tables import COLUMNS

PRODUCTS = "product_id,supplier_id,unit_cost,safety_stock_days,on_hand"
SUPPLIERS = "supplier_id,lead_time_days,target_service_level"
SALES = "date,product_id,quantity"
ORDERS = "product_id,quantity,arrival_date"

CLEAN = {
    "products": [PRODUCTS, "A,S,2.5,10,40", "B,S,4,12,30"],
    "suppliers": [SUPPLIERS, "S,14,0.97"],
    "sales": [SALES, "2024-01-29,A,3", "2024-01-30,B,5", "2024-01-31,A,4"],
}
CLEAN_SALES = [("A", "2024-01-29", 3), ("A", "2024-01-31", 4), ("B", "2024-01-30", 5)]


class Folder:
    def __init__(self, path):
        self.path = path
        for name, lines in CLEAN.items():
            self.write(name, *lines)

    def write(self, name, *lines, encoding="utf-8"):
        path = self.path / (name if "." in name else f"{name}.csv")
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
        return path

    def remove(self, *names):
        for name in names:
            (self.path / f"{name}.csv").unlink()

    def workbook(self, name, sheets, hidden=()):
        write_workbook(self.path / name, sheets, hidden)
        return self.path / name

    def settings(self, *overrides):
        return load_settings(self.path, overrides)

    def read(self, *overrides):
        return read_inputs(self.path, self.settings(*overrides))

    def tables(self, *overrides):
        return self.read(*overrides).tables

    def sales(self, *overrides):
        return rows(self.tables(*overrides).sales)

    def problems(self, *overrides):
        """Of a reading that is refused."""
        with pytest.raises(InputError) as caught:
            self.read(*overrides)
        return caught.value.problems

    def errors(self, *overrides):
        return [problem for problem in self.problems(*overrides) if problem.severity == "error"]

    def error(self, *overrides):
        [problem] = self.errors(*overrides)
        return problem

    def said(self, severity, *overrides):
        """Every problem of one severity, as one text."""
        return said(self.read(*overrides).problems, severity)


def offers(text):
    """The settings with a value that a message offers, as overrides."""
    return [f"{key}={value}" for key, value in _MENTION.findall(text) if value]


def said(problems, severity):
    return "\n".join(str(problem) for problem in problems if problem.severity == severity)


def place(problem):
    return problem.file, problem.row, problem.column


def rows(frame):
    """Tuples, with dates as ISO text."""
    return [
        tuple(str(cell.date()) if isinstance(cell, pd.Timestamp) else cell for cell in row)
        for row in frame.itertuples(index=False)
    ]


def cells(lines):
    return [line.split(",") for line in lines]


def series(start, count, step=1, product="A", quantity=5):
    first = date.fromisoformat(start)
    return [f"{first + timedelta(number * step)},{product},{quantity}" for number in range(count)]


def write_workbook(path, sheets, hidden=()):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
        for name, content in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(content):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()


def assert_same(found, expected):
    for name in COLUMNS:
        pd.testing.assert_frame_equal(getattr(found, name), getattr(expected, name), check_exact=True, obj=name)
    for name in ("history_start", "stock_date", "period_days"):
        assert getattr(found, name) == getattr(expected, name)
