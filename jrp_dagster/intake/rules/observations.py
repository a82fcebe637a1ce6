"""The optional records of the past: days out of stock, and lead times as they turned out."""

import numpy as np
import pandas as pd

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.periods import as_dates, day_numbers
from jrp_dagster.intake.rules.references import only_listed
from jrp_dagster.intake.rules.sales import History
from jrp_dagster.intake.rules.suppliers import whole_lead_times


def clean_stockouts(records: Records, products: Listed, history: History) -> pd.DataFrame:
    """One row per product and day inside the history. A range includes both its ends."""
    records = only_listed(records.where(records.frame["date"].notna()), "product_id", products)
    frame = records.frame
    open_ended = frame["to"].isna() & records.has("to")
    message = f"{open_ended.sum():,} stock-out(s) have no end, and were taken to last until the stock date."
    records.flag_once("warning", "to", open_ended, message)
    records.flag(
        "error",
        "to",
        frame["to"] < frame["date"],
        lambda row: f"The stock-out ends on {row.to:%Y-%m-%d}, before it starts. Correct the dates.",
    )
    records = records.assign(to=frame["to"].mask(open_ended, history.stock_date).fillna(frame["date"]))
    first = np.maximum(day_numbers(records), history.first_day)
    counts = np.maximum(np.minimum(day_numbers(records, "to"), history.stock_day) - first + 1, 0)
    outside = (counts == 0) & ~(frame["to"] < frame["date"]).to_numpy()
    message = f"{outside.sum():,} stock-out(s) are outside the sales history and were left out."
    records.flag_once("note", "date", outside, message)
    limits.require_within(records.file, int(counts.sum()), limits.ROWS, "product-days")
    days = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    products_by_day = frame["product_id"].repeat(counts).reset_index(drop=True)
    return pd.DataFrame({"product_id": products_by_day, "date": as_dates(days)}).drop_duplicates()


def clean_lead_times(records: Records, suppliers: Records) -> pd.DataFrame:
    records = only_listed(records, "supplier_id", Listed(suppliers.frame["supplier_id"]))
    observed = records.frame.assign(lead_time_days=whole_lead_times(records))
    means = observed.groupby("supplier_id", observed=True)["lead_time_days"].mean()
    mean = suppliers.frame["supplier_id"].map(means.to_dict()).astype(float)
    ratio = mean / suppliers.frame["lead_time_days"]
    suppliers.flag(
        "warning",
        "lead_time_days",
        (ratio > 2) | (ratio < 0.5),
        lambda row: (
            f"{quoted(row.supplier_id)} quotes {row.lead_time_days:g} days, but its deliveries in"
            f" {records.file} took {mean[row.name]:.0f} on average. Check that both are in days."
        ),
    )
    return observed
