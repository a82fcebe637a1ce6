"""Choosing among stock rows drops no product: one that has none of the chosen rows stays, with nothing on hand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.column import Column, Mask
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.layout.evidence import is_kind_column
from jrp_dagster.intake.layout.harmless import is_harmless
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.schema.products import ADDITIVE, HELD_BATCH, PRODUCTS

# The column that marks such a product's row. Its other rows were of stock HERE that does not count, or ELSEWHERE.
EMPTIED, HERE, ELSEWHERE = "(emptied)", "here", "elsewhere"
_OF_STOCK = "batch,lot,bin,quality,qc,qa,ownership,disposition,(?:stock|inventory) (?:type|status|state|category)"
_OF_PRODUCT = ("product_id", "supplier_id", "description", "group", "item_type", "preferred", "discontinued")
_STOCK = ("on_hand", "available")
_PARTS_OF_STOCK = ("committed", "unavailable", "on_hold", "expiry_date")


def chooses_stock(sheet: Sheet, header: str, dropped: list[str], *, is_joined: bool) -> bool:
    """Tell whether a filter on this column chooses among a product's stock, as opposed to choosing products.

    A sheet that `is_joined` to the list of products is there for its stock.
    """
    field = sheet.flags.get(header) or next((name for name, it in sheet.headers.items() if it.text == header), None)
    if not sheet.columns.keys() & set(_STOCK) or field in _OF_PRODUCT:
        return False
    words, has_batches = set(map(squeezed, dropped)), "batch" in sheet.columns
    held = any_language(PRODUCTS.field("on_hold").values + f",{HELD_BATCH}" * has_batches)
    if field in ("location", "batch", "on_hold") or mentions(header, _OF_STOCK) or words & held:
        return True
    if is_harmless(header, PRODUCTS.name) or words & any_language(PRODUCTS.field("discontinued").values):
        return False
    if is_joined or (has_batches and is_kind_column(header, PRODUCTS)):
        return True
    lines = _lines(sheet)
    return len(lines.assign(kind=sheet.others[header].codes).drop_duplicates()) > len(lines.drop_duplicates())


def _lines(sheet: Sheet) -> pd.DataFrame:
    return pd.DataFrame({name: it.codes for name, it in sheet.columns.items() if name in ("product_id", "supplier_id")})


def _stand_ins(lines: pd.DataFrame, keep: Mask) -> Mask:
    """Mark, for each product that keeps no row, its first row with each supplier."""
    return (~lines["product_id"].isin(lines["product_id"][keep]) & ~lines.duplicated()).to_numpy()


def with_chosen_stock(sheet: Sheet, keep: Mask, header: str) -> Sheet:
    """Keep the chosen rows, and a marked one for each product that would be lost."""
    is_location = "location" in sheet.headers and sheet.headers["location"].text == header
    marks = Column.of(["", HERE, ELSEWHERE])
    earlier = sheet.others[EMPTIED].codes if EMPTIED in sheet.others else 0
    stand_ins = _stand_ins(_lines(sheet), keep)
    marks = replace(marks, codes=np.maximum(earlier, stand_ins * (1 + is_location)).astype(np.int32))
    return replace(sheet, others=sheet.others | {EMPTIED: marks}).take(keep | stand_ins)


def after_filters(records: Records) -> Records:
    """Take the stock off the rows that `with_chosen_stock` marked."""
    marks = records.others().get(EMPTIED)
    return records if marks is None else _emptied(records.without_others([EMPTIED]), marks.astype("str"))


def at_location(records: Records, keep: Mask) -> Records:
    """Keep the chosen rows, and an empty one for each product that is stocked only elsewhere."""
    stand_ins = _stand_ins(records.frame[["product_id", "supplier_id"]], keep)
    return _emptied(records, pd.Series(stand_ins).map({True: ELSEWHERE, False: ""})).where(keep | stand_ins)


def _emptied(records: Records, marks: "pd.Series[str]") -> Records:
    frame, rows = records.frame, marks != ""
    columns = {name: frame[name].mask(marks == ELSEWHERE) for name in ADDITIVE}
    columns |= {name: frame[name].mask(rows) for name in _PARTS_OF_STOCK}
    columns |= {name: frame[name].mask(rows, 0) for name in _STOCK if records.has(name)}
    columns["location"] = frame["location"].astype("str").mask(rows, "").astype("category")
    return records.assign(**columns, **{EMPTIED: marks.where(rows, frame.get(EMPTIED, ""))})


def with_emptied_from(products: Records, stock: Records) -> Records:
    """Give no stock to the products that have none of the chosen rows of the stock table just joined to them."""
    marks = products.frame["product_id"].map(stock.frame.set_index("product_id")[EMPTIED])
    on_hand = products.frame["on_hand"].mask(marks.isna() & products.frame["on_hand"].isna(), 0)
    return products.assign(on_hand=on_hand, **{EMPTIED: marks.fillna(ELSEWHERE)})


def marks_of(products: Records) -> "pd.Series[str]":
    return products.frame[EMPTIED] if EMPTIED in products.frame else pd.Series("", products.frame.index)


def without_incomplete(products: Records) -> Records:
    """Leave out a product that has only rows that were not chosen, if it lacks its cost or supplier."""
    frame = products.frame
    lacking = (marks_of(products) != "") & (frame["unit_cost"].isna() | (frame["supplier_id"].fillna("") == ""))
    lacking &= products.has("unit_cost") and products.has("supplier_id")
    message = (
        f"{lacking.sum():,} product(s) have none of the chosen stock rows, and no cost or supplier, so they are not"
        f" planned: {some(frame.loc[lacking, 'product_id'])}. Fill those in."
    )
    products.flag_once("warning", "product_id", lacking, message)
    return products.where(~lacking)


def without_strangers(products: Records, demanded: set[str]) -> Records:
    """Leave out the products that are stocked only elsewhere and are not among the `demanded` here."""
    products = products.where((marks_of(products) != ELSEWHERE) | products.frame["product_id"].isin(demanded))
    marks = marks_of(products)
    if names := list(products.frame["product_id"][marks != ""]):
        message = f"{len(names):,} product(s) have none of the chosen stock rows, and are planned with none on hand"
        products.say("warning" if (marks == HERE).any() else "note", "on_hand", f"{message}: {some(names)}.")
    return products
