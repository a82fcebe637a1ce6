"""Which suppliers there are: those of their own table, or those that the products name."""

import pandas as pd

from jrp_dagster.intake.problems import quoted, some, suggestion
from jrp_dagster.intake.records import Origin, Records, blank_rows
from jrp_dagster.intake.rows.emptied import marks_of
from jrp_dagster.intake.rules.references import listed_in, resolve
from jrp_dagster.schema.suppliers import SUPPLIERS


def suppliers_of(products: Records, suppliers: Records | None, *, add_unknown: bool) -> tuple[Records, Records]:
    """Match the products to their suppliers' ids, and give both. Without a table of suppliers, products name them."""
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
