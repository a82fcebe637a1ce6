"""Tables about locations: who supplies whom, and what each has of a product."""

from dataclasses import replace

from jrp_dagster.schema.common import LOCATION, PRODUCT
from jrp_dagster.schema.field import Field, TableSchema, each
from jrp_dagster.schema.products import PRODUCTS

_LOCATION = replace(LOCATION, comment="The location.", required=True)

LOCATIONS = TableSchema(
    "locations",
    (
        replace(_LOCATION, guesses=f"{LOCATION.guesses};code,id;name"),
        Field(
            "supplied_by",
            "text",
            "The hub that supplies it; empty where suppliers deliver.",
            names=f"hub,{each('supplied,replenished,served', 'by,from')}",
            guesses=(
                f"parent,source,{each('parent,source,supplying,supply', 'location,warehouse,site,plant,dc')},"
                "resupply from,transfer from,transfer from code"
            ),
        ),
        Field(
            "transfer_days",
            "number",
            "Calendar days that a transfer takes from its hub; without a hub, from any other such location.",
            names=each("transfer,transit", "days,time,lead time"),
            loose="days,lead time,lead time days",
            measure="days",
        ),
        replace(
            PRODUCTS.field("min_service_level"),
            comment="Least service level at this location, as a fraction, if given.",
        ),
    ),
    "Every location, where each is planned, and how it is supplied.",
)
LOCATION_STOCK = TableSchema(
    "location_stock",
    (
        PRODUCT,
        _LOCATION,
        PRODUCTS.field("on_hand"),
        PRODUCTS.field("committed"),
        Field("in_transit", "number", "Units on their way here from other locations.", default=0),
        Field("on_order", "number", "Units on order from the supplier, for delivery here.", default=0),
        Field("transfer_lot_size", "number", "Step in units in which it is moved here.", default=1),
        replace(PRODUCTS.field("max_stock"), comment="Most units to hold here, if limited."),
    ),
    "Each product at each location where it is planned.",
)
