"""Headers and status words as German, French, Spanish, Italian, Dutch and Portuguese systems write them.

Each stands for its English term wherever a table's declaration has that term. Accents do not count.
"""

TRANSLATIONS = {
    # Who and what
    "item no": "artikelnr,artikelnummer,art nr,code article,référence article,código artículo,cód producto,"
    "nº producto,codice articolo,artikelcode,código do produto",
    "internal reference": "interne referenz,référence interne,referencia interna,riferimento interno,"
    "interne referentie",
    "article": "artikel,produkt,produit,producto,artículo,prodotto,articolo,produto",
    "order lines product": "auftragspositionen produkt,lignes de commande produit,líneas del pedido producto",
    "no": "nr,n°,nº",
    "description": "beschreibung,bezeichnung,désignation,descripción,descrizione,omschrijving,descrição",
    "vendor no": "kreditorennr,lieferantennr,lieferantennummer,n° fournisseur,code fournisseur,nº proveedor",
    "supplier": "lieferant,kreditor,fournisseur,proveedor,fornitore,leverancier,fornecedor",
    "vendors vendor": "lieferanten lieferant,fournisseurs fournisseur,proveedores proveedor",
    "order reference": "auftragsreferenz,belegnr,auftragsnummer,référence de commande,referencia del pedido",
    "batch no": "charge,chargennr,chargennummer,numéro de lot,lote,lotto,partijnummer",
    "location code": "lagerortcode,code magasin,cód almacén",
    "warehouse": "lager,lagerhaus,werk,entrepôt,almacén,bodega,magazzino,magazijn,armazém,depósito",
    "storage location": "lagerort,emplacement,ubicación,ubicazione,locatie",
    "branch": "filiale,niederlassung,standort,magasin,tienda,sucursal,vestiging,filial",
    "unit of measure": "einheit,maßeinheit,unité de mesure,unidad de medida,unità di misura,eenheid",
    "currency": "währung,währungscode,devise,moneda,divisa,valuta,moeda",
    # When
    "date": "datum,fecha,data",
    "posting date": "buchungsdatum,date comptabilisation,fecha registro,boekingsdatum",
    "document date": "belegdatum,rechnungsdatum,date de facture,fecha de factura,factuurdatum",
    "order date": "auftragsdatum,bestelldatum,date de commande,fecha de pedido,data ordine,orderdatum",
    "delivery date": "lieferdatum,liefertermin,date de livraison,fecha de entrega,data di consegna,leverdatum",
    "lead time": "lieferzeit,beschaffungszeit,wiederbeschaffungszeit,wbz,délai,délai de livraison,plazo de entrega,"
    "tiempo de entrega,tempo di consegna,levertijd,prazo de entrega",
    "shelf life": "haltbarkeit,durée de vie,durée de conservation,vida útil,houdbaarheid",
    "order day": "bestelltag,bestelltage,jour de commande,día de pedido,besteldag,besteldagen",
    "closed from": "geschlossen von,betriebsferien von,fermé du,cerrado desde,gesloten van",
    "closed to": "geschlossen bis,betriebsferien bis,fermé au,cerrado hasta,gesloten tot",
    "expiry date": "mhd,mindesthaltbarkeitsdatum,verfallsdatum,ablaufdatum,date de péremption,date d'expiration,dluo,"
    "dlc,fecha de caducidad,caducidad,fecha de vencimiento,data di scadenza,scadenza,tht,vervaldatum,"
    "houdbaarheidsdatum,validade",
    "valid from": "gültig ab,gültig von,valable du,válido desde,valido dal,geldig vanaf",
    "valid to": "gültig bis,valable jusqu'au,válido hasta,valido al,geldig tot",
    "from": "von,du,desde,dal,van",
    "to": "bis,au,hasta,al,tot",
    # How much
    "quantity": "menge,anzahl,quantité,qté,cantidad,quantità,aantal,quantidade",
    "order lines quantity": "auftragspositionen menge,lignes de commande quantité,líneas del pedido cantidad",
    "cost": "kosten,einstandspreis,einkaufspreis,ek preis,coût,coût unitaire,prix d'achat,coste,costo,coste unitario,"
    "kostprijs,inkoopprijs,custo",
    "selling price": "verkaufspreis,vk preis,prix de vente,precio de venta,prezzo di vendita,verkoopprijs",
    "on hand": "bestand,lagerbestand,vorrätige menge,quantité en stock,existencias,cantidad a mano,giacenza,voorraad,"
    "estoque",
    "reserved": "reserviert,reservierte menge,menge in auftrag,réservé,quantité réservée,reservado,"
    "cantidad reservada,impegnato,gereserveerd",
    "available": "verfügbar,verfügbarer bestand,disponible,disponibile,beschikbaar,disponível",
    "on order": "bestellt,menge in bestellung,en commande,in bestelling",
    "qty delivered": "geliefert,gelieferte menge,bereits gelief menge,quantité livrée,cantidad entregada",
    "qty received": "erhalten,erhaltene menge,reçu,quantité reçue,recibido,cantidad recibida,ricevuto,ontvangen",
    "outstanding": "restmenge,restbestellungsmenge,offene menge,reste à livrer,quantité restante,cantidad pendiente",
    "min order qty": "mindestbestellmenge,minimale losgröße,quantité minimum de commande,cantidad mínima de pedido,"
    "minimale bestelhoeveelheid",
    "order multiple": "verpackungseinheit,vpe,losgrößenrundungsfaktor,colisage,unidades por caja",
    "purchase unit": "einkaufseinheit,bestelleinheit,unité d'achat,unidad de compra,inkoopeenheid",
    "conversion factor": "umrechnungsfaktor,faktor,facteur de conversion,factor de conversión",
    "reorder point": "meldebestand,point de commande,punto de pedido,punto di riordino,bestelpunt",
    "min stock": "mindestbestand,minimalbestand,min menge,stock minimum,quantité min,stock mínimo,scorta minima",
    "max stock": "höchstbestand,maximalbestand,stock maximum,stock máximo,scorta massima",
    "max qty": "max menge,quantité max,cantidad máxima",
    "safety stock": "sicherheitsbestand,stock de sécurité,stock de seguridad,veiligheidsvoorraad",
    "min order value": "mindestbestellwert,montant minimum de commande,importe mínimo,minimale orderwaarde",
    "min weight": "mindestgewicht,poids minimum,peso mínimo",
    "weight": "gewicht,poids,peso",
    "replaced by": "nachfolger,nachfolgeartikel,ersetzt durch,remplacé par,reemplazado por,sustituido por,"
    "sostituito da,vervangen door",
    "component": "komponente,composant,componente",
    # What a row is
    "sale": "verkauf,verkaufsauftrag,auftrag,vente,bon de commande,venta,pedido de venta,vendita,verkoop,venda",
    "invoice": "rechnung,verkaufsrechnung,ausgangsrechnung,facture,facture client,factura,fattura,factuur,fatura",
    "cancelled": "storno,storniert,abgebrochen,annulé,annulée,cancelado,cancelada,anulado,anulada,annullato,"
    "annullata,geannuleerd",
    "draft": "entwurf,brouillon,borrador,bozza,rascunho",
    "quote": "angebot,devis,presupuesto,preventivo,offerte",
    "credit note": "gutschrift,verkaufsgutschrift,kundengutschrift,rechnungskorrektur,avoir,avoir client,"
    "note de crédit,nota de crédito,abono,factura rectificativa,nota di credito,creditnota,creditfactuur",
    "return": "retoure,rücksendung,retour,devolución,reso,devolução",
    "completed": "erledigt,abgeschlossen,terminé,clôturé,completado,cerrado,chiuso,afgerond",
    "discontinued": "auslauf,auslaufartikel,ausgelaufen,obsolète,descatalogado,descontinuado,obsoleto,vervallen",
    "inactive": "inaktiv,deaktiviert,archiviert,inactif,archivé,inactivo,archivado,archiviato,inactief,inativo",
    "blocked": "gesperrt,einkauf gesperrt,bloqué,bloqueado,bloccato,geblokkeerd",
    "quarantine": "quarantäne,sperrbestand,quarantaine,cuarentena,quarantena,quarentena",
    "damaged": "beschädigt,defekt,endommagé,dañado,danneggiato,beschadigd,danificado",
    "drop ship": "streckenartikel,streckengeschäft,direktlieferung,livraison directe,envío directo,consegna diretta",
    "special order": "spezialauftrag,sonderbestellung,commande spéciale,pedido especial,ordine speciale",
    "stocked": "lagerartikel,lagerhaltig,bestandsgeführt,voorraadartikel,voorraadhoudend,géré en stock",
    "active": "aktiv,actif,activo,attivo,actief,ativo",
    "promotion": "aktion,promoción,promozione,actie,promoção",
    "service": "dienstleistung,servicio,servizio,dienst,serviço",
}
