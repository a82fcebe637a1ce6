"""Suppliers' terms: defaults, and values that cannot be meant."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.choices import WEEKDAYS, weekday_bits
from jrp_dagster.intake.cells.numbers import filled
from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import without_repeats
from jrp_dagster.planning.tables import COLUMNS
from jrp_dagster.schema.suppliers import DEFAULT_TARGET, SUPPLIERS

_DEFAULTS = {field.name: field.default for field in SUPPLIERS.fields if field.default is not None}
_LEAST_LEVEL = 0.1  # a lower one is a typing slip, or a safety factor such as 1.65
_LEAST_USUAL_TARGET = 0.5


def one_row_per_supplier(records: Records) -> Records:
    return without_repeats(records, "supplier_id", list(COLUMNS["suppliers"])[1:])


def clean_suppliers(records: Records) -> Records:
    untargeted = records.frame["target_service_level"].isna()
    if untargeted.any():
        message = f"{untargeted.sum():,} supplier(s) have no target, so {DEFAULT_TARGET:.0%} is used."
        records.log.add("note", records.file, f"{message} For another, set defaults.suppliers.target_service_level.")
    records = records.without_zeros(SUPPLIERS)
    defaults = {name: filled(records.numbers(name), default) for name, default in _DEFAULTS.items()}
    records = records.assign(lead_time_days=whole_lead_times(records), **defaults)
    _check_levels(records)
    _check_calendar(records)
    return _with_weekdays(records)


def _with_weekdays(records: Records) -> Records:
    """Fill in the order weekdays from the bits that `order_weekday` was read as."""
    if records.is_blank("order_weekdays", "order_weekday"):
        return records
    given = records.frame["order_weekdays"].map(weekday_bits).astype(float).fillna(records.frame["order_weekday"])
    days = [[day for day in range(7) if int(bits) >> day & 1] for bits in given.fillna(0)]
    names = [", ".join(WEEKDAYS[day][: len("Mon")] for day in own) if own[1:] else "" for own in days]
    return records.assign(order_weekday=np.array([own[0] if own else np.nan for own in days]), order_weekdays=names)


def whole_lead_times(records: Records) -> "pd.Series[float]":
    """Round lead times up to whole days, and to one at least, since nothing arrives on the day it is ordered."""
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
    target, confidence = records.numbers("target_service_level"), records.numbers("confidence")
    records.flag(
        "error",
        "target_service_level",
        target < _LEAST_LEVEL,
        lambda row: f"A target of {row.target_service_level:.2%} cannot be meant. Write 97%, 97 or 0.97.",
    )
    records.flag(
        "warning",
        "target_service_level",
        (target == 1) | ((target >= _LEAST_LEVEL) & (target < _LEAST_USUAL_TARGET)),
        lambda row: f"The target was read as {row.target_service_level:.0%}, which is unusual. Check it.",
    )
    records.flag(
        "error",
        "confidence",
        (confidence < _LEAST_LEVEL) | (confidence >= 1),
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
    if records.is_blank("last_order_date"):
        return records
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
