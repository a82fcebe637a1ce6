"""A network's report: pick lists, places of delivery and figures by location, also in a real browser."""

import pytest

from jrp_dagster.report import write_report
from tests.report.databases import AWKWARD_TEXTS, DAY, TODAY, Database, network
from tests.report.orders import cells_of, csv_rows, order_lines, sheet
from tests.report.pages import assert_well_drawn, column, download, edit, figure, rows, verdict, visit

LANE = {"from_location": "Hub", "to_location": "North", "ship_date": "2026-10-01", "arrival_date": "2026-10-03"}


def picked(**units):
    return [{"product_id": product_id, **LANE, "quantity": str(each)} for product_id, each in units.items()]


@pytest.fixture(scope="module")
def mixed(report_of):
    """Supplier T's review is in two weeks. Its bolts share the lane to North, and have the one to Port alone."""
    database = network()
    database.supplier("T")
    database.product("T", "bolt")
    later = {"ship_date": TODAY + 14 * DAY, "arrival_date": TODAY + 16 * DAY, "foreseen": True}
    for end in ("North", "Port"):
        line = {"from_location": "Hub", "to_location": end, "quantity": 100, "value": 1000}
        database.result("transfer_proposals", "T", product_id="bolt", **line, **later)
    return report_of(database)


def test_a_pick_list_for_this_week_has_no_foreseen_line(mixed):
    assert csv_rows(mixed / "transfers/Hub_to_North.csv") == picked(can=12, jar=5)
    now, later = ((mixed / f"transfers/Hub_to_{end}.html").read_text("utf-8") for end in ("North", "Port"))
    assert "bolt" not in now and "Not this week" not in now
    assert "bolt" in later and "Not this week" in later
    lines = sheet(mixed / "orders.xlsx", "Transfers")
    assert [line["to_location"] for line in lines if line["foreseen"]] == ["North", "Port"]


@pytest.mark.system
def test_a_foreseen_line_is_neither_totalled_nor_recorded_as_shipped_with_this_weeks(browse, mixed, tmp_path):
    page = browse(mixed)
    assert page.locator("h1").inner_text() == "This week: 1 order to place, and 3 transfers to ship"
    assert figure(page, "to-ship") == "430"
    visit(page, **{"from": "Hub", "to": "North"})
    assert "Not on this list: 1 line foreseen for a later review." in page.locator("#lane").inner_text()
    for button in ("Download pick list", "Rows for open transfers"):
        assert csv_rows(download(page, button, tmp_path)) == picked(can=12, jar=5)
    visit(page, supplier="T", product="bolt")
    assert column(page, "transfers", "remark") == ["Not this week"] * 2


def test_each_lane_has_a_pick_list_without_reasons_and_the_workbook_has_them_all(branches):
    lanes = ("Hub_to_North", "Hub_to_South", "Port_to_Hub")
    names = sorted(path.name for path in (branches / "transfers").iterdir())
    assert names == [f"{lane}.{suffix}" for lane in lanes for suffix in ("csv", "html")]
    assert csv_rows(branches / "transfers/Hub_to_North.csv") == picked(can=12, jar=5)
    assert "needs it" not in (branches / "transfers/Hub_to_North.html").read_text("utf-8")
    lines = sheet(branches / "orders.xlsx", "Transfers")
    assert [(line["to_location"], line["quantity"], line["reason"]) for line in lines[1:3]] == [
        ("North", 5, "North needs it."),
        ("South", 24, "South needs it."),
    ]


def test_exports_and_the_purchase_order_say_where(branches):
    lines = order_lines(branches / "orders/S.xlsx")
    assert [(line["Place of delivery"], line["Quantity"]) for line in lines] == [("Hub", 50), ("Port", 22), ("", "")]
    for name, count in [("safety_days.csv", 12), ("reorder_points.csv", 12), ("order_proposals.csv", 2)]:
        cells = [(row["product_id"], row["location"]) for row in csv_rows(branches / name)]
        assert len(cells) == len(set(cells)) == count
    [_, short] = sheet(branches / "orders.xlsx", "Expedite")
    assert (short["location"], short["on_hand"], short["on_order"]) == ("North", 3, 5)


def test_a_locations_shelf_is_that_of_the_latest_count_and_not_of_the_plans(branches):
    shelves = {row["location"]: row["on_hand_value"] for row in sheet(branches / "orders.xlsx", "Locations")}
    assert shelves == {"Hub": 1200, "North": 90, "Port": 90, "South": 90}


def test_one_location_has_no_word_of_locations_in_its_files(week):
    assert not (week / "transfers").exists()
    assert not [name for name, cells in cells_of(week / "orders.xlsx").items() if "location" in cells[0]]


def test_a_pick_list_that_is_no_longer_proposed_is_removed_and_a_users_file_is_not(tmp_path):
    write_report(network().write(tmp_path / "before.duckdb"), tmp_path)
    (tmp_path / "transfers/sent.csv").write_text("mine")
    write_report(Database().write(tmp_path / "after.duckdb"), tmp_path)
    assert [path.name for path in (tmp_path / "transfers").iterdir()] == ["sent.csv"]


@pytest.mark.system
def test_transfers_are_edited_and_downloaded_as_a_pick_list(browse, branches, tmp_path):
    page = browse(branches)
    assert page.locator("h1").inner_text() == "This week: 1 order to place, and 3 transfers to ship"
    assert figure(page, "to-ship") == "430"
    page.locator("#transfers tbody", has_text="North").get_by_role("link", name="Review and edit").click()
    page.locator("#lane").wait_for()
    assert (column(page, "lane", "remark"), verdict(page)) == (["North needs it."] * 2, "Hub has all of it.")
    page.get_by_label("Units of can").press("ArrowUp")
    edit(page, "jar", 0)
    page.get_by_label("Add a product").select_option(label="lid")
    edit(page, "lid", 7)
    page.reload()
    assert (page.locator("#order-value").inner_text(), verdict(page)) == ("250.00", "Hub has all of it.")
    assert csv_rows(download(page, "Download pick list", tmp_path)) == picked(can=18, lid=7)
    printable = browse(tmp_path, file=download(page, "Printable page", tmp_path).name)
    assert printable.locator("[data-label=Quantity]").all_inner_texts() == ["18", "7"]

    page.get_by_label("I have shipped these").check()
    visit(page, view="week")
    lane = rows(page, "transfers")[0]
    assert (lane["To"], lane["Value"], lane["State"]) == ("North", "250.00", "EditedShipped")
    assert figure(page, "to-ship") == "260"
    assert page.locator("#transfers").get_by_role("link", name="CSV").count() == 2
    shipped = download(page, "Rows for 1 shipped transfer", tmp_path)
    assert (shipped.name, csv_rows(shipped)) == ("open_transfers_placed_2026-09-30.csv", picked(can=18, lid=7))


@pytest.mark.system
def test_a_full_place_a_split_pack_and_shipping_more_than_a_place_has_are_warned_of(browse, branches):
    page = browse(branches, "from=Hub&to=North")
    edit(page, "jar", 18)
    assert page.locator("#lane .problem").nth(1).inner_text() == "Brings North to 21, over its maximum of 20."
    edit(page, "jar", 5)
    edit(page, "can", 14)
    assert page.locator("#lane .problem").first.inner_text() == "Splits a pack of 6: send 12 or 18."
    # Of 40 on hand, 4 are committed; 6 more come in time and 60 too late. South gets 24.
    edit(page, "can", 24)
    assert page.locator("#lane .problem").first.inner_text() == "Hub would ship 48 to all places, but has 42."
    visit(page, view="week")
    assert column(page, "transfers", "State") == ["Check quantitiesEdited", "Check quantities", "Proposed"]
    visit(page, **{"from": "Hub", "to": "South"})
    assert verdict(page) == "Check the quantity of can."
    edit(page, "can", 18)
    assert (verdict(page), column(page, "lane", "Left at Hub")) == ("Hub has all of it.", ["0"])


@pytest.mark.system
def test_unedited_downloads_say_what_the_written_files_say(browse, branches, tmp_path):
    page = browse(branches, "from=Hub&to=North")
    written = branches / "transfers/Hub_to_North.csv"
    assert download(page, "Download pick list", tmp_path).read_bytes() == written.read_bytes()
    printable = browse(tmp_path, file=download(page, "Printable page", tmp_path).name)
    assert printable.inner_text("body") == browse(branches, file="transfers/Hub_to_North.html").inner_text("body")
    visit(page, supplier="S")
    assert cells_of(download(page, "Download purchase order", tmp_path)) == cells_of(branches / "orders/S.xlsx")


@pytest.mark.system
def test_terms_and_prices_go_by_a_products_total_over_its_places(browse, branches, tmp_path):
    page = browse(branches, "supplier=S")
    assert (column(page, "order", "Deliver to"), verdict(page)) == (["Hub", "Port"], "Every term is kept.")
    assert column(page, "order", "On hand") == ["46", "3"]  # the hub's with its branches', and the port's own
    edit(page, "can for Port", 5)
    assert "All places together get 55. Below the MOQ of 60." in page.locator("#order").inner_text()
    for _ in range(4):
        page.get_by_label("Units of can for Port").press("ArrowUp")
    assert (column(page, "order", "Value"), verdict(page)) == (["450.00", "414.00"], "Every term is kept.")
    page.get_by_label("Place of delivery").select_option(label="For Port")
    page.get_by_label("Add a product").select_option(label="jar")
    placed = csv_rows(download(page, "Rows for open_orders", tmp_path))
    assert [(row["product_id"], row["location"], row["quantity"]) for row in placed] == [
        ("can", "Hub", "50"),
        ("can", "Port", "46"),
        ("jar", "Port", "1"),
    ]


@pytest.mark.system
@pytest.mark.parametrize("width", [340, 1280])
def test_stock_service_and_shortages_are_seen_by_location(browse, branches, width):
    page = browse(branches, width=width)
    labels = ("Product", "Short at", "On hand", "Chance of running out", "Units short, expected")
    assert [[row[label] for label in labels] for row in rows(page, "expedite")] == [
        ["jar", "2 locations", "6", "70%", "4.0"]
    ]
    visit(page, view="plan")
    shown = [(row["Location"], row["On the shelf"], row["Shortages to chase"]) for row in rows(page, "locations")]
    assert shown == [("Hub", "1,200", "0"), ("Port", "90", "0"), ("North", "90", "1"), ("South", "90", "1")]
    assert page.locator("#locations .missed").count() == 1
    assert column(page, "suppliers", "Products") == ["3"]
    visit(page, location="North")
    assert (column(page, "expedite", "Product"), column(page, "products", "On hand")) == (["jar"], ["3"] * 3)
    assert_well_drawn(page)
    visit(page, supplier="S", product="can")
    assert column(page, "locations", "Sold last year") == ["3", "4", "5", "5"]
    assert (figure(page, "inventory_value"), figure(page, "lowest-service")) == ("100", "90.00%")
    assert "Sold last year\n17" in page.locator("#facts").inner_text()
    assert page.locator("#history svg .band").count() == 0
    visit(page, supplier="S", product="can", location="South")
    assert page.locator(".lead").inner_text() == "South has its reason."
    assert (column(page, "transfers", "Transfer"), page.locator("#history svg .band").count()) == (["Hub to South"], 1)
    assert_well_drawn(page)
    visit(page, **{"from": "Hub", "to": "South"})
    assert_well_drawn(page)


@pytest.mark.system
def test_a_networks_backtest_is_against_drp(browse, branches):
    page = browse(branches, "view=backtest")
    money = rows(page, "rivals")[-1]
    assert (money["Against DRP"][:8], money["Against DRP with a tuned hub"][:8]) == ("50% less", "20% less")
    assert page.locator("#curves-money figcaption span").all_inner_texts() == ["DRP", "DRP with a tuned hub"]


@pytest.mark.system
def test_any_name_of_a_location_stays_text_and_leads_to_its_own_lane(browse, report_of):
    database = Database()
    database.supplier("S")
    database.product("S", "a")
    for text in AWKWARD_TEXTS:
        database.add("locations", location=text, supplied_by="Hub", transfer_days=1)
        line = {"from_location": "Hub", "to_location": text, "ship_date": TODAY, "arrival_date": TODAY}
        database.result("transfer_proposals", "S", product_id="a", quantity=1, value=10, **line)
    report = report_of(database)
    exported = [row["to_location"] for path in (report / "transfers").glob("*.csv") for row in csv_rows(path)]
    assert sorted(name.removeprefix("'") for name in exported) == sorted(AWKWARD_TEXTS)
    page = browse(report, width=360)
    for text in AWKWARD_TEXTS:
        visit(page, **{"from": "Hub", "to": text})
        assert (page.locator("h1").text_content(), page.locator("img").count()) == (f"Transfers from Hub to {text}", 0)
        visit(page, location=text)
        assert page.locator("h1").text_content() == text
        assert_well_drawn(page)


@pytest.mark.system
def test_a_warning_shows_only_at_its_own_location_though_another_name_begins_alike(browse, report_of):
    database = network()
    database.add("locations", location="North 2", supplied_by="Hub", transfer_days=2)
    for place in ("North 2", "South"):
        database.result("data_issues", "S", severity="warning", message=f"Was product can at {place} out of stock?")
    page = browse(report_of(database))
    for place, warnings in [("North", 0), ("South", 1)]:
        visit(page, supplier="S", product="can", location=place)
        assert page.get_by_text("out of stock?").count() == warnings
