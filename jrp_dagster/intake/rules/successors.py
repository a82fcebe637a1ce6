"""Kits and replaced products: whose demand is really another product's."""

from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.column import is_not_given
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.problems import CHAIN_LINKS, quoted, some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import listed_in, resolve, without_repeats
from jrp_dagster.schema.sales import KITS

# For each kit or replaced product, the units of each other product that one unit of it stands for.
Shares = dict[str, dict[str, float]]


def demand_shares(products: Records, kits: Records | None) -> tuple[Records, Shares]:
    """Find whose demand each kit and replaced product stands for, and mark those as never ordered."""
    products, edges = _replacements(products)
    if kits is not None:
        kits, contents = _contents(kits, Listed([*products.frame["product_id"], *edges]))
        edges = contents | edges
    if not edges:
        return products, {}
    try:
        order = list(TopologicalSorter(edges).static_order())
    except CycleError as error:
        _refuse_cycle(error.args[1][::-1], products, kits)
        return products, {}
    shares: Shares = {}
    for name in (name for name in order if name in edges):
        shares[name] = {}
        for part, count in edges[name].items():
            for product, units in shares.get(part, {part: 1.0}).items():
                shares[name][product] = shares[name].get(product, 0) + count * units
    frame = products.frame
    passes_on = frame["product_id"].isin(shares)
    return products.assign(discontinued=frame["discontinued"] | passes_on), shares


def names_one(cell: str) -> bool:
    return not is_not_given(cell) and cell.casefold() not in ("0", "no", "false")


def _replacements(products: Records) -> tuple[Records, Shares]:
    if products.is_blank("replaced_by", "replaces"):
        return products, {}
    listed, frame = listed_in(products, "product_id"), products.frame
    named = frame["replaced_by"].map(names_one).astype(bool)
    successors = pd.Series(resolve(products, "replaced_by", listed)).astype("str").where(named)
    products.flag(
        "warning",
        "replaced_by",
        named & successors.isna(),
        lambda row: (
            f"{quoted(row.product_id)} is replaced by {quoted(row.replaced_by)}, which is not listed, so neither is"
            " ordered. Add it to the products, or correct it."
        ),
    )
    pairs = {old: new for old, new in zip(frame["product_id"], successors, strict=True) if isinstance(new, str)}
    for new, old in zip(frame["product_id"], frame["replaces"], strict=True):
        if names_one(old):
            pairs.setdefault(next(iter(listed.matches(old)), old), new)
    products = products.assign(
        replaced_by=frame["product_id"].map(pairs).astype("str").fillna(""), discontinued=frame["discontinued"] | named
    )
    return products, {old: {new: 1.0} for old, new in pairs.items()}


def _contents(kits: Records, products: Listed) -> tuple[Records, Shares]:
    kits = kits.where(kits.frame["quantity"].notna() & (kits.frame["kit_id"] != "") & (kits.frame["product_id"] != ""))
    names = [next(iter(products.matches(text)), text) for text in kits.frame["kit_id"]]
    parts = pd.Series(resolve(kits, "product_id", Listed([*products.ids, *names]))).astype("str")
    unlisted = parts.isna()
    unknown = some(kits.frame.loc[unlisted, "product_id"].unique())
    message = f"{unlisted.sum():,} component(s) are not listed, and are not planned: {unknown}."
    kits.flag_once("warning", "product_id", unlisted, message)
    made = kits.without_zeros(KITS).frame["kit_quantity"].groupby(pd.Series(names)).transform("first").fillna(1)
    kits = kits.assign(kit_id=names, product_id=parts, quantity=kits.frame["quantity"] / made).where(~unlisted)
    kits = kits.assign(line=kits.frame["product_id"] + " in " + kits.frame["kit_id"].astype("str"))
    kits = without_repeats(kits, "line", ["quantity"])
    contents: Shares = {}
    for kit, part, count in kits.frame[["kit_id", "product_id", "quantity"]].itertuples(index=False):
        contents.setdefault(kit, {})[part] = count
    return kits, contents


def _refuse_cycle(cycle: list[str], products: Records, kits: Records | None) -> None:
    chain = " -> ".join(map(quoted, cycle[:CHAIN_LINKS]))
    replaced = products.frame["product_id"].isin(cycle) & products.frame["replaced_by"].isin(cycle)
    if replaced.any() or kits is None:
        message = f"Replacements go round in a cycle: {chain}. Clear the replacement of the product that is sold now."
        products.flag_once("error", "replaced_by", replaced, message)
    else:
        inside = kits.frame["kit_id"].isin(cycle) & kits.frame["product_id"].isin(cycle)
        kits.flag_once(
            "error", "product_id", inside, f"A kit holds itself, in a cycle: {chain}. Remove one of these rows."
        )


def passed_on(records: Records, shares: Shares, what: str = "") -> Records:
    """Make the rows of kits and replaced products rows of the products behind them, and say so if given `what`.

    `passed_on_by` keeps the product that a moved row was of.
    """
    frame = records.frame
    ids = frame["product_id"].cat.categories
    moving = np.isin(ids, list(shares))[frame["product_id"].cat.codes.to_numpy()] if shares else np.zeros(0, dtype=bool)
    if not moving.any():
        return records
    pairs = [(name, product, units) for name, own in shares.items() for product, units in own.items()]
    table = pd.DataFrame(pairs, columns=["product_id", "successor", "units"])
    moved = frame[moving].astype({"product_id": "str"}).merge(table.astype({"product_id": "str"}), on="product_id")
    if what:
        givers = some(frame.loc[moving, "product_id"].unique())
        message = (
            f"{records.extent(moving)} are of kits or replaced products ({givers}),"
            f" and count as {what} of {some(moved['successor'].unique())}."
        )
        records.say("note", "product_id", message)
    moved["passed_on_by"] = moved["product_id"]
    moved["product_id"] = pd.Categorical(moved["successor"], categories=ids)
    if "quantity" in moved:
        moved["quantity"] *= moved["units"].astype(float)
    rows = pd.concat([frame[~moving], moved[[*frame.columns, "passed_on_by"]]], ignore_index=True)
    return Records(rows, records.origins, records.log)
