"""Gathering the rows of every price list in one form, whether it has a row or a column for each break."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.layout.product_parts import Part
from jrp_dagster.intake.prices.columns import last_quantity_in, quantity_in
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.currencies import with_currency
from jrp_dagster.schema.prices import FIRST_PRICE, TIERS

_LINE = ["product_id", "supplier_id", "location", "batch"]


class PriceList(NamedTuple):
    """A row for each product, supplier and quantity, with `min_quantity`, `until`, `price`, `discount` and `currency`.

    A row without a price has only a discount. `field` is the column that its price, or else its discount, stood in.
    """

    records: Records
    may_be_selling: bool  # nothing but the size of its prices says that they are the supplier's
    tentative: bool = False  # planning can do without it
    in_stock_units: bool = False  # its quantities have been brought to them


def _rows(records: Records, field: str, **columns: Any) -> pd.DataFrame:
    frame = with_currency(records, field).frame
    kept = [name for name in ("file", "row", *_LINE, "currency", "valid_from", "valid_to") if name in frame]
    return frame[kept].assign(field=field, **{"until": np.nan, "price": np.nan, **columns})


def has_tiers(records: Records) -> bool:
    return records.has(*(f"{tier}_{kind}" for tier in TIERS for kind in ("price", "discount")))


def _tier_rows(records: Records) -> list[pd.DataFrame]:
    """Make rows of the breaks that stand side by side, less the zeros that systems write for no break."""
    frame = records.frame
    found: list[pd.DataFrame] = []
    for tier in TIERS:
        price, discount, quantity = (f"{tier}_{kind}" for kind in ("price", "discount", "quantity"))
        field = next((name for name in (price, discount) if records.has(name)), None)
        if field is None:
            continue
        header = records.column_of(field).text
        least = frame[quantity] if records.has(quantity) else quantity_in(header)
        rows = _rows(
            records, field, min_quantity=least, price=frame[price], discount=frame[discount].fillna(frame["discount"])
        ).assign(until=last_quantity_in(header))
        given = frame[field] > 0
        lacking = given & rows["min_quantity"].isna() & (bool(found) or not records.has(quantity))
        records.flag("error", field, lacking, lambda _: "The break has no quantity. Fill in the one that it starts at.")
        found.append(rows[given & ~lacking].fillna({"min_quantity": 0}))
    return found


def price_rows(records: Records, field: str, quantity: "pd.Series[float]", price: "pd.Series[float]") -> Records:
    """Make the rows of a `PriceList`, from each row's own price and discount, and from the breaks beside them."""
    frame, tiers = records.frame, _tier_rows(records)
    own = _rows(
        records,
        field if records.has(field) else "discount",
        min_quantity=quantity.fillna(0),
        until=frame["break_until"].where(frame["break_until"] > 0),
        price=price,
        discount=frame["discount"],
    )
    own = own[own["price"].notna() | own["discount"].notna()]
    if tiers:  # a first break that starts with the smallest line says more than the row's own price
        first = pd.concat(tiers)["min_quantity"].groupby(level=0).min().reindex(own.index)
        own = own[~(first <= own["min_quantity"].clip(lower=1))]
    return replace(records, frame=pd.concat([own, *tiers], ignore_index=True), joins={})


def supplier_discounts(products: Records, suppliers: Records) -> list[PriceList]:
    """Make a price list of each supplier's discount on everything, if there is such a column."""
    if not suppliers.has("discount"):
        return []
    terms = suppliers.frame.loc[suppliers.frame["discount"] > 0, ["file", "row", "supplier_id", "discount"]]
    rows = terms.merge(products.frame[["product_id", "supplier_id"]])
    rows = rows.assign(field="discount", currency="", min_quantity=0.0, until=np.nan, price=np.nan)
    return [PriceList(replace(suppliers, frame=rows, joins={}), may_be_selling=False)]


class PriceLists:
    """The prices that stand in the products' own sources, kept while those are brought to a row for each product."""

    def __init__(self) -> None:
        self.lists: list[PriceList] = []

    def taken_from(self, records: Records, part: Part) -> Records:
        """Keep a source's prices, and drop the rows that only give a break. The smallest line gives the terms."""
        frame = records.frame
        quantity = frame["break_quantity"] if records.has("break_quantity") else frame["moq"]
        is_break = _are_breaks(records, quantity.fillna(0))
        if not (is_break.any() or has_tiers(records) or records.has("purchase_price", "discount")):
            return records
        field = "purchase_price" if records.has("purchase_price") else "unit_cost"
        # The first row's cost is the product's, which may yet be averaged over locations. A price of 0 is none.
        price = frame[field].where((frame[field] > 0) & (is_break | (field != "unit_cost")))
        rows = price_rows(records, field, quantity, price)
        converted = records.has("units_per_purchase_unit") and not (records.has("break_quantity") or has_tiers(records))
        may_be_selling = records.has(FIRST_PRICE) and part.table.name == "products"
        self.lists.append(PriceList(rows, may_be_selling, part.tentative, converted))
        if has_tiers(records) and not records.has("unit_cost"):
            first = frame[[f"{tier}_price" for tier in TIERS]].replace(0, np.nan).bfill(axis=1).iloc[:, 0]
            records = records.with_header("unit_cost", records.header(FIRST_PRICE))
            records = records.assign(unit_cost=frame["purchase_price"].fillna(first))
        line = [frame[name] for name in _LINE]
        ranks: dict[str, Literal["max", "min"]] = {"preferred": "max", "priority": "min"}
        best = {name: frame[name].groupby(line).transform(how) for name, how in ranks.items() if records.has(name)}
        return records.assign(**best).where(~is_break)


def _are_breaks(records: Records, quantity: "pd.Series[float]") -> "pd.Series[bool]":
    """Mark the rows that repeat a supplier's line for a larger quantity, and have no stock of their own."""
    frame = records.frame
    if frame["product_id"].is_unique or not records.has("unit_cost", "purchase_price", "discount"):
        return pd.Series(False, frame.index)
    line = [frame[name] for name in _LINE]
    same_stock = frame["on_hand"].groupby(line).transform("nunique") <= 1
    return (quantity > quantity.groupby(line).transform("min")) & same_stock
