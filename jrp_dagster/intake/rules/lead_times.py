"""Lead times as they turned out, and a supplier's lead time where its own table gives none."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.problems import Severity, quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import only_listed
from jrp_dagster.intake.rules.suppliers import whole_lead_times
from jrp_dagster.schema.suppliers import SUPPLIERS
from jrp_dagster.settings.plan import MAX_DAYS

_ODD_RATIO = 2  # between the lead times that a supplier quotes and keeps
_DEFAULT = "defaults.suppliers.lead_time_days"
# A file, and the days that its orders took, by supplier.
PastLeadTimes = tuple[str, "pd.Series[float]"]


def observed_lead_times(records: Records, suppliers: Listed) -> Records:
    """Read past lead times, given in days or as the two dates of each delivery."""
    records = only_listed(records, "supplier_id", suppliers)
    if records.has("lead_time_days"):
        return records
    days = (records.frame["received_date"] - records.frame["order_date"]).dt.days
    records.flag("error", "received_date", days < 0, lambda _: "It came before it was ordered. Correct the dates.")
    return records.assign(lead_time_days=days).where(days >= 0)


def clean_lead_times(records: Records, suppliers: Records) -> pd.DataFrame:
    records = records.where(records.frame["supplier_id"].isin(suppliers.frame["supplier_id"]))
    observed = records.frame.assign(lead_time_days=whole_lead_times(records))
    means = observed.groupby("supplier_id", observed=True)["lead_time_days"].mean()
    mean = suppliers.frame["supplier_id"].map(means.to_dict()).astype(float)
    ratio = mean / suppliers.frame["lead_time_days"]
    suppliers.flag(
        "warning",
        "lead_time_days",
        (ratio > _ODD_RATIO) | (ratio < 1 / _ODD_RATIO),
        lambda row: (
            f"{quoted(row.supplier_id)} quotes {row.lead_time_days:g} days, but its deliveries in"
            f" {records.file} took {mean[row.name]:.0f} on average. Check that both are in days."
        ),
    )
    return observed


def past_lead_times(orders: Records, products: Records) -> "pd.Series[float]":
    """List by supplier the days from each order to its receipt, or to its due date where none tells of a receipt."""
    frame = orders.frame
    arrived = frame["received_date"] if frame["received_date"].notna().any() else frame["arrival_date"]
    days = (arrived - frame["order_date"]).dt.days
    suppliers = frame["product_id"].astype("str").map(products.frame.set_index("product_id")["supplier_id"])
    return pd.Series(days.where(frame["from_location"] == "").to_numpy(), suppliers)[lambda days: days >= 0]


def with_lead_times(suppliers: Records, products: Records, past: Iterator[PastLeadTimes]) -> Records:
    """Fill in a supplier's lead time from its products' own if all have one, or else from the `past` orders."""
    if products.is_blank("lead_time_days") and not suppliers.frame["lead_time_days"].hasnans:
        return suppliers
    ids, own = suppliers.frame["supplier_id"], products.frame.groupby("supplier_id")["lead_time_days"]
    if suppliers.frame["lead_time_days"].hasnans:
        ordered = products.frame["lead_time_days"].notna() | products.frame["discontinued"]
        complete = ordered.groupby(products.frame["supplier_id"]).all()
        suppliers = _filled(suppliers, own.max()[complete], "note", "the longest of their products' own")
    in_use = ids.isin(products.frame["supplier_id"])
    suppliers = with_past_lead_times(suppliers, past, in_use)
    suppliers = suppliers.where(suppliers.frame["lead_time_days"].notna() | in_use)
    _ask_for_lead_times(suppliers)
    return _with_long_horizons(suppliers, own.max())


def with_past_lead_times(
    suppliers: Records, past: Iterator[PastLeadTimes], wanted: "pd.Series[bool] | bool" = True
) -> Records:
    """Read as much of `past` as it takes to give the `wanted` suppliers a lead time."""
    while (suppliers.frame["lead_time_days"].isna() & wanted).any() and (found := next(past, None)):
        file, days = found
        medians = days.groupby(level=0).median()
        suppliers = _filled(suppliers, medians, "warning", f"the median of their orders in {file}")
    return suppliers


def _filled(suppliers: Records, days: "pd.Series[float]", severity: Severity, how: str) -> Records:
    ids, given = suppliers.frame["supplier_id"], suppliers.frame["lead_time_days"]
    found = pd.Series(np.ceil(ids.map(days).astype(float))).clip(lower=1).where(given.isna())
    if found.notna().any():
        shown = some(f"{name}: {value:g} days" for name, value in zip(ids, found, strict=True) if value > 0)
        message = f"{found.notna().sum():,} supplier(s) have no lead time, and were given {how}: {shown}."
        suppliers.log.add(severity, suppliers.file, message)
    return suppliers.assign(lead_time_days=given.fillna(found))


def _ask_for_lead_times(suppliers: Records) -> None:
    lacking, origin = suppliers.frame["lead_time_days"].isna(), suppliers.origins[suppliers.file]
    errors = (it for it in suppliers.log.problems if it.severity == "error")
    reported = (it.file in suppliers.origins or it.column == _DEFAULT for it in errors)
    if not lacking.any() or any(reported):
        return
    if suppliers.has("lead_time_days"):
        suppliers.flag(
            "error", "lead_time_days", lacking, lambda _: f"There is no lead time. Fill it in, or set {_DEFAULT}."
        )
        return
    where = "name its column with columns.suppliers.lead_time_days" if origin.headers else "list them in suppliers.csv"
    message = (
        f"Nothing gives the lead time of {some(suppliers.frame.loc[lacking, 'supplier_id'])}: the days from order to"
        f" arrival. Set {_DEFAULT}, or {where}."
    )
    suppliers.log.add("error", suppliers.file, message, origin.header_row, "lead_time_days")


def _with_long_horizons(suppliers: Records, longest: "pd.Series[float]") -> Records:
    """Lengthen the horizons inside which a product's order would not arrive, and so could not be judged."""
    frame = suppliers.frame
    days = frame["supplier_id"].map(longest).astype(float)
    horizon = frame["horizon_days"].fillna(SUPPLIERS.field("horizon_days").default or 0)
    short = days >= horizon
    longer = (days + horizon).clip(upper=MAX_DAYS)
    suppliers.flag(
        "warning",
        "horizon_days",
        short,
        lambda row: (
            f"A product of {quoted(row.supplier_id)} takes {days[row.name]:g} days to come, so the horizon was"
            f" lengthened to {longer[row.name]:g} days."
        ),
    )
    return suppliers.assign(horizon_days=frame["horizon_days"].mask(short, longer))
