"""Words in the headers of columns that cannot change an order. Any other column that is not used is asked about."""

from jrp_dagster.schema.field import each

# One of these anywhere in a header is enough, unless one of `TERMS` is there too.
ANYWHERE = (
    r"\w*address,addr,street,city,town,zip,post ?code,postal,province,county,country,latitude,longitude,e ?mail,"
    r"\w*phone,mobile,fax,url,website,homepage,image,photo,picture,thumbnail,barcode,bar code,ean,upc,gtin,isbn,asin,"
    "mpn,seo,metafield,google shopping,tax,taxe,taxable,vat,gst,hsn,hs code,commodity code,tariff,customs,iban,bic,"
    "swift,bank,registration,posting group,description,desc,html,colou?r,marketing,gift card,requires shipping,"
    "published,featured,visibility,favou?rite,warranty,(?:payment|pay) (?:method|type|mode),mode of payment,tender,"
    r"guid,rowguid,uuid,\w*adresse,strasse,plz,ort,land,telefon,mwst,ust,farbe,zahlungsart,ville,pays,tva,couleur,"
    "direccion,ciudad,pais,iva,\\w*adres,straat,(?:woon)?plaats,telefoon,btw,kleur,betaalwijze,omschrijving"
)
TERMS = "qty,quantity,units,stock,days,lead,min,minimum,moq,hold"

# Failing that, a header must be made of nothing but the words below: "Customer Group", but not "Customer Stock".
_FILLERS = (
    "product,item,article,artikel,part,sku,variant,record,internal,external,parent,main,primary,default,sub,full,short,"
    "long,first,last,alt,old,search,display,the,of,our,your"
)
_DOCUMENTS = (
    "order,invoice,document,doc,transaction,txn,entry,header,detail,lineitem,delivery,batch,lot,serial,beleg,rechnung,"
    "factuur"
)
IDENTIFIERS = (
    "id,no,nr,num,number,#,ref,reference,code,key,name,title,handle,slug,index,unnamed,line,row,po,purchase order,bin,"
    "pos,regel,naam,nummer,bezeichnung,nom,nombre,beschreibung,designation,belegnr,rechnungsnr,rechnungsnummer"
)
# These may follow a subject, as in "Customer Type".
ASPECTS = "type,method,mode,term,group,class,date,time,at,on,by,when,value,amount,total,person,format"
_EVERYWHERE = (
    "note,comment,memo,remark,tag,label,brand,manufacturer,mfr,author,publisher,category,categories,group,family,"
    "department,dept,division,segment,collection,style,shade,size,gender,flavour,flavor,option,attribute,abc,xyz,"
    "region,territory,market,buyer,purchaser,planner,user,responsible,manager,contact,employee,account,gl,cost center,"
    f"cost centre,payment,incoterm,{each('ship,shipping,shipment,delivery,transport', 'via,mode,method,service,term')},"
    "ship type,shipping type,carrier,courier,shipper,shipping agent,tracking,awb,created,creation,added,modified,"
    f"updated,edited,write date,create date,{each('date', 'created,added,modified,updated')},language,activities,"
    f"{each('entered,sold,approved,requested,ordered', 'by')},bemerkung,kommentar,marke,hersteller,warengruppe,"
    "ansprechpartner,zahlungsbedingung,versandart,marque,marca,opmerking,merk,artikelgroep,verzendwijze"
)
_MONEY = (
    "price,rate,cost,cogs,amount,total,subtotal,value,revenue,margin,profit,discount,fee,commission,freight,duties,"
    "net,gross,extended,ext,unit price,selling price,unit selling price,unit cost,direct unit cost,list,retail,excl,"
    "incl,ex,inc,%,pct,percent,currency,exchange rate,usd,eur,gbp,$,€,£,weight,volume,term,preis,einzelpreis,betrag,"
    "gesamt,netto,brutto,umsatz,rabatt,prix,montant,precio,importe,prijs,bedrag,totaal,omzet,korting"
)
_CUSTOMER = (
    "customer,cust,client,member,company name,consignee,recipient,sold to,sell to,bill to,ship to,billing,shipping,"
    f"{each('billing,shipping,ship', 'company,state')},salesperson,sales person,sales rep,rep,sales team,cashier,clerk,"
    "owner,register,till,device,card,paid,coupon,risk level,receipt no,receipt number,order priority,"
    f"{each('sale,sales', 'order no,order number,order id,price,amount,value,total,dollars')},net sales,gross sales,"
    "total sales,balance,outstanding balance,compare at,kunde,kunden,vertreter,cliente,klant,debiteur,verkoper"
)
_SUPPLIER = "supplier,vendor,lieferant,fournisseur,proveedor,leverancier"
_CALENDAR = "date,time,timestamp,year,quarter,month,week,weekday,day,hour,period,fiscal,season"
_GOODS = (
    f"{_SUPPLIER},{each('sale,sales,selling,sell,retail,wholesale,list,regular,unit,variant,compare at', 'price')},"
    f"msrp,rrp,{each('stock,inventory,total,asset', 'value')},margin,markup,profit,%,length,width,height,depth,"
    f"dimension,shelf no,aisle,rack,{each('income,expense,asset,inventory asset,cogs', 'account')},costing method,"
    f"inventory tracker,{each('last', 'sold,sale,count,counted')},store format,format,model,year,verkaufspreis,"
    "prix de vente,cost is adjusted"
)
_OWN = {
    "sales": f"{_MONEY},{_CUSTOMER},{_SUPPLIER},{_CALENDAR}",
    "forecast": f"{_MONEY},{_SUPPLIER},{_CALENDAR}",
    "customer_orders": f"{_MONEY},{_CUSTOMER},{_SUPPLIER},order date",
    "open_orders": f"{_MONEY},{_SUPPLIER},shipping cost,container no,vessel",
    "lead_times": f"{_MONEY},{_SUPPLIER},qty,quantity,sku,product,item",
    "batches": f"{_GOODS},batch,lot",
    "products": _GOODS,
    "product_suppliers": _GOODS,
    "suppliers": f"{_SUPPLIER},company,state,balance,balance due,open balance,credit limit,credit rating,term",
}
_OTHERWISE = f"{_SUPPLIER},reason,event,promotion,campaign,holiday"
# These are harmless only as a whole header: a "Price" is what the product sells for, but a "Supplier Price" is not.
ALONE = "price,material,class,web,port"

# A value that matters under any header, as "Drop ship" does among ship methods.
TELLING_VALUES = (
    "credit note,credit memo,refund,discontinued,obsolete,do not reorder,do not order,end of life,drop ship,"
    "drop shipment,drop shipping,direct ship,direct delivery,special order,make to order,non stock,consignment,"
    f"{each('direct from,ships from', 'vendor,supplier,manufacturer')},"
    "transfer,stock transfer,intercompany,sample,scrap,write off,quarantine,quarantined,damaged,expired"
)
# These matter even among other words, of a value or a header: "damaged, do not sell", or "Dropship Address".
TELLING_PHRASES = (
    "discontinued,obsolete,do not reorder,do not order,do not sell,do not use,end of life,drop ship,drop shipment,"
    "drop shipping,special order,make to order,consignment,intercompany,quarantine,quarantined,damaged,expired,blocked,"
    "on hold,recalled"
)
# On a purchase order, these say that the goods are meant for one customer.
NEVER_HARMLESS = {"open_orders": "sales? order,so,customer order"}
# Values that raise no question under any header.
ORDINARY_VALUES = (
    "active,normal,standard,default,ok,good,buy,stock,stocked,inventory,available,unrestricted,released,sellable,each,"
    "ea,pcs,deny,manual,purchase"
)
# A "no" raises none either, except under these headers, where a "yes" does not.
YES_IS_ORDINARY = (
    "posted,confirmed,approved,released,stocked,stock item,stockable,storable,sellable,saleable,can be sold,track,"
    "tracked,maintain stock,manage stock,replenish,valid,usable,nettable,include,in stock,available,active,enabled,"
    "open,to receive,to deliver,outstanding,remaining,left,inventory item,invnt item,prchse item"
)
# One sale may have a document at each of these stages, so a table with several of them may count it twice.
STAGES = ("order,sales order", "shipment,sales shipment", "invoice,sales invoice,customer invoice,tax invoice")


def fillers(table: str) -> str:
    """List the words that say nothing by themselves. "Order" is one only where the rows are lines of orders."""
    return _FILLERS if table in ("products", "product_suppliers", "suppliers") else f"{_FILLERS},{_DOCUMENTS}"


def subjects(table: str) -> str:
    """List the things that a column of this table may describe without changing the order."""
    return f"{_EVERYWHERE},{_OWN.get(table, _OTHERWISE)}"
