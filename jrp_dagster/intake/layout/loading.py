"""From a source and its layout to a long sheet of text."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.choices import yes_or_no
from jrp_dagster.intake.cells.column import Column, holds_numbers
from jrp_dagster.intake.cells.date_text import without_clock
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.formats.query import QueryResult
from jrp_dagster.intake.formats.source import Block, Source
from jrp_dagster.intake.layout.continuation import filled_down, under_headings
from jrp_dagster.intake.layout.non_data import data_rows
from jrp_dagster.intake.layout.review import is_tentative
from jrp_dagster.intake.layout.shape import DATE_PARTS, Layout
from jrp_dagster.intake.names import RESERVED_WORDS, mentions, table_named
from jrp_dagster.intake.problems import Log
from jrp_dagster.settings import Settings


def load_sheet(source: Source, layout: Layout, known: Listed | None, settings: Settings, log: Log) -> Sheet:
    """Load a source's rows of data. `known` has the key's ids, which tell a product called Total from a totals row."""
    fields = {name: layout.table.field(name) for name in layout.matches}
    flags = {it.position: name for name, found in layout.matches.items() if fields[name].kind == "flag" for it in found}
    matches = {name: found[0] for name, found in layout.matches.items() if not found[1:] and name not in flags.values()}
    others = list(dict.fromkeys([*flags, *layout.others, *layout.unknown]))
    own = [match.position for name, match in matches.items() if not (layout.headings and name == "product_id")]
    positions = list(dict.fromkeys([*own, *layout.headings, *layout.spread, *others]))
    needed = {*own, *layout.headings, *layout.spread, *flags, *layout.telling}
    loose = set(others) - needed | {it.position for it in layout.matches.get("description", [])}
    block = source.load(layout.header_index, positions, log, loose)
    if layout.headings:
        block.columns[matches["product_id"].position] = _last_filled([block.columns[at] for at in layout.headings])
    shorten = partial(without_clock, time_zone=settings.data_time_zone)
    columns = {
        name: Column.of(block.columns[match.position], shorten if fields[name].kind == "date" else None)
        for name, match in matches.items()
    }
    headers = {
        name: ColumnHeader(layout.header[match.position], match.unit, is_tentative(layout, fields[name]))
        for name, match in matches.items()
    }
    sheet = Sheet(
        source.label,
        block.rows,
        columns,
        headers,
        log,
        source.separator,
        header_row=source.header_row(layout.header_index),
        others={layout.header[position]: Column.of(block.columns[position]) for position in others},
        flags={layout.header[position]: name for position, name in flags.items()},
    )
    if "year" in columns:
        sheet = _with_joined_date(sheet)
    for header in (layout.header[position] for position in set(layout.unknown) - set(layout.others)):
        sheet.others[header] = sheet.others[header].with_few_values()
    if layout.headings and {"date", "quantity"} <= columns.keys():
        sheet = under_headings(sheet, known)
    if layout.across:
        labels = [layout.header[position] for position in layout.spread]
        across = Column.of(labels, shorten if layout.across == "date" else None)
        sheet = _melted(sheet, block, layout, across)
    remarks = _may_have_remarks(source, layout, settings)
    return filled_down(sheet.take(data_rows(sheet, layout, known, remarks=remarks)))


def _may_have_remarks(source: Source, layout: Layout, settings: Settings) -> bool:
    """Tell whether a source may have footnotes. A database has none; a query over a file may pass them on."""
    if source.header_is_a_row and len([text for text in layout.header if text]) > 1:
        return True
    table, defaults = layout.table, settings.defaults.get(layout.table.name, {})
    needed = [name for name in layout.matches.keys() - {table.key, *defaults} if table.field(name).required]
    return bool(needed) and not (settings.database and isinstance(source, QueryResult))


def _last_filled(columns: list[pa.ChunkedArray | list[object]]) -> list[object]:
    texts = (np.array(column.texts(), dtype=object)[column.codes] for column in map(Column.of, columns))
    return [next(filter(None, reversed(row)), "") for row in zip(*texts, strict=True)]


def _with_joined_date(sheet: Sheet) -> Sheet:
    """Join year, month and day (or year and week) into one column of text, to be read like any date."""
    names = [name for name in DATE_PARTS if name in sheet.columns]
    parts = [sheet.columns[name] for name in names]
    keys = np.ravel_multi_index([part.codes for part in parts], [max(len(part.values), 1) for part in parts])
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    texts = [_joined_date({name: sheet.cell(name, first) for name in names}) for first in firsts]
    dates = Column(pa.array(texts, pa.string()), np.zeros(len(texts), dtype=bool), codes.astype(np.int32))
    header = ColumnHeader("/".join(sheet.headers[name].text for name in names))
    columns = {name: column for name, column in sheet.columns.items() if name not in names}
    headers = {name: header for name, header in sheet.headers.items() if name not in names}
    return replace(sheet, columns=columns | {"date": dates}, headers=headers | {"date": header})


def _joined_date(cells: dict[str, str]) -> str:
    parts = {name: re.sub(r"[.,]0+$", "", text) for name, text in cells.items() if text}
    if len(parts.get("year", "")) == 2:
        parts["year"] = "20" + parts["year"]
    if parts.get("week", "").isdigit():
        parts["week"] = "W" + parts["week"]
    return "-".join(parts.values())


def _melted(sheet: Sheet, block: Block, layout: Layout, across: Column) -> Sheet:
    """Make one row per filled cell of a wide table, in reading order."""
    height, width = len(block.rows), len(layout.spread)
    limits.require_within(sheet.file, height * width, limits.CELLS, "cells")
    quantities = Column.of(_stacked([block.columns[position] for position in layout.spread]))
    codes = quantities.codes.reshape(width, height).T
    rows, places = np.nonzero(~quantities.not_given()[codes])
    columns = {name: replace(column, codes=column.codes[rows]) for name, column in sheet.columns.items()}
    others = {name: replace(column, codes=column.codes[rows]) for name, column in sheet.others.items()}
    cells, flags = replace(quantities, codes=codes[rows, places]), {}
    if layout.table.field(layout.table.cell).kind == "flag":
        header = _flag_header(sheet.file, cells)
        others[header], flags[header] = cells, layout.table.cell
    else:
        columns[layout.table.cell] = cells
    columns[str(layout.across)] = replace(across, codes=across.codes[places])
    return replace(sheet, rows=block.rows[rows], columns=columns, across=layout.across, others=others, flags=flags)


def _flag_header(file: str, cells: Column) -> str:
    """Tell if a wide table says "in stock" or "out of stock": by its name, or else the rarer value is a stock-out."""
    if mentions(file, RESERVED_WORDS["stockouts"]):
        return "in stock"
    mostly_yes = np.mean(yes_or_no(cells.texts())[cells.codes] == 1) > 0.5 if len(cells.codes) else False
    return "in stock" if mostly_yes and table_named(file) != "stockouts" else "out of stock"


def _stacked(columns: list[pa.ChunkedArray | list[object]]) -> pa.ChunkedArray | list[object]:
    arrays = [column for column in columns if isinstance(column, pa.ChunkedArray)]
    if not arrays:
        return [cell for column in columns for cell in column]
    same = all(array.type == arrays[0].type for array in arrays)
    numeric = all(holds_numbers(array) or array.null_count == len(array) for array in arrays)
    kind = arrays[0].type if same else pa.float64() if numeric else pa.string()
    return pa.chunked_array([chunk for array in arrays for chunk in array.cast(kind, safe=False).chunks], kind)
