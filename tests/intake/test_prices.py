"""What suppliers charge, in the forms that it is exported in. Product A costs 20, and is bought from S."""

import re

import pandas as pd
import pytest

from tests.intake.helpers import SUPPLIERS, rows

BREAKS = [("A", 100, 16), ("A", 1000, 15)]
LIST = "product_id,supplier_id,unit_cost"


@pytest.fixture
def folder(folder):
    folder.write("products", "product_id,supplier_id,unit_cost,on_hand", "A,S,20,40", "B,S,4,30")
    return folder


def prices(folder, *overrides):
    """Of a reading without a warning."""
    inputs = folder.read(*overrides)
    assert [it.message for it in inputs.problems if it.severity == "warning"] == []
    return rows(inputs.tables.price_breaks)


def warnings(folder):
    return folder.said("warning")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("price_breaks", ["product_id,min_quantity,unit_cost", "A,1000,15", "A,100,16"]),
        ("Quantity Breaks", ["SKU,From Qty,To Qty,Price", "A,1,99,20", "A,100,999,16", "A,1000,,15"]),
        ("supplier_price_tiers", ["Item,Vendor,Qty,Unit Price", "A,S,100,16", "A,S,1000,15", "A,T,50,9"]),
        ("supplier_volume_discounts", ["product_id,Min Qty,Discount %", "A,100,20", "A,1000,25"]),
        ("price_breaks", ["product_id,1-99,100-999,1000+", "A,20,16,15", "B,4,,"]),
        ("price_breaks", ["product_id,1,100,1000", "A,20,16,15"]),
        ("price_list", ['SKU,Price,Price 100+,"Price 1,000+"', "A,20,16,15"]),
        ("product_suppliers", [f"{LIST},Min Qty", "A,S,20,1", "A,S,16,100", "A,S,15,1000", "B,S,4,1"]),
        ("product_suppliers", [f"{LIST},Break Qty", "A,S,20,0", "A,S,16,100", "A,S,15,1000"]),
        ("product_suppliers", [f"{LIST},Qty 1,Price 1,Qty 2,Price 2", "A,S,20,100,16,1000,15", "B,S,4,0,0,0,0"]),
        ("supplierinfo", ["Product,Vendor,Quantity,Price", "A,S,1,20", "A,S,100,16", "A,S,1000,15"]),
        ("Inkoopprijzen", ["Artikelnummer,Leverancier,Vanaf,Prijs", "A,S,1,20", "A,S,100,16", "A,S,1000,15"]),
        ("products", [f"{LIST},on_hand,EK ab 100,EK ab 1000", "A,S,20,40,16,15", "B,S,4,30,,"]),
        ("vendor_prices", ["Item No,Vendor,Break1,Cost1,Break2,Cost2", "A,S,100,16,1000,15"]),
        (
            "products",
            [
                f"{LIST},on_hand,Break Qty 1,Discount 1,Break Qty 2,Discount 2",
                "A,S,20,40,100,20%,1000,25%",
                "B,S,4,3,,,,",
            ],
        ),
        ("products", [f"{LIST},on_hand,Cost from 100,Cost from 1000", "A,S,20,40,16,15", "B,S,4,30,,"]),
        ("products", [f"{LIST},on_hand,moq", "A,S,20,40,1", "A,S,16,40,100", "A,S,15,40,1000", "B,S,4,30,1"]),
    ],
)
def test_breaks_are_read_from_their_table_and_from_price_lists_in_rows_or_columns(folder, name, lines):
    folder.write(name, *lines)
    assert prices(folder) == BREAKS
    assert rows(folder.tables().products[["unit_cost", "moq", "on_hand"]])[0] == (20, 1, 40)


@pytest.mark.parametrize(
    "lines",
    [
        ["product_id,Vendor,Price,Min Qty,Sequence", "A,T,9,1,5", "A,S,20,10,1", "A,S,16,100,2", "A,S,15,1000,3"],
        ["product_id,Vendor,MOQ,10+,100+,1000+", "A,S,10,20,16,15"],
    ],
)
def test_a_price_list_that_gives_the_only_cost_gives_the_first_price_as_that(folder, lines):
    folder.write("products", "product_id,on_hand", "A,40")
    folder.write("product_suppliers", *lines)
    folder.write("sales", "date,product_id,quantity", "2024-01-31,A,4")
    tables = folder.tables()
    assert (rows(tables.price_breaks), rows(tables.products[["unit_cost", "moq"]])) == (BREAKS, [(20, 10)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "paid"),
    [
        ({"products": [f"{LIST},on_hand,Discount (%)", "A,S,20,40,30", "B,S,4,30,0.5"]}, [14, 3.98]),
        ({"products": [f"{LIST},on_hand,discount", "A,S,20,40,0.3", "B,S,4,30,"]}, [14]),
        ({"products": ["SKU,Vendor,Cost,Purchase Price,Stock", "A,S,20,26,40", "B,S,4,4,30"]}, [26]),
        ({"suppliers": [f"{SUPPLIERS},Trade Discount", "S,14,0.97,30%"]}, [14, 2.8]),
        (
            {
                "suppliers": [f"{SUPPLIERS},Rabatt", "S,14,0.97,30"],
                "products": [f"{LIST},on_hand,Discount", "A,S,20,40,10%", "B,S,4,30,"],
            },
            [18, 2.8],
        ),
        ({"product_suppliers": ["product_id,Vendor,Purchase Price", "A,S,26", "A,T,11"]}, [26]),
        ({"product_suppliers": ["product_id,Vendor,Price,Discount,MOQ", "A,S,26,10%,5"]}, [23.4]),
        (
            {"products": ["product_id,Cost,on_hand", "A,20,40", "B,4,30"], "vendors_items": [LIST, "A,S,26", "B,S,4"]},
            [26],
        ),
    ],
)
def test_a_discount_or_the_suppliers_own_price_is_paid_and_stock_keeps_its_cost(folder, files, paid):
    for name, lines in files.items():
        folder.write(name, *lines)
    assert [(least, price) for _, least, price in prices(folder)] == [(0, price) for price in paid]
    assert folder.tables().products["unit_cost"].tolist() == [20, 4]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["price_breaks", "product_suppliers"])
def test_only_the_prices_that_hold_on_the_stock_date_count(folder, name):
    lines = ["20,1,2023-01-01,", "17,100,2022-01-01,", "16,100,2023-06-01,", "12,500,2023-01-01,2024-01-30"]
    lines += ["15,1000,2024-01-31,2024-01-31", "11,1000,2024-02-01,"]
    folder.write(name, f"{LIST},MOQ,Valid From,Valid To", *(f"A,S,{line}" for line in lines))
    assert prices(folder) == BREAKS


def test_prices_by_the_box_and_in_another_currency_are_converted(folder):
    folder.write("products", f"{LIST},on_hand,units_per_purchase_unit", "A,S,200,40,10", "B,S,4,30,1")
    folder.write("price_breaks", "product_id,min_quantity,unit_cost,currency", "A,10,320,EUR", "A,100,300,EUR")
    assert "in the currency 'EUR'" in warnings(folder)
    assert prices(folder, "exchange_rates.EUR=2", 'per_purchase_unit=["unit_cost"]') == BREAKS


@pytest.mark.parametrize(
    ("name", "lines", "row", "says"),
    [
        ("price_breaks", ["product_id,min_quantity,unit_cost", "A,100,16", "A,100,15"], 3, "overlap.*row 2"),
        ("price_breaks", ["SKU,Min Qty,Max Qty,Price", "A,1,150,20", "A,100,999,16"], 3, "overlap.*row 2"),
        ("price_breaks", ["SKU,Min Qty,Max Qty,Price", "A,100,10,16"], 2, "ends at 10, before it starts"),
        ("price_breaks", ["product_id,min_quantity,unit_cost", "A,100,-16"], 2, "is negative"),
        ("price_breaks", ["product_id,min_quantity,unit_cost", "A,100,16", "A,500,"], 3, "has no price"),
        ("price_breaks", ["product_id,min_quantity,unit_cost", "A,100,16", "A,,15"], 3, "has no quantity"),
        ("price_breaks", ["product_id,min_quantity,unit_cost,from,to", "A,9,16,2024-02-01,2024-01-01"], 2, "before it"),
        ("price_breaks", ["product_id,unit_cost", "A,16"], None, "columns.price_breaks.min_quantity"),
        ("price_breaks", ["product_id,min_quantity,discount", "A,100,120%"], 2, "above 100%"),
        ("product_suppliers", [f"{LIST},moq", "A,S,20,1", "A,S,16,100", "A,S,15,100"], 4, "overlap.*row 3"),
        ("product_suppliers", [f"{LIST},moq", "A,S,-20,1"], 2, "is negative"),
        ("product_suppliers", [f"{LIST},Qty 1,Price 1,Qty 2,Price 2", "A,S,20,100,16,,15"], 2, "has no quantity"),
        ("products", [f"{LIST},on_hand,Discount", "A,S,20,40,130", "B,S,4,30,0"], 2, "above 100%"),
        ("product_suppliers", [f"{LIST},Stufe", "A,S,20,1", "A,S,16,100"], 3, "product_suppliers.break_quantity"),
        ("suppliers", [f"{SUPPLIERS},discount", "S,14,0.97,130%"], 2, "above 100%"),
        ("suppliers", [f"{SUPPLIERS},freight_cost", "S,14,0.97,-5"], 2, "is negative"),
    ],
)
def test_a_price_that_cannot_be_meant_is_refused_with_its_place_and_a_remedy(folder, name, lines, row, says):
    folder.write(name, *lines)
    error = folder.error()
    assert (error.file, error.row) == (f"{name}.csv", row)
    assert re.search(says, error.message)


@pytest.mark.parametrize(
    ("name", "lines", "says", "used"),
    [
        ("price_list", ["SKU,Min Qty,Price", "A,1,35", "A,100,31"], "taken for selling prices", False),
        ("volume_discounts", ["SKU,Min Qty,Discount", "A,100,5%"], "Confirm it with files.price_breaks", True),
        ("customer_prices", ["SKU,Min Qty,Price", "A,100,16"], "not read", False),
        ("sales_price_breaks", ["SKU,Min Qty,Price", "A,100,31"], "selling prices", False),
        ("products", [f"{LIST},on_hand,Price 10+,Price 50+", "A,S,20,4,35,31", "B,S,4,3,,"], "selling prices", False),
        ("products", [f"{LIST},on_hand,Discount", "A,S,20,40,gold", "B,S,4,30,none at all"], "", False),
        ("products", [f"{LIST},on_hand,Cost 2023,Cost 2024", "A,S,20,40,16,17", "B,S,4,30,3,3"], "", False),
        ("price_breaks", ["product_id,min_quantity,unit_cost", "A,100,21", "A,200,22"], "costs more a unit", True),
        ("suppliers", [f"{SUPPLIERS},discount", "S,14,0.97,2% 10 net 30"], "counts as blank", False),
        ("product_suppliers", [LIST, "A,S,2000"], "over 3 times more or less", True),
    ],
)
def test_prices_that_may_mean_something_else_are_not_taken_in_silence(folder, name, lines, says, used):
    folder.write(name, *lines)
    assert says in warnings(folder)
    assert bool(len(folder.tables().price_breaks)) == used


@pytest.mark.parametrize(
    ("headers", "cells", "expected", "says"),
    [
        ("Shipping Cost,Free Shipping Threshold", "150,1600", (150, 1600), ""),
        ("Carriage,Carriage Paid Over", "£9.50,£250", (9.5, 250), "currency"),
        ("Small Order Surcharge,Small Order Limit", "25,500", (25, 500), ""),
        ("Small Order Fee,min_order_value", "25,500", (25, 500), "give that value as free_freight_from"),
        ("freight_cost,free_freight_from", "40,", (40, 0), ""),
        ("Free Freight,order_cost", "1600,5", (0, 1600), "nothing says what freight costs"),
    ],
)
def test_freight_and_a_surcharge_on_small_orders_are_one_term(folder, headers, cells, expected, says):
    folder.write("suppliers", f"{SUPPLIERS},{headers}", f"S,14,0.97,{cells}")
    assert rows(folder.tables().suppliers[["freight_cost", "free_freight_from"]].fillna(0)) == [expected]
    assert says in warnings(folder) if says else not warnings(folder)


@pytest.mark.parametrize(
    ("name", "lines", "paid"),
    [
        ("price_breaks", ["SKU,Min Qty,List Price,Discount %,Price", "A,100,32,50,16"], [("A", 100, 16)]),
        ("product_suppliers", ["SKU,Vendor,Price,Qty", "A,S,20,1", "A,S,16,100"], [("A", 100, 16)]),
        ("products", [f"{LIST},on_hand,Discount", "A,S,20,40,gold", "B,S,4,30,silver"], []),
    ],
)
def test_a_typed_source_gives_the_same_prices_as_a_text_file(folder, name, lines, paid):
    text = folder.write(name, *lines)
    assert rows(folder.tables().price_breaks) == paid
    pd.read_csv(text).to_parquet(text.with_suffix(".parquet"))
    text.unlink()
    assert rows(folder.tables().price_breaks) == paid


def test_a_typed_price_list_tells_a_product_called_total_from_a_totals_row(folder):
    folder.write("products", "product_id,unit_cost,on_hand", "A,20,40", "B,4,30", "Total,3,5")
    links = pd.DataFrame({"product_id": ["A", "B", "Total"], "supplier_id": "S"})
    links.to_parquet(folder.path / "product_suppliers.parquet")
    assert list(folder.tables().products["product_id"]) == ["A", "B", "Total"]


@pytest.mark.parametrize(
    ("name", "lines", "header", "paid"),
    [
        ("products", [f"{LIST},on_hand,Discount", "A,S,20,40,10%", "B,S,4,30,"], "Discount", []),
        ("products", [f"{LIST},on_hand,Vendor Price", "A,S,20,40,18", "B,S,4,30,"], "Vendor Price", []),
        ("suppliers", [f"{SUPPLIERS},Discount", "S,14,0.97,10%"], "Discount", []),
        ("price_breaks", ["SKU,Min Qty,Price,Discount", "A,100,16,10%"], "discount", [("A", 100, 16)]),
        ("price_breaks", ["SKU,100+,1000+", "A,16,15"], "1000+", [("A", 100, 16)]),
    ],
)
def test_an_ignored_header_gives_no_price_or_discount(folder, name, lines, header, paid):
    folder.write(name, *lines)
    assert rows(folder.tables().price_breaks) != paid
    assert prices(folder, f'ignore.{name}=["{header}"]') == paid
