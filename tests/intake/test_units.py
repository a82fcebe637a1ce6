"""Units of lines, of days and of goods that are sold in fractions."""

import pytest

from tests.intake.helpers import ORDERS, SALES, rows, series

STOCK = "product_id,supplier_id,unit_cost,on_hand"


@pytest.mark.parametrize(
    ("stock_unit", "header", "plain", "other", "sold"),
    [
        ("", "UOM,Conversion Factor", "Each,1", "Box,24", 144),
        ("", "Unit of Measure Code,Qty. per Unit of Measure", "PCS,24", "CTN,24", 144),
        ("", "Unit", "pcs", "Dozen", 72),
        ("EA", "UOM", "", "Box of 24", 144),
        ("", "UOM", "", "Box of 24", 6),
        ("g", "UOM", "g", "kg", 6000),
        ("m", "UOM", "metre", "cm", 0.06),
        ("m", "UOM", "m", "kg", 6),
    ],
)
def test_sales_lines_are_brought_to_the_stock_unit(folder, stock_unit, header, plain, other, sold):
    folder.write("products", f"{STOCK},Unit", f"A,S,2,5,{stock_unit}")
    folder.write("sales", f"{SALES},{header}", f"2024-01-30,A,8,{plain}", f"2024-01-31,A,6,{other}")
    assert [units for *_, units in folder.sales()] == [8, sold]
    assert ("counted as stock units" in folder.said("warning")) == (sold == 6)


@pytest.mark.parametrize(
    ("stock", "units"),
    [
        (["product_id,on_hand", "A,5", "B,5"], ["kg", "m"]),
        (["product_id,on_hand,unit", "A,5,", "B,5,roll"], ["kg", "roll"]),
    ],
)
def test_a_product_keeps_its_unit_unless_the_file_of_stock_names_another(folder, stock, units):
    folder.write("products", "product_id,supplier_id,unit_cost,unit", "A,S,1,kg", "B,S,1,m")
    folder.write("stock", *stock)
    assert folder.tables().products["unit"].tolist() == units


def test_lines_that_are_all_whole_boxes_already_are_not_multiplied_again(folder):
    lines = [f"{line},Box,24" for line in series("2024-01-20", 6, quantity=48)]
    folder.write("sales", f"{SALES},UOM,Conversion Factor", *lines)
    assert {units for *_, units in folder.sales()} == {48}
    assert "seem to be in stock units" in folder.said("warning")
    assert {units for *_, units in folder.sales("columns.sales.unit_factor=Conversion Factor")} == {48 * 24}


def test_open_orders_in_outers_are_multiplied_by_the_pack(folder):
    folder.write("products", f"{STOCK},QuantityPerOuter", "A,S,2,5,24", "B,S,2,5,12")
    folder.write("open_orders", "SKU,OrderedOuters,ReceivedOuters,ETA", "A,10,0,2024-02-05", "B,25,5,2024-02-05")
    named = ["columns.open_orders.quantity=OrderedOuters", "columns.open_orders.received=ReceivedOuters"]
    assert list(folder.tables(*named).open_orders["quantity"]) == [240, 240]
    assert list(folder.tables(*named, "per_purchase_unit=[]").open_orders["quantity"]) == [10, 20]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Lead Time (working days)", "30"),
        ("Lead time business days", "30"),
        ("Lieferzeit (Arbeitstage)", "30"),
        ("Lead Time", "30 working days"),
        ("Lead Time", "3628800"),
    ],
)
def test_working_days_and_seconds_become_calendar_days(folder, header, cell):
    folder.write("suppliers", f"supplier_id,{header}", f"S,{cell}")
    assert folder.tables().suppliers.loc[0, "lead_time_days"] == 42


@pytest.mark.parametrize(
    ("cell", "first", "several"),
    [
        ('"Mon, Thu"', 0, "Mon, Thu"),
        ("Friday and Tuesday", 1, "Tue, Fri"),
        ("Mi/Fr", 2, "Wed, Fri"),
        ("Sat - Mon", 0, "Mon, Sat, Sun"),
        ("every Sunday", 6, ""),
    ],
)
def test_orders_may_go_on_several_weekdays(folder, cell, first, several):
    folder.write("suppliers", "supplier_id,lead_time_days,Order Days", f"S,14,{cell}")
    assert rows(folder.tables().suppliers[["order_weekday", "order_weekdays"]]) == [(first, several)]


@pytest.mark.parametrize(
    ("sold", "header", "cells", "expected"),
    [
        (0.055, "", "", (0.001, 0.95, 0.01, 0.01)),
        (0.055, ",lot_size", ",0.25", (0.001, 0.95, 0.25, 0.25)),
        (0.5, ",Unit", ",Case", (0.1, 0.9, 1, 1)),
        (1.56, ",purchase_unit,units_per_purchase_unit,moq", ",bag,2.5,3", (0.1, 0.9, 7.5, 2.5)),
        (3, ",Pack Size", ",0.75", (0.01, 0.95, 0.75, 0.75)),
        (0.7, ",moq", ",2", (0.1, 0.9, 2, 0.1)),
        (300.5, "", "", (1, 0, 1, 1)),
        (0.055, ",planning_unit", ",1", (1, 0, 1, 1)),
    ],
)
def test_goods_sold_in_fractions_get_a_fine_enough_unit_and_step(folder, sold, header, cells, expected):
    folder.write("products", STOCK + header, f"A,S,50,0.95{cells}")
    folder.write("sales", SALES, *series("2024-01-20", 12, quantity=sold))
    assert rows(folder.tables().products[["planning_unit", "on_hand", "moq", "lot_size"]]) == [expected]


@pytest.mark.parametrize(("sold", "unit"), [(1.4, 1), (0.055, 0.001)])
def test_goods_bought_and_stocked_whole_stay_whole_unless_their_sales_are_tiny(folder, sold, unit):
    folder.write("products", f"{STOCK},lot_size", "A,S,50,3,1")
    folder.write("sales", SALES, *series("2024-01-20", 12, quantity=sold))
    assert rows(folder.tables().products[["planning_unit", "lot_size"]]) == [(unit, 1)]


def test_fractional_pack_divides_its_price_and_orders_keep_their_fractions(folder):
    folder.write("products", f"{STOCK},purchase_unit,units_per_purchase_unit", "A,S,50,18,bag,2.5")
    folder.write("open_orders", f"{ORDERS},UOM", "A,3,2024-02-05,bag")
    folder.write("customer_orders", "product_id,quantity,due_date", "A,0.25,2024-02-02")
    tables = folder.tables()
    assert tables.products.loc[0, "unit_cost"] == 20
    assert (list(tables.open_orders["quantity"]), list(tables.customer_orders["quantity"])) == ([7.5], [0.3])
