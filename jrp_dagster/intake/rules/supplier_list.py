"""Which suppliers there are, and each one's lead time where its own table does not give one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jrp_dagster.intake.problems import Severity, quoted, some, suggestion
from jrp_dagster.intake.records import Origin, Records, blank_rows
from jrp_dagster.intake.rows.emptied import marks_of
from jrp_dagster.intake.rules.references import listed_in, resolve
from jrp_dagster.schema.suppliers import SUPPLIERS
from jrp_dagster.settings.plan import MAX_DAYS

_DEFAULT = "defaults.suppliers.lead_time_days"

# A file, and the days that its orders took, by supplier.
PastLeadTimes = tuple[str, "pd.Series[float]"]


def suppliers_of(products: Records, suppliers: Records | None, *, add_unknown: bool) -> tuple[Records, Records]:
    """The products with their suppliers' listed ids, and the suppliers. Without a table, the products name them."""
    given = products.frame["supplier_id"]
    if suppliers is None:
        spelling = given.groupby(given.str.casefold()).transform("first")
        frame = blank_rows(SUPPLIERS, "suppliers", supplier_id=sorted(set(spelling) - {""}))
        return products.assign(supplier_id=spelling), Records(frame, {"suppliers": Origin({})}, products.log)
    listed = listed_in(suppliers, "supplier_id")
    ids = pd.Series(resolve(products, "supplier_id", listed)).astype("str")
    unknown = ids.isna() & (given != "")
    if not add_unknown and (spare := unknown & (marks_of(products) != "")).any():  # of rows that were not chosen
        message = f"{some(products.frame['product_id'][spare])} have no chosen stock row and an unknown supplier."
        products.flag_once("warning", "supplier_id", spare, f"{message} Add it to {suppliers.file} to plan them.")
        return suppliers_of(products.where(~spare), suppliers, add_unknown=False)
    remedy = "It is planned with the defaults" if add_unknown else f"Add it to {suppliers.file}, or correct it"
    products.flag(
        "warning" if add_unknown else "error",
        "supplier_id",
        unknown & ~given.duplicated() if add_unknown else unknown,
        lambda row: (
            f"The supplier {quoted(row.supplier_id)} is unknown. {remedy}.{suggestion(row.supplier_id, listed.ids)}"
        ),
    )
    idle = ~suppliers.frame["supplier_id"].isin(ids)
    if products.has("supplier_id") and idle.any():
        names = some(suppliers.frame.loc[idle, "supplier_id"].unique())
        suppliers.flag_once("note", "supplier_id", idle, f"{idle.sum():,} supplier(s) have no products: {names}.")
    if add_unknown and unknown.any():
        added = blank_rows(SUPPLIERS, suppliers.file, supplier_id=list(given[unknown].unique()))
        suppliers = Records(pd.concat([suppliers.frame, added], ignore_index=True), suppliers.origins, suppliers.log)
        ids = ids.mask(unknown, given)
    return products.assign(supplier_id=ids), suppliers.as_text(SUPPLIERS)


def with_lead_times(suppliers: Records, products: Records, past: Iterator[PastLeadTimes]) -> Records:
    """From its products' own lead times if all have one; or else from as much of `past` as it takes."""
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
    """Reads as much of `past` as it takes to give the `wanted` suppliers one."""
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
    """An order must arrive inside the horizon to be judged."""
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
