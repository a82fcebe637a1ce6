"""What a supplier charges: the columns that any list of products may have for it, and the table of price breaks."""

from dataclasses import replace

from jrp_dagster.schema.common import CURRENCY, FROM, MINIMUM, PRODUCT, QUANTITY, SUPPLIER, TO
from jrp_dagster.schema.field import Field, TableSchema, each

MOST_TIERS = 8  # of a price list that has its breaks in columns
TIERS = tuple(f"break_{number}" for number in range(1, MOST_TIERS + 1))
FIRST_PRICE = f"{TIERS[0]}_price"

PURCHASE_PRICES = (
    f"{each('purchase,purchasing,buying,buy,supplier,suppliers,vendor,vendors', 'price,cost,rate,unit price')},"
    "contract cost,direct unit cost,supplier list price,vendor list price"
)
DISCOUNTS = each("discount,disc,rabatt,remise,descuento,sconto,korting", ",%,pct,percent,percentage,rate")
DISCOUNTS += f",{each('supplier,vendor,purchase,trade,line', 'discount,discount %,discount pct,discount percent')}"
_BREAK_QUANTITIES = (
    f"{each('break,price break,from,tier,scale,starting,threshold', QUANTITY)},{each(QUANTITY, 'break,from,tier')},"
    "ab menge,staffelmenge,vanaf aantal,vanaf"
)
_VALID = "valid,effective,price valid,validity,contract,price"

# The days for which a supplier's line holds. In a price list, a bare start or end can mean nothing else.
VALID_FROM = Field("valid_from", "date", guesses=each(_VALID, "from,from date,start,start date"))
VALID_TO = Field("valid_to", "date", guesses=each(_VALID, "to,to date,until,till,upto,through,thru,end,end date"))
LIST_VALID_FROM = replace(
    VALID_FROM, guesses=f"{VALID_FROM.guesses};from,{FROM},starting date,date start,effective date"
)
LIST_VALID_TO = replace(
    VALID_TO, guesses=f"{VALID_TO.guesses};to,{TO},ending date,date end,expiry,expires,expiry date,expiration date"
)

# Intake finds these by their cells as well as their headers, so most have no other names here.
PRICE_FIELDS = (
    Field("discount", "number", measure="fraction", often_small=True),
    Field("break_until", "number", guesses=f"{each('to,up to', QUANTITY)},{each(QUANTITY, 'to')}", zero_is_blank=True),
    *(Field(f"{tier}_quantity", "number") for tier in TIERS),
    *(Field(f"{tier}_price", "number", measure="money") for tier in TIERS),
    *(Field(f"{tier}_discount", "number", measure="fraction", often_small=True) for tier in TIERS),
)
# Beside a product's own cost and MOQ.
PURCHASE_PRICE = Field("purchase_price", "number", measure="money")
BREAK_QUANTITY = Field("break_quantity", "number", guesses=_BREAK_QUANTITIES)

PRICE_BREAKS = TableSchema(
    "price_breaks",
    (
        PRODUCT,
        Field(
            "min_quantity",
            "number",
            "The fewest units in a line that get this price.",
            names=f"{each(MINIMUM, f'{QUANTITY},order qty,order quantity,units')},moq,{_BREAK_QUANTITIES}",
            loose=f"{QUANTITY},units,break",
        ),
        Field(
            "unit_cost",
            "number",
            "The price of every unit of such a line, after any discount.",
            names=f"{PURCHASE_PRICES},break price,tier price,net price",
            loose="cost,price,unit price,cost price,price each,rate",
            guesses="preis,staffelpreis,prijs,prix,precio",
            measure="money",
        ),
        replace(SUPPLIER, comment="", required=False),
        *(
            replace(it, guesses=f"{it.guesses},{each('max,maximum', QUANTITY)}") if it.name == "break_until" else it
            for it in PRICE_FIELDS
        ),
        LIST_VALID_FROM,
        LIST_VALID_TO,
        CURRENCY,
    ),
    "What is paid for each product, where that is not its unit_cost: the supplier's price, and its quantity breaks.",
)
