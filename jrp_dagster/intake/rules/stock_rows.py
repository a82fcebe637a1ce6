"""Rows of stock: which day's count holds, and which batches have expired."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.numbers import DECIMALS
from jrp_dagster.intake.problems import setting, some, switching_off
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.held_stock import as_batches, is_shut_away, without_held
from jrp_dagster.schema.field import NO_DATE


@dataclass
class StockRows:
    """What the rows told besides today's stock: earlier counts, and the batches that expire."""

    by_location: bool = False  # whether counts are kept so, or added up
    blank_is_zero: bool = False  # whether the settings say so
    counts: list[Records] = field(default_factory=list)
    batches: list[Records] = field(default_factory=list)

    def of_today(self, records: Records, stock_date: date | None, mapping: Mapping[str, str]) -> Records:
        """Keep the latest count, less the units that are held back. Expiry waits until the stock date is known."""
        if not records.has("on_hand"):
            return records
        records = without_held(records, by_bin=mapping.get("on_hold") != "")
        if records.has("count_date"):
            records = self._latest(records, stock_date)
        if not self.blank_is_zero:
            _warn_of_blank_places(records)
        if records.has("expiry_date"):
            self.batches.append(records.assign(quantity=records.frame["on_hand"]))
        return _told_apart(records)

    def _latest(self, records: Records, stock_date: date | None) -> Records:
        """Keep the latest count. Dates are those of counts only where the same stock is listed on several of them."""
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


def _warn_of_blank_places(records: Records) -> None:
    """Name the locations and batches without a figure, which would vanish in the sum of a product's other ones."""
    frame = records.frame
    counted, ids = frame["on_hand"].notna(), frame["product_id"]
    if counted.all():
        return
    is_place = ((frame["location"] != "") | (frame["batch"] != "")) & ~frame["on_hold"]
    counted_here = counted.groupby([ids, frame["location"], frame["batch"]]).transform("any")
    rows = is_place & ~counted_here & ids.isin(ids[counted])
    message = (
        f"{rows.sum():,} row(s) of a location or batch have no stock figure, and count as 0:"
        f" {some(ids[rows].unique())}. Fill them in; or if a blank means none, set"
        f" {setting(['defaults', 'products', 'on_hand'], 0)}."
    )
    records.flag_once("warning", "on_hand", rows, message)


def _told_apart(records: Records) -> Records:
    """Make a batch of its own, even without a number, of stock that has another expiry date or is held back."""
    frame = records.frame
    if not (records.has("expiry_date") or frame["on_hold"].any()):
        return records
    state = np.where(frame["on_hold"], frame.index.astype("str"), frame["expiry_date"].astype("str").fillna(""))
    header = records.header("expiry_date" if records.has("expiry_date") else "on_hold")
    return records.with_header("batch", header).assign(batch=frame["batch"] + " " + state)


def without_expired(products: Records, batches: Records, stock_date: pd.Timestamp) -> tuple[Records, pd.DataFrame]:
    """Take off the stock that cannot be sold after the stock date, and give the batches that still can."""
    frame, stock = batches.frame, products.frame["on_hand"]
    dated = (frame["expiry_date"] > NO_DATE) & (frame["quantity"] > 0)
    expired = dated & (frame["expiry_date"] <= stock_date)
    gone = products.frame["product_id"].map(frame[expired].groupby("product_id")["quantity"].sum().to_dict())
    gone = gone.astype(float).fillna(0).clip(upper=stock)
    table = "products" if batches.has("on_hand") else "batches"
    remedy = switching_off(table, "expiry_date") + (as_batches(batches, "expiry_date") if table == "products" else "")
    message = (
        f"{gone.sum():,g} unit(s) have expired by {stock_date:%Y-%m-%d}, and do not count as stock:"
        f" {some(frame.loc[expired, 'product_id'].unique())}. If they do, {remedy}."
    )
    batches.flag_once("warning", "expiry_date", expired, message)
    message = f"{batches.extent(dated & ~expired)} are sold oldest first; what would expire unsold is listed as excess."
    batches.flag_once("note", "expiry_date", dated & ~expired, message)
    return products.assign(on_hand=(stock - gone).round(DECIMALS)), frame[dated & ~expired]
