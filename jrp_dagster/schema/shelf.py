"""Tables about what has been on the shelf: earlier counts, and past deliveries."""

from jrp_dagster.schema.common import PRODUCT, STORED_LOCATION
from jrp_dagster.schema.field import Field, TableSchema, amounts, each
from jrp_dagster.schema.products import PRODUCTS

_ON_HAND = PRODUCTS.field("on_hand")

STOCK_COUNTS = TableSchema(
    "stock_counts",
    (
        PRODUCT,
        Field(
            "date",
            "date",
            "The day at whose end the stock was counted.",
            names=f"as of,counted on,{each('count,stock,snapshot,inventory,as of', 'date')}",
            loose="day",
            required=True,
        ),
        Field(
            "on_hand",
            "number",
            "Units in stock.",
            names=f"{_ON_HAND.names},{amounts('counted')}",
            loose=f"{_ON_HAND.loose},count,counted",
            guesses=_ON_HAND.guesses,
            required=True,
            signed=True,
        ),
        PRODUCTS.field("batch"),
        STORED_LOCATION,
    ),
    "Every known count of stock up to the stock date, one row per product and date.",
)
DELIVERIES = TableSchema(
    "deliveries",
    (
        PRODUCT,
        Field("date", "date", "The day on which it came, or else on which it was due.", required=True),
        Field("quantity", "number", "Units delivered.", required=True),
        STORED_LOCATION,
    ),
    "Past deliveries, as far as they are known.",
)
