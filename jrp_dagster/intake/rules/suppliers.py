"""Suppliers' terms: defaults, and values that cannot be meant."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import without_repeats
from jrp_dagster.planning.tables import COLUMNS
from jrp_dagster.schema.inputs import SUPPLIERS

DEFAULTS = {field.name: field.default for field in SUPPLIERS.fields if field.default is not None}
_ZERO_MEANS_NONE = (
    "min_order_value",
    "min_order_weight",
    "min_order_units",
    "container_volume",
    "container_weight",
    "max_containers",
    "lead_time_sd_days",
)


def clean_suppliers(records: Records) -> Records:
    frame = records.frame.fillna(DEFAULTS)
    records = records.assign(
        supplier_id=frame["supplier_id"].astype("str"),
        lead_time_days=whole_lead_times(records),
        **{name: frame[name] for name in DEFAULTS},
        **{name: frame[name].where(frame[name] > 0) for name in _ZERO_MEANS_NONE},
    )
    records = without_repeats(records, "supplier_id", list(COLUMNS["suppliers"])[1:])
    _check_levels(records)
    _check_calendar(records)
    return records


def whole_lead_times(records: Records) -> "pd.Series[float]":
    """The model counts whole days, and nothing arrives on the day it is ordered."""
    given = records.frame["lead_time_days"]
    planned = pd.Series(np.ceil(given)).clip(lower=1)
    records.flag(
        "warning",
        "lead_time_days",
        planned > given,
        lambda row: f"A lead time of {row.lead_time_days:g} days is planned as {planned[row.name]:g}.",
    )
    return planned


def _check_levels(records: Records) -> None:
    """Below 10%, the value is a typing slip or a safety factor such as 1.65."""
    target, confidence = records.frame["target_service_level"], records.frame["confidence"]
    records.flag(
        "error",
        "target_service_level",
        target < 0.1,
        lambda row: f"A target of {row.target_service_level:.2%} cannot be meant. Write 97%, 97 or 0.97.",
    )
    records.flag(
        "warning",
        "target_service_level",
        (target == 1) | target.between(0.1, 0.5, inclusive="left"),
        lambda row: f"The target was read as {row.target_service_level:.0%}, which is unusual. Check it.",
    )
    records.flag(
        "error",
        "confidence",
        (confidence < 0.1) | (confidence >= 1),
        lambda row: f"A confidence of {row.confidence:.2%} cannot be used. Write one below 100%, such as 98%.",
    )


def _check_calendar(records: Records) -> None:
    frame = records.frame
    records.flag(
        "error",
        "horizon_days",
        frame["horizon_days"] <= frame["lead_time_days"],
        lambda row: (
            f"The horizon of {quoted(row.supplier_id)} ({row.horizon_days:g} days) is no longer than its"
            f" lead time ({row.lead_time_days:g} days), so no order could be judged. Raise horizon_days."
        ),
    )
    records.flag(
        "error",
        "first_review_day",
        frame["first_review_day"] >= frame["horizon_days"],
        lambda row: (
            f"The first review, on day {row.first_review_day:g}, is not inside the horizon of"
            f" {row.horizon_days:g} days. Count it in days from the stock date."
        ),
    )


def with_last_orders_until(records: Records, stock_date: pd.Timestamp) -> Records:
    dates = records.frame["last_order_date"]
    records.flag(
        "warning",
        "last_order_date",
        dates > stock_date,
        lambda row: (
            f"The last order, on {row.last_order_date:%Y-%m-%d}, is after the stock date and was taken"
            f" as placed on {stock_date:%Y-%m-%d}. Set stock_date if the stock was counted later."
        ),
    )
    return records.assign(last_order_date=dates.mask(dates > stock_date, stock_date))
