"""The usual systems' own headers and words. Each is applied, or asked about; none is passed over."""

import pytest

from tests.intake.helpers import CLEAN, CLEAN_SALES, ORDERS, PRODUCTS, SALES, SUPPLIERS, rows

PAST = ("2024-01-29", "2024-01-30", "2024-01-31")


def product(folder, *names):
    return folder.tables().products.loc[0, list(names)].tolist()


def with_column(folder, header, ordinary, other):
    folder.write("sales", f"{SALES},{header}", f"2024-01-30,A,50,{ordinary}", f"2024-01-31,A,5,{other}")


@pytest.mark.parametrize(
    ("header", "ordinary", "other", "units"),
    [
        ("Belegstatus", "Auftrag", "Abgebrochen", 50),
        ("Etat", "Vente", "ANNULE", 50),
        ("Storno", "0", "1", 50),
        ("void_ind", "N", "Y", 50),
        ("Cancellation Date", "", "2024-02-01", 50),
        ("Tipo documento", "Factura", "Nota de credito", 45),
        ("Belegart", "Verkaufsrechnung", "Verkaufsgutschrift", 45),
    ],
)
def test_marks_in_other_words_and_languages_are_applied(folder, header, ordinary, other, units):
    with_column(folder, header, ordinary, other)
    assert folder.tables().sales["quantity"].sum() == units


@pytest.mark.parametrize(
    ("header", "ordinary", "other", "remedy"),
    [
        ("Posted", "1", "0", "filters.sales.Posted"),
        ("BWART", "601", "311", "filters.sales.BWART"),
        ("Memo", "Mug", "Voided", "columns.sales.cancelled"),
        ("Amount", "450.00", "(45.00)", "look like credit notes"),
        ("Invoice No", "INV-1", "CN-1", "look like credit notes"),
        ("Returned", "0", "1", "If 1 means yes"),
    ],
)
def test_other_signs_of_rows_that_are_no_sales_are_asked_about(folder, header, ordinary, other, remedy):
    with_column(folder, header, ordinary, other)
    [warning] = folder.said("warning").splitlines()
    assert (f"column {header}" in warning, remedy in warning) == (True, True)


@pytest.mark.parametrize(
    ("headers", "cells", "field", "value"),
    [
        ("Item Discontinued", "1", "discontinued", True),
        ("Actif", "FAUX", "discontinued", True),
        ("Active Flag", "1", "discontinued", False),
        ("Artikelstatus", "Auslauf", "discontinued", True),
        ("Quantité réservée", "7", "committed", 7),
        ("Beschaffungszeit", "21T", "lead_time_days", 21),
        ("Reorder Pt (Min),Max", "5,9", "order_up_to", 9),
        ("Weight Per Unit,Weight UOM", "350,Gram", "unit_weight", 0.35),
        ("Variant Grams,Variant Weight Unit", "350,lb", "unit_weight", 0.35),
    ],
)
def test_a_products_terms_in_other_words(folder, headers, cells, field, value):
    folder.write("products", f"{PRODUCTS},{headers}", f"A,S,1,1,40,{cells}")
    assert product(folder, field) == [value]


@pytest.mark.parametrize(
    ("headers", "cells", "units", "warned"),
    [
        ("Gelieferte Menge", "450", 50, False),
        ("POStatus", "Closed", 0, False),
        ("Received", "Yes", 0, False),
        ("Qty. to Receive,Quantity Received", "0,100", 400, True),
        ("Billing Status", "Fully Billed", 500, True),
        ("Balance", "2500", 500, True),
        ("Received,Open Qty", "100,50", 50, True),
        ("state,qty_received", "done,0", 0, True),
        ("Qty In", "450", 500, True),
    ],
)
def test_what_is_still_on_order_in_other_words(folder, headers, cells, units, warned):
    folder.write("open_orders", f"{ORDERS},{headers}", f"A,500,2024-02-09,{cells}")
    assert (folder.tables().open_orders["quantity"].sum(), bool(folder.said("warning"))) == (units, warned)


def test_a_bare_date_beside_a_due_date_is_the_day_of_the_order(folder):
    folder.write("open_orders", "Date,Required By,Item Code,Qty", "2024-01-20,2024-02-09,A,5")
    assert rows(folder.tables().open_orders) == [("A", 5, "2024-02-09")]


def test_german_exports_need_no_mapping(folder):
    folder.remove("products", "suppliers", "sales")
    folder.write("Artikel", "Nr.;Beschreibung;Lagerbestand;Einstandspreis;Kreditorennr.", "A;Becher;40;2,50;S")
    folder.write("Kreditoren", "Nr.;Name;Beschaffungszeit", "S;Ton AG;2W")
    folder.write("Umsatz", "Buchungsdatum;Artikelnr.;Menge", "31.01.2024;A;4")
    assert product(folder, "on_hand", "unit_cost") == [40, 2.5]
    assert (folder.sales(), folder.tables().suppliers.loc[0, "lead_time_days"]) == ([("A", "2024-01-31", 4)], 14)


def test_odoos_field_names(folder):
    folder.write(
        "products", "default_code,seller_ids/partner_id,standard_price,qty_available,outgoing_qty", "A,S,1,40,9"
    )
    folder.write("sales", "order_id/date_order,product_id,product_uom_qty,qty_invoiced", "2024-01-31,[A] Mug,4,0")
    assert (product(folder, "on_hand", "committed"), folder.sales()) == ([40, 9], [("A", "2024-01-31", 4)])


def test_an_invoiced_quantity_beside_an_ordered_one_is_asked_about(folder):
    folder.write("sales", "Date,SKU,Qty Ordered,Qty Invoiced", "2024-01-31,A,4,3")
    assert "not 'Qty Ordered'" in folder.said("warning")


def test_erpnexts_child_rows_count_in_stock_units(folder):
    header = "ID,Date,ID (Items),Item (Items),Quantity (Items),UOM (Items),UOM Conversion Factor (Items)"
    folder.write("sales", f"{header},Qty as per Stock UOM (Items)", "S1,2024-01-31,1a,A,4,Nos,1,4", ",,2b,B,1,Box,6,6")
    assert folder.sales() == [("A", "2024-01-31", 4), ("B", "2024-01-31", 6)]


def test_business_centrals_credit_memos_are_taken_off_its_invoices(folder):
    folder.remove("sales")
    header = "Document No.,Type,No.,Quantity,Posting Date,Shipment Date"
    folder.write("Posted Sales Invoice Lines", header, *(f"1,Item,A,5,{day},{day}" for day in PAST))
    folder.write("Posted Sales Credit Memo Lines", header, f"2,Item,A,2,{PAST[2]},{PAST[2]}")
    assert [units for *_, units in folder.sales()] == [5, 5, 3]
    [warning] = folder.said("warning").splitlines()
    assert "taken for credit notes" in warning


def test_a_fault_in_credit_notes_that_nobody_named_refuses_nothing(folder):
    folder.write("credit_notes", SALES, "2024-01-31,A,some")
    assert folder.sales() == CLEAN_SALES
    assert "'some' is not a number. Correct it. The file is not used until then." in folder.said("warning")


@pytest.mark.parametrize("name", ["sales credit memos", "sales and credit memos"])
def test_the_only_sales_are_never_credit_notes(folder, name):
    folder.remove("sales")
    folder.write(name, *CLEAN["sales"])
    assert folder.sales() == CLEAN_SALES


def test_quickbooks_reports_have_products_as_headings(folder):
    header = "Product/Service Name,SKU,Type,Purchase Cost,Quantity On Hand,Preferred Vendor"
    folder.write("products", header, "Home:Mug,A,Inventory,2,40,S", "Cup,B,Inventory,4,30,S", "Hours,H,Service,0,0,")
    lines = ["Home,,,", "  Mug,,,", ",2024-01-29,Invoice,3", ",2024-01-31,Invoice,4", "  Total for Mug,,,7", ",,,"]
    lines += ["B (Cup),,,", ",2024-01-30,Invoice,5", "Total for B (Cup),,,5", "TOTAL,,,12"]
    folder.write("sales", "Sales by Product/Service Detail,,,", ",Date,Transaction Type,Qty", *lines)
    assert (folder.sales(), folder.said("warning")) == (CLEAN_SALES, "")
    assert list(folder.tables().products["product_id"]) == ["A", "B"]


def test_a_bill_of_materials_may_make_several_kits(folder):
    folder.write("sales", SALES, "2024-01-31,K,3")
    folder.write("boms", "Product,Quantity,Component,Component Qty", "K,10,A,20")
    assert folder.sales() == [("A", "2024-01-31", 6)]


def test_a_suppliers_terms_in_another_language(folder):
    folder.write("suppliers", f"{SUPPLIERS},Jour de commande,Mindestbestellwert", "S,14,0.9,mardi,900")
    assert folder.tables().suppliers.loc[0, ["order_weekday", "min_order_value"]].tolist() == [1, 900]


def test_a_minimum_weight_without_weights_is_a_warning(folder):
    folder.write("suppliers", f"{SUPPLIERS},min_order_weight", "S,14,0.9,900")
    assert folder.tables().suppliers["min_order_weight"].isna().all()
    assert "'A', 'B' have no unit_weight" in folder.said("warning")


@pytest.mark.parametrize("name", ["customer_orders", "closures", "events", "kits", "product_suppliers", "batches"])
def test_a_failed_export_of_an_optional_table_is_a_warning(folder, name):
    folder.write(name)
    assert folder.said("warning") == f"{name}.csv: It was not read. It is empty."
