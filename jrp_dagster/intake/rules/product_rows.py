"""From a row per supplier, batch or location to a row per product."""

from collections.abc import Callable

import pandas as pd

from jrp_dagster.intake.network.places import Places
from jrp_dagster.intake.problems import quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.today import Today
from jrp_dagster.intake.rules.references import without_repeats
from jrp_dagster.schema.field import NO_DATE
from jrp_dagster.schema.products import ADDITIVE, PRODUCTS

_TERMS = [
    field.name
    for field in PRODUCTS.stored
    if field.name not in ("product_id", "description", "unit", "transfer_lot_size")
]
_TERMS += ["pack_size", "on_order", "available"]
_PER_BATCH = ["on_hand", "committed", "available"]
_ADD_UP = "If they are batches or bins, name the column that tells them apart with columns.products.batch"
_CHOOSE = "To choose among its suppliers, mark one in a column called preferred, or keep one with filters or queries"


def one_row_each(
    records: Records,
    today: Today,
    less_breaks: Callable[[Records], Records],
    places: Places,
    joined_to: Records | None = None,
) -> Records:
    """Reduce the rows to one a product. `joined_to` is the list of products, if these only add columns to it.

    `less_breaks` takes out the rows that only give a price for a larger quantity.
    """
    records = records.where(records.frame["product_id"] != "")
    records = less_breaks(valid_lines(records, today, joined_to))
    if not records.frame["product_id"].is_unique:
        records = _preferred(records, joined_to)
        records = _summed(records, "batch", ["product_id", "location"], _PER_BATCH)
    records = places.stock_rows(records)
    if not records.frame["product_id"].is_unique:
        records = _summed(records, "location", ["product_id"], ADDITIVE)
    remedy = "Keep one row, or choose with filters"
    if joined_to:
        remedy = f"Joined to {joined_to.file}, that would multiply its rows. {remedy}"
    terms = [name for name in _TERMS if records.has(name)]
    remedies = {"supplier_id": _CHOOSE, "on_hand": f"{remedy}. {_ADD_UP}"}
    return without_repeats(records, "product_id", terms, remedy, remedies, strict=joined_to is not None)


def valid_lines(records: Records, today: Today, listed: Records | None = None) -> Records:
    """Leave out suppliers' lines that have ended or not yet begun, and those that a later one has taken over from.

    A product keeps the nearest line if none is valid, or none of the supplier that the list of products names.
    """
    frame = records.frame
    if not records.has("valid_from", "valid_to"):
        return records
    first, last = frame["valid_from"], frame["valid_to"].where(frame["valid_to"] > NO_DATE)
    ended, early = today.reached(last + pd.Timedelta(days=1)), first.notna() & ~today.reached(first)
    days_off = (last.where(ended, first.where(early)) - pd.Timestamp(today.day)).dt.days.abs().fillna(0)
    named = frame["product_id"].map(listed.frame.set_index("product_id")["supplier_id"]) if listed else ""
    keep = days_off == days_off.groupby([frame["product_id"], frame["supplier_id"] == named]).transform("min")
    begun = first.fillna(NO_DATE).where(keep)
    line = [frame[name] for name in ("product_id", "supplier_id", "location", "batch")] + [
        frame[name].fillna(0) for name in ("moq", "break_quantity")
    ]
    keep &= begun == begun.groupby(line).transform("max")
    field = "valid_to" if records.has("valid_to") else "valid_from"
    message = f"{(~keep).sum():,} line(s) do not hold on {today.day}, and were left out:"
    records.flag_once("note", field, ~keep, f"{message} {some(frame.loc[~keep, 'product_id'].unique())}.")
    is_named = frame["supplier_id"] == named
    invalid = keep & (days_off > 0) & (is_named | ~is_named.groupby(frame["product_id"]).transform("any"))
    message = (
        f"No line holds on {today.day} for {some(frame.loc[invalid, 'product_id'].unique())}, so the nearest is used."
        " Renew it, or name another supplier."
    )
    records.flag_once("warning", field, invalid, message)
    return records.where(keep)


def _preferred(records: Records, listed: Records | None) -> Records:
    """Keep the supplier that the list of products names, or else the marked one, or else the first in rank."""
    frame = records.frame
    several = frame.groupby("product_id")["supplier_id"].transform("nunique") > 1
    if not several.any():
        return records
    ranks = [("preferred", -frame["preferred"].fillna(0)), ("priority", frame["priority"].fillna(float("inf")))]
    if listed is not None:
        named = frame["product_id"].map(listed.frame.set_index("product_id")["supplier_id"])
        ranks.insert(0, ("supplier_id", (frame["supplier_id"] != named).astype(float)))
    keep = pd.Series(True, frame.index)
    for field, rank in ranks:
        worse = several & keep & (rank > rank.where(keep).groupby(frame["product_id"]).transform("min"))
        if worse.any():
            products = frame.loc[worse, "product_id"].unique()
            by = listed.file if listed and field == "supplier_id" else "this column"
            records.say(
                "note", field, f"{len(products):,} product(s) have several suppliers; {by} chose: {some(products)}."
            )
        keep &= ~worse
    return records.where(keep)


def _summed(records: Records, part: str, keys: list[str], additive: list[str]) -> Records:
    """Give rows that differ in `part` their sums and their mean cost, and keep one of those that then agree."""
    frame = records.frame
    if not records.has(part):
        return records
    groups = frame.groupby(keys, observed=True)
    sizes = groups[part].transform("size")
    apart = (sizes > 1) & (groups[part].transform("nunique") == sizes)
    if not apart.any():
        return records
    by = [frame[key] for key in keys]
    stock = frame["on_hand"].clip(lower=0).where(frame["unit_cost"].notna())
    weighted = (stock * frame["unit_cost"]).groupby(by, observed=True).transform("sum")
    weighted /= stock.groupby(by, observed=True).transform("sum")
    costs = groups["unit_cost"]
    totals = {name: groups[name].transform("sum", min_count=1) for name in additive}
    totals["unit_cost"] = costs.transform("min").where(
        costs.transform("nunique") == 1, weighted.fillna(costs.transform("mean"))
    )
    totals |= {name: groups[name].transform("min") for name in ("discontinued", "non_stock")}
    totals["safety_stock_days"] = groups["safety_stock_days"].transform("max")
    for name in (name for name in _TERMS if name not in totals and records.has(name)):
        given = frame[name].replace("", None)
        totals[name] = given.fillna(given.groupby(by, observed=True).transform("first")).fillna(frame[name])
    records = records.assign(**{name: frame[name].mask(apart, total) for name, total in totals.items()})
    if part == "batch":
        marked = apart & (frame["discontinued"] > totals["discontinued"]) & (frame["on_hand"] > 0)
        message = (
            f"Only some batches of {some(frame.loc[marked, 'product_id'].unique())} are marked so, and their stock"
            " counts. If it cannot be sold, leave their rows out with filters.products."
        )
        records.flag_once("warning", "discontinued", marked, message)
        first = quoted(frame.loc[apart, "product_id"].iloc[0])
        records.say(
            "note", part, f"{apart.sum():,} rows are batches or bins, such as of {first}; their stock was added up."
        )
    return records.where(~(apart & records.frame.duplicated([*keys, *_TERMS])))
