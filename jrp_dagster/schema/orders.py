"""Tables of orders: to suppliers, and from customers."""

from dataclasses import replace

from jrp_dagster.schema.common import (
    CANCELLED,
    DOCUMENT,
    LOCATION,
    NON_STOCK,
    PRODUCT,
    PURCHASE_DOCUMENT,
    QUANTITY,
    STATUS,
    STORED_LOCATION,
    SUPPLIER,
    UNIT,
    UNIT_FACTOR,
)
from jrp_dagster.schema.field import Field, TableSchema, amounts, each

ORDER_DATE = Field(
    "order_date", "date", guesses="po date,date ordered,date order,ordered on,ordered at,placed on,purchase date"
)
RECEIVED_DATE = Field(
    "received_date",
    "date",
    guesses=(
        "date received,received on,received at,delivered on,delivered at,date delivered,delivered date,"
        f"goods receipt date,gr date,last receipt date,{each('actual', 'delivery,delivery date,receipt date,arrival')};"
        "receipt date"
    ),
)
# What is still to come: it stands for the quantity where there is none, and overrules it where there is.
_OUTSTANDING = Field(
    "outstanding",
    "number",
    guesses=(
        f"{amounts('open,outstanding,remaining,pending,balance,bal,unshipped,unreceived,left,due')},unreceived,"
        "still to be delivered;qty to receive,quantity to receive,balance,remaining"
    ),
    signed=True,
)
_DESTINATIONS = "target,destination,dest,receiving,receive into,to,deliver to,ship to,delivery"
_PLACES = "warehouse,location,site,branch,store"
_CLOSED = "closed,complete,completed,done,delivered,fully delivered,finished,fulfilled,billed,fully billed,to bill"
_OPEN = (
    "open,confirmed,approved,released,ordered,placed,issued,submitted,active,pending,partial,in progress,"
    "processing,backorder,backordered,on order,order,item"
)

OPEN_ORDERS = TableSchema(
    "open_orders",
    (
        replace(PRODUCT, guesses=f"{PRODUCT.guesses};no"),
        Field(
            "quantity",
            "number",
            "Units on order.",
            names=f"qty,on order,{each('order,ordered', QUANTITY)}",
            loose="units,qty ordered,quantity ordered",
            guesses="ordered,po qty,po quantity,product qty,order lines quantity,qty on order,incoming",
            required=True,
            derived_from=("outstanding",),
            integer=True,
        ),
        Field(
            "arrival_date",
            "date",
            "Day it is planned to arrive, always after the stock date.",
            names=f"eta,arrival,due,expected arrival,{each('due,delivery,expected,expected delivery,eta', 'date')}",
            loose="date",
            guesses=(
                "expected receipt date,deliv date,date planned,scheduled date,schedule date,required by,receive by,"
                "expected,eindt;promised date,promised receipt date,planned receipt date,required date"
            ),
        ),
        _OUTSTANDING,
        Field(
            "received",
            "number",
            guesses=(
                f"{amounts('received,rcvd,recvd,recv,recd,rec,delivered,fulfilled received,gr,grn')},rcvd,recvd,"
                "delivered,received to date,received so far,already received,order lines received,"
                "order lines received qty"
            ),
            signed=True,
        ),
        ORDER_DATE,
        RECEIVED_DATE,
        replace(STORED_LOCATION, guesses=f"{each(_DESTINATIONS, _PLACES)};{LOCATION.guesses}"),
        Field("from_location", "text", "For a transfer, the location that has sent it.", of_network=True),
        PURCHASE_DOCUMENT,
        UNIT,
        UNIT_FACTOR,
        CANCELLED,
        NON_STOCK,
        Field(
            "closed",
            "flag",
            guesses=(
                "completed,manually closed,completely received,fully received,is received,delivery completed,"
                "is order line finalized,is order finalized"
            ),
            opposites="is open",
            values=f"{_CLOSED},received,fully received,received in full,arrived,pending bill",
        ),
    ),
    "Orders placed and not yet received.",
    kinds=f"{STATUS},type",
    ordinary=(
        f"{_OPEN},purchase,purchase order,sent,shipped,in transit,partially received,part received,not received,"
        "pending receipt,to receive,to receive and bill"
    ),
)
# Read under these names, and then as open orders whose `location` and `order_date` they are.
TRANSFER_NAMES = {"to_location": "location", "ship_date": "order_date"}
OPEN_TRANSFERS = replace(
    OPEN_ORDERS,
    name="open_transfers",
    comment="",
    # One that is only open or confirmed may not have left yet, and so still be in its sender's stock.
    ordinary="transfer,sent,shipped,dispatched,in transit,partially received,part received,pending receipt,to receive",
    fields=(
        PRODUCT,
        Field(
            "from_location",
            "text",
            names=f"{each('from,source,sending,origin,transfer from,ship from', f'{_PLACES},code')},transfer from",
            loose="from,source,sender,origin,ship from",
            required=True,
        ),
        Field(
            "to_location",
            "text",
            names=f"{each(f'{_DESTINATIONS},transfer to', f'{_PLACES},code')},transfer to",
            loose=f"to,destination,receiver,ship to,{_PLACES}",
            required=True,
        ),
        Field("ship_date", "date", names="shipment date,shipped on,sent on,date shipped,transfer date,order date"),
        *(
            replace(it, comment="")
            for it in OPEN_ORDERS.fields[1:]
            if it.name not in ("from_location", *TRANSFER_NAMES.values())
        ),
    ),
)
CUSTOMER_ORDERS = TableSchema(
    "customer_orders",
    (
        PRODUCT,
        replace(OPEN_ORDERS.field("quantity"), comment="Units still to deliver."),
        Field(
            "due_date",
            "date",
            "Day they are due; on or before the stock date, they are owed now.",
            names=f"due,{each('delivery,required,requested,promised,requested delivery,promised delivery', 'date')}",
            loose="ship date,shipment date,ship by,required by,need by,commitment date,expected delivery date",
            guesses="date",
            required=True,
        ),
        _OUTSTANDING,
        Field(
            "received",
            "number",
            guesses=f"{amounts('shipped,delivered,fulfilled')};shipped,delivered",
            signed=True,
        ),
        STORED_LOCATION,
        DOCUMENT,
        UNIT,
        UNIT_FACTOR,
        CANCELLED,
        NON_STOCK,
        Field("closed", "flag", guesses="completely shipped", values=f"{_CLOSED},shipped,invoiced"),
    ),
    "Customers' orders not yet delivered.",
    kinds=f"{STATUS},type",
    ordinary=f"{_OPEN},sale,sales order,unfulfilled,to deliver,to deliver and bill,pending fulfillment",
)
LEAD_TIMES = TableSchema(
    "lead_times",
    (
        SUPPLIER,
        Field(
            "lead_time_days",
            "number",
            "Days from order to arrival of one delivery.",
            names="lead time,actual lead time",
            loose="days",
            required=True,
            derived_from=("order_date", "received_date"),
            measure="days",
            integer=True,
        ),
        replace(ORDER_DATE, guesses=f"{ORDER_DATE.guesses},ordered"),
        replace(RECEIVED_DATE, guesses=f"{RECEIVED_DATE.guesses};received,delivered,delivery date,arrival date"),
    ),
    "Lead times of past deliveries.",
)
