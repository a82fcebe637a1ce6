"""Encodings, separators, headers, units, and rows that are not data."""

import zipfile
from datetime import date

import pytest
import xlsxwriter

from tests.intake.helpers import (
    CLEAN,
    CLEAN_SALES,
    ORDERS,
    PRODUCTS,
    SALES,
    SUPPLIERS,
    assert_same,
    cells,
    place,
    rows,
)


def described(folder, text, encoding):
    folder.write("products", f"{PRODUCTS},description", "A,S,1,1,1,plain", f"B,S,1,1,1,{text}", encoding=encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_recognised_whatever_the_encoding_setting(folder, encoding):
    described(folder, "Müller 茶", encoding)
    inputs = folder.read("encoding=cp1251")
    assert (inputs.tables.products.loc[1, "description"], inputs.problems) == ("Müller 茶", [])


def test_western_code_page_is_read_with_a_warning(folder):
    described(folder, "Größe €", "cp1252")
    assert folder.tables().products.loc[1, "description"] == "Größe €"
    assert "set encoding" in folder.said("warning")
    assert folder.said("warning", "encoding=cp1252") == ""


@pytest.mark.parametrize(("text", "encoding"), [("Чайник", "cp1251"), ("緑茶缶", "cp932"), ("绿茶", "gbk")])
def test_other_code_pages_need_the_setting(folder, text, encoding):
    described(folder, text, encoding)
    assert folder.error().row == 3
    assert "set encoding" in folder.error().message
    assert folder.tables(f"encoding={encoding}").products.loc[1, "description"] == text


def test_stray_byte_in_utf8_is_refused_at_its_row(folder):
    content = f"{PRODUCTS},description\nA,S,1,1,1,Müller\n".encode() + b"B,S,1,1,1,caf\xe9\n"
    (folder.path / "products.csv").write_bytes(content)
    assert place(folder.error()) == ("products.csv", 3, None)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
def test_rows_are_numbered_as_the_user_sees_them(folder, separator, end):
    lines = [
        "Sales, all shops",
        "",
        f"{SALES},note",
        '2024-01-29,A,3,"two\nlines"',
        "",
        "   ",
        "2024-01-30,B,x,",
    ]
    text = end.join([lines[0], *(line.replace(",", separator) for line in lines[1:])])
    (folder.path / "sales.csv").write_bytes(text.encode())
    assert place(folder.error()) == ("sales.csv", 7, "quantity")


def test_sheet_rows_are_numbered_from_the_top_of_the_sheet(folder):
    folder.remove("sales")
    folder.workbook("erp.xlsx", {"Sales": [[], [], ["", "Date", "SKU", "Qty"], ["", date(2024, 1, 1), "A", "x"]]})
    assert place(folder.error()) == ("erp.xlsx:Sales", 4, "Qty")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("above", "below"),
    [
        (["sep=,"], []),
        (["Product:,All,From:,2024-01-01,To:,2024-01-31", "Date:,2024-02-01", ""], [",,", ",,"]),
        ([], ["Total,,12"]),
        ([], [",Grand Total,12"]),
        ([], [",A Total,7", ",B Total,5", "TOTAL:,,12"]),
        ([], [",,12"]),
        ([], ["Summe,,12", "", "End of report"]),
        ([], ["(3 rows affected)", "\x1a"]),
        (["```csv"], ["```"]),
        ([], [SALES]),
    ],
)
def test_titles_totals_and_footnotes_are_not_sales(folder, above, below):
    folder.write("sales", *above, *CLEAN["sales"], *below)
    assert folder.sales() == CLEAN_SALES


def test_totals_rows_of_the_other_tables(folder):
    folder.write("open_orders", ORDERS, "A,5,2024-02-05")
    clean = folder.tables()
    folder.write("products", *CLEAN["products"], "Total,,6.5,22,70")
    folder.write("suppliers", *CLEAN["suppliers"], "Total,14,0.97")
    folder.write("open_orders", ORDERS, "A,5,2024-02-05", "Total,5,")
    assert_same(folder.tables(), clean)
    assert folder.said("note").count("totals row") == 3


def test_product_and_supplier_called_total_are_data(folder):
    folder.write("products", PRODUCTS, "A,S,1,1,1", "TOTAL,Total,1,1,1", "Total,,2,2,2")
    folder.write("suppliers", SUPPLIERS, "S,14,0.97", "Total,7,0.9")
    folder.write("sales", SALES, "2024-01-30,A,1", "2024-01-31,TOTAL,4", ",TOTAL,5")
    folder.write("open_orders", ORDERS, "A,2,2024-02-05", "A,3,2024-02-06", "TOTAL,6,", "Total,11,")
    tables = folder.tables()
    assert list(tables.suppliers["supplier_id"]) == ["S", "Total"]
    assert rows(tables.sales) == [("A", "2024-01-30", 1), ("TOTAL", "2024-01-31", 4)]
    assert list(tables.open_orders["quantity"]) == [2, 3, 6]


@pytest.mark.parametrize("count", [1, 9])
def test_unquoted_separator_in_a_value_is_refused(folder, count):
    folder.write("sales", *CLEAN["sales"], *["2024-01-31,A,1,200"] * count)
    assert [problem.row for problem in folder.errors()] == list(range(5, 5 + count))


@pytest.mark.parametrize("last", ["2024-01-31,A,4,x", '2024-01-31,A,4,5" pipe', '2024-01-31,A,4,"x","y"'])
def test_unclosed_quote_does_not_swallow_rows(folder, last):
    folder.write("sales", f"{SALES},note", "2024-01-28,A,1,", '2024-01-29,A,3,"open', "2024-01-30,B,5,x", last)
    assert (folder.error().row, "quote" in folder.error().message) == (3, True)


def test_note_of_several_lines_is_not_an_unclosed_quote(folder):
    folder.write("sales", f"{SALES},note", '2024-01-29,A,3,"Wanted:', 'red, green, blue, white"')
    assert folder.sales() == [("A", "2024-01-29", 3)]


@pytest.mark.parametrize(
    "lines",
    [
        ["Date,A,TOTAL,Total", "2024-01-31,1,4,5"],
        [SALES, "2024-01-31,A,1", "2024-01-31,TOTAL,4", "2024-01-31,Total,5"],
    ],
)
def test_daily_total_is_not_added_to_a_product_called_total(folder, lines):
    folder.write("products", PRODUCTS, "A,S,1,1,1", "TOTAL,S,1,1,1")
    folder.write("sales", *lines)
    assert folder.sales() == [("A", "2024-01-31", 1), ("TOTAL", "2024-01-31", 4)]


def test_file_cut_off_in_its_last_row_is_refused(folder):
    folder.write("sales", *CLEAN["sales"], "2024-01-31,A")
    assert place(folder.error()) == ("sales.csv", 5, "quantity")


def test_short_rows_keep_their_place_and_get_defaults(folder):
    folder.write("products", f"{PRODUCTS},lot_size", "A,S,1,1,1", "B,S,1,1,1,6")
    assert list(folder.tables().products["lot_size"]) == [1, 6]
    assert "row 2" in folder.said("warning")


@pytest.mark.slow
@pytest.mark.parametrize(
    "header",
    [
        "DATE,PRODUCT ID,QUANTITY",
        " Invoice Date ,StockCode,Qty.",
        "Day,Item No.,Units Sold",
        "Date (ISO),SKU,Qty (pcs)",
    ],
)
def test_usual_headers(folder, header):
    folder.write("sales", header, *CLEAN["sales"][1:])
    assert folder.sales() == CLEAN_SALES
    assert f"{header.split(',')[2]!r} as quantity" in folder.said("note")


@pytest.mark.parametrize(
    ("header", "line", "field", "choice"),
    [
        ("date,SKU,Item,qty", "2024-01-31,A,B,1", "product_id", "SKU"),
        ("date,SKU,Quantity,Qty", "2024-01-31,A,1,2", "quantity", "Quantity"),
        ("Order Date,Ship Date,SKU,qty", "2024-01-31,2024-02-02,A,1", "date", "order date"),
    ],
)
def test_two_candidates_for_a_column_are_refused_until_chosen(folder, header, line, field, choice):
    folder.write("sales", header, line)
    assert f"columns.sales.{field}" in folder.error().message
    assert folder.sales(f"columns.sales.{field}={choice}") == [("A", "2024-01-31", 1)]


def test_same_name_in_another_unit_is_not_a_rival(folder):
    header = "SKU,Vendor,Cost,Safety Stock Units,Safety Stock (days),On Hand Days,On Hand (cases),On Hand"
    folder.write("products", header, "A,S,1,50,10,8,4,48")
    assert folder.tables().products.loc[0, ["safety_stock_days", "on_hand"]].tolist() == [10, 48]


@pytest.mark.parametrize(
    ("table", "lines"),
    [
        ("open_orders", [f"{ORDERS},Pallets Received", "A,5,2024-02-09,2"]),
        ("sales", [f"{SALES},Returns", "2024-01-31,A,5,2"]),
        ("suppliers", [f"{SUPPLIERS},Currency", "S,14,0.97,USD"]),
        ("sales", ["date,sku,Sales", "2024-01-31,A,5"]),
    ],
)
def test_column_that_may_change_the_meaning_is_pointed_out(folder, table, lines):
    folder.write(table, *lines)
    assert f"column {lines[0].split(',')[-1]}:" in folder.said("warning")


def test_mapping_in_the_settings_file(folder):
    folder.write("sales", "Tag;Tuote;Menge;Qty", "29.01.2024;A;3;99")
    assert {problem.column for problem in folder.errors()} == {"date", "product_id"}
    folder.write("jrp.toml", "[columns.sales]", 'date = "Tag"', 'product_id = "Tuote"', 'quantity = "Menge"')
    assert folder.sales() == [("A", "2024-01-29", 3)]


def test_mapping_to_an_absent_header_is_refused_and_to_nothing_ignores_a_column(folder):
    folder.write("products", f"{PRODUCTS},Volume", "A,S,1,1,1,9000")
    assert "'Gebinde' is missing" in folder.error("columns.products.lot_size=Gebinde").message
    assert folder.tables("columns.products.unit_volume=").products["unit_volume"].isna().all()


@pytest.mark.parametrize("header", ["min_order_vlaue", "Min Order Value per PO"])
def test_optional_column_under_a_near_name_is_pointed_out(folder, header):
    folder.write("suppliers", f"{SUPPLIERS},{header}", "S,14,0.97,500")
    assert "columns.suppliers.min_order_value" in folder.said("warning")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Volume (l)", "24", "unit_volume", 0.024),
        ("volume_litres", "24", "unit_volume", 0.024),
        ("Unit volume [cm³]", "500", "unit_volume", 0.0005),
        ("Volume m3", "0.5", "unit_volume", 0.5),
        ("Weight in g", "750", "unit_weight", 0.75),
        ("Weight (lbs)", "10", "unit_weight", 4.5359237),
        ("Weight", "750 g", "unit_weight", 0.75),
        ("Min service level %", "90", "min_service_level", 0.9),
    ],
)
def test_units_are_converted(folder, header, cell, field, value):
    folder.write("products", f"{PRODUCTS},{header}", f"A,S,1,1,1,{cell}")
    assert folder.tables().products.loc[0, field] == value


@pytest.mark.parametrize(
    "lines",
    [
        ["Vendor,Lead Time (weeks),Target", "S,2,97"],
        ["Vendor,lead_time_wks,Target", "S,2,97"],
        ["Vendor,LeadTime,Target", "S,2 weeks,97"],
        ["Vendor,Lead Time,Target", ",weeks,%", "S,2,97"],
    ],
)
def test_lead_time_in_weeks(folder, lines):
    folder.write("suppliers", *lines)
    assert folder.tables().suppliers.loc[0, "lead_time_days"] == 14


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("suppliers", "lead_time_days", "Lead time (months)"),
        ("suppliers", "lead_time_days", "Lead time hours"),
        ("sales", "quantity", "Qty (cases)"),
        ("products", "unit_cost", "Cost per case"),
        ("products", "unit_cost", "Cost (cents)"),
    ],
)
def test_unit_of_unknown_size_is_refused(folder, table, old, new):
    folder.write(table, CLEAN[table][0].replace(old, new), *CLEAN[table][1:])
    assert place(folder.error()) == (f"{table}.csv", 1, new)
    assert folder.sales(f"columns.{table}.{old}={new}") == CLEAN_SALES


WIDE = [
    [
        "SKU,Description,2024-01-29,2024-01-30,2024-01-31,Total",
        "A,Tea,3,,4,7",
        "B,Jam,0,5,-,5",
        "Total,,3,5,4,12",
    ],
    ["Item,29/01/2024,30/01/2024,31/01/2024,01/02/2024", "A,3,0,4,", "B,0,5,0,"],
    ["Date,A,b,Total", "2024-01-29,3,,3", "2024-01-30,0,5,5", "2024-01-31,4,,4", "Total,7,5,12"],
    ["Year,Month,Day,A,B", "2024,1,29,3,", "2024,1,30,,5", "2024,1,31,4,"],
]


@pytest.mark.parametrize("lines", WIDE)
def test_wide_sales(folder, lines):
    clean = folder.tables()
    folder.write("sales", *lines)
    assert_same(folder.tables(), clean)
    folder.remove("sales")
    folder.workbook("sales.xlsx", {"Sheet1": cells(lines)})
    assert_same(folder.tables(), clean)


@pytest.mark.parametrize(
    ("lines", "row", "column"),
    [
        (["SKU,2024-01-30,2024-01-31", "A,1,2", "B,x,2"], 3, "2024-01-30"),
        (["SKU,2024-01-30,2024-01-31,2024-01-32", "A,1,2,3", "B,1,2,3"], 1, "2024-01-32"),
        (["Date,A,B", "2024-01-30,1,x"], 2, "B"),
        (["Date,A,B", "2024-01-30,1,1", "soon,1,1"], 3, "Date"),
        (["Date,A,A", "2024-01-30,1,1"], 1, "A"),
    ],
)
def test_problem_in_a_wide_table_names_its_cell(folder, lines, row, column):
    folder.write("sales", *lines)
    assert place(folder.error()) == ("sales.csv", row, column)


def test_wide_column_of_an_unlisted_product_is_counted(folder):
    folder.write("sales", "Date,A,Z", "2024-01-30,1,2")
    assert "1 column(s) are not listed products" in folder.said("warning")


def test_spreadsheet_error_is_not_taken_for_a_blank(folder):
    folder.remove("products")
    with xlsxwriter.Workbook(folder.path / "products.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*PRODUCTS.split(","), "moq"])
        sheet.write_row(1, 0, ["A", "S", 1, 1, 1])
        sheet.write_formula(1, 5, "=NA()", None, "#N/A")
    assert place(folder.error()) == ("products.xlsx:Sheet1", 2, "moq")


def test_formula_that_was_never_calculated_is_not_taken_for_a_blank(folder):
    folder.remove("products")
    saved = folder.workbook("given.zip", {"P": [[*PRODUCTS.split(","), "moq"], ["A", "S", 1, 1, 1, "=2*6"]]})
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(folder.path / "products.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</f><v>0</v>", b"</f><v/>"))
    assert place(folder.error()) == ("products.xlsx:P", 2, "moq")
