import zipfile

import pyarrow as pa
import pyarrow.parquet as parquet
import pytest
import xlsxwriter

from jrp_dagster.intake import limits
from tests.intake.helpers import CLEAN, SALES, cells, series


@pytest.mark.parametrize("form", ["csv", "parquet", "many files"])
def test_too_many_rows(folder, monkeypatch, form):
    monkeypatch.setattr(limits, "ROWS", 10)
    if form == "parquet":
        table = pa.table({"date": ["2023-01-01"] * 11, "sku": ["A"] * 11, "qty": [1] * 11})
        parquet.write_table(table, folder.path / "sales_2.parquet")
    else:
        folder.write("sales_2", SALES, *series("2024-01-01", 11 if form == "csv" else 8))
    assert "the limit is 10" in folder.error().message


def test_too_many_columns(folder):
    folder.write("sales", SALES + "," * limits.COLUMNS)
    assert "columns; the limit is 50,000" in folder.error().message


def test_too_large_a_text_file(folder, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_FILE_BYTES", 200)
    folder.write("sales", SALES, *series("2024-01-01", 20))
    assert "bytes; the limit is 200" in folder.error().message


def test_workbook_that_unpacks_too_large(folder, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 10**5)
    with zipfile.ZipFile(folder.path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 10**6)
    assert "when unpacked" in folder.error().message


def test_sheet_with_a_cell_in_its_far_corner_is_refused_before_it_is_laid_out(folder):
    folder.remove("sales")
    with xlsxwriter.Workbook(folder.path / "sales.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, SALES.split(","))
        sheet.write(10_000, 16_383, 1)
    assert "cells" in folder.error().message


def test_too_long_a_history(folder):
    folder.write("sales", SALES, *series("1970-01-05", 50, step=397))
    assert "the limit is 14,600" in folder.error().message


def test_one_endless_line(folder):
    folder.write("sales", "x" * 200_000)
    assert folder.error().file == "sales.csv"


@pytest.mark.parametrize("member", ["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/sharedStrings.xml"])
def test_workbook_with_corrupt_compressed_data(folder, member):
    folder.remove("sales")
    path = folder.workbook("sales.xlsx", {"Sheet1": cells(CLEAN["sales"])})
    with zipfile.ZipFile(path) as archive:
        start = archive.getinfo(member).header_offset + 30 + len(member)
    content = path.read_bytes()
    path.write_bytes(content[:start] + b"\xff" * 20 + content[start + 20 :])
    assert "cannot be read as a workbook" in folder.error().message


@pytest.mark.parametrize(("value", "style"), [(-1e15, "yyyy-mm-dd"), (-1e300, 14), (1e15, 14), (-1e15, "#,##0.00")])
def test_absurd_date_cell_is_named(folder, capfd, value, style):
    folder.remove("sales")
    with xlsxwriter.Workbook(folder.path / "sales.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(cells(CLEAN["sales"])):
            sheet.write_row(number, 0, row)
        sheet.write_number(2, 0, value, book.add_format({"num_format": style}))
    problem = folder.error()
    assert (problem.row, "is not a date" in problem.message, capfd.readouterr().err) == (3, True, "")
