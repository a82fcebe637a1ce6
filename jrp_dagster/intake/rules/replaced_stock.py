"""The stock of replaced products, which may or may not serve their successors' demand."""

import pandas as pd

from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.successors import Shares


def successors_using_up(products: Records, shares: Shares, use_up: bool | None) -> dict[str, str]:
    """Map each product whose stock is sold first to the one that takes its demand. Ask if the setting is not given."""
    if not shares:
        return {}
    frame = products.frame
    replaced = frame.loc[frame["replaced_by"] != "", "product_id"]
    heirs = {old: next(iter(shares[old])) for old in replaced if [*shares.get(old, {}).values()] == [1]}
    stocked = frame["product_id"].isin(shares) & (frame["on_hand"] > 0)

    def held(rows: "pd.Series[bool]") -> str:
        return f"{frame.loc[rows, 'on_hand'].sum():,g} unit(s) on hand: {some(frame.loc[rows, 'product_id'])}"

    old = stocked & frame["product_id"].isin(heirs)
    message = "They are never ordered, and that stock does not count for the products that take their demand."
    kits = f"Kits have {held(stocked & ~old)}. {message} If it serves that demand, add it to theirs."
    products.flag_once("warning", "on_hand", stocked & ~old, kits)
    if use_up is None:
        remedy = "If it can be sold first, set use_up_replaced = true; if not, use_up_replaced = false."
        products.flag_once("warning", "on_hand", old, f"Replaced products have {held(old)}. {message} {remedy}")
    elif use_up:
        message = f"Replaced products have {held(old)}. It is sold first, and is listed as their successors' stock."
        products.flag_once("note", "on_hand", old, message)
    return heirs if use_up else {}


def with_stock_passed_on(products: Records, heirs: dict[str, str]) -> Records:
    if not heirs:
        return products
    frame, owners = products.frame, products.frame["product_id"].replace(heirs)
    sums = {name: frame[name].groupby(owners).sum() for name in ("on_hand", "committed", "owed")}
    return products.assign(**{name: frame["product_id"].map(total).fillna(0) for name, total in sums.items()})


def rows_passed_on(rows: pd.DataFrame, heirs: dict[str, str]) -> pd.DataFrame:
    return rows.assign(product_id=rows["product_id"].astype("str").replace(heirs)) if heirs else rows
