"""Exports that write an order's or a product's own facts once: on the first of its lines, or above them."""

from dataclasses import replace

import numpy as np

from jrp_dagster.intake.cells.column import Column, Mask
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.problems import some

_SHARED = ("date", "arrival_date", "due_date", "order_date", "supplier_id", "description", "group", "location")


def filled_down(sheet: Sheet) -> Sheet:
    """Repeat such columns on the later lines, which have the same document number or none.

    A column is one if it is blank on every later line. That may be chance, so some column must also be filled on
    nearly every first line.
    """
    if "document" not in sheet.columns:
        return sheet
    document = sheet.columns["document"]
    unnamed = _blank(document)
    firsts = ~unnamed & (np.diff(document.codes, prepend=-1) != 0)
    if firsts.all() or not firsts.any():
        return sheet
    fields = {name: column for name, column in sheet.columns.items() if name in _SHARED}
    shares = {}
    for name, column in (fields | sheet.others).items():
        filled = ~_blank(column)
        if filled.any() and not filled[~firsts].any():
            shares[name] = filled[firsts].mean()
    if max(shares.values(), default=0) < 0.9:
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


def under_headings(sheet: Sheet) -> Sheet:
    """Give each line the product in the heading above it. Headings and their totals, which have no date, go."""
    ids = sheet.columns["product_id"]
    named, undated = ~_blank(ids), _blank(sheet.columns["date"])
    heading = np.maximum.accumulate(np.where(named, np.arange(len(named)), 0))
    lines = ~undated | ~(named | _blank(sheet.columns["quantity"]))
    return replace(sheet, columns=sheet.columns | {"product_id": replace(ids, codes=ids.codes[heading])}).take(lines)


def _blank(column: Column) -> Mask:
    return column.blank()[column.codes]
