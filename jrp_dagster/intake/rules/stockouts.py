"""The days on which products were out of stock."""

import numpy as np
import pandas as pd

from jrp_dagster.intake import limits
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.dated import refuse_reversed
from jrp_dagster.intake.rules.periods import as_dates, day_numbers, week_ends
from jrp_dagster.intake.rules.sales import SalesHistory
from jrp_dagster.settings import Settings


def clean_stockouts(records: Records, history: SalesHistory, settings: Settings, locations: int) -> pd.DataFrame:
    """Make one row per product and day inside the history. A range includes both its ends.

    Where several `locations` are planned as one, a product is out of stock only when it is out at them all.
    """
    records = records.where(records.frame["date"].notna())
    places = records.frame.groupby("product_id", observed=True)["location"].nunique()
    if records.has("out_of_stock"):
        records = _marked(records, history, settings)
    else:  # the table names only the locations that ran out
        places = places.clip(lower=locations if records.has("location") else 1)
    frame = records.frame
    open_ended = frame["to"].isna() & records.has("to")
    message = f"{open_ended.sum():,} stock-out(s) have no end, and were taken to last until the stock date."
    records.flag_once("warning", "to", open_ended, message)
    refuse_reversed(records, "stock-out", "date", "to")
    records = records.assign(to=frame["to"].mask(open_ended, history.stock_date).fillna(frame["date"]))
    first = np.maximum(day_numbers(records), history.first_day)
    counts = np.maximum(np.minimum(day_numbers(records, "to"), history.stock_day) - first + 1, 0)
    outside = (counts == 0) & ~(frame["to"] < frame["date"]).to_numpy()
    message = f"{outside.sum():,} stock-out(s) are outside the sales history and were left out."
    records.flag_once("note", "date", outside, message)
    limits.require_within(records.file, int(counts.sum()), limits.ROWS, "product-days")
    days = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    rows = frame[["product_id", "location"]].iloc[np.repeat(np.arange(len(frame)), counts)]
    out = rows.assign(date=as_dates(days)).drop_duplicates().groupby(["product_id", "date"], observed=True).size()
    everywhere = out.to_numpy() >= places.reindex(out.index.get_level_values(0)).to_numpy()
    if not everywhere.all():
        message = (
            f"On {(~everywhere).sum():,} product-day(s) only some locations were out of stock; these count as in stock."
        )
        records.say("note", "location", message)
    return out.index[everywhere].to_frame(index=False)


def _marked(records: Records, history: SalesHistory, settings: Settings) -> Records:
    """Keep the marked rows. Beside weekly sales, dates on one weekday are weeks."""
    weekly = history.period_days == 7 and records.frame["date"].dt.day_of_week.nunique() == 1
    if weekly and not records.has("to"):
        ends = week_ends(records, settings.week_dates)
        records = records.assign(date=as_dates(ends - 6), to=as_dates(ends))
    out = records.frame["out_of_stock"] == 1
    records.log.add("note", records.file, f"{out.sum():,} of {len(out):,} value(s) were read as out of stock.")
    return records.where(out)
