"""Tables about products: their stock, their terms, and today's rule for ordering them."""

from dataclasses import replace
from functools import partial

from jrp_dagster.schema.common import (
    CURRENCY,
    FACTORS,
    LOCATION,
    MINIMUM,
    NON_STOCK,
    PRODUCT,
    QUANTITY,
    STATUS,
    STORED_LOCATION,
    SUPPLIER,
)
from jrp_dagster.schema.field import Field, TableSchema, amounts, each, limit
from jrp_dagster.schema.prices import (
    BREAK_QUANTITY,
    LIST_VALID_FROM,
    LIST_VALID_TO,
    PRICE_FIELDS,
    PURCHASE_PRICE,
    VALID_FROM,
    VALID_TO,
)
from jrp_dagster.schema.suppliers import LEAD_TIME_GUESSES, LEAD_TIME_NAMES

# Costs that value stock, and so are per stock unit even where the product is bought by the box.
STOCK_COSTS = "cost per item,valuation rate,average cost,avg cost,moving price,moving average price,verpr,stprs"
_SAFETY_DAYS = "safety days,ss days,days of safety stock,safety stock cover,safety cover"
_LEVELS = "qty,quantity,stock,level,stock level,stock qty,inventory,inventory level,on hand"
_MINS = f"{MINIMUM},{each(MINIMUM, _LEVELS)},product min qty,reordering min qty,reorder pt min"
_MAXES = f"max,maximum,{each('max,maximum', _LEVELS)},product max qty,reordering max qty"
_REORDER_POINTS = (
    "reorder point,reorder level,rop,reorder pt,order point,reorder at,reorder threshold,low stock amount,"
    "low stock threshold,minbe"
)
_PURCHASE_UNITS = (
    f"purchase unit,{each('purchase,purchasing,purch,buying,buy,order,po', 'unit,uom,um,unit of measure')},"
    "default purchase unit of measure,primary purchase unit,uom po id,supplier uom,vendor uom,vendor unit,"
    "buy unit msr"
)
_EXPIRY = (
    f"{each('expiry,expiration,exp,expire,best before,use by,sell by,batch expiry,lot expiry,lot expiration', 'date')},"
    "expiry,expiration,expires,expires on,expires at,best before,use by,sell by,bbd,bbe,batch expiry,lot expiry,sled"
)
_HELD = (
    "quarantine,quarantined,in quarantine,quality hold,qc hold,qa hold,quality inspection,in inspection,damaged,"
    "defective,recalled,unsellable,unsaleable,scrap,blocked stock"
)
# Said of a batch, these hold its stock back. Said of a product, they do not.
HELD_BATCH = (
    "blocked,on hold,hold,held,locked,frozen,restricted,inspection,qc,qa,rejected,expired,unavailable,not available,"
    "not released"
)
END_OF_LIFE = "end of life,eol,sell end,discontinued,phase out,delisted,obsolete"  # words of a header over such dates

_number = partial(Field, kind="number")

PRODUCTS = TableSchema(
    "products",
    (
        replace(PRODUCT, guesses=f"{PRODUCT.guesses};no,code;id;item name,product name,name"),
        SUPPLIER,
        Field(
            "description",
            "text",
            "The product's name; empty if not given.",
            names="desc",
            loose=f"{each('product,item', 'name,description')},name",
            guesses="product service name,stock item name,material description,display name,title",
        ),
        _number(
            "unit_cost",
            comment="Cost of one unit.",
            names="cost,cost price,cost per unit,purchase price,standard cost,std cost,item cost,landed cost",
            guesses=(
                f"{each('purchase,buying,buy,supplier,vendor,vendors', 'cost,price,rate')},direct unit cost;"
                "last cost price,last cost,last direct cost,last purchase price,last purchase rate;"
                f"{STOCK_COSTS};standard price,cost of goods"
            ),
            required=True,
            measure="money",
        ),
        _number(
            "safety_stock_days",
            comment="Safety stock today, in days of expected sales, if given.",
            names=_SAFETY_DAYS,
            measure="days",
        ),
        _number(
            "on_hand",
            comment="Units in stock on the stock date.",
            names=f"soh,qoh,in stock,current stock,{each('qty,quantity,stock,inventory,units', 'on hand')}",
            loose="stock,inventory,stock qty,stock level",
            guesses=(
                f"{each('variant inventory,inventory,on hand,actual,balance,stock,physical', QUANTITY)},"
                f"{each('units,qty,quantity', 'in stock')},{each('end,ending,closing', 'inventory,stock')},"
                "location on hand,physical stock,stock balance,total on hand,unrestricted,unrestricted stock,labst;"
                f"{QUANTITY}"
            ),
            required=True,
            derived_from=("available",),
            signed=True,
            integer=True,
            additive=True,
        ),
        limit(
            "moq",
            comment="Least units in an order line.",
            names=each(MINIMUM, "order qty,order quantity,order"),
            loose=each(MINIMUM, QUANTITY),
            guesses=(
                f"{each(MINIMUM, 'lot size,purchase qty,purchase quantity')},minimal quantity,seller ids min qty,bstmi,"
                "vendors quantity,vendor moq,supplier moq,min buy,min ordr qty,size minimum"
            ),
            default=1,
            integer=True,
        ),
        limit(
            "lot_size",
            comment="Step in units by which a line grows above the MOQ.",
            names="batch size,order increment,incremental lot,incres lot",
            loose="lot",
            default=1,
            integer=True,
        ),
        _number(
            "unit_volume",
            comment="Cubic metres of one unit.",
            names="volume,volume per unit,cbm,unit cbm,cube,vol",
            measure="volume",
        ),
        _number(
            "unit_weight",
            comment="Kilograms of one unit.",
            names="weight,weight per unit,gross weight,wt",
            guesses="variant grams,weight value,typical weight per unit,item weight;net weight",
            measure="weight",
        ),
        _number(
            "min_service_level",
            comment="Least service level for this product, as a fraction, if given.",
            names=f"{each(MINIMUM, 'service,service level')},service floor",
            measure="fraction",
        ),
        limit(
            "lead_time_days",
            comment="The product's own days from order to arrival, if given.",
            guesses=f"{LEAD_TIME_NAMES},item lead time,product lead time,item lt,{LEAD_TIME_GUESSES}",
            measure="days",
        ),
        _number(
            "committed",
            comment="Units on hand that are promised to customers.",
            guesses=(
                f"allocated,reserved,{amounts('committed,allocated,alloc,reserved')},location committed,is commited,"
                f"{each('committed,allocated,reserved', 'stock')},{each('stock', 'committed,allocated,reserved')};"
                f"on sales order,on so,on customer order,{amounts('on sales order,on so,so,on customer order')},"
                f"{each('committed,allocated,reserved', 'to orders,for orders')},outgoing,outgoing qty"
            ),
            default=0,
            integer=True,
            additive=True,
        ),
        Field(
            "discontinued",
            "flag",
            "Whether it is never ordered; true of a replaced product too.",
            guesses=(
                "discont,obsolete,inactive,disabled,archived,deleted,delisted,"
                f"{each('do not,dont,no', 'reorder,order,buy,purchase,restock,replenish')},dnr,blocked,"
                "purchasing blocked,purch blocked,blocked for purchase,end of life,eol,phase out,sell end date,"
                f"{each('discontinued,eol', 'at,on,date')},stop buy,lvorm"
            ),
            opposites=(
                "active,enabled,can be purchased,purchase ok,allow purchase,purchasable,is purchase item,orderable,"
                "reorderable"
            ),
            values=(
                "discontinued,disc,obsolete,inactive,not active,disabled,archived,delisted,deleted,retired,blocked,"
                "end of life,eol,phase out,phased out,phasing out,run out,do not reorder,do not order,"
                "no longer available,nla"
            ),
        ),
        Field(
            "replaced_by",
            "text",
            "The product that took over its demand; empty if none.",
            guesses=(
                f"{each('replaced by,superseded by,replacement,successor', 'sku,item,item no,item code,product,id')},"
                f"{each('replacement,successor', 'part')},superseded by,superseded to,"
                "superceded by,replaced with,replacement,successor,supersession,follow up material"
            ),
        ),
        limit(
            "max_stock",
            comment="Most units to hold, if limited.",
            guesses=f"{each('max,maximum', 'stock,stock level,stock qty,inventory,on hand')},stock limit,stock cap",
            additive=True,
        ),
        limit(
            "shelf_life_days",
            comment="Days for which a unit keeps, if limited.",
            guesses="shelf life,total shelf life,expiration time,expiration calculation",
            measure="days",
        ),
        Field(
            "group",
            "text",
            "The product's group; empty if not given.",
            guesses=(
                f"{each('product,item,material', 'group,category,family')},category,family,item category code,"
                "category name,category id;product subcategory id,department"
            ),
        ),
        limit(
            "shortage_cost",
            comment="Cost of one unit of lost demand, if given.",
            guesses="stockout cost,lost sale cost,lost sales cost",
            measure="money",
        ),
        _number(
            "reorder_point",
            comment="Today's reorder point in units, if given.",
            guesses=f"{_REORDER_POINTS};{each(MINIMUM, 'stock,stock level,stock qty,inventory,on hand')}",
            beside=(_MINS, _MAXES),
            additive=True,
        ),
        limit(
            "order_up_to",
            comment="Today's order-up-to level in units, if given.",
            guesses="order up to level,target stock level,target stock,preferred stock level,par level,restock level",
            beside=(_MAXES, _MINS),
            additive=True,
        ),
        _number(
            "safety_stock_units",
            comment="Today's safety stock in units, if given.",
            guesses=f"safety stock,{each('safety stock,safety', 'qty,quantity,level')},buffer stock,eisbe",
            additive=True,
        ),
        Field(
            "purchase_unit", "text", "Name of the unit it is bought in; empty if not given.", guesses=_PURCHASE_UNITS
        ),
        limit(
            "units_per_purchase_unit",
            comment="Stock units in one purchase unit.",
            guesses=(
                f"{each('qty,units,items', 'per purchase unit,per purchase uom,per order unit')},purchase factor,"
                "num in buy"
            ),
            beside=(f"{FACTORS},conversion rate,ratio", _PURCHASE_UNITS),
            default=1,
            integer=True,
        ),
        limit(
            "unit_price",
            comment="Selling price of one unit, if given.",
            guesses=f"{each('selling,sell,sales,retail', 'price')},variant price,standard selling rate",
            measure="money",
        ),
        Field(
            "end_of_life",
            "date",
            "The last day of sale, if one is planned.",
            guesses=(
                "last day of sale,sell until,end of sale,sales end,"
                f"{each('end of life,eol,sell end,end of sale,sales end,phase out,delist,discontinue', 'date')}"
            ),
        ),
        Field(
            "like",
            "text",
            "The product whose sales a launch borrows until it has its own; empty if none.",
            guesses=f"sells like,{each('like,reference,similar', 'item,product,sku')}",
        ),
        limit(
            "planning_unit",
            comment="The part of a unit in which it is planned: below 1 for goods sold by weight or length.",
            default=1,
        ),
        limit(
            "line_cost",
            comment="Cost of having the product in an order, whatever the quantity, if given.",
            names="order line cost",
            guesses="cost per line,cost per order line,line fee,line charge,setup cost,minor setup cost",
            measure="money",
        ),
        limit(
            "transfer_lot_size",
            comment="Step in units in which it is moved between locations, if given.",
            names=each("transfer", "lot,pack,pack size,multiple"),
        ),
        limit(
            "pack_size",
            names="case size,case pack,pack qty,case qty,carton qty,units per case,order multiple,multiple,pack",
            guesses=(
                f"{each('qty,quantity,units,pcs,pieces', 'per outer,per case,per carton,per box,per pack')},"
                f"{each('pack,case,carton,box,outer,multiple', QUANTITY)},qty multiple,rounding value,bstrf,"
                f"carton size,{each('qty,units,pcs', 'case,box,ctn')},purchase order multiple,order qty multiple,"
                "std pack,spq,size multiple;inner pack"
            ),
        ),
        limit(
            "reorder_quantity",
            guesses=f"reorder qty,{each('fixed order', QUANTITY)},warehouse reorder qty",
            additive=True,
        ),
        _number(
            "on_order",
            names="qty on order,quantity on order,orders on way,open orders,open po qty",
            guesses=(
                "units on order,on purchase order,on po,po qty,due in,"
                f"{each(QUANTITY, 'on purch order,on purchase order,on po')},"
                f"incoming,inbound,{each('incoming,inbound,on order,ordered', QUANTITY)};in transit"
            ),
            additive=True,
        ),
        _number(
            "available",
            guesses=(
                "free stock,free qty,free to use,free to use quantity,available stock,available to sell;"
                f"{amounts('available,avail')},avail,available for sale,location available"
            ),
            signed=True,
            additive=True,
        ),
        Field("replaces", "text", guesses="supersedes,predecessor,replaces sku,replaces item"),
        Field(
            "preferred",
            "flag",
            guesses=(f"primary,default,main,fixed vendor,{each('preferred,primary,default,main', 'supplier,vendor')}"),
        ),
        _number("priority", guesses="sequence,rank,supplier priority,vendor priority,supplier rank,vendor rank"),
        Field(
            "batch",
            "text",
            guesses=f"{each('lot,batch,serial,lot serial', 'no,num,number,id,code')},dist number,inventory number;"
            "bin,bin code,bin location",
            beside=("lot", f"{_EXPIRY},mfg date"),
        ),
        Field("expiry_date", "date", guesses=_EXPIRY),
        Field(
            "count_date",
            "date",
            guesses=f"as of,as at,{each('snapshot,stock,inventory,count,as of,balance', 'date')},snapshot;date,day",
        ),
        _number(
            "unavailable",
            guesses=(
                f"{amounts('unavailable,blocked,quarantine,quarantined,damaged,on hold,hold,held')},"
                f"{each('blocked,quarantine,quarantined,damaged,held', 'stock')}"
            ),
        ),
        Field("on_hold", "flag", guesses=f"{_HELD},batch blocked,lot blocked", values=_HELD, anywhere=_HELD),
        replace(NON_STOCK, opposites="stocked,is stock item,maintain stock,keep in stock,stocking item"),
        VALID_FROM,
        VALID_TO,
        PURCHASE_PRICE,
        BREAK_QUANTITY,
        *PRICE_FIELDS,
        Field("item_type", "text", guesses="type,product type,item type"),
        Field("document", "text", guesses="handle,url handle"),
        Field("weight_unit", "text", guesses="weight uom,variant weight unit,weight unit for display,gewei"),
        Field(
            "unit",
            "text",
            "Name of the unit that stock is counted in; empty if not given.",
            guesses="uom,unit of measure,stock uom,base unit of measure,stock unit,base unit",
        ),
        LOCATION,
        CURRENCY,
    ),
    "Each listed product, as last read, with defaults filled in.",
    kinds=f"{STATUS},lifecycle,life cycle",
    ordinary="active,live,current,enabled,published,new,normal,released,in stock,out of stock,low stock",
)
ADDITIVE = [field.name for field in PRODUCTS.fields if field.additive]
# A supplier's price list: products' columns again, where a price can only be a cost.
PRODUCT_SUPPLIERS = replace(
    PRODUCTS,
    name="product_suppliers",
    fields=tuple(
        {
            "supplier_id": replace(SUPPLIER, guesses=f"{SUPPLIER.guesses};business entity id,partner id"),
            "unit_cost": replace(field, guesses=f"{field.guesses};price,unit price,net price"),
            "on_hand": replace(field, guesses=""),
            "on_hold": Field("on_hold", "flag"),
            "expiry_date": Field("expiry_date", "date", names="batch expiry"),
            "count_date": replace(field, guesses=""),
            "valid_from": LIST_VALID_FROM,
            "valid_to": replace(LIST_VALID_TO, guesses=f"{LIST_VALID_TO.guesses},{_EXPIRY}"),
        }.get(field.name, field)
        for field in PRODUCTS.fields
    ),
)
BATCHES = TableSchema(
    "batches",
    (
        PRODUCT,
        replace(
            PRODUCTS.field("on_hand"),
            name="quantity",
            comment="Units of the batch, which are part of the stock on hand.",
            names=f"qty,on hand,{PRODUCTS.field('on_hand').names}",
            derived_from=(),
            integer=False,
        ),
        replace(PRODUCTS.field("expiry_date"), comment="The last day on which they can be sold.", required=True),
        STORED_LOCATION,
    ),
    "Stock that expires after the stock date.",
)
SAFETY_DAYS = TableSchema(
    "safety_days",
    (
        PRODUCT,
        _number(
            "safety_stock_days",
            names=f"{_SAFETY_DAYS},recommended safety days",
            loose="days",
            required=True,
            measure="days",
        ),
    ),
)
