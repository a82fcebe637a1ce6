"""Excel and OpenDocument workbooks: one source per sheet."""

import re
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetMetadata,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from jrp_dagster.intake import limits
from jrp_dagster.intake.formats.source import Block, Source
from jrp_dagster.intake.problems import Log, quoted, refusal

_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)
_FAULTS = (*_ARCHIVE_FAULTS, CalamineError, ElementTree.ParseError, LookupError, OverflowError, ValueError)
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f.*?</f>)?<v>([^<]*)')
_UNCALCULATED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_FAR_NEGATIVE_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)" s="(\d+)"(?: t="n")?>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?'
    rb"<v>(-(?:\d{12}|[\d.]+[eE]\+?\d\d)[^<]*)"
)
_BUILT_IN_DATE_FORMATS = {str(number) for number in (*range(14, 23), 45, 46, 47)}
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')
_ROW = re.compile(rb'<row r="(\d+)"[^>]*(?<!/)>')
_LETTERS = 26


def open_workbook(path: Path, file: str) -> list[Source]:
    with _refusing_damage(file):
        parts = _sheet_parts(path, file) if zipfile.is_zipfile(path) else {}
        with path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [Worksheet(path, file, book, sheet, parts.get(sheet.name)) for sheet in sheets]


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise refusal(file, "The workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and its class cannot be imported.
        if not (isinstance(error, _FAULTS) or type(error).__name__ == "PanicException"):
            raise
        if re.search("TimeDelta|days=", str(error)):
            raise refusal(file, "A cell that is formatted as a date or time is out of range. Correct it.") from None
        raise refusal(file, f"It cannot be read as a workbook ({error}). Open it and save it again as xlsx.") from None


def _sheet_parts(path: Path, file: str) -> dict[str, str]:
    """Map each sheet's name to its XML file in an xlsx archive, once the archive's size is known to be safe."""
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require_within(file, unpacked, limits.UNPACKED_WORKBOOK_BYTES, "bytes when unpacked")
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    targets = {link.attrib["Id"]: link.attrib["Target"].lstrip("/").removeprefix("xl/") for link in links}
    return {
        sheet.attrib["name"]: f"xl/{targets[value]}"
        for sheet in sheets
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in targets
    }


def _is_date_style(path: Path, style: int) -> bool:
    with zipfile.ZipFile(path) as archive:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    number = styles.findall("{*}cellXfs/{*}xf")[style].get("numFmtId")
    codes = {it.get("numFmtId"): it.get("formatCode", "") for it in styles.iterfind("{*}numFmts/{*}numFmt")}
    letters = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", codes.get(number, "")).lower()
    return number in _BUILT_IN_DATE_FORMATS or re.search("[dmyhs]", letters) is not None


@dataclass
class _Survey:
    """What calamine does not tell in time: a sheet's extent, and the cells it would pass off as blank or panic at."""

    height: int = 0
    width: int = _LETTERS
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    far_negatives: dict[int, tuple[int, str, str]] = field(default_factory=dict)  # a style's first: row, column, value

    def add(self, xml: bytes) -> None:
        self.height = max([self.height, *map(int, _ROW.findall(xml))])
        self.width = max([self.width, *map(_column_number, set(_FAR_COLUMN.findall(xml)))])
        for letters, row, text in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
            self.faults[int(row) - 1, _column_number(letters) - 1] = text.decode()
        for letters, row in _UNCALCULATED_CELL.findall(xml) if b"<f" in xml else ():
            self.faults[int(row) - 1, _column_number(letters) - 1] = "#FORMULA WITHOUT A SAVED RESULT"
        for letters, row, style, value in _FAR_NEGATIVE_CELL.findall(xml) if b"<v>-" in xml else ():
            self.far_negatives.setdefault(int(style), (int(row), letters.decode(), value.decode()))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * _LETTERS**place for place, letter in enumerate(reversed(letters)))


def _whole_rows(path: Path, part: str) -> Iterator[bytes]:
    with zipfile.ZipFile(path) as archive, archive.open(part) as stream:
        rest = b""
        while chunk := stream.read(limits.CHUNK_BYTES):
            rows, end, rest = (rest + chunk).rpartition(b"</row>")
            yield rows + end
            rest = rest[-limits.CHUNK_BYTES :]


class Worksheet(Source):
    def __init__(
        self, path: Path, file: str, book: CalamineWorkbook, sheet: SheetMetadata, xml_part: str | None
    ) -> None:
        super().__init__(path, file, sheet.name)
        self.hidden = sheet.visible != SheetVisibleEnum.Visible
        self._book, self._name, self._xml_part = book, sheet.name, xml_part

    @cached_property
    def _survey(self) -> _Survey:
        survey = _Survey()
        for xml in _whole_rows(self.path, self._xml_part) if self._xml_part else ():
            survey.add(xml)
        return survey

    @cached_property
    def _sheet(self) -> CalamineSheet:
        cells = self._survey.height * self._survey.width
        limits.require_within(self.label, cells, limits.CELLS, "cells between its corners")
        for style, (row, letters, value) in self._survey.far_negatives.items():
            if _is_date_style(self.path, style):
                raise refusal(self.label, f"{quoted(value)} is not a date. Write it like 2024-01-31.", row, letters)
        return self._book.get_sheet_by_name(self._name)

    def _rows(self, most: int | None = None) -> list[list[object]]:
        with _refusing_damage(self.label):
            rows: list[list[object]] = [[*row] for row in self._sheet.to_python(False, most)]
        for (row, position), text in self._survey.faults.items():
            if row < len(rows) and position < len(rows[row]):
                rows[row][position] = text
        return rows

    def _first_rows(self) -> list[list[object]]:
        return self._rows(limits.PREVIEW_ROWS)

    def load(self, header_index: int, positions: Sequence[int], log: Log, loose: Collection[int] = ()) -> Block:
        rows = self._rows()[header_index + 1 :]
        numbers = np.arange(len(rows), dtype=np.int32) + np.int32(header_index + 2)
        return Block(numbers, {position: [row[position] for row in rows] for position in positions})
