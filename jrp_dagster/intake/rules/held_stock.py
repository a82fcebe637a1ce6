"""Stock that is held back from sale: by its location, its bin, a mark, or a column of units."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.layout.headers import is_known_as, position_of
from jrp_dagster.intake.names import any_language, mentions, name_set, squeezed
from jrp_dagster.intake.problems import setting, some, switching_off
from jrp_dagster.intake.records import Records
from jrp_dagster.schema.products import HELD_BATCH, PRODUCTS

_COUNTED_LOSSES = "damaged,defective,scrap"  # of which even 1 is a quantity
_HOLDING_PLACES = "quality control,inspection,rejected,blocked,hold,on hold,expired,damaged goods"
_FREE_STOCK = "unrestricted,labst,sellable,saleable,good,usable,free"


def with_held_quantities(sheet: Sheet, mapping: Mapping[str, str], settled: Collection[str]) -> Sheet:
    """Read a column such as Quarantine as units if it is no yes or no, unless a filter or a sum has `settled` it."""
    if "on_hand" not in sheet.columns:
        return sheet
    columns, headers, flags = dict(sheet.columns), dict(sheet.headers), dict(sheet.flags)
    if "unavailable" in headers and position_of(headers["unavailable"].text, list(settled)):
        del columns["unavailable"], headers["unavailable"]
    for header in (it for it, flag in sheet.flags.items() if flag == "on_hold" or squeezed(it) in name_set(HELD_BATCH)):
        column = sheet.others[header]
        is_count = mentions(header, _COUNTED_LOSSES) and "batch" not in columns
        counts = column.matching(r"^\d" if is_count else r"^(?:[2-9]|\d\d|[01][.,]0*[1-9])") & column.used()
        if header == mapping.get(flags[header]) or not counts.any() or column.matching(r"^\d+[-/.]\w+[-/.]").any():
            continue
        del flags[header]
        if position_of(header, list(settled)) or mapping.get("unavailable") == "":
            continue
        if "unavailable" in columns:
            offer = setting(["subtract", "products", "on_hand"], [header])
            sheet.log.add("warning", sheet.file, f"If the stock includes these units, set {offer}.", column=header)
        else:
            columns["unavailable"], headers["unavailable"] = column, ColumnHeader(header, tentative=True)
    return replace(sheet, columns=columns, headers=headers, flags=flags)


def is_shut_away(locations: "pd.Series[str]") -> "pd.Series[bool]":
    """Mark the places such as Quarantine, whose stock is not for sale."""
    words = any_language(f"{PRODUCTS.field('on_hold').anywhere},{_HOLDING_PLACES}")
    parts = {name: map(squeezed, re.split("/| - |:", name)) for name in locations.unique()}  # as in WH/Quarantine
    return locations.isin([name for name, own in parts.items() if words.intersection(own)])


def as_batches(records: Records, field: str) -> str:
    """Word the further setting by which rows that only this column tells apart are still added up without it."""
    if records.has("batch") or not records.frame.duplicated(["product_id", "location"]).any():
        return ""
    return " and " + setting(["columns", "products", "batch"], records.header(field))


def without_held(records: Records, *, by_bin: bool) -> Records:
    """Take the units that are held back off the stock, and warn once for each cause."""
    if records.is_blank("location", "batch", "on_hold", "unavailable"):
        return records.assign(on_hold=False)
    frame = records.frame
    stock, held = frame["on_hand"].clip(lower=0), pd.Series(False, frame.index)
    unmarking = switching_off("products", "on_hold")
    # By the field that tells of it: the rows that are held back whole, and how to make them count.
    causes = {
        "location": (is_shut_away(frame["location"]), "rename that location"),
        "batch": (is_shut_away(frame["batch"]) & by_bin, unmarking),
        "on_hold": (frame["on_hold"] == 1, unmarking + as_batches(records, "on_hold")),
    }
    parts = []
    for name, (rows, remedy) in causes.items():
        parts.append((name, stock.where(rows & ~held, 0), remedy))
        held = held | rows
    if _includes_unavailable(records, stock):
        units = frame["unavailable"].where(~held, 0).fillna(0)
        parts.append(("unavailable", units, switching_off("products", "unavailable")))
    for name, units, remedy in parts:
        message = (
            f"{units.sum():,g} unit(s) on hand are held back from sale, and do not count:"
            f" {some(frame.loc[units > 0, 'product_id'].unique())}. If they do, {remedy}."
        )
        records.flag_once("warning", name, units > 0, message)
    return records.assign(
        on_hand=frame["on_hand"] - sum(units for _, units, _ in parts),
        available=frame["available"].mask(held & frame["available"].notna(), 0),
        on_hold=held,
    )


def _includes_unavailable(records: Records, stock: "pd.Series[float]") -> bool:
    """Tell whether the units in the column `unavailable` are a part of the stock that has yet to be taken off."""
    frame, header = records.frame, records.header("on_hand")
    is_free = mentions(header, _FREE_STOCK) or is_known_as(header, PRODUCTS.field("available"))
    # Where the free stock is given too, all that is not free counts as committed.
    is_committed = frame["available"].notna().any() and not records.has("committed")
    if is_free or is_committed or not records.has("unavailable"):
        return False
    beside = frame["unavailable"] > stock
    records.flag_once(
        "note", "unavailable", beside, "It is more than the stock, so it was taken to be no part of that."
    )
    return not beside.any()
