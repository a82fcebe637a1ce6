"""Weekly readings of a hub H, which does not sell, and its branches East and West, where A sells 10 a day each."""

from datetime import date, timedelta

import pytest

from jrp_dagster.orchestration.project import Project
from jrp_dagster.planning.demand.service_history import service_history
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.warehouse.checks import CHECKS
from jrp_dagster.warehouse.database import connect
from jrp_dagster.warehouse.folder import Folder as Output
from jrp_dagster.warehouse.ledger import standing_plans
from jrp_dagster.warehouse.news import news_of
from jrp_dagster.warehouse.published import open_published
from jrp_dagster.warehouse.snapshot import open_snapshot, write_snapshot
from tests.intake.helpers import Folder, said
from tests.intake.helpers import rows as rows_of
from tests.pipeline.helpers import NEVER_STALE, column, published_files, rows
from tests.warehouse.helpers import ingest, plan

START = date(2024, 2, 5)
PICK_LIST = "product_id,from_location,to_location,ship_date,arrival_date,quantity"


def day(number):
    return START + timedelta(number)


class Network:
    def __init__(self, root):
        self.data, self.out = Folder(root / "data"), root / "out"
        self.data.write("jrp.toml", 'method = "dynamic"', 'location = "each"', "runs = 20", NEVER_STALE)
        self.data.write("locations", "location,supplied_by,transfer_days", "H,,", "East,H,3", "West,H,3")
        self.data.write("products", "product_id,supplier_id,unit_cost,moq,lot_size", "A,S,2.5,24,12")
        self.data.write("suppliers", "supplier_id,lead_time_days,horizon_days", "S,14,90")

    def export(self, on, hub, east, west):
        sales = (f"{day(number)},A,{place},10" for number in range(-60, on + 1) for place in ("East", "West"))
        self.data.write("sales", "date,product_id,location,quantity", *sales)
        self.data.write("stock", "product_id,location,on_hand", f"A,H,{hub}", f"A,East,{east}", f"A,West,{west}")

    def read(self, on, *stock, settings=()):
        """The hub's stock and the units on their way. It reads twice, because a rerun must change nothing."""
        self.export(on, *stock)
        found = []
        for _ in range(2):
            self.reading, self.problems = Project.at(self.data.path, self.out, settings).read()
            write_snapshot(Output(self.out), self.reading, f"run {self.reading.sequence}")
            tables = self.reading.tables
            hub = tables.location_stock.query("location == 'H'")["on_hand"].sum()
            found.append((hub, tables.open_orders["quantity"].sum()))
        assert found[0] == found[1]
        return found[0]

    def pick(self, on, quantity=70, days=3):
        self.data.write(f"open_transfers_placed_{on}", PICK_LIST, f"A,H,East,{day(on)},{day(on + days)},{quantity}")

    def order(self, on):
        header = "product_id,location,order_date,arrival_date,quantity"
        self.data.write(f"open_orders_placed_{on}", header, f"A,H,{day(on)},{day(on + 5)},120")


@pytest.fixture
def network(tmp_path):
    return Network(tmp_path)


@pytest.fixture
def picked(network):
    """70 were to leave for East on day 0, and to come on day 10."""
    network.read(0, 200, 300, 300)
    network.pick(0, days=10)
    return network


@pytest.mark.slow
def test_a_pick_list_leaves_its_sender_once_and_counts_until_it_has_come(picked):
    assert picked.read(0, 200, 300, 300) == (130, 70)
    assert picked.reading.tables.suppliers["first_review_day"].item() == 0
    assert picked.read(0, 130, 300, 300) == (130, 70)
    assert picked.read(7, 130, 230, 230) == (130, 70)
    assert picked.read(14, 130, 230, 160) == (130, 0)
    assert rows_of(picked.reading.tables.deliveries) == [("A", str(day(10)), 70, "East")]


@pytest.mark.slow
def test_a_pick_list_that_has_not_left_is_still_taken_off_its_sender(picked):
    assert picked.read(7, 200, 230, 230) == (130, 70)


@pytest.mark.slow
def test_a_pick_list_that_the_export_lists_counts_only_there(picked):
    picked.data.write("open_transfers", PICK_LIST, f"A,H,East,{day(1)},{day(10)},70")
    assert picked.read(7, 130, 230, 230) == (130, 70)


def test_a_pick_list_counts_for_no_more_than_its_sender_has(network):
    network.pick(0)
    assert network.read(0, 50, 300, 300) == (0, 50)
    assert "more than is in stock" in said(network.problems, "warning")


@pytest.mark.slow
def test_an_order_that_the_hub_has_sent_on_has_come(network):
    network.read(0, 10, 300, 300)
    network.order(0)
    assert network.read(0, 10, 300, 300) == (10, 120)
    assert network.read(7, 10, 230, 230) == (10, 120)
    assert network.read(14, 10, 220, 220) == (10, 0)


@pytest.mark.slow
@pytest.mark.parametrize("left_late", [False, True])
@pytest.mark.parametrize(("delivered", "coming"), [(0, 120), (120, 0)])
def test_a_transfer_that_was_on_its_way_at_the_last_count_is_no_delivery_from_the_supplier(
    picked, left_late, delivered, coming
):
    assert picked.read(7, 200 if left_late else 130, 230, 230) == (130, 70)
    picked.order(7)
    assert picked.read(14, 130 + delivered, 230, 160) == (130 + delivered, coming)


@pytest.mark.slow
@pytest.mark.parametrize(("delivered", "coming"), [(0, 190), (120, 70)])
def test_an_order_has_come_although_part_of_it_is_on_its_way_to_a_branch(network, delivered, coming):
    network.read(0, 100, 300, 300)
    network.order(0)
    network.pick(6)
    assert network.read(7, 30 + delivered, 230, 230) == (30 + delivered, coming)


def test_a_hub_that_received_as_much_as_it_shipped_has_done_both(network):
    network.read(0, 200, 300, 300)
    network.order(0)
    network.pick(0, quantity=120, days=10)
    assert network.read(7, 200, 230, 230) == (200, 120)
    assert "overdue" not in said(network.problems, "warning")


@pytest.mark.slow
def test_the_arrival_of_a_transfer_does_not_show_that_a_proposal_was_ordered(picked):
    picked.data.write("suppliers", "supplier_id,lead_time_days,horizon_days", "S,10,90")
    picked.export(7, 130, 70, 70)
    plan(picked.data.path, picked.out)
    (proposed,) = column(picked.out, "SELECT quantity FROM order_proposals")
    assert 0 < proposed < 4 * 70  # so the transfer would be enough of it
    picked.read(14, 130, 70, 0)
    assert picked.reading.tables.suppliers["last_order_date"].isna().all()


@pytest.mark.parametrize(("east", "coming"), [(410, 0), (255, 155)])
def test_excess_that_a_branch_sent_has_come_although_the_hub_shipped_too(network, east, coming):
    network.read(0, 200, 300, 600)
    moves = [("H,East", 25, 2), ("West,H", 66, 4), ("West,East", 155, 10 if coming else 6)]
    lines = (f"A,{lane},{day(0)},{day(days)},{units}" for lane, units, days in moves)
    network.data.write("open_transfers_placed_0", PICK_LIST, *lines)
    assert network.read(7, 241, east, 309) == (241, coming)
    assert "overdue" not in said(network.problems, "warning")


@pytest.mark.slow
def test_an_order_has_come_although_its_depot_sent_excess_away(network):
    network.data.write("locations", "location", "H", "East", "West")
    network.read(0, 500, 300, 300)
    network.order(0)
    network.pick(0, quantity=200)
    assert network.read(7, 420, 430, 230) == (420, 0)


@pytest.mark.slow
@pytest.mark.parametrize("is_known", [True, False])
def test_the_track_record_counts_goods_in_transit_as_stock(network, is_known):
    network.read(0, 200, 300, 300)
    if is_known:
        network.pick(0, quantity=140, days=10)
    network.read(7, 60, 230 if is_known else 370, 230)
    tables, settings = prepared(network.reading.tables), network.reading.settings
    days = service_history(tables, settings, build_supplier(tables, settings), clean_history(tables, settings))
    assert days["inventory_value"].tolist() == [2.5 * (800 - 20 * number) for number in range(1, 8)]


def test_suppliers_are_read_in_batches_of_a_limited_number_of_cells(network, monkeypatch):
    network.data.write("products", "product_id,supplier_id,unit_cost", "A,S,1", "B,T,1", "C,U,1")
    network.data.write("suppliers", "supplier_id,lead_time_days", "S,14", "T,14", "U,14")
    network.export(0, 1, 1, 1)
    network.data.write("stock", "product_id,location,on_hand", "A,East,1", "A,West,1", "B,H,1", "C,H,1")
    ingest(network.data.path, network.out)
    monkeypatch.setattr("jrp_dagster.warehouse.snapshot._CELLS_PER_READ", 2)
    with open_snapshot(Output(network.out)) as snapshot:
        batches = [it.suppliers["supplier_id"].tolist() for it in snapshot.batches(["S", "T", "U"])]
    assert batches == [["S"], ["T", "U"]]


def test_each_locations_stock_is_stale_from_its_own_last_count_until_it_is_exported_again(network):
    products = [f"P{number}" for number in range(4)]
    network.data.write("products", "product_id,supplier_id,unit_cost", *(f"{it},S,1" for it in products))

    def cause(on, east, west):
        places = {"H": 50, "East": east, "West": west}
        sales = (f"{day(n)},{it},{at},10" for n in range(-9, on + 1) for it in products for at in ("East", "West"))
        network.data.write("sales", "date,product_id,location,quantity", *sales)
        stock = (f"{it},{at},{units}" for it in products for at, units in places.items())
        network.data.write("stock", "product_id,location,on_hand", *stock)
        reading, _ = Project.at(network.data.path, network.out).read()
        write_snapshot(Output(network.out), reading, f"run {reading.sequence}")
        return (reading.stock_age.stale_cause or "").partition(",")[0]

    assert cause(0, 500, 500) == ""
    assert cause(7, 430, 500) == cause(7, 430, 500) == f"The stock figures of West have not changed since {day(0)}"
    assert cause(7, 430, 430) == cause(7, 430, 430) == ""
    assert cause(14, 430, 430) == f"The stock figures have not changed since {day(7)}"
    assert cause(14, 360, 430) == f"The stock figures of West have not changed since {day(7)}"
    assert cause(21, 360, 290) == f"The stock figures of East have not changed since {day(14)}"


def findings(connection):
    return [it for check in CHECKS if check.is_error for it in check.findings(connection, START, 36500)["finding"]]


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    """Planned on day 0. Do not change it."""
    network = Network(tmp_path_factory.mktemp("lived"))
    network.export(0, 100, 20, 60)
    plan(network.data.path, network.out)
    return network


@pytest.mark.slow
def test_a_network_is_published_by_product_and_location_and_passes_its_checks(lived):
    assert rows(lived.out, "SELECT product_id, on_hand FROM products") == [("A", 180)]
    for name in ("recommendations", "recommendation_history", "location_stock", "stock_history"):
        found = rows(lived.out, f"SELECT product_id, location FROM {name} ORDER BY ALL")
        assert found == [("A", "East"), ("A", "H"), ("A", "West")], name
    assert rows(lived.out, "SELECT product_id, location FROM order_history") == [("A", "H")]
    with open_published(Output(lived.out)) as connection:
        assert findings(connection) == []
        assert [item.subject for item in news_of(connection, None, 36500).transfers] == ["transfers of S"]


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        ("UPDATE transfer_proposals SET quantity = 101", "units are sent from H, which has 100"),
        ("UPDATE location_stock SET transfer_lot_size = 1000", "are not in packs of 1000"),
        (
            "INSERT INTO order_proposals SELECT * REPLACE ('East' AS location, 5 AS quantity) FROM order_proposals",
            "MOQ",
        ),
    ],
)
def test_the_checks_find_a_transfer_or_a_products_total_that_breaks_a_term(lived, change, finding):
    with connect() as connection:
        connection.execute(
            f"ATTACH '{lived.out}/jrp.duckdb' AS stored (READ_ONLY); COPY FROM DATABASE stored TO memory"
        )
        connection.execute(change)
        assert any(finding in line for line in findings(connection))


def test_what_was_placed_is_not_proposed_again_and_a_switch_of_location_loses_nothing(network):
    data, out = network.data, network.out
    network.export(0, 100, 20, 60)
    plan(data.path, out)
    prices = standing_plans(Output(out), ["S"], 2**62)["S"].prices
    assert prices.keys() == {"A", "A at East", "A at H", "A at West"}
    for name, table, header in (
        ("open_transfers", "transfer_proposals", PICK_LIST),
        ("open_orders", "order_proposals", "product_id,location,order_date,arrival_date,quantity"),
    ):
        lines = rows(out, f"SELECT {header} FROM {table}")
        data.write(f"{name}_placed_S", header, *(",".join(map(str, line)) for line in lines))
    plan(data.path, out, stage="review")
    assert column(out, "SELECT count(*) FROM transfer_proposals WHERE ship_date < ?", day(7)) == [0]
    assert column(out, "SELECT placed FROM order_history WHERE proposal_number = 1") == [True]

    kept = {
        name: set(rows(out, f"SELECT * EXCLUDE (run_id) FROM {name}")) for name in ("stock_history", "supplier_history")
    }
    network.export(7, 3, 20, 20)
    plan(data.path, out, "location=all", stage="review")
    assert column(out, "SELECT error FROM supplier_results") == [None, None]
    counts = Project.at(data.path, out, ["location=all"]).read()[0].tables.stock_counts
    assert sorted(rows_of(counts)) == [("A", str(day(0)), 180), ("A", str(day(7)), 43)]
    counts = Project.at(data.path, out, ["location=east"]).read()[0].tables.stock_counts
    assert sorted(rows_of(counts)) == [("A", str(day(0)), 20), ("A", str(day(7)), 20)]
    plan(data.path, out, stage="review")
    assert all(before <= set(rows(out, f"SELECT * EXCLUDE (run_id) FROM {name}")) for name, before in kept.items())
    assert column(out, "SELECT error FROM supplier_results") == [None, None]
    assert column(out, "SELECT supplier_id FROM track_record") == ["S"]


def test_a_run_tells_of_its_transfers_and_bad_locations_leave_them_as_they_are(network, cli):
    network.export(0, 100, 20, 60)
    command = ("run", network.data.path, "--out", network.out)
    assert "2 transfer lines on 2 lanes" in cli(*command).stdout
    before = published_files(network.out)
    network.data.write("locations", "location,supplied_by", "H,East", "East,H", "West,")
    assert "locations.csv, row 2, column supplied_by: Supply goes round" in cli(*command, expect=2).stderr
    assert published_files(network.out) == before


def test_on_the_day_after_an_order_the_next_reviews_transfers_are_only_foreseen(network, cli):
    network.order(0)
    network.export(1, 900, 10, 50)
    printed = cli("run", network.data.path, "--out", network.out).stdout
    assert rows(network.out, "SELECT DISTINCT ship_date, foreseen FROM transfer_proposals") == [(day(7), True)]
    assert f"2 transfer lines foreseen for later, from {day(7)}." in printed and "to send" not in printed
    assert "Not this week" in (network.out / "report" / "transfers" / "H_to_East.html").read_text()
    with open_published(Output(network.out)) as connection:
        assert news_of(connection, None, 36500).transfers == []
