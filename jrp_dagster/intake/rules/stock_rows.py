"""Rows of stock: which day's count holds, and which units can be sold."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.layout.headers import is_known_as, position_of
from jrp_dagster.intake.names import any_language, mentions, name_set, squeezed
from jrp_dagster.intake.problems import setting, some
from jrp_dagster.intake.records import Records
from jrp_dagster.schema.field import NO_DATE
from jrp_dagster.schema.products import HELD_BATCH, PRODUCTS

_COUNTED_LOSSES = "damaged,defective,scrap"  # of which even 1 is a quantity
_HOLDING_PLACES = "quality control,inspection,rejected,blocked,hold,on hold,expired,damaged goods"
_FREE_STOCK = "unrestricted,labst,sellable,saleable,good,usable,free"


@dataclass
class StockRows:
    """What the rows told besides today's stock: earlier counts, and the batches that expire."""

    by_location: bool = False  # whether counts are kept so, or added up
    counts: list[Records] = field(default_factory=list)
    batches: list[Records] = field(default_factory=list)

    def of_today(self, records: Records, stock_date: date | None, mapping: Mapping[str, str]) -> Records:
        """The latest count, without the units that are held back. Expiry waits until the stock date is known."""
        if not records.has("on_hand"):
            return records
        records = _without_held(records, by_bin=mapping.get("on_hold") != "")
        if records.has("count_date"):
            records = self._latest(records, stock_date)
        if records.has("expiry_date"):
            self.batches.append(records.assign(quantity=records.frame["on_hand"]))
        return _told_apart(records)

    def _latest(self, records: Records, stock_date: date | None) -> Records:
        """Dates are those of counts only where the same stock is listed on several of them."""
        frame, place = records.frame, ["product_id", "location"]
        days = frame["count_date"]
        if days.hasnans or frame.groupby([*place, "supplier_id", "batch"])["count_date"].nunique().max() < 2:
            return records
        by_place = [frame[name] for name in place]
        known = days.where(days <= pd.Timestamp(stock_date or days.max()))
        latest = known.groupby(by_place).transform("max").fillna(days.groupby(by_place).transform("min"))
        stale = (days == latest) & (latest != known.max())
        message = f"Rows are counts of {days.nunique():,} days. The latest is the stock, and the others show its past."
        if stale.any():
            products = some(frame.loc[stale, "product_id"].unique())
            message += (
                f" These have no row on the last day, so the nearest counts: {products}. Add one, with 0 for none."
            )
        records.say("warning" if stale.any() else "note", "count_date", message)
        by_day = frame.assign(date=known).groupby([*place, "date"], as_index=False)["on_hand"].sum(min_count=1).dropna()
        totals = by_day.groupby(["product_id", "date"], as_index=False)["on_hand"].agg(["sum", "size"])
        everywhere = totals["size"] == totals["product_id"].map(by_day.groupby("product_id")["location"].nunique())
        earlier = totals[everywhere & (totals["date"] < known.max())].rename(columns={"sum": "on_hand"})
        if self.by_location:
            earlier = by_day[(by_day["date"] < known.max()) & ~is_shut_away(by_day["location"])]
        self.counts.append(replace(records, frame=earlier.assign(file=records.file, row=0).reset_index(drop=True)))
        return records.where(days == latest)


def with_held_quantities(sheet: Sheet, mapping: Mapping[str, str], settled: Collection[str]) -> Sheet:
    """A column such as Quarantine may say yes or no, or how many units. A filter or a sum has `settled` some."""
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
    """Whether each is a place such as Quarantine, whose stock is not for sale."""
    words = any_language(f"{PRODUCTS.field('on_hold').anywhere},{_HOLDING_PLACES}")
    parts = {name: map(squeezed, re.split("/| - |:", name)) for name in locations.unique()}  # as in WH/Quarantine
    return locations.isin([name for name, own in parts.items() if words.intersection(own)])


def _as_batches(records: Records, field: str) -> list[str]:
    """The setting by which rows that only this column tells apart are still added up, once it is not applied."""
    if records.has("batch") or not records.frame.duplicated(["product_id", "location"]).any():
        return []
    return [setting(["columns", "products", "batch"], records.header(records.file, field))]


def _without_held(records: Records, *, by_bin: bool) -> Records:
    if records.is_blank("location", "batch", "on_hold", "unavailable"):
        return records.assign(on_hold=False)
    frame = records.frame
    stock = frame["on_hand"].clip(lower=0)
    held, parts = pd.Series(False, frame.index), {}
    for name in ("location", *["batch"] * by_bin, "on_hold"):
        rows = frame[name] == 1 if name == "on_hold" else is_shut_away(frame[name])
        parts[name], held = stock.where(rows & ~held, 0), held | rows
    header = records.header(records.file, "on_hand")
    is_free = mentions(header, _FREE_STOCK) or is_known_as(header, PRODUCTS.field("available"))
    # Where the free stock is given too, all that is not free counts as committed.
    is_committed = frame["available"].notna().any() and not records.has("committed")
    if records.has("unavailable") and not (is_free or is_committed):
        if (beside := frame["unavailable"] > stock).any():
            message = "It is more than the stock, so it was taken to be no part of that."
            records.flag_once("note", "unavailable", beside, message)
        else:
            parts["unavailable"] = frame["unavailable"].where(~held, 0).fillna(0)
    for name, units in parts.items():
        offers = [setting(["columns", "products", name.replace("batch", "on_hold")], "")]
        offers += _as_batches(records, name) if name == "on_hold" else []
        remedy = "rename that location" if name == "location" else f"set {' and '.join(offers)}"
        message = (
            f"{units.sum():,g} unit(s) on hand are held back from sale, and do not count:"
            f" {some(frame.loc[units > 0, 'product_id'].unique())}. If they do, {remedy}."
        )
        records.flag_once("warning", name, units > 0, message)
    return records.assign(
        on_hand=frame["on_hand"] - sum(parts.values()),
        available=frame["available"].mask(held & frame["available"].notna(), 0),
        on_hold=held,
    )


def _told_apart(records: Records) -> Records:
    """Stock of another expiry date, or that is held back, is a batch of its own even without a number."""
    frame = records.frame
    if not (records.has("expiry_date") or frame["on_hold"].any()):
        return records
    state = np.where(frame["on_hold"], frame.index.astype("str"), frame["expiry_date"].astype("str").fillna(""))
    header = records.header(records.file, "expiry_date" if records.has("expiry_date") else "on_hold")
    return records.with_header("batch", header).assign(batch=frame["batch"] + " " + state)


def without_expired(products: Records, batches: Records, stock_date: pd.Timestamp) -> tuple[Records, pd.DataFrame]:
    """The products less the stock that cannot be sold after the stock date, and the batches that still can."""
    frame, stock = batches.frame, products.frame["on_hand"]
    dated = (frame["expiry_date"] > NO_DATE) & (frame["quantity"] > 0)
    expired = dated & (frame["expiry_date"] <= stock_date)
    gone = products.frame["product_id"].map(frame[expired].groupby("product_id")["quantity"].sum().to_dict())
    gone = gone.astype(float).fillna(0).clip(upper=stock)
    table = "products" if batches.has("on_hand") else "batches"
    offers = [setting(["columns", table, "expiry_date"], "")]
    offers += _as_batches(batches, "expiry_date") if table == "products" else []
    message = (
        f"{gone.sum():,g} unit(s) have expired by {stock_date:%Y-%m-%d}, and do not count as stock:"
        f" {some(frame.loc[expired, 'product_id'].unique())}. If they do, set {' and '.join(offers)}."
    )
    batches.flag_once("warning", "expiry_date", expired, message)
    message = f"{batches.extent(dated & ~expired)} are sold oldest first; what would expire unsold is listed as excess."
    batches.flag_once("note", "expiry_date", dated & ~expired, message)
    return products.assign(on_hand=(stock - gone).round(9)), frame[dated & ~expired]
