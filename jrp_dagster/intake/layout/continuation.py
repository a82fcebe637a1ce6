"""Exports that write an order's or a product's own facts once: on the first of its lines, or above them."""

import re
from dataclasses import replace

import numpy as np

from jrp_dagster.intake.cells.column import Column
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.names import is_total
from jrp_dagster.intake.problems import some

_SHARED = ("date", "arrival_date", "due_date", "order_date", "supplier_id", "description", "group", "location")
_NEARLY_ALL = 0.9


def filled_down(sheet: Sheet) -> Sheet:
    """Repeat an order's own columns on its later lines, which have the same document number or none.

    A column is the order's own if it is blank on every later line. That may be chance, so some column must also be
    filled on nearly every first line.
    """
    if "document" not in sheet.columns:
        return sheet
    document = sheet.columns["document"]
    unnamed = document.blank_rows()
    firsts = ~unnamed & (np.diff(document.codes, prepend=-1) != 0)
    if firsts.all() or not firsts.any():
        return sheet
    fields = {name: column for name, column in sheet.columns.items() if name in _SHARED}
    shares = {}
    for name, column in (fields | sheet.others).items():
        filled = ~column.blank_rows()
        if filled.any() and not filled[~firsts].any():
            shares[name] = filled[firsts].mean()
    if max(shares.values(), default=0) < _NEARLY_ALL:
        return sheet
    first_line = np.maximum.accumulate(np.where(firsts, np.arange(len(firsts)), 0))

    def repeated(columns: dict[str, Column]) -> dict[str, Column]:
        return {name: replace(it, codes=it.codes[first_line]) if name in shares else it for name, it in columns.items()}

    names = some(sheet.headers[name].text if name in fields else name for name in shares)
    message = (
        f"{names}: given on the first line of each {sheet.headers['document'].text}, and applied to all its lines."
    )
    sheet.log.add("note", sheet.file, message)
    return replace(sheet, columns=repeated(sheet.columns), others=repeated(sheet.others))


def under_headings(sheet: Sheet, known: Listed | None) -> Sheet:
    """Give each line the product in the heading above it. Headings and their totals, which have no date, go.

    The product's column holds the headings. It may hold the lines' dates or types too.
    """
    ids, dates = sheet.columns["product_id"], sheet.columns["date"]
    named, uncounted = ~ids.blank_rows(), sheet.columns["quantity"].blank_rows()
    undated = dates.blank_rows() | np.array([is_total(text) for text in dates.texts()], dtype=bool)[dates.codes]
    headings = named & (undated | uncounted & np.isin(ids.texts(), dates.texts())[ids.codes])
    above = np.maximum.accumulate(np.where(headings, np.arange(len(named)), 0))
    products = Column.of([_product_in(text, known) for text in ids.texts()])
    products = replace(products, codes=products.codes[ids.codes[above]])
    return replace(sheet, columns=sheet.columns | {"product_id": products}).take(~headings & ~(undated & uncounted))


def _product_in(heading: str, known: Listed | None) -> str:
    """Find the product in a heading, which may have a description after the id, as in "A-1 (Teapot)"."""
    spellings = [heading, *(heading[: found.start()] for found in re.finditer(r" \(| - |: ", heading))]
    return next((text for text in spellings if known and known.matches(text)), heading)
