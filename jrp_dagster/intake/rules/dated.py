"""Closures and events: ranges of days that include both their ends."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.names import words
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.periods import MONTH_DAYS, as_dates, month_start
from jrp_dagster.intake.rules.totals import days_of, product_codes_of, product_day_keys, sum_by_key
from jrp_dagster.schema.sales import MARKED_IN_SALES

_PERIODS = {1: "day", 7: "week", MONTH_DAYS: "month"}
_LEAST_WEIGHT = 1e-6  # so that a line without units still has a say


def clean_ranges(records: Records, what: str, first: str = "from", last: str = "to") -> pd.DataFrame:
    """Check ranges of days, and keep the whole ones. A table without a column of last days lists single days."""
    frame = records.frame
    if not records.has(last) and last == "to":
        frame = frame.assign(to=frame[first])
    refuse_reversed(records, what, first, last)
    half = frame[first].isna() != frame[last].isna()
    message = f"{half.sum():,} {what}(s) lack their first or last day, and were left out. Give both."
    records.flag_once("warning", last if records.has(last) else first, half, message)
    return frame.dropna(subset=[first, last]).rename(columns={first: "from", last: "to"})


def refuse_reversed(records: Records, what: str, first: str, last: str) -> None:
    rows, fault = records.frame[last] < records.frame[first], "before it starts. Correct the dates."
    records.flag("error", last, rows, lambda row: f"The {what} ends on {row[last]:%Y-%m-%d}, {fault}")


def clean_events(records: Records) -> pd.DataFrame:
    """Check the events' days, and spell each kind the same whatever its case and punctuation."""
    events = clean_ranges(records, "event")
    return events.assign(kind=events["kind"].astype("str").fillna("").map(lambda kind: " ".join(words(kind))))


def marked_days(records: Records, field: str, period_days: int) -> pd.DataFrame:
    """List the product_id, from and to of each period in which most of a product's sales carry the mark."""
    marks = records.frame[field].to_numpy() == 1
    keys, weights = product_day_keys(records), np.maximum(np.abs(records.frame["quantity"].to_numpy()), _LEAST_WEIGHT)
    periods, balance = sum_by_key(keys, np.where(marks, weights, -weights))
    keys = periods[balance > 0]
    products = records.frame["product_id"].cat.categories.take(product_codes_of(keys))
    ends = days_of(keys)
    starts = month_start(ends) if period_days == MONTH_DAYS else ends - period_days + 1
    return pd.DataFrame({"product_id": products, "from": as_dates(starts), "to": as_dates(ends)})


def promotions(records: Records, sales: pd.DataFrame, period_days: int) -> pd.DataFrame:
    """Make events of the marked days, unless a product is mostly promoted and so has no other demand to go by."""
    events = marked_days(records, "promotion", period_days)
    periods = sales["product_id"].astype("category").value_counts()
    counts = events["product_id"].value_counts()
    usual = counts.index[counts.to_numpy() > periods.reindex(counts.index).fillna(0).to_numpy() / 2]
    if len(usual):
        message = f"{len(usual):,} product(s) are promoted most of the time, so all their sales count: {some(usual)}."
        records.say("warning", "promotion", message)
    events = events[~events["product_id"].isin(usual)]
    if len(events):
        days = pd.MultiIndex.from_frame(sales[["product_id", "date"]]).isin(
            pd.MultiIndex.from_frame(events[["product_id", "to"]])
        )
        message = (
            f"{len(events):,} product-{_PERIODS[period_days]}(s) with"
            f" {sales.loc[days, 'quantity'].sum():,.0f} unit(s) are marked as promotions, and count as events. Give"
            ' coming ones in an events table; or to count them as ordinary, set columns.sales.promotion = "".'
        )
        records.say("note", "promotion", message)
    return events.assign(kind=MARKED_IN_SALES)
