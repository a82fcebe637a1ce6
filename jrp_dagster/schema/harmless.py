"""Words in the headers of columns that cannot change an order. Any other column that is not used is asked about."""

from jrp_dagster.schema.field import each

# One of these anywhere in a header is enough, unless one of `TERMS` is there too.
ANYWHERE = (
    r"address,addr,street,city,town,zip,post ?code,postal,province,county,country,latitude,longitude,e ?mail,\w*phone,"
    "mobile,fax,url,website,homepage,image,photo,picture,thumbnail,barcode,bar code,ean,upc,gtin,isbn,asin,mpn,seo,"
    "metafield,google shopping,tax,taxe,taxable,vat,gst,hsn,tariff,customs,iban,bic,swift,bank,posting group,"
    "description,desc,html,colou?r,marketing,gift card,requires shipping,published,featured,visibility,favou?rite,"
    "payment method,payment type,pay method,tender,guid,rowguid,uuid,adresse,strasse,plz,ort,land,telefon,mwst,ust,"
    "farbe,zahlungsart,ville,pays,tva,couleur,direccion,ciudad,pais,iva"
)
TERMS = "qty,quantity,units,stock,days,lead,min,minimum,moq,hold"

# Failing that, a header must be made of nothing but the words below: "Customer Group", but not "Customer Stock".
FILLERS = (
    "product,item,article,material,part,sku,variant,line,lineitem,order,invoice,document,doc,transaction,txn,entry,row,"
    "record,header,detail,internal,external,parent,main,primary,default,sub,full,short,search,display,the,of,our,your"
)
IDENTIFIERS = (
    "id,no,nr,num,number,#,ref,reference,code,key,name,title,handle,slug,index,unnamed,nummer,bezeichnung,nom,nombre,"
    "line,row,beschreibung,designation,belegnr,rechnungsnr,rechnungsnummer"
)
# These may follow a subject, as in "Payment Method".
ASPECTS = "type,method,mode,status,state,term,group,class,date,time,at,on,by,when,value,amount,total,person,format"
_EVERYWHERE = (
    "note,comment,memo,remark,tag,label,brand,manufacturer,mfr,category,categories,group,family,department,dept,"
    "division,segment,collection,style,shade,size,gender,flavour,flavor,model,option,attribute,abc,xyz,region,territory,"
    "buyer,purchaser,planner,owner,user,responsible,manager,contact,employee,account,payment,incoterm,"
    "ship via,ship mode,ship method,shipping method,shipment method,delivery method,ship type,shipping type,carrier,"
    "shipper,shipping agent,tracking,created,creation,modified,updated,edited,write date,create date,language,"
    "bemerkung,kommentar,marke,hersteller,zahlungsbedingung,versandart,marque,marca"
)
_MONEY = (
    "price,rate,cost,cogs,amount,total,subtotal,value,revenue,margin,profit,discount,fee,commission,freight,shipping,"
    "net,gross,extended,ext,unit price,unit cost,list,retail,excl,incl,ex,inc,%,pct,percent,currency,exchange rate,"
    "usd,eur,gbp,$,€,£,weight,volume,preis,einzelpreis,betrag,umsatz,rabatt,prix,montant,precio,importe"
)
_CUSTOMER = (
    "customer,cust,client,member,sold to,bill to,ship to,billing,shipping company,billing company,po,salesperson,"
    "sales person,sales rep,rep,sales team,cashier,clerk,register,till,card,paid,coupon,risk level,receipt no,"
    f"{each('sale,sales', 'order no,order number,order id,price,amount,value,total,dollars')},net sales,gross sales,"
    "total sales,balance,compare at,kunde,kunden,cliente"
)
_SUPPLIER = "supplier,vendor,lieferant,fournisseur,proveedor"
_CALENDAR = "date,time,timestamp,year,quarter,month,week,weekday,day,hour,period,fiscal,season,due date,ship date"
_GOODS = (
    f"{_SUPPLIER},{each('sale,sales,selling,sell,retail,list,regular,unit,variant,compare at', 'price')},msrp,rrp,"
    f"{each('stock,inventory,total,asset', 'value')},margin,markup,length,width,height,depth,dimension,shelf no,aisle,"
    f"rack,bin,{each('income,expense,asset,inventory asset,cogs', 'account')},costing method,inventory tracker,"
    f"{each('last', 'sold,sale,count,counted,modified,updated,edited')},store format,format,verkaufspreis,prix de vente"
)
_SALES = f"{_MONEY},{_CUSTOMER},{_SUPPLIER},{_CALENDAR}"
_OWN = {
    "sales": _SALES,
    "forecast": f"{_MONEY},{_SUPPLIER},{_CALENDAR}",
    "customer_orders": f"{_MONEY},{_CUSTOMER},{_SUPPLIER},order date",
    "open_orders": f"{_MONEY},{_SUPPLIER},po,purchase order",
    "lead_times": f"{_MONEY},{_SUPPLIER},po,purchase order,qty,quantity,sku,product,item",
    "products": _GOODS,
    "product_suppliers": _GOODS,
    "suppliers": f"{_SUPPLIER},company,state,balance,credit limit,rating,term",
}
_OTHERWISE = f"{_SUPPLIER},reason,event,promotion,campaign,holiday"

# A value that matters under any header, as "Drop ship" does among ship methods.
TELLING_VALUES = (
    "credit note,credit memo,refund,discontinued,obsolete,do not reorder,do not order,end of life,drop ship,"
    "drop shipment,drop shipping,direct ship,direct delivery,special order,make to order,non stock,consignment,"
    "transfer,stock transfer,intercompany,sample,scrap,write off,quarantine,quarantined,damaged,expired"
)
# Values that raise no question under any header.
ORDINARY_VALUES = "active,normal,standard,default,ok,good,buy,stock,stocked,inventory,each,ea,pcs,deny,manual"
# A "no" raises none either, except under these headers, where a "yes" does not.
YES_IS_ORDINARY = (
    "posted,confirmed,approved,released,stocked,stock item,stockable,storable,sellable,saleable,can be sold,track,"
    "tracked,maintain stock,manage stock,replenish,valid,usable,nettable,include,in stock,available,active,enabled,"
    "open,to receive,to deliver,outstanding,remaining,left"
)


def subjects(table: str) -> str:
    """The things that a column of this table may describe without changing the order."""
    return f"{_EVERYWHERE},{_OWN.get(table, _OTHERWISE)}"
