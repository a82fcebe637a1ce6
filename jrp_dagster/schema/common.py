"""Columns and words that several tables share."""

from dataclasses import replace

from jrp_dagster.schema.field import Field, each

CODES = "id,code,no,nr,num,number,#,ref"
QUANTITY = "qty,quantity"
MINIMUM = "min,minimum"
STATUS = r"\w*status,state,stage,statut,etat,estado,stato,situacao,zustand"
CANCELLED_WORDS = (
    "cancel,cancelled,canceled,void,voided,deleted,rejected,declined,order cancelled,order canceled,wc-cancelled,"
    "cancellation,canc,cxl"
)
UNCONFIRMED_WORDS = "draft,quote,quotation,quotation sent,estimate,pro forma,rfq,rfq sent,request for quotation"

PRODUCT = Field(
    "product_id",
    "id",
    "The product.",
    names=f"sku,item,stock code,{each('product,item,sku,article,material,part', CODES)}",
    loose="product,article,material,part,stock no,stock number",
    guesses=(
        "variant sku,lineitem sku,product variant sku,product sku,item sku,seller sku,internal reference,default code,"
        "product internal reference,order lines product internal reference,stock item id,stock item key,product key,"
        "item key,inventory id,item nbr,matnr;"
        "product service,product service name,product service full name,product variant,order lines product,"
        "invoice lines product,stock item,product template"
    ),
    required=True,
)
SUPPLIER = Field(
    "supplier_id",
    "id",
    "The supplier.",
    names=each("supplier,vendor", CODES),
    loose="supplier,vendor",
    guesses=(
        f"{each('preferred,default,primary,main,pref', 'supplier,vendor,supplier id,vendor id')},buy from vendor no,"
        "vendors,vendors vendor,supplier key,vendor key,vendor account,lifnr,seller ids partner id;"
        "supplier name,vendor name"
    ),
    required=True,
)
LOCATION = Field(
    "location",
    "text",
    guesses=(
        f"{each('location', CODES)},location name,inventory location,stock location,plant,werks,"
        "pos location name,inventory site,order lines warehouse,"
        f"warehouse,{each('warehouse,whse,whs,wh', f'{CODES},name')},whse,whs,wh,godown;"
        f"{each('stocking,shipping,ship from,source,from,fulfillment,fulfilment', 'location,warehouse,site')},"
        "ship from,stockroom,branch plant,warehouse description,set warehouse,lgort,"
        f"{each('store,shop,branch,site,depot,outlet,dc,facility', f'{CODES},name,nbr,key,location')},store,shop,"
        "branch,site,depot,outlet,dc,facility,loc,distribution center,distribution centre,fulfillment center,"
        "fulfilment centre,storage location"
    ),
)
STORED_LOCATION = replace(LOCATION, comment="The location, where each is planned; else NULL.", of_network=True)
PURCHASE_DOCUMENT = Field(
    "document",
    "text",
    guesses=(
        f"{each('order,purchase order,po', CODES)},order reference,order name,order key,ebeln;"
        f"{each('invoice,document,doc,transaction,receipt,header', CODES)},parent,doc entry,invoice,order,name;id"
    ),
)
DOCUMENT = replace(PURCHASE_DOCUMENT, guesses=f"{each('sales order,so', CODES)},vbeln,{PURCHASE_DOCUMENT.guesses}")
UNIT = Field("unit", "text", guesses="uom,unit of measure,unit of measure code,uom code,sales unit,order unit,u m")
FACTORS = (
    "conversion factor,conversion,uom conversion,uom conversion factor,factor,uom factor,conv factor,"
    "qty per unit of measure,qty per uom,units per uom,units per box,qty per box,pcs per box"
)
# The stock units in one of a line's own unit.
UNIT_FACTOR = Field(
    "unit_factor",
    "number",
    beside=(
        f"{FACTORS},{each('units,qty,pieces,pcs', 'per pack,per case,per unit')},multiplier",
        f"unit,{UNIT.guesses}",
    ),
)
CURRENCY = Field(
    "currency",
    "text",
    guesses=f"currency code,curr,ccy,{each('supplier,vendor,cost,purchase,billing,default', 'currency')}",
)
CANCELLED = Field(
    "cancelled",
    "flag",
    guesses=(
        "canceled,cancel,void,voided,deleted,"
        f"{each('cancelled,canceled,cancellation,void,voided,deleted', 'at,on,date')},date cancelled,"
        "cancel reason,cancellation reason,void reason,reason for rejection,deletion indicator"
    ),
    values=f"{CANCELLED_WORDS},{UNCONFIRMED_WORDS}",
    anywhere=CANCELLED_WORDS,
)
_NOT_STOCKED = (
    "drop ship,drop shipment,drop shipped,drop shipping,dropshipper,direct ship,direct shipment,vendor direct,"
    "supplier direct,delivered by supplier,shipped by supplier,shipped by vendor,fulfilled by supplier,"
    "fulfilled by vendor,special order,back to back,make to order,made to order,mto,buy to order,purchase to order,"
    "order on demand,replenish on order,non stock,non stocked,non stocking,not stocked"
)
# Of a product, or of a line: the goods are bought for one customer, and never lie on the shelf.
NON_STOCK = Field(
    "non_stock",
    "flag",
    guesses=f"{_NOT_STOCKED},direct delivery,is special,spec ord",
    values=f"{_NOT_STOCKED},direct delivery,{each('drop ship,special order,non stock', 'item,order,line')}",
    anywhere=_NOT_STOCKED,
)
FROM = "from date,date from,start,start date,starting date,starts at"
TO = "to date,date to,end,end date,ending date,ends at,until"


def date_range(what: str, stems: str) -> tuple[Field, Field]:
    """Declare the fields `from` and `to`. `stems` are the words that may stand before them in a header."""
    starts, ends = each(stems, "from,start,start date,begin"), each(stems, "to,end,end date,until")
    return (
        Field("from", "date", f"First day of the {what}.", f"{FROM},{starts},first day", "date", required=True),
        Field("to", "date", f"Last day of the {what}.", f"{TO},{ends},last day"),
    )
