"""Tables about suppliers: their terms, and when they are closed."""

from dataclasses import replace
from functools import partial

from jrp_dagster.schema.common import CURRENCY, MINIMUM, SUPPLIER, date_range
from jrp_dagster.schema.field import Field, TableSchema, each, limit
from jrp_dagster.schema.prices import DISCOUNTS

DEFAULT_TARGET = 0.95
LEAD_TIME_NAMES = "lead time,lt,supplier lead time,delivery time"
LEAD_TIME_GUESSES = (
    f"{each('purchase,purchasing,procurement,vendor,replenishment', 'lead time,lead time days')},"
    f"{each('delivery,vendors delivery', 'lead time,lead time days')},seller ids delay,delay,"
    "lead time calculation,planned delivery time,planned deliv time,plifz,lead days,supplier lt;"
    "average lead time,avg lead time,default lead time"
)
_CLOSED = "closed,closure,shutdown,shut,holiday,holidays,vacation,blackout,factory closed,factory shutdown,no orders"
_FREIGHT = "freight,shipping,delivery,carriage,transport"
_FREE_FREIGHT = f"{each('free', _FREIGHT)},freight free,carriage paid,freight paid,prepaid freight,franco,frei haus"
SMALL_ORDER = "small order,low order,min order,minimum order,below minimum,under minimum"

_days = partial(Field, kind="number", measure="days", whole=True, integer=True)

SUPPLIERS = TableSchema(
    "suppliers",
    (
        replace(SUPPLIER, guesses=f"no,code,id,business entity id;{SUPPLIER.guesses};name,company name,company"),
        _days(
            "lead_time_days",
            comment="Days from order to arrival.",
            names=LEAD_TIME_NAMES,
            guesses=LEAD_TIME_GUESSES,
            required=True,
            whole=False,
        ),
        Field(
            "target_service_level",
            "number",
            "Service level to reach, as a fraction.",
            names="service level,target service,service target,service level target,target,target sl,sl",
            default=DEFAULT_TARGET,
            measure="fraction",
        ),
        _days(
            "min_reorder_interval_days",
            comment="Fewest days between two orders.",
            names=f"{each(MINIMUM, 'reorder interval,order interval')},reorder interval",
            default=0,
        ),
        _days(
            "review_period_days",
            comment="Days between two reviews of stock.",
            names="review period,review interval,review cycle,review",
            default=7,
            least=1,
        ),
        _days(
            "first_review_day", comment="Days from the stock date to the first review.", names="first review", default=0
        ),
        Field(
            "last_order_date",
            "date",
            "Date of the last order placed, if given.",
            "last order,last ordered,last po date",
        ),
        _days("horizon_days", comment="Days simulated.", names="horizon,planning horizon", default=365, least=1),
        Field(
            "confidence",
            "number",
            "Confidence level of the half-width, as a fraction.",
            names="confidence level",
            default=0.98,
            measure="fraction",
        ),
        limit(
            "min_order_value",
            comment="Least value of an order, if there is a minimum.",
            names=f"mov,{each(MINIMUM, 'order value,order amount,value,spend')}",
            guesses=each(MINIMUM, "purchase amount,purchase value,po value,po amount"),
            measure="money",
        ),
        limit(
            "container_volume",
            comment="Cubic metres that a container holds, if orders go by container.",
            names="container vol,container cbm,container capacity",
            measure="volume",
        ),
        limit(
            "container_weight",
            comment="Kilograms that a container holds, if limited.",
            names="container payload,container max weight,payload",
            measure="weight",
        ),
        Field(
            "min_fill",
            "number",
            "Share of a container that counts as full enough.",
            names=each(MINIMUM, "fill,container fill"),
            default=0.9,
            measure="fraction",
        ),
        limit(
            "max_containers",
            comment="Most containers in one order, if limited.",
            names="maximum containers",
            whole=True,
        ),
        limit(
            "lead_time_sd_days",
            comment="Standard deviation of the lead time, if it varies.",
            names=each("lead time", "sd,std,stdev,std dev,standard deviation"),
            measure="days",
        ),
        Field(
            "order_weekday",
            "weekday",
            "Weekday on which orders go, 0 being Monday, if fixed; the first, if there are several.",
            guesses=(
                f"{each('order,ordering,purchase,po,review', 'day,weekday,day of week')},orders on,order on,"
                "day of order;order days,ordering days,weekday,order weekdays"
            ),
        ),
        limit(
            "min_order_weight",
            comment="Least kilograms of an order, if there is a minimum.",
            guesses=f"{each(MINIMUM, 'order weight,weight,shipment weight,order wt,kg,order kg')},weight minimum",
            measure="weight",
        ),
        limit(
            "min_order_units",
            comment="Least units of an order, if there is a minimum.",
            guesses=f"{each(MINIMUM, 'order units,units,pieces,units per order,total qty,order qty,order quantity')}",
        ),
        Field(
            "order_cost",
            "number",
            "Cost of placing one order, if given.",
            guesses="ordering cost,cost per order,fixed order cost,order fee",
            measure="money",
        ),
        Field("order_weekdays", "text", "The weekdays on which orders go, as in Mon, Thu; empty unless several."),
        limit(
            "freight_cost",
            comment="Freight, or a surcharge, on an order that is worth less than free_freight_from; if there is any.",
            names="freight cost per order,freight per order",
            guesses=(
                f"{each(_FREIGHT, 'cost,costs,charge,charges,fee,cost per order,surcharge')},versandkosten,"
                f"frachtkosten,porto,verzendkosten,vrachtkosten,frais de port,"
                f"{each(SMALL_ORDER, 'fee,charge,surcharge')},mindermengenzuschlag;"
                "freight,carriage,surcharge"
            ),
            measure="money",
        ),
        limit(
            "free_freight_from",
            comment="The value of an order, as paid, from which it bears no freight_cost; if there is one.",
            names="free freight threshold",
            guesses=(
                f"{each(_FREE_FREIGHT, ',from,over,above,at,threshold,minimum,min,limit,value,amount,level')},"
                f"{each(MINIMUM, each('for,order for', _FREE_FREIGHT))},{each(MINIMUM, _FREE_FREIGHT)},"
                f"{each('small order,surcharge', 'threshold,limit,below,under')},frei haus ab,frachtfrei ab,"
                "versandkostenfrei ab,portofrei ab,freigrenze,franco de port,franco vanaf,francogrens"
            ),
            measure="money",
        ),
        Field("discount", "number", guesses=DISCOUNTS, measure="fraction", often_small=True, never_higher=True),
        Field("description", "text", guesses="supplier name,vendor name,name,company name"),
        CURRENCY,
        Field("closed_from", "date", guesses=each(_CLOSED, "from,start,start date,begin,begins")),
        Field("closed_to", "date", guesses=each(_CLOSED, "to,until,till,through,end,end date,ends")),
    ),
    "Each supplier's terms, as last read, with defaults filled in.",
)
CLOSURES = TableSchema("closures", (SUPPLIER, *date_range("closure", _CLOSED)), "Days when a supplier takes no orders.")
