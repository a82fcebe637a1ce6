"""From the price lists to each product's breaks: its own supplier's, net, per stock unit and in one currency."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.numbers import TOLERANCE
from jrp_dagster.intake.prices.lists import PriceList
from jrp_dagster.intake.problems import Severity, quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.currencies import prices_in_one_currency
from jrp_dagster.planning.words import number
from jrp_dagster.settings import Settings

_SELLING_MARKUP = 1.05  # a list that says nothing of suppliers, and is mostly this far above cost, is of selling prices
_ODD_RATIO = 3  # between a price and the product's cost
_UNREAD_QUANTITY = " If a column has the quantities, name it with columns.product_suppliers.break_quantity."
_PRICE_DECIMALS = 10


def price_breaks(lists: list[PriceList], products: Records, suppliers: Listed, settings: Settings) -> pd.DataFrame:
    """Make the rows of `price_breaks`. A later list's smallest price, or its breaks, replace an earlier list's."""
    if not lists:
        return pd.DataFrame()
    own, log, kept = products.frame.set_index("product_id"), products.log, []
    for rank, given in enumerate(lists):
        before = len(log.problems)
        records = _of_own_supplier(given.records, own, suppliers)
        records = prices_in_one_currency(records, own, settings.exchange_rates)
        records = _per_stock_unit(records, own, given, settings)
        if given.may_be_selling and _are_selling_prices(records, own):
            continue
        records = _without_overlap(records)
        _warn_of_odd_prices(records, own)
        if not (given.tentative and log.soften(before, "Its prices are not used until then.")):
            kept.append(records.frame.assign(rank=rank, has_discounts=records.has("discount")))
    if not any(map(len, kept)):
        return pd.DataFrame()
    return _net(_latest(pd.concat(kept, ignore_index=True), own), own, products)


def _refuse(records: Records, rows: "pd.Series[bool]", describe: Callable[[Any], str]) -> None:
    """Refuse each row under the column that it stood in."""
    for field in records.frame.loc[rows, "field"].unique():
        records.flag("error", field, rows & (records.frame["field"] == field), describe)


def _say(records: Records, severity: Severity, rows: "pd.Series[bool]", message: str) -> None:
    if rows.any():
        records.flag_once(severity, records.frame.loc[rows, "field"].iloc[0], rows, message)


def _of_own_supplier(records: Records, own: pd.DataFrame, suppliers: Listed) -> Records:
    frame = records.frame
    names = frame["supplier_id"]
    listed = names.map({name: next(iter(suppliers.matches(name)), name) for name in names.unique()})
    theirs = frame["product_id"].map(own["supplier_id"])
    is_own = (names == "") | (listed == theirs)
    is_known = listed.isin(suppliers.ids) | is_own.groupby(frame["product_id"]).transform("any")
    unknown = theirs.notna() & ~is_known
    message = (
        f"The prices of {some(frame.loc[unknown, 'product_id'].unique())} are from {some(names[unknown].unique())},"
        " which is no listed supplier, so they are not used. If it is theirs, give it the same id in both files."
    )
    _say(records, "warning", unknown, message)
    same_break = [frame["product_id"], frame["min_quantity"]]
    is_outdone = (names == "") & (listed == theirs).groupby(same_break).transform("any")
    return records.where(theirs.notna() & is_own & ~is_outdone)  # the supplier's own price counts before a general one


def _per_stock_unit(records: Records, own: pd.DataFrame, given: PriceList, settings: Settings) -> Records:
    """Convert the prices that are nearer to the cost of a purchase unit than to that of a stock unit."""
    frame = records.frame
    factor, cost = (
        frame["product_id"].map(own[name]).astype(float) for name in ("units_per_purchase_unit", "unit_cost")
    )
    ratio = frame["price"].groupby(frame["product_id"]).transform("max") / cost.where(cost > 0)
    by_pack = np.log(ratio / factor).abs() < np.log(ratio).abs()
    message = (
        f"The prices of {some(frame.loc[by_pack, 'product_id'].unique())} are about the cost of a purchase unit, so"
        " they and their quantities were taken as per purchase unit. If they are not, check units_per_purchase_unit."
    )
    _say(records, "note" if "unit_cost" in (settings.per_purchase_unit or ()) else "warning", by_pack, message)
    size = factor.where(by_pack, 1)
    counted = 1 if given.in_stock_units else size
    return records.assign(
        price=frame["price"] / size, min_quantity=frame["min_quantity"] * counted, until=frame["until"] * counted
    )


def _are_selling_prices(records: Records, own: pd.DataFrame) -> bool:
    frame = records.frame
    ratios = frame["price"].groupby(frame["product_id"]).max() / own["unit_cost"]
    if ratios.isna().all():
        message = (
            'These discounts were taken to be the supplier\'s. Confirm it with files.price_breaks, or set that to "".'
        )
        _say(records, "warning", frame["discount"].notna(), message)
        return False
    if ratios.median() <= _SELLING_MARKUP:
        return False
    message = (
        "These prices are mostly above cost, so they were taken for selling prices and are not used. If the supplier"
        " charges them, put them in price_breaks.csv, or name their file with files.price_breaks."
    )
    _say(records, "warning", frame["price"].notna(), message)
    return True


def _without_overlap(records: Records) -> Records:
    """Refuse a quantity with two prices, and keep the first of a line that is repeated for each location or batch."""
    frame = records.frame.sort_values(["product_id", "min_quantity"], kind="stable", ignore_index=True)
    line = [frame[name] for name in ("product_id", "location", "batch") if name in frame]
    terms = frame[["min_quantity", "until", "row"]].assign(
        price=frame["price"].fillna(-1), off=frame["discount"].fillna(0)
    )
    before = terms.groupby(line).shift()
    same_start = terms["min_quantity"] == before["min_quantity"]
    differs = (terms["price"] != before["price"]) | (terms["off"] != before["off"])
    records = Records(frame, records.origins, records.log)
    hint = "" if frame["min_quantity"].any() else _UNREAD_QUANTITY
    _refuse(
        records,
        differs & (same_start | (terms["min_quantity"] < before["until"])),
        lambda row: (
            f"The breaks of {quoted(row.product_id)} overlap: {number(row.min_quantity)} unit(s) have another price in"
            f" row {before['row'][row.name]:.0f}. Give each quantity one price, or the dates for which each holds."
            + hint
        ),
    )
    _refuse(
        records,
        frame["until"] < frame["min_quantity"],
        lambda row: (
            f"The break ends at {number(row.until)}, before it starts at {number(row.min_quantity)}. Correct it."
        ),
    )
    return records.where(~frame.duplicated(["product_id", "min_quantity"]))


def _warn_of_odd_prices(records: Records, own: pd.DataFrame) -> None:
    frame = records.frame
    cost = frame["product_id"].map(own["unit_cost"]).astype(float)
    paid = frame["price"].fillna(cost) * (1 - frame["discount"].fillna(0))
    odd = ((paid > cost * _ODD_RATIO) | (paid < cost / _ODD_RATIO)) & (cost > 0)
    message = (
        f"What is paid for {some(frame.loc[odd, 'product_id'].unique())} is over {_ODD_RATIO} times more or less than"
        " the unit cost. Check the discount, and that both are for the same unit and in the same currency."
    )
    _say(records, "warning", odd, message)
    rises = paid > paid.groupby(frame["product_id"]).shift()
    message = f"A larger line of {some(frame.loc[rises, 'product_id'].unique())} costs more a unit. Check its breaks."
    _say(records, "warning", rises, message)


def _latest(rows: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """Take each product's price for the smallest line, and its breaks, from the last list that has them.

    A row takes the price or the discount that it lacks from the smallest line. Where a list starts with a price above
    the product's cost, no smaller line is cheaper, so that price holds from the start.
    """
    rows = rows.sort_values(["product_id", "rank", "min_quantity"], ignore_index=True)
    product, cost = rows["product_id"], rows["product_id"].map(own["unit_cost"]).astype(float)
    smallest = rows["min_quantity"] <= product.map(own["moq"]).astype(float)
    is_first = ~rows.duplicated(["product_id", "rank"])
    smallest |= (
        is_first & (rows["price"] > cost) & ~(smallest & rows["price"].notna()).groupby(product).transform("any")
    )
    usual = rows[["price", "discount"]].where(smallest).groupby(product).transform("last")
    inherits = ~rows["has_discounts"] & rows["discount"].isna() & (usual["discount"] > 0)
    rows = rows.assign(
        price=rows["price"].fillna(usual["price"]).fillna(cost),
        discount=rows["discount"].mask(inherits, usual["discount"]).fillna(0),
        inherits=inherits & rows["price"].notna(),
        min_quantity=rows["min_quantity"].mask(smallest, 0),
    )
    rows = rows[rows["rank"] == rows["rank"].groupby([product, smallest]).transform("max")]
    return rows.drop_duplicates(["product_id", "min_quantity"], keep="last").sort_values(["product_id", "min_quantity"])


def _net(rows: pd.DataFrame, own: pd.DataFrame, products: Records) -> pd.DataFrame:
    """Leave out the rows that change no price."""
    for file, inheriting in rows[rows["inherits"]].groupby("file", observed=True):
        message = (
            f"The discount of {some(inheriting['product_id'].unique())} was taken off these prices too. If they are"
            " net, give them a column called discount, with 0."
        )
        products.log.add("warning", str(file), message)
    paid = (rows["price"] * (1 - rows["discount"])).round(_PRICE_DECIMALS)
    before = paid.groupby(rows["product_id"]).shift().fillna(rows["product_id"].map(own["unit_cost"]))
    is_same = np.isclose(paid, before, rtol=TOLERANCE, atol=10.0**-_PRICE_DECIMALS)
    breaks = rows[["product_id", "min_quantity"]].assign(unit_cost=paid)[~is_same]
    if len(breaks):
        message = (
            f"{breaks['product_id'].nunique():,} product(s) are bought at another price than their unit_cost, at least"
            " from some quantity on. Their stock is still valued at unit_cost."
        )
        products.log.add("note", str(rows["file"].iloc[0]), message)
    return breaks
