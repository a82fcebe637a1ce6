"""The input table `stock_counts`: earlier counts, as one figure per product and date for the location planned."""

import pandas as pd

from jrp_dagster.intake.names import comparable
from jrp_dagster.intake.problems import quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.locations import Locations


def clean_counts(records: Records, stock_date: pd.Timestamp, locations: Locations) -> pd.DataFrame:
    """Make one count per listed product and day. Locations that are planned as one must all have been counted."""
    records = records.where(records.frame["date"].notna() & records.frame["on_hand"].notna())
    later = records.frame["date"] > stock_date
    message = f"{later.sum():,} count(s) are dated after the stock date, {stock_date:%Y-%m-%d}, and were left out."
    records.flag_once("warning", "date", later, message)
    records = records.where(~later)
    if locations.chosen or locations.is_each or not records.has("location"):
        records = records.assign(location="")
    elif missing := _uncounted(records, locations.stocked):
        message = f"It is not used, as the stock of {some(missing)} is planned too and has no counts here. Add them."
        records.say("warning", "location", message)
        return records.frame[:0]
    frame = _one_each(records).frame
    places = frame.groupby("product_id", observed=True)["location"].transform("nunique")
    whole = frame.groupby(["product_id", "date"], observed=True)["location"].transform("size") == places
    if not whole.all():
        message = f"{(~whole).sum():,} count(s) lack the product's other locations on that day, and were left out."
        records.say("note", "location", message)
    return frame[whole].groupby(["product_id", "date"], observed=True)[["on_hand"]].sum().reset_index()


def one_count_a_day(sources: list[pd.DataFrame], stock_date: pd.Timestamp) -> pd.DataFrame:
    """Join the counts up to the stock date. Where two sources have one, the first counts."""
    counts = pd.concat([rows[["product_id", "date", "on_hand"]].astype({"product_id": "str"}) for rows in sources])
    counts = counts[counts["date"] <= stock_date].drop_duplicates(["product_id", "date"])
    return counts.assign(on_hand=counts["on_hand"].clip(lower=0)).reset_index(drop=True)


def _uncounted(records: Records, stocked: list[str]) -> list[str]:
    counted = {comparable(str(name)) for name in records.frame["location"].unique()}
    return [] if "" in counted else [name for name in stocked if comparable(name) not in counted]


def _one_each(records: Records) -> Records:
    """Add up batches, and keep the lower row of two counts of one thing on one day, as the correction."""
    keys = ["product_id", "date", "location"]
    frame = records.frame
    replaced = frame.duplicated([*keys, "batch"] if records.has("batch") else keys, keep="last")
    differs = replaced & (frame.groupby(keys, observed=True)["on_hand"].transform("last") != frame["on_hand"])
    records.flag(
        "warning",
        "on_hand",
        differs,
        lambda row: (
            f"{quoted(row.product_id)} is counted again on {row.date:%Y-%m-%d} in a later row, which was used. If"
            " these are bins or batches, name their column with columns.stock_counts.batch."
        ),
    )
    frame = frame[~replaced]
    summed = frame.assign(on_hand=frame.groupby(keys, observed=True)["on_hand"].transform("sum"))
    return Records(summed.drop_duplicates(keys).reset_index(drop=True), records.origins, records.log)
