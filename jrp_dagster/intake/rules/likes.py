"""Launches that borrow the sales of a product that they are like."""

import pandas as pd

from jrp_dagster.intake.problems import quoted
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.references import listed_in, resolve
from jrp_dagster.intake.rules.successors import names_one

BORROWING_DAYS = 91  # no product borrows for longer after its own first sale


def borrowed_sales(products: Records, sales: pd.DataFrame, stock_date: pd.Timestamp) -> list[pd.DataFrame]:
    """Copy the sales of the product in `like` to each product that names one and is still young."""
    frame = products.frame
    named = frame["like"].map(names_one).astype(bool) if products.has("like") else pd.Series(False, frame.index)
    if not named.any():
        return []
    others = pd.Series(resolve(products, "like", listed_in(products, "product_id")), frame.index).astype("str")
    concerned = [*others[named], *frame.loc[named, "product_id"]]
    sales = sales[sales["product_id"].isin(concerned)].astype({"product_id": "str"})
    first_sales = sales[sales["quantity"] > 0].groupby("product_id")["date"].min()
    settled = first_sales.index[first_sales < stock_date - pd.Timedelta(days=BORROWING_DAYS)]
    young = named & ~frame["product_id"].isin(settled)
    lends = others.isin(first_sales.index) & (others != frame["product_id"])
    products.flag(
        "warning",
        "like",
        young & ~lends,
        lambda row: (
            f"{quoted(row.product_id)} is like {quoted(row.like)}, which is not another listed product with sales, so"
            " it has none to borrow. Name one that is, or give it a forecast."
        ),
    )
    pairs = pd.DataFrame({"borrower": frame["product_id"], "product_id": others})[young & lends]
    message = (
        f"{len(pairs):,} new product(s) borrow the sales of the one in `like`, until they have enough of their own."
    )
    products.flag_once("note", "like", young & lends, message)
    return [pairs.merge(sales).drop(columns="product_id").rename(columns={"borrower": "product_id"})]
