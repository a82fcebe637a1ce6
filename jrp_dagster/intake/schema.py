"""The tables people give us: their columns, the names those go by, and the values they may hold."""

from dataclasses import dataclass
from typing import Literal

from jrp_dagster.intake import limits
from jrp_dagster.intake.units import Measure


@dataclass(frozen=True)
class Field:
    """One column. Header names are comma-separated; `loose` ones count only when no other matches."""

    name: str
    kind: Literal["id", "text", "date", "date_part", "number"]
    names: str = ""
    loose: str = ""
    required: bool = False
    measure: Measure = "count"
    lowest: float = 0
    highest: float = limits.AMOUNT
    whole: bool = False


@dataclass(frozen=True)
class Table:
    """One table, whose first field is its key. A `series` has a quantity per product and date.

    An unused header with one of the words in `cautions` may change what the table's numbers mean.
    """

    name: str
    fields: tuple[Field, ...]
    series: bool = False
    cautions: str = "uom,unit of measure"

    @property
    def key(self) -> str:
        return self.fields[0].name

    def field(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


def _each(stems: str, endings: str) -> str:
    return ",".join(f"{stem} {ending}" for stem in stems.split(",") for ending in endings.split(","))


def _number(
    name: str, measure: Measure, names: str, loose: str = "", *, required: bool = False, signed: bool = False
) -> Field:
    highest = {"count": limits.QUANTITY, "days": limits.HORIZON_DAYS}.get(measure, limits.AMOUNT)
    return Field(name, "number", names, loose, required, measure, -highest if signed else 0, highest)


def _whole(name: str, measure: Measure, names: str, lowest: int = 0) -> Field:
    highest = limits.HORIZON_DAYS if measure == "days" else limits.QUANTITY
    return Field(name, "number", names, measure=measure, lowest=lowest, highest=highest, whole=True)


_CODES = "id,code,no,nr,num,number,#,ref"
_PRODUCT = Field(
    "product_id",
    "id",
    f"sku,item,stock code,{_each('product,item,sku,article,material,part', _CODES)}",
    "product,article,material,part,stock no,stock number",
    required=True,
)
_SUPPLIER = Field("supplier_id", "id", _each("supplier,vendor", _CODES), "supplier,vendor", required=True)
_SOLD = f"qty,demand,{_each('qty,quantity,units', 'sold,shipped,invoiced')}"
_SOLD += f",{_each('sales,sold,shipped,invoiced,demand,net', 'qty,quantity,units')}"
_SALES_DATES = _each("sale,sales,invoice,order,transaction,posting,ship,document,forecast", "date")
_DATE_PARTS = (
    Field("year", "date_part", "yr,yyyy"),
    Field("month", "date_part", "mth,mm,month no,year month"),
    Field("day", "date_part", "dd,day of month"),
    Field("week", "date_part", "wk,week no,week number,iso week"),
)
WEEK_STARTS = "week start,week starting,week start date,week beginning,week commencing,week of"
WEEK_ENDS = "week end,week ending,week end date,week ended,week ending date"
_DAY = Field(
    "date",
    "date",
    f"{_SALES_DATES},{WEEK_STARTS},{WEEK_ENDS}",
    "timestamp,date time,period,created at,sold at,datum,ds",
    required=True,
)
_LEAD_TIME = _number("lead_time_days", "days", "lead time,lt,supplier lead time,delivery time", required=True)
_SAFETY_DAYS = "safety days,ss days,days of safety stock,safety stock cover,safety cover"
_MINIMUM = "min,minimum"

SALES = Table(
    "sales",
    (
        _PRODUCT,
        _DAY,
        _number("quantity", "count", _SOLD, "units,sold,sales", required=True, signed=True),
        *_DATE_PARTS,
    ),
    series=True,
    cautions="uom,unit of measure,return,returned,status,transaction type,document type,doc type",
)
FORECAST = Table(
    "forecast",
    (
        _PRODUCT,
        _DAY,
        _number(
            "quantity",
            "count",
            f"qty,forecast,fcst,{_each('forecast', 'qty,quantity,units,demand,sales')}",
            "units,demand,sales",
            required=True,
            signed=True,
        ),
        *_DATE_PARTS,
    ),
    series=True,
)
PRODUCTS = Table(
    "products",
    (
        _PRODUCT,
        _SUPPLIER,
        Field("description", "text", "desc", _each("product,item", "name,description") + ",name"),
        _number(
            "unit_cost",
            "money",
            "cost,cost price,cost per unit,purchase price,standard cost,std cost,item cost,landed cost",
            required=True,
        ),
        _number("safety_stock_days", "days", _SAFETY_DAYS, required=True),
        _number(
            "on_hand",
            "count",
            f"soh,qoh,in stock,current stock,{_each('qty,quantity,stock,inventory,units', 'on hand')}",
            "stock,inventory,stock qty,stock level",
            required=True,
            signed=True,
        ),
        _whole("moq", "count", _each(_MINIMUM, "order qty,order quantity,qty,quantity,order")),
        _whole(
            "lot_size",
            "count",
            "pack size,case size,case pack,pack qty,case qty,carton qty,units per case,order multiple,"
            "multiple,lot,pack,batch size,order increment,incremental lot,incres lot",
        ),
        _number("unit_volume", "volume", "volume,volume per unit,cbm,unit cbm,cube,vol"),
        _number("unit_weight", "weight", "weight,weight per unit,gross weight,wt"),
        _number("min_service_level", "fraction", _each(_MINIMUM, "service,service level") + ",service floor"),
        _number("on_order", "count", "qty on order,quantity on order,orders on way,open orders,open po qty"),
    ),
    cautions="uom,unit of measure,currency,price unit,weight unit,volume unit",
)
SUPPLIERS = Table(
    "suppliers",
    (
        _SUPPLIER,
        _LEAD_TIME,
        _number(
            "target_service_level",
            "fraction",
            "service level,target service,service target,service level target,target,target sl,sl",
            required=True,
        ),
        _whole(
            "min_reorder_interval_days",
            "days",
            _each(_MINIMUM, "reorder interval,order interval") + ",reorder interval",
        ),
        _whole("review_period_days", "days", "review period,review interval,review cycle,review", lowest=1),
        _whole("first_review_day", "days", "first review"),
        Field("last_order_date", "date", "last order,last ordered,last po date"),
        _whole("horizon_days", "days", "horizon,planning horizon", lowest=1),
        _number("confidence", "fraction", "confidence level"),
        _number("min_order_value", "money", "mov," + _each(_MINIMUM, "order value,order amount,value,spend")),
        _number("container_volume", "volume", "container vol,container cbm,container capacity"),
        _number("container_weight", "weight", "container payload,container max weight,payload"),
        _number("min_fill", "fraction", _each(_MINIMUM, "fill,container fill")),
        _whole("max_containers", "count", "maximum containers"),
        _number("lead_time_sd_days", "days", _each("lead time", "sd,std,stdev,std dev,standard deviation")),
    ),
    cautions="uom,currency,lead time unit",
)
OPEN_ORDERS = Table(
    "open_orders",
    (
        _PRODUCT,
        _number(
            "quantity",
            "count",
            "qty,on order," + _each("open,outstanding,remaining,order,ordered", "qty,quantity"),
            "units,qty ordered,quantity ordered",
            required=True,
        ),
        Field(
            "arrival_date",
            "date",
            "eta,arrival,due,expected arrival," + _each("due,delivery,expected,expected delivery,eta", "date"),
            "date",
        ),
    ),
    cautions="uom,unit of measure,received,delivered,status",
)
STOCKOUTS = Table(
    "stockouts",
    (
        _PRODUCT,
        Field("date", "date", "from,from date,date from,start,start date,stockout date", "day", required=True),
        Field("to", "date", "to date,date to,end,end date,until"),
    ),
)
LEAD_TIMES = Table(
    "lead_times",
    (_SUPPLIER, _number("lead_time_days", "days", "lead time,actual lead time", "days", required=True)),
)
PRODUCT_SUPPLIERS = Table("product_suppliers", (_PRODUCT, _SUPPLIER))
SAFETY_DAYS = Table(
    "safety_days",
    (
        _PRODUCT,
        _number("safety_stock_days", "days", f"{_SAFETY_DAYS},recommended safety days", "days", required=True),
    ),
)

REQUIRED_TABLES = (SUPPLIERS, PRODUCTS, SALES)
DATA_TABLES = (*REQUIRED_TABLES, OPEN_ORDERS, FORECAST, STOCKOUTS, LEAD_TIMES, PRODUCT_SUPPLIERS)
