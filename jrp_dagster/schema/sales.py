"""Tables about demand: sales, forecast, stock-outs, events and kits."""

from dataclasses import replace

from jrp_dagster.schema.common import (
    CANCELLED,
    CANCELLED_WORDS,
    CODES,
    DOCUMENT,
    FROM,
    NON_STOCK,
    PRODUCT,
    QUANTITY,
    STATUS,
    STORED_LOCATION,
    TO,
    UNIT,
    UNIT_FACTOR,
    date_range,
)
from jrp_dagster.schema.field import Field, TableSchema, amounts, each

WEEK_STARTS = "week start,week starting,week start date,week beginning,week commencing,week of"
WEEK_ENDS = "week end,week ending,week end date,week ended,week ending date"

_DATES = each("sale,sales,invoice,order,transaction,posting,ship,document,forecast", "date")
_DAY = Field(
    "date",
    "date",
    "Day of the sales; the week's last day for weekly data.",
    names=f"{_DATES},{WEEK_STARTS},{WEEK_ENDS}",
    loose="timestamp,date time,period,created at,sold at,datum,ds",
    guesses=(
        "date order,date ordered,ordered at,order datetime,order timestamp,txn date,tran date,trans date,doc date,"
        "billing date,invoice date key,order date key,date of sale,date sold,business date,fkdat,audat,"
        "order id date order;"
        "shipment date,shipped date,date shipped,date created,created on,created date,processed at,purchase date"
    ),
    required=True,
)
_DATE_PARTS = (
    Field("year", "date_part", names="yr,yyyy"),
    Field("month", "date_part", names="mth,mm,month no,year month"),
    Field("day", "date_part", names="dd,day of month"),
    Field("week", "date_part", names="wk,week no,week number,iso week"),
)
_OUT_OF_STOCK = Field("out_of_stock", "flag", guesses="stockout,stocked out,oos", opposites="in stock")

SALES = TableSchema(
    "sales",
    (
        replace(PRODUCT, guesses=f"{PRODUCT.guesses};no"),
        _DAY,
        Field(
            "quantity",
            "number",
            "Units sold less units returned.",
            names=(
                f"qty,demand,{each('qty,quantity,units', 'sold,shipped,invoiced')},"
                f"{each('sales,sold,shipped,invoiced,demand,net', 'qty,quantity,units')}"
            ),
            lesser=f"{each(QUANTITY, 'shipped,invoiced')},{each('shipped,invoiced', QUANTITY)}",
            loose="units,sold,sales",
            guesses=(
                "stock qty,qty as per stock uom,net items sold;"
                f"{each('lineitem,line,item,order,ordered,product,order lines,invoice lines', QUANTITY)},"
                f"{each(QUANTITY, 'ordered,purchased')},unit sales,items sold,kwmeng,fkimg;"
                f"{each('billed,delivered', QUANTITY)},{each(QUANTITY, 'delivered')};product uom qty"
            ),
            required=True,
            signed=True,
        ),
        *_DATE_PARTS,
        STORED_LOCATION,
        DOCUMENT,
        UNIT,
        UNIT_FACTOR,
        Field(
            "returned",
            "number",
            guesses=amounts("returned,return,refunded"),
            signed=True,
        ),
        # A line whose status is "refunded" is the sale itself, undone; a "refund" is a line of its own.
        replace(CANCELLED, values=f"{CANCELLED.values},refunded,fully refunded,wc-refunded,wc-failed,failed"),
        Field(
            "is_return",
            "flag",
            guesses="credit note,is credit memo,is credit,is refund,return flag,returns item",
            values=(
                "credit,credit note,credit memo,creditmemo,credit invoice,sales credit,sales credit memo,cn,crn,cm,"
                "customer credit note,return,returns,returned,sales return,customer return,return order,"
                "sales return receipt,refund,refund receipt,cash refund,out refund,rma,sales credit note,"
                "accreccredit"
            ),
        ),
        Field(
            "promotion",
            "flag",
            guesses=(
                f"promo,promoted,deal,{each('on,in', 'promo,promotion')},on deal,on offer,"
                "special offer,campaign,"
                f"{each('promo,promotion', 'active,week,day,name,type,id,period')}"
            ),
            values="promo,promotion,promotional,promo sale,promotional sale",
        ),
        _OUT_OF_STOCK,
        NON_STOCK,
    ),
    "Sales of listed products, one row per product and date, net of returns.",
    series=True,
    cell="quantity",
    kinds=(
        f"{STATUS},type,kind,movement,mvt,channel,company,subsidiary,reason,txn code,transaction code,warehouse,"
        "location,tipo,"
        r"\w*typ,\w*soort,^art$,(?:beleg|buchungs|posten|bewegungs|auftrags|bw|au)art,vorgang"
    ),
    ordinary=(
        "sale,sales,sold,invoice,invoiced,sales invoice,customer invoice,out invoice,tax invoice,sales receipt,"
        "cash sale,order,sales order,sales shipment,shipment,item,paid,unpaid,partially paid,partly paid,overdue,"
        "authorized,pending,processing,fulfilled,unfulfilled,partial,shipped,dispatched,delivered,complete,completed,"
        "done,closed,locked,posted,confirmed,submitted,billed,open,ok,active,valid,normal,regular,standard,"
        "credit note issued,partially refunded,accrec"
    ),
)
FORECAST = TableSchema(
    "forecast",
    (
        PRODUCT,
        _DAY,
        Field(
            "quantity",
            "number",
            "Units expected to sell.",
            names=f"qty,forecast,fcst,{each('forecast', 'qty,quantity,units,demand,sales')}",
            loose="units,demand,sales",
            required=True,
            signed=True,
        ),
        *_DATE_PARTS,
        STORED_LOCATION,
        UNIT,
        UNIT_FACTOR,
    ),
    "Expected sales after the stock date, where a forecast was given.",
    series=True,
    cell="quantity",
)
BORROWED_SALES = TableSchema(
    "borrowed_sales",
    (
        PRODUCT,
        _DAY,
        Field("quantity", "number", "Units that the other product sold.", required=True, signed=True),
        STORED_LOCATION,
    ),
    "For each launch with a `like`, the sales of that other product, which may be another supplier's.",
)
STOCKOUTS = TableSchema(
    "stockouts",
    (
        PRODUCT,
        Field("date", "date", "Day without stock.", f"from,{FROM},stockout date", "day", "week", required=True),
        Field("to", "date", names=TO),
        STORED_LOCATION,
        replace(_OUT_OF_STOCK, opposites="in stock,available,availability"),
    ),
    "Days on which a product was out of stock, so that its demand is unknown.",
    cell="out_of_stock",
)
MARKED_IN_SALES = "marked in sales"  # the kind of an event that only its sales lines told of, once it had happened
EVENTS = TableSchema(
    "events",
    (
        PRODUCT,
        *date_range("event", "event,promo,promotion,campaign,valid"),
        Field(
            "kind",
            "text",
            "The kind of event; empty if not given.",
            guesses=f"type,mechanic,{each('event,promo,promotion,campaign', 'type,kind,mechanic')}",
        ),
        Field(
            "discount",
            "number",
            "The share taken off the price, if given.",
            names=f"price cut,markdown,{each('discount', 'rate,pct,percent,percentage,depth')}",
            guesses="percent off,% off,rabatt,korting,remise,descuento",
            measure="fraction",
        ),
        Field(
            "uplift",
            "number",
            "The user's own factor on demand, if given.",
            names=f"lift,{each('uplift,lift,demand', 'factor,multiplier')}",
            guesses=f"{each('expected,sales,demand', 'uplift,lift,increase')},mehrabsatz",
            measure="factor",
        ),
        replace(CANCELLED, values=CANCELLED_WORDS),
        STORED_LOCATION,
    ),
    "Promotions and other events that change demand, past and to come.",
    kinds=STATUS,
    ordinary="planned,scheduled,confirmed,approved,running,live,finished,ended,completed,expired",
)
_COMPONENT_QUANTITIES = each("component,child", QUANTITY)
KITS = TableSchema(
    "kits",
    (
        Field(
            "kit_id",
            "id",
            names=each("kit,bundle,parent,parent item,assembly,product assembly,set", f"{CODES},sku,item,product"),
            loose="kit,bundle,parent,assembly,set,finished good,finished product,new item code",
            beside=("product,item,article,item code,sku", "component,component sku,component id,bom lines component"),
            required=True,
        ),
        replace(
            PRODUCT,
            names=f"component,child,bom lines component,{each('component,child', f'{CODES},sku,item,product')}",
            loose=f"{PRODUCT.names},{PRODUCT.loose},no",
        ),
        Field(
            "quantity",
            "number",
            names=f"{each(QUANTITY, 'per,per kit,per bundle,per assembly')},per assembly qty,bom lines quantity",
            loose=f"qty,units,{_COMPONENT_QUANTITIES}",
            required=True,
        ),
        # How many kits the components' quantities make.
        Field(
            "kit_quantity",
            "number",
            beside=(QUANTITY, f"{_COMPONENT_QUANTITIES},bom lines quantity"),
            zero_is_blank=True,
        ),
    ),
)
