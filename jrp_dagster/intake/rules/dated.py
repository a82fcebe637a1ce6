"""Customer orders, closures and events."""

import pandas as pd

from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.products import whole_units
from jrp_dagster.intake.rules.references import only_listed


def clean_customer_orders(records: Records, products: Listed) -> pd.DataFrame:
    records = only_listed(records, "product_id", products)
    frame = records.frame.assign(quantity=whole_units(records, "quantity"))
    return frame[frame["quantity"] > 0]


def clean_ranges(records: Records, key: str, listed: Listed, what: str) -> pd.DataFrame:
    records = only_listed(records, key, listed)
    records.flag(
        "error",
        "to",
        records.frame["to"] < records.frame["from"],
        lambda row: f"The {what} ends on {row.to:%Y-%m-%d}, before it starts. Correct the dates.",
    )
    return records.frame
