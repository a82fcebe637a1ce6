"""Flags and excess stock, on one product that sells ten a day unless a test says otherwise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.orders.cover import Cover, Holdings
from jrp_dagster.planning.orders.excess import excess_stock
from jrp_dagster.planning.orders.flags import flag_lines
from jrp_dagster.planning.weekly import review_supplier
from tests.planning.helpers import STOCK_DATE, dataset, row

STEADY = [10] * 500
SEASON = np.r_[np.zeros(100), np.full(100, 30.0), np.zeros(165)]


def day(number):
    return STOCK_DATE + pd.Timedelta(days=number)


def cover_of(daily):
    return Cover(np.resize(np.array(daily, float), 365)[:, None])


@pytest.fixture(scope="module")
def holding(tmp_path_factory):
    """The supplier has a lead time of 14 days and is reviewed weekly. The product costs 10."""
    steady = dataset(tmp_path_factory.mktemp("steady"), STEADY).tables

    def make(sold=STEADY, open_order=None, supplier=(), **product):
        sales = pd.DataFrame({"product_id": "P0", "date": map(day, range(1 - len(sold), 1)), "quantity": sold})
        orders = steady.open_orders
        if open_order:
            orders = pd.DataFrame([{"product_id": "P0", "quantity": open_order[0], "arrival_date": day(open_order[1])}])
        tables = replace(
            steady,
            sales=sales[sales["quantity"] != 0],
            open_orders=orders,
            products=steady.products.assign(**product),
            suppliers=steady.suppliers.assign(**dict(supplier)),
        )
        return Holdings(tables)

    return make


def flagged(held, quantity, daily=10, adjusted=()):
    columns = {"product_id": "str", "date": "datetime64[s]", "quantity": float, "counted_quantity": float}
    adjustments = pd.DataFrame([("P0", *each) for each in adjusted], columns=list(columns)).astype(columns)
    lines = pd.DataFrame({"product_id": ["P0"], "quantity": [quantity]})
    return flag_lines(held, lines, cover_of(daily), adjustments).iloc[0]


@pytest.mark.parametrize(("units", "days"), [(0, 0), (-5, 0), (15, 100.5), (3000, 200), (3030, 466)])
def test_cover_waits_for_the_season_and_goes_on_into_the_next_year(units, days):
    assert cover_of(SEASON).days(np.array([units])) == pytest.approx([days])


def test_cover_of_weekly_data_is_in_calendar_days():
    assert Cover(np.full((53, 1), 70.0), 7).days(np.array([250])) == pytest.approx([25])


def test_an_ordinary_line_has_its_sales_cover_and_boxes_and_no_flag(holding):
    held = holding(open_order=(90, 5), committed=30, purchase_unit="Box", units_per_purchase_unit=24)
    line = flagged(held, 120, adjusted=[(day(-9), 10, 8), (day(-400), 900, 10)])
    assert list(line[["sold_last_year", "cover_days", "purchase_unit", "purchase_quantity"]]) == [3650, 28, "Box", 5]
    assert pd.isna(line["flag"])


@pytest.mark.parametrize(
    ("changes", "line", "says"),
    [
        ({"moq": 7300}, {"quantity": 7300}, "Leads to 2 years of supply. More than the 3,650 sold in the last year."),
        ({"open_order": (50, 5)}, {"quantity": 260}, "Far above any earlier order still open: the largest is 50."),
        ({}, {"quantity": 700}, "Far above any earlier need: at most 210 ever sold in a lead time and a review."),
        ({"sold": [9, 0, 0] * 3}, {"quantity": 20}, "Thin history: sales on 3 days."),
        ({"sold": [10] * 20}, {"quantity": 120}, "Thin history: first sold on 9 Jun 2026."),
        ({"sold": [0]}, {"quantity": 1}, "None sold in the last year. Thin history: sales on 0 days."),
        (
            {},
            {"quantity": 120, "adjusted": [(day(-3), 12, np.nan), (day(-9), 3000, 20)]},
            "Adjusted history: 3,000 sold on 19 Jun 2026 counted as 20, and 1 other day changed.",
        ),
        (
            {},
            {"quantity": 120, "adjusted": [(day(-3), 60, np.nan)]},
            "Adjusted history: 60 sold on 25 Jun 2026 left out.",
        ),
    ],
)
def test_an_unusual_line_says_why(holding, changes, line, says):
    assert flagged(holding(**changes), **line)["flag"] == says


@pytest.mark.parametrize(
    ("changes", "daily", "expected"),
    [
        ({"on_hand": 5000}, 10, ("overstock", 4650, 0, 465, "cover 1.4 years, where 350 would do")),
        ({"on_hand": 5000, "committed": 1000}, 10, ("overstock", 3650, 0, 365, "4,000 free")),
        ({"on_hand": 300, "open_order": (2000, 5)}, 10, ("delay", 1950, 1950, 195, "Delay 1,950 of the 2,000")),
        ({"on_hand": 1500, "open_order": (500, 5)}, 10, ("delay", 1650, 500, 165, "until about 11 Nov 2026")),
        ({"on_hand": 5000, "open_order": (500, 5)}, 10, ("cancel", 5150, 500, 515, "Cancel the 500 on")),
        ({"on_hand": 40, "sold": [5] + [0] * 400}, 0, ("dead", 40, 0, None, "last sold on 24 May 2025")),
        ({"on_hand": 0, "sold": [0], "open_order": (9, 5)}, 0, ("dead", 9, 9, None, "Cancel the 9 on")),
        ({"on_hand": 5000, "discontinued": True}, 10, ("overstock", 1350, 0, 135, "1,350 will be left in a year")),
    ],
)
def test_excess_is_what_lies_beyond_the_reorder_point_and_one_order(holding, changes, daily, expected):
    kind, units, on_order, days, says = expected
    [listed] = excess_stock(holding(**changes), cover_of(daily), np.array([28.0 * daily])).to_dict("records")
    assert (listed["kind"], listed["excess_units"], listed["excess_value"]) == (kind, units, 10 * units)
    assert listed["on_order_units"] == on_order
    assert pd.isna(listed["run_down_days"]) if days is None else listed["run_down_days"] == days
    assert says in listed["reason"]


@pytest.mark.parametrize(
    ("changes", "ordered"),
    [
        ({"on_hand": 900}, []),
        ({"on_hand": 5000}, ["P0"]),
        ({"on_hand": 2200, "moq": 2000}, []),
    ],
    ids=["soon sold", "ordered now", "one MOQ"],
)
def test_stock_that_ordering_as_advised_would_hold_is_no_excess(holding, changes, ordered):
    assert excess_stock(holding(**changes), cover_of(10), np.array([280.0]), ordered).empty


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "listed"), [({}, True), ({"min_order_value": 20_000}, False), ({"freight_cost": 1400}, False)]
)
def test_one_order_of_the_size_that_a_minimum_or_freight_leads_to_is_no_excess(tmp_path, terms, listed):
    data = dataset(tmp_path, STEADY, terms, {"on_hand": 2000}, settings={"method": "dynamic", "runs": 10})
    assert ("excess_stock" in data.search()) == listed


def test_an_open_order_that_comes_when_it_is_needed_is_left_alone(holding):
    [listed] = excess_stock(holding(on_hand=1200, open_order=(300, 120)), cover_of(10), np.array([280.0])).itertuples()
    assert (listed.kind, listed.excess_units, listed.run_down_days) == ("overstock", 850, 85)


@pytest.mark.slow
@pytest.mark.parametrize("step_days", [1, 7])
@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_a_plan_and_a_weekly_review_both_flag_lines_and_list_excess(tmp_path, method, step_days):
    products = {"on_hand": [0, 9000], "moq": [8000, 1]}
    history = np.full((420 // step_days, 2), 10 * step_days)
    data = dataset(tmp_path, history, products=products, step_days=step_days, settings={"method": method, "runs": 10})
    for frames in (data.search("S"), review_supplier(data.supplier("S"), data.settings, {})):
        line, excess = row(frames, "order_proposals"), row(frames, "excess_stock")
        assert (line["product_id"], line["cover_days"]) == ("P0", pytest.approx(800, rel=0.02))
        assert line["sold_last_year"] == 10 * (365 // step_days * step_days)
        assert line["flag"].startswith("Leads to 2.2 years of supply.")
        assert (excess["product_id"], excess["cover_days"]) == ("P1", pytest.approx(900, rel=0.02))
        assert 8400 < excess["excess_units"] < 8800


def test_each_product_is_judged_by_its_own_sales_in_whatever_order_they_are_listed(tmp_path):
    tables = dataset(tmp_path, np.tile([100, 1, 10], (400, 1))).tables
    held = Holdings(replace(tables, products=tables.products[::-1], sales=tables.sales[::-1]))
    lines = pd.DataFrame({"product_id": ["P2", "P1"], "quantity": [100, 100]})
    nothing = tables.sales[:0].assign(counted_quantity=0.0)
    judged = flag_lines(held, lines, Cover(np.tile([100.0, 1, 10], (365, 1))), nothing)
    assert judged[["sold_last_year", "cover_days"]].to_numpy().tolist() == [[3650, 20], [365, 200]]
    assert pd.isna(judged["flag"][0]) and "at most 21 ever sold" in judged["flag"][1]


@pytest.mark.parametrize(
    ("thin", "expected"),
    [
        ([40, 49], []),
        ([50, 60, 70, 80, 90], [80, 90]),
        ([300, 400, 500, 600], [400, 500, 600]),
    ],
    ids=["little money", "one line in ten", "each a tenth of the order"],
)
def test_of_twenty_lines_only_the_unusual_ones_with_the_most_money_are_flagged(holding, thin, expected):
    """The lines that are not of a product with thin history are ordinary ones of 100 units."""
    steady, ids = holding().tables, [f"P{number:02}" for number in range(20)]
    products = pd.concat([steady.products.assign(product_id=each) for each in ids], ignore_index=True)
    sales = pd.concat([steady.sales.assign(product_id=each) for each in ids[len(thin) :]], ignore_index=True)
    lines = pd.DataFrame({"product_id": ids, "quantity": [*thin, *[100] * (20 - len(thin))]})
    nothing = pd.DataFrame(columns=["product_id", "date", "quantity", "counted_quantity"])
    held = Holdings(replace(steady, products=products, sales=sales))
    judged = flag_lines(held, lines, Cover(np.full((365, 20), 10.0)), nothing)
    assert judged.dropna(subset="flag")["quantity"].tolist() == expected


def test_a_line_that_past_sales_bear_out_is_not_flagged_for_a_small_open_order(holding):
    assert pd.isna(flagged(holding(open_order=(10, 5)), 200)["flag"])
