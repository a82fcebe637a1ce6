"""Files that are laid out oddly, and ids or sizes that are not what they seem."""

import pytest

from tests.intake.helpers import CLEAN, CLEAN_SALES, PRODUCTS, SALES, cells, offers, place


@pytest.mark.parametrize(("listed", "sold"), [("'0042", "0042"), ("0042", "'0042"), ('="0042"', "'0042")])
def test_an_id_that_is_guarded_from_spreadsheets_matches_the_bare_one(folder, listed, sold):
    folder.write("products", PRODUCTS, f"{listed},S,1,1,1")
    folder.write("sales", SALES, f"2024-01-31,{sold},2")
    assert folder.sales() == [(listed, "2024-01-31", 2)]


@pytest.mark.parametrize("product", ["shop 1", ""])
def test_sales_of_no_listed_product_are_an_error(folder, product):
    folder.write("sales", f"{SALES},Alias", f"2024-01-31,{product},2,A")
    assert "No sale is of a listed product" in folder.error().message
    assert folder.sales("columns.sales.product_id=Alias") == [("A", "2024-01-31", 2)]


REPORTS = {
    "in the column of types": [
        "Type,Date,Num,Qty",
        "Inventory,,,",
        "A (Tea (green)),,,",
        "Invoice,2024-01-29,1,3",
        "Estimate,2024-01-30,2,70",
        "Invoice,2024-01-31,3,4",
        "Total A (Tea (green)),,,77",
        "B - Jam,,,",
        "Invoice,2024-01-30,2,5",
        "TOTAL,,,82",
    ],
    "in the column of dates": ["Date,Qty", "A,", "2024-01-29,3", "2024-01-31,4", "Total,7", "B,", "2024-01-30,5"],
    "indented by a column each": [
        ",,,Date,Qty",
        ",Inventory,,,",
        ",,A (Tea),,",
        ",,,2024-01-29,3",
        ",,,2024-01-31,4",
        ",,Total A (Tea),,7",
        ",,B (Jam),,",
        ",,,2024-01-30,5",
        "TOTAL,,,,12",
    ],
}


@pytest.mark.parametrize("where", REPORTS)
def test_products_may_be_headings(folder, where):
    folder.write("sales", *REPORTS[where])
    assert folder.sales() == CLEAN_SALES
    folder.remove("sales")
    folder.workbook("sales.xlsx", {"Sheet1": cells(REPORTS[where])})
    assert folder.sales() == CLEAN_SALES


@pytest.mark.slow
@pytest.mark.parametrize("header", ["Address,City", "Remarks,Kz", "Description,Customer"])
@pytest.mark.parametrize("first", ["3 High St", "Mill Lane, 7"])
def test_unquoted_separators_after_the_last_used_column_are_a_warning(folder, header, first):
    lines = (
        f"{line},{it},Town" for line, it in zip(CLEAN["sales"][1:], (first, "Flat 2, B, Top", "Elm, 1"), strict=True)
    )
    folder.write("sales", f"{SALES},{header}", *lines)
    assert folder.sales() == CLEAN_SALES
    assert "more cells than the header, after the last column that is used" in folder.said("warning")


@pytest.mark.parametrize(
    ("header", "sound", "odd"),
    [
        (f"{SALES},Note", "2024-01-30,A,5,x", "2024-01-31,A,1,200,x"),
        ("date,sku,Name,qty,Note", "2024-01-30,A,Red mug,5,x", "2024-01-31,A,Mugs, 12,3,x"),
        (f"{SALES},Note,Status", "2024-01-30,A,5,To go,Paid", "2024-01-31,A,1,Late, sorry,Cancelled"),
    ],
)
def test_an_unquoted_separator_that_may_have_moved_a_used_cell_is_refused(folder, header, sound, odd):
    folder.write("sales", header, sound, odd)
    assert place(folder.error()) == ("sales.csv", 3, None)


def test_a_file_that_is_refused_for_a_separator_causes_no_further_messages(folder):
    folder.write("products", PRODUCTS, "A,S,1,1,1", "B,S,1,200.5,1,1")
    assert [problem.row for problem in folder.problems()] == [3]


@pytest.mark.parametrize("columns", ["product_id", "product_id, NULL AS moq"])
def test_a_querys_rows_are_no_footnotes_or_totals(folder, columns):
    names = ["Total care kit", "[A1] Cup", "[B2] Bath seat in white"]
    folder.remove("products")
    folder.write("sales", SALES, *(f"2024-01-31,{name},1" for name in names))
    query = f'queries.products=SELECT DISTINCT {columns} FROM "sales.csv"'
    tables = folder.tables(query, 'defaults.products={supplier_id = "S", unit_cost = 1, on_hand = 0}')
    assert list(tables.products["product_id"]) == names


def test_a_files_footnote_is_still_one_in_a_query_over_it(folder):
    folder.write("products", *CLEAN["products"], "End of report")
    assert folder.sales('queries.products=FROM "products.csv"') == CLEAN_SALES


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "row", "field", "value"),
    [
        ("Size,Volume", "0.7 L,700", "unit_volume", 0.0007),
        ("Description,Vol", "Oil 2l,2", "unit_volume", 0.002),
        ("Size,Volume", "large,330", "unit_volume", 0.00033),
        ("Description,Weight", "Tea 50g,50", "unit_weight", 0.05),
    ],
)
def test_a_size_without_a_unit_that_seems_not_to_be_ours_is_asked_about(folder, header, row, field, value):
    folder.write("products", f"{PRODUCTS},{header}", f"A,S,1,1,1,{row}", f"B,S,1,1,1,{row}")
    smaller, *_, ours = offers(folder.said("warning"))
    assert folder.tables(smaller).products.loc[0, field] == pytest.approx(value)
    assert folder.tables(ours).products.loc[0, field] == float(row.split(",")[1])
    assert folder.said("warning", smaller) == folder.said("warning", ours) == ""


def test_plausible_sizes_without_a_unit_are_not_asked_about(folder):
    folder.write("products", f"{PRODUCTS},Description,Volume,Weight", "A,S,1,1,1,Flour 25kg,0.04,25", "B,S,1,1,1,,2,90")
    assert folder.said("warning") == ""


@pytest.mark.parametrize(("stocked", "selling", "table"), [("12", "1234", "sales"), ("12345", "12", "products")])
def test_stock_and_sales_of_different_locations_are_asked_about(folder, stocked, selling, table):
    folder.write("products", f"{PRODUCTS},Store", *(f"A,S,1,1,10,{name}" for name in stocked))
    folder.write("sales", f"{SALES},Shop", *(f"2024-01-31,A,1,{name}" for name in selling))
    narrow, whole = offers(folder.said("warning", "location=all"))
    assert narrow.startswith(f"filters.{table}")
    for offer, stores, shops in ((narrow, 2, 2), (whole, len(stocked), len(selling))):
        tables = folder.tables("location=all", offer)
        assert (tables.products.loc[0, "on_hand"], tables.sales["quantity"].sum()) == (10 * stores, shops)
        assert folder.said("warning", "location=all", offer) == ""


def test_unquoted_separators_in_the_addresses_of_order_headers_lose_no_line(folder):
    folder.write("sales", "orderID,SKU,quantity", "1,A,3", "2,B,5", "3,A,4")
    header = "orderID,customerID,orderDate,shipVia,freight,shipName,shipAddress,shipRegion,shipPostalCode,Route"
    addresses = ("3 High St", "Rua do Paço, 67", "2, rue du Commerce")
    lines = (f"{n},C{n},2024-01-{28 + n},2,3.5,Ann Lee,{it},NULL,5110{n},x" for n, it in enumerate(addresses, 1))
    folder.write("orders", header, *lines)
    assert folder.sales() == CLEAN_SALES
