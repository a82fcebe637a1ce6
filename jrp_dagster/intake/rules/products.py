"""Products: defaults, stock, and their suppliers."""

import numpy as np
import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.problems import quoted, some, suggestion
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import only_listed, resolve, without_repeats
from jrp_dagster.planning.tables import COLUMNS


def clean_products(records: Records) -> Records:
    frame = records.frame
    lot_size = frame["lot_size"].where(frame["lot_size"] > 0, 1)
    records = records.assign(
        product_id=frame["product_id"].astype("str"),
        supplier_id=frame["supplier_id"].astype("str") if "supplier_id" in frame else "",
        description=frame["description"].astype("str"),
        lot_size=lot_size,
        committed=np.ceil(frame["committed"].fillna(0)),
        discontinued=(frame["discontinued"] == 1) | (frame["replaced_by"] != ""),
        lead_time_days=np.ceil(frame["lead_time_days"]).clip(lower=1),
        units_per_purchase_unit=frame["units_per_purchase_unit"].fillna(1),
        moq=frame["moq"].where(frame["moq"] > 0, lot_size),
    )
    terms = [name for name in COLUMNS["products"] if name not in ("product_id", "description")]
    records = without_repeats(records, "product_id", [*terms, "on_order"])
    frame = records.frame
    records.flag(
        "warning",
        "on_hand",
        frame["on_hand"] < 0,
        lambda row: f"{quoted(row.product_id)} has {row.on_hand:g} on hand and is planned as 0. Count it again.",
    )
    records.flag(
        "warning",
        "unit_cost",
        frame["unit_cost"] == 0,
        lambda row: f"{quoted(row.product_id)} costs nothing, so its stock looks free. Fill in its cost.",
    )
    records = records.assign(on_hand=frame["on_hand"].clip(lower=0))
    return records.assign(on_hand=whole_units(records, "on_hand"))


def whole_units(records: Records, field: str) -> "pd.Series[float]":
    given = records.frame[field]
    whole = pd.Series(np.floor(given + 1e-9))
    records.flag(
        "warning",
        field,
        given - whole > 1e-9,
        lambda row: f"Stock is planned in whole units, so {row[field]:g} was rounded down.",
    )
    return whole


def with_linked_suppliers(products: Records, links: Records, suppliers: Records) -> Records:
    """Take each product's supplier from a table that lists the pairs."""
    links = only_listed(links, "product_id", Listed(products.frame["product_id"]))
    links = without_repeats(
        links.assign(product_id=links.frame["product_id"].astype("str")), "product_id", ["supplier_id"]
    )
    supplier_of = with_listed_suppliers(links, suppliers).frame.set_index("product_id")["supplier_id"]
    products.flag(
        "error",
        "product_id",
        ~products.frame["product_id"].isin(supplier_of.index),
        lambda row: f"{quoted(row.product_id)} has no supplier in {links.file}. Add a row for it there.",
    )
    return products.assign(supplier_id=products.frame["product_id"].map(supplier_of).astype("str"))


def with_listed_suppliers(products: Records, suppliers: Records) -> Records:
    listed = Listed(suppliers.frame["supplier_id"])
    ids = pd.Series(resolve(products, "supplier_id", listed)).astype("str")
    products.flag(
        "error",
        "supplier_id",
        ids.isna() & (products.frame["supplier_id"] != ""),
        lambda row: (
            f"The supplier {quoted(row.supplier_id)} is unknown. Add it to {suppliers.file}, or correct"
            f" it.{suggestion(row.supplier_id, listed.ids)}"
        ),
    )
    idle = ~suppliers.frame["supplier_id"].isin(ids)
    if products.has("supplier_id"):
        names = some(suppliers.frame.loc[idle, "supplier_id"])
        suppliers.flag_once("note", "supplier_id", idle, f"{idle.sum():,} supplier(s) have no products: {names}.")
    return products.assign(supplier_id=ids)
