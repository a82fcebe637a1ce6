"""Rows that are not data: blank rows, repeated headers, totals and footnotes."""

import re
from dataclasses import replace

import numpy as np

from jrp_dagster.intake.cells.column import Column, Mask
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import is_total
from jrp_dagster.intake.problems import Severity, quoted

_MOST_FOOTNOTES = 20


def data_rows(sheet: Sheet, layout: Layout, known: Listed | None, *, remarks: bool) -> Mask:
    """Mark the rows to keep. Any that is dropped and was not blank is reported.

    Without `remarks`, the source cannot have footnotes, and an id such as "Total care kit" is a product's.
    """
    everything = {name: ~column.blank_rows() for name, column in sheet.columns.items()}
    columns = {name: column for name, column in sheet.columns.items() if not _is_aside(sheet, name)}
    filled = {name: everything[name] for name in columns}
    sheet = replace(sheet, columns=columns, headers={name: it for name, it in sheet.headers.items() if name in columns})
    keep: Mask = np.logical_or.reduce(list(filled.values()))
    if layout.units_row:
        keep &= sheet.rows != layout.header_index + 2
    key = "date" if sheet.across == "product_id" else layout.table.key

    def drop(rows: Mask, severity: Severity, what: str) -> None:
        dropped = sheet.one_per_cell(key, np.flatnonzero(rows & keep))
        keep[rows] = False

        def message(index: int) -> str:
            label = next((text for name in sheet.headers if (text := sheet.cell(name, index))), "")
            return f"The row {quoted(label)} was taken as {what} and left out."

        sheet.log.add_each(len(dropped), lambda n: sheet.problem(severity, key, dropped[n], message(dropped[n])))

    drop(_repeated_headers(sheet), "note", "a repeated header")
    totals = _totals(sheet, key, filled, known)
    if not remarks:
        totals &= sheet.columns[key].matching(r"(?i)^(?:grand |sub.?)?\S*$")[sheet.columns[key].codes]
    drop(totals, "note", "a totals row")
    if remarks:
        drop(_footnotes(sheet, everything, keep, known), "warning", "a footnote")
    context = [filled[name] for name in ("date", "supplier_id", "arrival_date") if name in sheet.headers]
    if context:
        drop(~np.logical_or.reduce([filled[key], *context]), "warning", "a totals row without a label")
    return keep


def _is_aside(sheet: Sheet, name: str) -> bool:
    """Tell whether a column was only guessed at, and so does not make a row data."""
    return name in sheet.headers and sheet.headers[name].tentative


def _repeated_headers(sheet: Sheet) -> Mask:
    repeats = []
    for name, header in sheet.headers.items():
        column = sheet.columns[name]
        repeats.append(column.equal(header.text)[column.codes])
    return np.array(np.logical_and.reduce(repeats))


def _total_labels(column: Column) -> Mask:
    labels = column.matching(r"(?i)tota|sum|gesamt")
    labels[labels] = [is_total(text) for text in column.values.filter(labels).to_pylist()]
    return labels


def _totals(sheet: Sheet, key: str, filled: dict[str, Mask], known: Listed | None) -> Mask:
    """Mark the totals rows. One with "Total" for an id is data if it has a date or supplier, or that id is listed."""
    totals = np.zeros(len(filled[key]), dtype=bool)
    for name in sheet.headers.keys() - {key, "description", "supplier_id"}:
        totals |= _total_labels(sheet.columns[name])[sheet.columns[name].codes]
    ids = sheet.columns[key]
    labels = _total_labels(ids)
    context = next((name for name in ("date", "supplier_id") if name in sheet.headers and name != key), None)
    if context:
        other = sheet.columns[context]
        totals |= labels[ids.codes] & ~filled[context]
        return totals | (_total_labels(other)[other.codes] & ~filled[key])
    if known:
        labels[labels] = [not known.matches(text) for text in ids.values.filter(labels).to_pylist()]
    return totals | labels[ids.codes]


def _footnotes(sheet: Sheet, filled: dict[str, Mask], keep: Mask, known: Listed | None) -> Mask:
    """Mark lone remarks such as "End of report" below the last row that has several cells."""
    several = keep & (sum(mask.astype(np.int8) for mask in filled.values()) > 1)
    first = len(keep) - int(np.argmax(several[::-1])) if several.any() else 0
    footnotes = np.zeros(len(keep), dtype=bool)
    for index in first + np.flatnonzero(keep[first:])[-_MOST_FOOTNOTES:]:
        text = "".join(sheet.cell(name, index) for name in sheet.columns)
        is_remark = re.search(r"[^\W\d]{2}.* | .*[^\W\d]{2}|^\W+$", text)
        footnotes[index] = bool(is_remark) and not (known and known.matches(text))
    return footnotes
