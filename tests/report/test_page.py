"""The page in a real browser, on databases whose right answers are known."""

from datetime import date, datetime, timedelta

import pytest

from jrp_dagster.planning.demand.forecast import SEASONS_UNKNOWN
from tests.report.databases import AWKWARD_TEXTS, TODAY, Database
from tests.report.pages import assert_well_drawn, column, figure, number, rows, visit

pytestmark = pytest.mark.system


def test_the_page_opens_on_this_weeks_work(browse, week):
    page = browse(week)
    assert page.locator("h1").inner_text() == "This week: 2 orders to place"
    tiles = ("to-order", "to-check", "to-expedite", "to-run-down")
    assert [number(figure(page, tile)) for tile in tiles] == [3_160, 1, 0, 4_800]
    assert column(page, "orders", "Supplier") == ["Terms", "Boxes"]
    [line] = rows(page, "flagged")
    assert (line["Product"], line["Sold last year"], line["Cover after"]) == ("007", "30", "3.4 years")
    assert column(page, "excess", "Sold off in") == ["4.0 years"]
    assert column(page, "waiting", "Next order likely on") == ["21 Oct 2026"]
    assert "was it out of stock?" in page.locator("#questions").inner_text()
    assert "could not be planned again" in page.locator("main").inner_text()


def test_a_shortage_names_the_delivery_to_chase(browse, states):
    [short] = rows(browse(states), "expedite")
    assert (short["Product"], short["On order"], short["Next delivery"]) == ("17", "18", "4 Oct 2026")


def test_weekly_sales_are_not_called_days(browse, report_of):
    database = Database(period_days=7)
    database.supplier("A")
    database.plan("A", {"a": (10, 10)})
    database.backtest("A", 0.96)
    text = browse(report_of(database), "supplier=A").locator("main").inner_text().lower()
    assert "demand weeks" in text and "demand days" not in text


def test_without_a_rule_today_nothing_is_compared_with_now(browse, week):
    page = browse(week, "supplier=Waits")
    text = page.locator("main").inner_text()
    assert not [word for word in ("Service now", "Stock value now", "Freed", "days now") if word in text]
    for said in ("likely on 21 Oct 2026", "Too little is needed yet.", "last good plan. Out of memory.", "points move"):
        assert said in text
    visit(page, view="plan")
    assert [number(figure(page, tile)) for tile in ("stock-now", "stock-recommended", "stock-all")] == [
        1900,
        1690,
        1890,
    ]
    visit(page, supplier="Waits", product="slow")
    assert "was it out of stock?" in page.locator("main").inner_text()


def test_an_order_for_a_later_week_is_not_this_weeks_work(browse, report_of):
    database = Database()
    for name, days in [("Soon", 6), ("Later", 7)]:
        database.supplier(name)
        database.plan(name, {name: (10, 10)})
        database.order(name, {name: (6, 6)}, on=TODAY + timedelta(days), stock_date=TODAY)
    page = browse(report_of(database))
    assert (page.locator("h1").inner_text(), figure(page, "to-order")) == ("This week: 1 order to place", "60")
    assert column(page, "orders", "State") == ["Proposed", "Not this week"]


def test_the_cost_objective_shows_no_target(browse, report_of):
    database = Database(objective="cost")
    database.supplier("A")
    database.plan("A", {"a": (10, 10)}, service=(0.8, 0.9))
    page = browse(report_of(database))
    for place in ({"view": "plan"}, {"supplier": "A"}):
        visit(page, **place)
        assert "target" not in page.locator("main").inner_text().lower()
        assert page.locator(".missed, .line.target").count() == 0


def test_the_dynamic_rule_is_shown_by_its_latest_reorder_points_and_not_by_days(browse, report_of):
    database = Database()
    database.supplier("A")
    database.plan("A", {"a": (10, 10)}, search="dynamic")
    database.result("reorder_points", "A", product_id="a", stock_date=TODAY, reorder_point_units=90)
    page = browse(report_of(database), "supplier=A")
    [product] = rows(page, "products")
    assert (product["Reorder point"], product["remark"]) == ("90", "When planned: a has its reason.")
    assert not [label for label in product if "days" in label]
    visit(page, supplier="A", product="a")
    assert page.locator("#reorder-point").inner_text().split("\n\n") == [
        "Reorder point\n90",
        "units, as of 30 Sep 2026",
    ]


def test_the_terms_name_every_weekday_on_which_orders_go(browse, report_of):
    database = Database()
    database.supplier("One", order_weekday=3, order_weekdays="")
    database.supplier("Two", order_weekday=0, order_weekdays="Mon, Thu")
    page = browse(report_of(database))
    for supplier, days in {"One": "Thursdays", "Two": "Mondays, Thursdays"}.items():
        visit(page, supplier=supplier)
        assert page.locator("#terms dt:text('Orders go on') + dd").inner_text() == days


def test_unknown_seasons_and_piling_stock_are_called_out(browse, report_of):
    database = Database()
    database.supplier("A")
    database.plan("A", {"a": (10, 10)}, message=f"Meets the target. {SEASONS_UNKNOWN}.")
    database.result("data_issues", "A", severity="warning", column="method", message="Stock piles up.")
    page = browse(report_of(database))
    assert "Short history at 1 supplier. With under a year" in page.locator("main").inner_text()
    visit(page, supplier="A")
    assert "Check the method. Stock piles up." in page.locator("main").inner_text()


@pytest.mark.parametrize("period_days", [1, 7])
def test_steady_sales_are_drawn_level_and_last_year_is_a_year(browse, report_of, period_days):
    database = Database(period_days=period_days)
    database.supplier("A")
    database.product("A", "a")
    for days_ago in range(0, 399, period_days):
        database.add("sales_history", product_id="a", date=TODAY - timedelta(days_ago), quantity=period_days)
    page = browse(report_of(database), "supplier=A&product=a")
    assert len({bar.get_attribute("height") for bar in page.locator("#history .bar").all()}) == 1
    assert f"Sold last year\n{365 // period_days * period_days}" in page.locator("#facts").inner_text()


def test_a_products_chart_has_the_forecast_its_range_and_every_adjusted_day(browse, week):
    chart = browse(week, "supplier=Terms&product=fresh").locator("#history svg")
    assert chart.locator(".line.recommended").get_attribute("d").count("L") == 51
    assert chart.locator(".band").count() == 1
    assert chart.locator(".adjusted title").all_text_contents() == [
        "2 Jul 2026: sold 300, counted as 9. A one-off",
        "31 Aug 2026: sold 40, left out. An event or promotion",
    ]


def test_a_spell_of_an_empty_shelf_is_one_band_on_the_chart_and_one_row(browse, report_of):
    database = Database()
    database.supplier("S")
    database.product("S", "a")
    for days_ago in (60, 21, 0):
        database.add("sales_history", product_id="a", date=TODAY - timedelta(days_ago), quantity=4)
    for days_ago, reason in {21: "sold_out", **dict.fromkeys((20, 19, 18, 5), "empty_shelf")}.items():
        database.result("demand_adjustments", "S", product_id="a", date=TODAY - timedelta(days_ago), reason=reason)
    page = browse(report_of(database), "supplier=S&product=a")
    days = ["9 Sep 2026", "10 Sep 2026 to 12 Sep 2026", "25 Sep 2026"]
    assert column(page, "adjustments", "Day") == days[::-1]
    assert [page.locator(f"#history svg .{look}").count() for look in ("sold_out", "empty_shelf")] == [1, 2]


def test_past_and_coming_promotions_are_bands_on_the_chart_and_launches_have_a_table(browse, report_of):
    database = Database()
    database.supplier("S")
    database.product("S", "a")
    database.add("sales_history", product_id="a", date=TODAY - timedelta(60), quantity=4)
    for days_ago in (20, 19):
        day = {"product_id": "a", "date": TODAY - timedelta(days_ago)}
        database.result("demand_adjustments", "S", reason="event", quantity=9, counted_quantity=3, **day)
    for days, lift in ((7, None), (14, 2.5)):
        database.result("demand_forecast", "S", product_id="a", date=TODAY + timedelta(days), quantity=5, lift=lift)
    database.backtest("S", 0.96)
    figures = {"purchases": 9, "realised_service_level": 0.9, "closing_excess_value": 70}
    database.result("backtest_launches", "S", policy="textbook", products=3, **figures)
    page = browse(report_of(database), "supplier=S&product=a")
    assert page.locator("#history svg .promotion title").all_text_contents() == [
        "10 Sep 2026 to 11 Sep 2026: A promotion, counted without its lift",
        "8 Oct 2026 to 14 Oct 2026: A promotion, expected to sell 2.5 times the usual",
    ]
    visit(page, view="backtest")
    assert [column(page, "launches", label) for label in ("Rule", "Left over")] == [["Textbook order-up-to"], ["70"]]


def test_the_track_record_adds_suppliers_up_and_names_those_under_their_promise(browse, report_of, week):
    database, span = Database(), {"first_date": TODAY - timedelta(14), "last_date": TODAY}
    for name, verdict, demand, short in (("Good", "in_line", 30, 0), ("Poor", "below_promise", 10, 2)):
        database.supplier(name)
        figures = {"promised_service_level": 0.97, "estimated_service_level": 1 - short / demand, "deliveries": 4}
        database.add("track_record", supplier_id=name, verdict=verdict, late_deliveries=short, **span, **figures)
        for days_ago in (0, 7):
            database.result("service_history", name, date=TODAY - timedelta(days_ago), demand=demand, short=short)
    page = browse(report_of(database), "view=record")
    assert page.locator("h1").inner_text() == "1 of 2 suppliers is clearly under the promise"
    assert (figure(page, "record-service"), figure(page, "record-late")) == ("95.0%", "2 of 8")
    assert column(page, "record-suppliers", "Service given") == ["80.0%", "100.0%"]
    assert_well_drawn(page)
    visit(page, supplier="Poor")
    assert "Under its promise." in page.locator("main").inner_text() and figure(page, "record-service") == "80.0%"
    assert browse(week, "view=record").locator("h1").inner_text() == "No track record yet"


def test_a_loss_against_a_simple_rule_is_shown_beside_a_gain(browse, week):
    page = browse(week, "view=backtest")
    said = ["20% less stock\N{MINUS SIGN}25", "25% more stock+20", "no level in common"]
    assert column(page, "rivals", "Against textbook order-up-to") == said
    assert page.locator("#curves-units svg .dot").count() == 9


def test_a_page_that_is_opened_too_late_says_so_by_itself(browse, report_of):
    database = Database(max_data_age_days=(date.today() - TODAY).days + 3)
    database.supplier("A")
    database.plan("A", {"a": (10, 10)})
    database.order("A", {"a": (6, 6)})
    page = browse(report_of(database))
    assert column(page, "orders", "State") == ["Proposed"]
    page.clock.set_fixed_time(datetime.now() + timedelta(4))
    page.reload()
    assert column(page, "orders", "State") == ["Out of date"]
    assert page.locator("#orders").get_by_role("link", name="Workbook").count() == 0


def test_freed_and_added_stock_are_shown_apart(browse, states):
    page = browse(states, "view=plan")
    assert page.locator("h1").inner_text() == "The advice frees a net 2,010 of stock (17.1%)"
    tiles = ("stock-now", "stock-freed", "stock-added", "stock-recommended")
    assert [number(figure(page, tile)) for tile in tiles] == [11_750, 2_610, 600, 9_740]
    assert [figure(page, "target-now"), figure(page, "target-recommended")] == ["3 of 5", "4 of 5"]


@pytest.mark.parametrize(
    ("supplier", "says"),
    [
        ("Saver", "3,000\n\nfrom 1 product"),
        ("Saver", "+500\n\nfor 1 product"),
        ("Saver", "1 product may run out"),
        ("Saver", "1 line due and 1 brought forward"),
        ("Saver", "(89.99%)"),
        ("Costly", "Meets it with more stock."),
        ("Costly", "Order below minimum. 440 short of the minimum."),
        ("Costly", "60.00 against a minimum of 500.00"),
        ("Costly", "Below range"),
        ("Hopeless", "and misses the target"),
        ("Hopeless", "Target out of reach. Too lumpy."),
        ("Hopeless", "Thin history. 1 of 1 product"),
        ("Hopeless", "Nothing is due"),
        ("Stale", "Order out of date."),
        ("Stale", "with the data of 23 Sep 2026"),
        ("Drifting", "Drifted below target. Service has slipped to 95%."),
        ("Idle", "No demand. Nothing was sold."),
        ("Idle", "Not tested. It has no sales."),
        ("Broken", "There is no advice for this supplier. Out of memory."),
        ("Skipped", "Not planned."),
        ("Nobody", "This report has no supplier Nobody"),
    ],
)
def test_a_deep_link_opens_the_supplier_and_says_its_state(browse, states, supplier, says):
    assert says in browse(states, f"supplier={supplier}").locator("main").inner_text()


@pytest.mark.parametrize(
    ("value", "target", "shown"),
    [
        (0.96999, 0.97, "96.99%"),
        (0.97, 0.97, "97.00%"),
        (0.9649, 0.97, "96.49%"),
        (0.968551, 0.968555, "96.85%"),
        (0.968541, 0.96854, "96.854%"),
        (0.999999, 0.97, "99.99%"),
        (0.999999, 1, "99.99%"),
        (1, 0.97, "100.00%"),
    ],
)
def test_rounding_never_crosses_the_target(browse, states, value, target, shown):
    assert browse(states).evaluate("([value, target]) => modules.format.level(value, target)", [value, target]) == shown


def test_suppliers_in_trouble_come_first_and_a_near_miss_is_marked(browse, states):
    page = browse(states, "view=plan")
    assert set(column(page, "suppliers", "Supplier")[:3]) == {"Broken", "Hopeless", "Drifting"}
    assert page.locator("#suppliers .missed").all_inner_texts() == ["50.00%", "96.99%", "90.00%"]


def test_sorting_by_keyboard_is_numeric_with_missing_figures_last(browse, states):
    page = browse(states, "view=plan")
    header = page.get_by_role("button", name="Stock value now")
    header.press("Enter")
    assert list(map(number, column(page, "suppliers", "Stock value now")))[:6] == [
        10_000,
        1000,
        400,
        300,
        50,
        None,
    ]
    page.keyboard.press("Enter")
    assert list(map(number, column(page, "suppliers", "Stock value now")))[:6] == [
        50,
        300,
        400,
        1000,
        10_000,
        None,
    ]


def test_a_filter_is_kept_on_the_way_back_from_a_supplier(browse, states):
    page = browse(states, "view=plan")
    page.get_by_role("button", name="Needs more stock").click()
    page.locator("#suppliers").get_by_role("link").press("Enter")
    page.locator("h1:focus", has_text="Supplier Costly").wait_for()
    page.go_back()
    assert column(page, "suppliers", "Supplier") == ["Costly"]


def test_search_finds_suppliers_and_products(browse, states):
    page = browse(states, "view=plan")
    page.get_by_role("searchbox").fill("DRIFT")
    assert column(page, "suppliers", "Supplier") == ["Drifting"]
    page.get_by_role("searchbox").fill("blue wid")
    page.locator("#found-products").get_by_role("link", name="0017").click()
    page.get_by_text("0017 has its reason.").wait_for()
    assert page.locator(".bar title").last.text_content() == "17 Sep 2026 to 30 Sep 2026: 12"


def test_the_frontier_places_points_by_its_axes(browse, states):
    frontier = browse(states, "supplier=Saver").locator("#frontier svg")
    now = frontier.locator(".dot.current")
    assert float(now.get_attribute("cx")) == pytest.approx(
        float(frontier.get_by_text("98%", exact=True).get_attribute("x"))
    )
    assert float(now.get_attribute("cy")) == pytest.approx(
        float(frontier.get_by_text("10K", exact=True).get_attribute("y")), abs=5
    )


@pytest.mark.parametrize("width", [340, 800, 1000, 1400])
@pytest.mark.parametrize("report", ["states", "week", "priced", "branches"])
def test_every_state_is_well_drawn(browse, request, report, width):
    page = browse(request.getfixturevalue(report), width=width)
    assert_well_drawn(page)
    for view in ("backtest", "plan"):
        visit(page, view=view)
        assert_well_drawn(page)
    for supplier in column(page, "suppliers", "Supplier"):
        visit(page, supplier=supplier)
        assert_well_drawn(page)
        visit(page, supplier=supplier, product=column(page, "products", "Product")[0])
        assert_well_drawn(page)


def test_users_text_stays_text_and_links_to_its_own_view(browse, awkward):
    page = browse(awkward, "view=plan", width=360)
    assert sorted(column(page, "suppliers", "Supplier")) == sorted(AWKWARD_TEXTS)
    for text in AWKWARD_TEXTS:
        page.locator("#suppliers").get_by_role("link", name=text, exact=True).click()
        page.locator("#products").get_by_role("link", name=text, exact=True).click()
        page.locator("#history").wait_for()
        assert page.locator("h1").text_content() == f"Product {text}{text}"
        assert page.locator("img").count() == 0
        assert_well_drawn(page)
        page.get_by_role("link", name="All suppliers").click()


def test_a_database_with_only_a_backtest_leads_with_it(browse, report_of):
    database = Database()
    database.supplier("A")
    database.backtest("A", 0.96)
    page = browse(report_of(database))
    assert page.locator("h1").inner_text() == "A backtest, but no plan yet"
    assert page.locator("section").first.get_attribute("id") == "backtest"
    assert column(page, "backtest", "Service realised") == ["96.00%"]
    assert_well_drawn(page)


def test_more_stock_is_said_as_plainly_as_a_saving(browse, report_of):
    database = Database()
    database.supplier("A")
    database.plan("A", {"a": (1000, 1600)})
    assert (
        browse(report_of(database), "view=plan").locator("h1").inner_text() == "The advice needs 600 more stock (60%)"
    )


def test_the_backtest_is_summed_up_by_demand_day_and_by_supplier(browse, states):
    summary = browse(states, "view=backtest").locator("#backtest-summary")
    figures = ["97.00%", "96.00%", "1 of 2", "1 of 2", "0 of 2", "4.00 points", "3.00 points"]
    assert summary.locator("dd").all_inner_texts() == figures
    assert "Too hopeful" in summary.inner_text()


def test_among_many_suppliers_the_largest_changes_stand_out(browse, report_of):
    database = Database()
    for change in range(-8, 4):
        database.supplier(f"S{change}")
        database.plan(f"S{change}", {f"p{change}": (100, 100 + change)})
    page = browse(report_of(database), "view=plan")
    assert page.locator("#most-freed a").all_inner_texts() == ["S-8", "S-7", "S-6", "S-5", "S-4"]
    assert page.locator("#most-added a").all_inner_texts() == ["S3", "S2", "S1"]


def test_an_empty_database_says_so(browse, report_of):
    page = browse(report_of(Database()))
    assert page.locator("h1").inner_text() == "No plan yet"
    assert_well_drawn(page)


def test_a_long_list_is_drawn_in_pages_and_printed_whole(browse, report_of):
    database = Database()
    for count in range(60):
        database.supplier(f"S{count}")
    page = browse(report_of(database))
    assert len(rows(page, "suppliers")) == 25
    page.evaluate("addEventListener('beforeprint', () => (window.printed = document.querySelectorAll('tbody').length))")
    page.pdf()
    assert page.evaluate("window.printed") == 60
    assert len(rows(page, "suppliers")) == 25
