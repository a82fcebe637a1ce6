"""`location = "each"`: a hub H with the branches N and S."""

import pytest

from jrp_dagster import load
from jrp_dagster.planning.inputs.cells import cell_id
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.inputs.units import in_users_units
from tests.intake.helpers import assert_same, offers, place, rows, said

LOCATIONS = "location,supplied_by,transfer_days"
SALES = "date,product_id,location,quantity"
STOCK = "product_id,location,on_hand"
TRANSFERS = "product_id,from_location,to_location,quantity,arrival_date"
SOLD = ["2024-01-29,A,N,3", "2024-01-30,B,S,5", "2024-01-31,A,S,1"]


@pytest.fixture
def network(folder):
    folder.write("jrp.toml", 'method = "dynamic"', 'location = "each"')
    folder.write("locations", LOCATIONS, "H,,", "N,H,2", "S,H,3")
    folder.write("products", "product_id,supplier_id,unit_cost,lot_size", "A,V,2.5,6", "B,V,4,1")
    folder.write("suppliers", "supplier_id,lead_time_days", "V,14")
    folder.write("stock", STOCK, "A,H,40", "A,N,7", "B,S,30")
    folder.write("sales", SALES, *SOLD)
    return folder


def stock(tables, *columns):
    return {
        (product, at): rest for product, at, *rest in rows(tables.location_stock[["product_id", "location", *columns]])
    }


@pytest.mark.slow
def test_a_product_has_a_cell_where_it_sells_or_is_stocked_and_at_their_hub(network):
    tables = network.tables()
    assert rows(tables.products[["product_id", "on_hand"]]) == [("A", 47), ("B", 30)]
    cells = prepared(tables)
    assert rows(cells.products[["product_id", "item_id", "location", "on_hand", "lot_size"]]) == [
        ("A at H", "A", "H", 40, 6),
        ("A at N", "A", "N", 7, 6),
        ("A at S", "A", "S", 0, 6),
        ("B at H", "B", "H", 0, 1),
        ("B at S", "B", "S", 30, 1),
    ]
    assert rows(cells.sales) == [("A at N", "2024-01-29", 3), ("A at S", "2024-01-31", 1), ("B at S", "2024-01-30", 5)]
    assert rows(cells.locations.iloc[:, :3]) == [("H", "", 7), ("N", "H", 2), ("S", "H", 3)]
    assert network.said("warning") == ""


def test_no_two_cells_have_one_id():
    names = ["A", "at", "A at", "at A", "A at A", "at at", "A at\\", "at\\ A", "\\", " at ", "A  at A"]
    assert len({cell_id(product, at) for product in names for at in names}) == len(names) ** 2


def test_without_the_table_suppliers_deliver_everywhere_and_a_location_has_one_spelling(network):
    network.remove("locations")
    network.write("sales", SALES, "2024-01-29,A,n,3", "2024-01-29,A,N ,2", "2024-01-31,A,7.0,1")
    network.write("stock", STOCK, "A,N,7", "A,7,1", "B,Quarantine,4", "B,N,0")
    tables = network.tables("transfer_days=4")
    assert rows(tables.locations.iloc[:, :3]) == [("7", "", 4), ("N", "", 4)]
    assert rows(tables.sales) == [("A", "2024-01-31", 1, "7"), ("A", "2024-01-29", 5, "N")]
    assert stock(tables, "on_hand") == {("A", "7"): [1], ("A", "N"): [7], ("B", "N"): [0]}


def test_one_location_is_read_as_without_the_setting(network):
    network.write("locations", LOCATIONS, "N,,")
    network.write("sales", SALES, *(line.replace(",S,", ",N,") for line in SOLD))
    network.write("stock", "product_id,on_hand", "A,40", "B,30")
    assert_same(network.tables(), network.tables("location=none"))
    assert network.said("warning") == ""


def test_a_table_of_one_location_or_none_does_not_hide_the_others(network):
    network.write("locations", LOCATIONS, "H,,")
    assert {error.file for error in network.errors()} == {"sales.csv", "stock.csv"}
    network.write("locations", LOCATIONS)
    assert network.tables().locations["location"].tolist() == ["H", "N", "S"]


@pytest.mark.slow
def test_the_stock_file_may_say_what_is_on_order_or_be_the_products_own(network):
    network.remove("stock")
    lines = ["A,V,2,H,40,12", "A,V,3,N,10,", "B,V,4,S,30,5", "B,V,4,W,0,"]
    network.write("products", "product_id,supplier_id,unit_cost,location,on_hand,on_order", *lines)
    tables = network.tables()
    assert rows(tables.products[["unit_cost", "on_hand"]]) == [(2.2, 50), (4, 30)]
    assert rows(tables.open_orders[["product_id", "location", "quantity"]]) == [("A", "H", 12), ("B", "S", 5)]
    assert list(stock(network.tables('filters.products.location=["H", "N"]'))) == [("A", it) for it in "HNS"] + [
        ("B", "H"),
        ("B", "S"),
    ]


def test_monthly_sales_are_spread_over_days_at_each_location(network):
    network.write("sales", SALES, *(f"2023-{month:02}-01,A,{at},30" for month in range(1, 13) for at in "NS"))
    sold = prepared(network.tables()).sales.groupby("product_id")["quantity"].agg(["sum", "size"])
    assert sold["sum"].to_dict() == {"A at N": 360, "A at S": 360} and (sold["size"] > 12).all()


def test_each_location_has_its_own_stock_claims_and_limits(network):
    header = f"{STOCK},batch,expiry_date,committed,max_stock,transfer_lot_size"
    lines = ["A,H,40,1,,5,,", "A,N,7,1,2024-01-15,,20,3", "A,N,2,2,2024-06-01,,20,3", "B,S,-4,1,,,,", "B,H,9,1,,,,"]
    network.write("stock", header, *lines)
    tables = network.tables("backorders=true", "transfer_in_packs=true")
    assert stock(tables, "on_hand", "committed", "transfer_lot_size") == {
        ("A", "H"): [40, 5, 6],
        ("A", "N"): [2, 0, 3],
        ("A", "S"): [0, 0, 6],
        ("B", "H"): [9, 0, 1],
        ("B", "S"): [0, 0, 1],
    }
    assert rows(tables.products[["on_hand", "committed"]]) == [(42, 5), (9, 0)]
    assert rows(tables.batches) == [("A", 2, "2024-06-01", "N")]
    assert rows(tables.customer_orders) == [("B", 4, "2024-01-31", "S")]
    cells = prepared(tables).products
    assert (
        rows(cells[["product_id", "max_stock"]].dropna()) == [("A at N", 20)] and cells["item_max_stock"].isna().all()
    )


def test_a_products_own_limit_and_prices_are_those_of_all_its_cells(network):
    network.write("products", "product_id,supplier_id,unit_cost,max_stock", "A,V,2.5,90", "B,V,4,")
    network.write("price_breaks", "product_id,min_quantity,unit_cost", "B,10,3")
    cells = prepared(network.tables())
    assert cells.products["item_max_stock"].dropna().tolist() == [90] * 3 and cells.products["max_stock"].isna().all()
    assert rows(cells.price_breaks.query("min_quantity == 10")) == [("B at H", 10, 3), ("B at S", 10, 3)]


def test_orders_and_transfers_are_on_their_way_to_a_location(network):
    orders = "product_id,quantity,arrival_date,location,from_location"
    network.write("open_orders", orders, "A,60,2024-02-10,,", "B,2,2024-02-02,S,H", "B,8,2024-02-09,H,Factory")
    network.write(
        "open_transfers", f"{TRANSFERS},ship_date,received", "B,S,N,5,,2024-01-31,1", "A,H,Gone,5,,2023-01-31,5"
    )
    tables = network.tables()
    assert rows(tables.open_orders) == [
        ("A", 60, "2024-02-10", "H", ""),
        ("B", 2, "2024-02-02", "S", "H"),
        ("B", 4, "2024-02-02", "N", "S"),
        ("B", 8, "2024-02-09", "H", ""),
    ]
    coming = {cell: units for cell, units in stock(tables, "in_transit", "on_order").items() if any(units)}
    assert coming == {("A", "H"): [0, 60], ("B", "H"): [0, 8], ("B", "N"): [4, 0], ("B", "S"): [2, 0]}
    assert tables.suppliers["first_review_day"].item() == 0, "a transfer is no review of the supplier's"


@pytest.mark.parametrize(("location", "units"), [("all", 9), ("N", 5)])
def test_transfers_are_open_orders_of_one_location_or_of_the_sum(network, location, units):
    network.write("open_transfers", TRANSFERS, "A,H,N,5,2024-02-02", "A,H,S,4,2024-02-02")
    assert network.tables(f"location={location}").open_orders["quantity"].sum() == units


def test_what_has_no_location_is_of_every_cell_or_is_split_by_sales(network):
    network.write("events", "product_id,location,from,to", "A,N,2024-02-05,2024-02-06", "B,,2024-02-07,2024-02-08")
    network.write("stockouts", "product_id,location,date", "A,S,2024-01-30", "B,,2024-01-29")
    network.write("forecast", "product_id,location,date,quantity", "A,,2024-02-01,8", "B,N,2024-02-01,1")
    network.write("stock_counts", f"date,{STOCK}", "2024-01-29,A,N,9", "2024-01-29,A,,50")
    network.write("customer_orders", "product_id,location,quantity,due_date", "A,S,2,2024-02-09")
    cells = prepared(network.tables("forecast_period=day"))
    assert cells.events["product_id"].tolist() == ["A at N", "B at H", "B at N", "B at S"]
    assert cells.stockouts["product_id"].tolist() == ["A at S", "B at H", "B at N", "B at S"]
    assert rows(cells.forecast[["product_id", "quantity"]]) == [("A at N", 6), ("A at S", 2), ("B at N", 1)]
    assert rows(cells.stock_counts.query("date < '2024-01-31'")) == [("A at N", "2024-01-29", 9)]
    assert rows(cells.customer_orders) == [("A at S", 2, "2024-02-09")]


def test_kits_successors_and_launches_work_at_each_location(network):
    products = ["A,V,2.5,B,", "B,V,4,,", "C,V,1,,B", "D,V,1,,"]
    network.write("products", "product_id,supplier_id,unit_cost,replaced_by,like", *products)
    network.write("kits", "kit_id,product_id,quantity", "K,D,2")
    network.write("sales", SALES, *SOLD, "2024-01-30,K,N,4")
    network.write("open_orders", "product_id,quantity,arrival_date", "A,6,2024-02-10")
    cells = prepared(network.tables("use_up_replaced=true", "defaults.products.on_hand=0"))
    assert cells.sales.groupby("product_id")["quantity"].sum().to_dict() == {"B at N": 3, "B at S": 6, "D at N": 8}
    assert cells.borrowed_sales.groupby("product_id")["quantity"].sum().to_dict() == {"C at N": 3, "C at S": 6}
    assert rows(cells.products.query("on_hand > 0")[["product_id", "on_hand"]]) == [
        ("B at H", 40),
        ("B at N", 7),
        ("B at S", 30),
    ]
    assert cells.open_orders["product_id"].tolist() == ["B at H"]


def test_results_come_back_by_product_and_location_in_the_users_units(network):
    network.write("products", "product_id,supplier_id,unit_cost,planning_unit", "A,V,2.5,0.1", "B,V,4,")
    network.write("stock", STOCK, "A,H,40", "A,N,0.75", "B,S,30")
    cells = prepared(network.tables())
    lines = cells.products[["product_id", "on_hand", "transfer_lot_size"]][1:2]
    assert rows(lines) == [("A at N", 7, 1)]
    back = in_users_units({"expedite": lines, "transfer_proposals": lines.assign(product_id="A")}, cells)
    assert rows(back["expedite"]) == [("A", 0.7, 0.1, "N")] and rows(back["transfer_proposals"]) == [("A", 0.7, 0.1)]


def test_a_hub_needs_no_row_if_it_has_stock(network):
    expected = network.tables()
    network.write("locations", LOCATIONS, "N,H,2", "S,h,3")
    assert_same(network.tables(), expected)


@pytest.mark.parametrize(
    ("name", "lines", "where", "words"),
    [
        ("locations", [LOCATIONS, "H,N,1", "N,H,2", "S,,"], (2, "supplied_by"), "cycle: 'H' <- 'N' <- 'H'. Clear"),
        ("locations", [LOCATIONS, "H,H,1", "N,,", "S,,"], (2, "supplied_by"), "cycle"),
        (
            "locations",
            [LOCATIONS, "H,,", "N,H,2", "S,N,3"],
            (4, "supplied_by"),
            "one level of hubs: supply it from 'H'",
        ),
        ("locations", [LOCATIONS, "H,,", "N,H,2", "S,Hub,3"], (4, "supplied_by"), "'Hub', an unknown hub"),
        ("locations", [LOCATIONS, "H,,", "N,H,-2", "S,H,3"], (3, "transfer_days"), "-2"),
        ("locations", [LOCATIONS, "H,,", "N,H,2", "S,H,3", "n,H,4"], (5, "location"), "again in row 5"),
        ("locations", [LOCATIONS, "H,,-1"], (2, "transfer_days"), "-1"),
        ("sales", [SALES, *SOLD, "2024-01-31,A,W,1"], (5, "location"), "'W', which is not in locations.csv. Add it"),
        ("sales", [SALES, *SOLD, "2024-01-31,A,,1"], (5, "location"), "no location"),
        ("stock", [STOCK, "A,H,40", "B,W,3"], (3, "location"), "'W', which is not in locations.csv"),
        ("stock", [STOCK, "A,H,40", "B,,3"], (3, "location"), "no location"),
        ("stock", ["product_id,on_hand", "A,0", "B,3"], (3, "on_hand"), "columns.products.location"),
        ("stock", [STOCK, "A,H,40", "B,S,3", "B,s,4"], (4, "product_id"), "'B at S' is in row 3 and again in row 4"),
        ("open_orders", ["product_id,quantity,location", "A,6,W"], (2, "location"), "not in locations.csv"),
        ("open_orders", ["product_id,quantity,From Warehouse", "A,6,H"], (2, "From Warehouse"), "to itself"),
        ("open_transfers", [TRANSFERS, "A,W,N,5,2024-02-02"], (2, "from_location"), "not in locations.csv"),
        ("open_transfers", [TRANSFERS, "A,N,N,5,2024-02-02"], (2, "from_location"), "to itself"),
        ("open_transfers", [TRANSFERS, "A,N,,5,2024-02-02"], (2, "to_location"), "Fill it in"),
    ],
)
def test_bad_input_gets_its_file_row_cause_and_remedy(network, name, lines, where, words):
    network.write(name, *lines)
    error = network.errors()[0]
    assert place(error) == (f"{name}.csv", *where) and words in error.message


@pytest.mark.slow
def test_an_order_without_a_location_needs_a_single_depot_or_the_setting_that_is_offered(network):
    network.remove("locations")
    network.write("open_orders", "product_id,quantity,arrival_date", "A,60,2024-02-10")
    error = network.error()
    assert place(error) == ("open_orders.csv", 2, "location")
    assert network.tables(*offers(error.message)).open_orders["location"].tolist() == ["H"]


def test_too_many_locations_end_the_reading_at_once(network):
    network.remove("locations")
    network.write("stock", STOCK, *(f"A,L{number},1" for number in range(1001)))
    network.write("sales", SALES, "never,A,L1,1")
    (problem,) = network.problems()
    assert problem.file == "stock.csv" and "1,001 locations; the limit is 1,000" in problem.message


@pytest.mark.parametrize("setting", ["method=calibrated", "method=paper", "search=marginal"])
def test_the_days_methods_refuse_it(network, setting):
    assert 'needs method = "dynamic"' in network.error(setting).message


def test_the_commands_refuse_safety_days_and_demand_that_has_no_place(network, cli, tmp_path_factory):
    given = tmp_path_factory.mktemp("given") / "given.csv"
    given.write_text("date,product_id,location,quantity,safety_stock_days\n2024-02-01,B,N,1,3\n")
    arguments = (network.path, "--supplier", "V")
    assert 'or to "all"' in cli("simulate", *arguments, "--safety-days", given, expect=2).stderr
    assert "'B' is not planned at 'N'" in cli("replay", *arguments, "--demand", given, expect=2).stderr


@pytest.mark.parametrize("name", ["stock", "products", "sales"])
def test_a_table_that_is_missing_is_refused_as_without_the_setting(network, name):
    network.remove(name)
    assert network.errors() == network.errors("location=all")


def test_the_sample_with_branches_adds_up_to_the_sample(sample, cli, tmp_path):
    cli("init", tmp_path, "--branches")
    branches, whole, plain = load(tmp_path), load(tmp_path, location="all").tables, load(sample).tables
    assert len(branches.tables.locations) == 3 and said(branches.problems, "warning") == ""
    assert whole.sales.equals(plain.sales)
    positions = [it.products["on_hand"].sum() + it.open_orders["quantity"].sum() for it in (branches.tables, plain)]
    assert positions[0] == positions[1]
