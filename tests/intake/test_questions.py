"""Columns that no field takes: the harmless ones are passed over, and each file asks once about the others."""

import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from jrp_dagster.intake.cells import column
from jrp_dagster.intake.questions import columns
from tests.intake.helpers import ORDERS, PRODUCTS, SALES, SUPPLIERS, assert_same, offers, said, series


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "headers", "cells"),
    [
        ("sales", "Ship Via,Payment Method,Customer Name,Order No,Line", ["Road,Card,Ann,7,1", "Air,Transfer,Bo,8,2"]),
        ("sales", "UnitPrice,Net Amount,Discount %,VAT,Sales Rep", ["2,6,0,1,Al", "3,9,10,2,Jo"]),
        ("sales", "Paid at,Firm,Rush,Blank", ["2024-02-01,Ours,No,", "2024-02-03,Ours,No,"]),
        ("sales", "Factuurnummer,Debiteur,Prijs,BTW,Plaats", ["F1,1001,2,21,Ede", "F2,1002,3,9,Oss"]),
        ("sales", "Belegnummer,Pos,Gesamtpreis,Vertreter", ["RE1,1,20,AB", "RE2,2,30,CD"]),
        ("products", "Variant Barcode,Brand,Image Src,Taxable,Created On", ["40,X,a,yes,2020-01-01", "41,Y,b,no,"]),
        ("products", "Supplier Part No,Retail Price,Can be Sold,Spoilt", ["x1,9,yes,0", "x2,8,yes,0"]),
        ("suppliers", "Contact,Phone,Payment Terms,Address 1,Status", ["Al,123,Net 30,High St,Active"]),
        ("open_orders", "PO,Vendor Name,Line Total,Tracking No", ["5,Acme,20,Z1", "6,Acme,30,Z2"]),
    ],
)
def test_names_addresses_and_the_like_raise_no_question(folder, table, headers, cells):
    header, *own = {
        "sales": (SALES, "2024-01-30,A,3", "2024-01-31,A,4"),
        "products": (PRODUCTS, "A,S,1,1,1", "B,S,1,1,1"),
        "suppliers": (SUPPLIERS, "S,14,0.9"),
        "open_orders": (ORDERS, "A,5,2024-02-09", "B,5,2024-02-09"),
    }[table]
    folder.write(table, f"{header},{headers}", *map(",".join, zip(own, cells, strict=True)))
    assert folder.said("warning") == ""


def test_a_file_asks_once_with_the_largest_stake_first_and_ignore_settles_it(folder):
    lines = ["2024-01-29,A,3,X,,Road", "2024-01-30,B,500,,Y,Air", "2024-01-31,A,4,,,Road"]
    folder.write("sales", f"{SALES},ZZ_A,Customer Owned,Ship Via", *lines)
    inputs = folder.read()
    [warning] = said(inputs.problems, "warning").splitlines()
    assert warning.index("'Customer Owned', with 500 unit(s)") < warning.index("'ZZ_A', with 3 unit(s)")
    assert ("'Y' (500), '' (7)" in warning, "Ship Via" in warning) == (True, False)
    settled = folder.read(offers(warning)[-1])
    assert said(settled.problems, "warning") == ""
    assert_same(settled.tables, inputs.tables)


def test_a_column_that_appears_later_is_asked_about_and_the_offer_keeps_the_earlier_answers(folder):
    folder.write("products", f"{PRODUCTS},Old,At Fairs", "A,S,1,1,40,x,12", "B,S,1,1,30,y,9")
    warning = folder.said("warning", "ignore.products=old")
    assert ("'At Fairs', with 21 unit(s)" in warning, "'Old'" in warning) == (True, False)
    assert offers(warning) == ['ignore.products=["old", "At Fairs"]']


def test_ignoring_a_status_column_does_not_bring_back_its_cancelled_rows(folder):
    folder.write("sales", f"{SALES},Status", "2024-01-31,A,1,Paid", "2024-01-31,A,2,Odd", "2024-01-31,A,4,Void")
    for offer in offers(folder.said("warning")):
        assert (folder.sales(offer), folder.said("warning", offer)) == ([("A", "2024-01-31", 3)], "")


def test_an_ignored_header_is_not_taken_for_a_field(folder):
    folder.write("products", f"{PRODUCTS},Reserved", "A,S,1,1,40,7")
    assert folder.tables("ignore.products=Reserved").products.loc[0, "committed"] == 0


def test_a_mapping_settles_the_column_that_it_names_and_the_one_that_it_replaces(folder):
    folder.write("products", f"{PRODUCTS},Gebinde,Lot Size", "A,S,1,1,40,6,4", "B,S,1,1,40,6,4")
    assert folder.said("warning", "columns.products.lot_size=Gebinde") == ""


def test_a_suggested_filter_lists_every_value(folder):
    values = ["a", 'b"]', "", *"cdefghijklmnopq"]
    lines = ("2024-01-31,A,1," + ('"b""]"' if "]" in value else value) for value in values * 2)
    folder.write("sales", f"{SALES},Pool", *lines)
    offer = offers(folder.said("warning"))[0]
    assert sorted(folder.settings(offer).filters["sales"]["Pool"]) == sorted(values)
    assert folder.sales(offer) == [("A", "2024-01-31", 36)]


def test_a_filter_may_leave_no_open_order_and_warns_when_it_drops_ordinary_ones(folder):
    folder.write("open_orders", f"{ORDERS},Status", "A,5,2024-02-09,Parked")
    assert folder.tables("filters.open_orders.Status=[]").open_orders.empty
    folder.write("open_orders", f"{ORDERS},Status", "A,5,2024-02-09,Parked", "A,7,2024-02-09,Confirmed")
    assert "'Confirmed', which look like open orders" in folder.said("warning", "filters.open_orders.Status=Parked")
    assert folder.said("warning", "filters.open_orders.Status=Parked", "ignore.open_orders=Status") == ""


def test_the_warning_on_a_draft_order_says_what_makes_it_count(folder):
    statuses = {"RFQ": 1, "Open": 2, "Cancelled": 4, "Closed": 8}
    folder.write("open_orders", f"{ORDERS},State", *(f"A,{units},2024-02-09,{it}" for it, units in statuses.items()))
    [offer] = offers(folder.said("warning"))
    assert (folder.tables(offer).open_orders["quantity"].sum(), folder.said("warning", offer)) == (3, "")


def test_further_days_are_asked_about_and_can_be_added_to_the_lead_time(folder):
    folder.write("suppliers", f"{SUPPLIERS},Days to Approve,Inspection Days", "S,14,0.9,4,3")
    warning = folder.said("warning")
    assert "12 unit(s) of sales" in warning
    offer = offers(warning)[0]
    assert (folder.tables(offer).suppliers.loc[0, "lead_time_days"], folder.said("warning", offer)) == (21, "")


def test_columns_can_be_taken_off_the_stock_or_make_up_what_is_on_order(folder):
    folder.write("products", f"{PRODUCTS},At Fairs,Ship 1,Ship 2", "A,S,1,1,40,15,1,2", "B,S,1,1,30,,,")
    tables = folder.tables("subtract.products.on_hand=At Fairs", 'add.products.on_order=["Ship 1", "Ship 2"]')
    assert (list(tables.products["on_hand"]), list(tables.open_orders["quantity"])) == ([25, 30], [3])
    assert "'At Fair' in add.products.moq names no column" in folder.error("add.products.moq=At Fair").message


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_one_value_deep_in_a_file_is_asked_about(folder, monkeypatch, form, is_large):
    monkeypatch.setattr(columns, "_SMALL_FILE_BYTES", 0 if is_large else 10**6)
    monkeypatch.setattr(column, "_FEW_VALUES", 40)
    lines = [f"{line},,text {number},{number + 2}" for number, line in enumerate(series("2023-01-01", 200))]
    lines = [f"{SALES},Kz,Freitext,Zahl", *lines, "2023-08-01,A,900,Z,last,3"]
    if form == "csv":
        folder.write("sales", *lines)
    else:
        folder.remove("sales")
        cells = {name: list(own) for name, *own in zip(*(line.split(",") for line in lines), strict=True)}
        parquet.write_table(pa.table(cells | {"Parts": [[1]] * 201}), folder.path / "sales.parquet")
    warning = folder.said("warning")
    assert ("'Kz', with 900 unit(s)" in warning, "'Zahl'" in warning, "Freitext" in warning) == (True, True, False)


def test_a_telling_value_is_asked_about_under_a_harmless_header(folder):
    lines = [f"{line},Road" for line in series("2023-01-01", 60)]
    folder.write("sales", f"{SALES},Carrier", *lines, "2023-03-02,A,900,Consignment")
    assert "'Carrier', with 900 unit(s)" in folder.said("warning")


@pytest.mark.parametrize(
    ("table", "header", "cell"),
    [
        ("products", "Notes", "water damaged - keep for now"),
        ("products", "Bemerkung", "seit Mai gesperrt"),
        ("open_orders", "Sales Order No.", "SO-1"),
        ("open_orders", "Dropship Address", "1 High St"),
    ],
)
def test_a_telling_phrase_in_a_harmless_header_or_its_value_is_asked_about(folder, table, header, cell):
    known, *lines = {
        "products": (PRODUCTS, "A,S,1,1,500", "B,S,1,1,30"),
        "open_orders": (ORDERS, "A,500,2024-02-09", "B,30,2024-02-09"),
    }[table]
    folder.write(table, f"{known},{header}", f"{lines[0]},{cell}", f"{lines[1]},")
    assert f"{header!r}, with 500 unit(s)" in folder.said("warning")


def test_a_column_that_another_table_or_a_query_uses_is_no_question(folder):
    folder.write("products", f"{PRODUCTS},Afloat", "A,S,1,1,40,5", "B,S,1,1,40,0")
    query = """queries.open_orders=SELECT product_id, Afloat AS qty, '2024-02-09' AS eta FROM "products.csv" """
    assert folder.said("warning", query) == ""


@pytest.mark.parametrize(
    ("header", "cell"), [("Damaged Qty", "5"), ("Expiry Date", "2020-01-01"), ("Kz", "Quarantined")]
)
def test_what_is_said_of_the_stock_in_a_file_without_stock_is_asked_about(folder, header, cell):
    folder.write("products", f"sku,vendor,cost,{header}", f"A,S,1,{cell}", "B,S,1,")
    folder.write("stock", "sku,on hand", "A,40", "B,30")
    assert f"{header!r}, with" in folder.said("warning")


@pytest.mark.parametrize(("header", "versions"), [("Version", "23"), ("Forecast Name", "AB"), ("Model", "AB")])
def test_two_versions_of_a_forecast_are_asked_about(folder, header, versions):
    lines = (f"{line},{version}" for line in series("2024-02-01", 9) for version in versions)
    folder.write("forecast", f"{SALES},{header}", *lines)
    [question] = [line for line in folder.said("warning").splitlines() if "not used" in line]
    one = offers(question)[0].replace(f'"{versions[1]}"', "").replace(", ]", "]")
    assert folder.tables(one).forecast["quantity"].max() == 5


def test_ignoring_a_column_of_groups_keeps_the_groups(folder):
    folder.write("products", f"{PRODUCTS},Category", "A,S,1,1,1,Consignment", "B,S,1,1,1,Tea")
    assert list(folder.tables(offers(folder.said("warning"))[-1]).products["group"]) == ["Consignment", "Tea"]
