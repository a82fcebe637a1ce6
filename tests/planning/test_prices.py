"""Orders at the price as paid. P0 sells ten a day, costs 20, has 150 on hand and a lead time of 14 days."""

import numpy as np
import pytest

from tests.planning.helpers import dataset, row

STEADY = np.full(400, 10)


def product(folder, *breaks, method="dynamic", supplier=(), **columns):
    prices = [{"product_id": "P0", "min_quantity": least, "unit_cost": price} for least, price in breaks]
    return dataset(
        folder,
        STEADY,
        supplier,
        {"unit_cost": 20, "on_hand": 150, "safety_stock_days": 1, **columns},
        settings={"method": method, "runs": 20},
        **({"price_breaks": prices} if prices else {}),
    )


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return product(tmp_path_factory.mktemp("plain")).search()


def test_a_line_goes_up_to_a_break_that_pays_says_what_it_saves_and_is_in_the_promised_stock(tmp_path, plain):
    frames = product(tmp_path, (200, 16), (2000, 15.9)).search()
    line, summary = row(frames, "order_proposals"), row(frames)
    assert (line["quantity"], line["unit_cost"], line["value"]) == (200, 16, 3200)
    assert "to reach a price break" in line["reason"] and "instead of 20, it saves 800" in line["reason"]
    assert summary["recommended_inventory_value"] > 1.5 * row(plain)["recommended_inventory_value"]
    assert summary["recommended_yearly_discounts"] == pytest.approx(summary["recommended_yearly_goods"] / 4, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "terms",
    [
        {"line_cost": 0, "supplier": {"freight_cost": 0}},
        {"unit_price": 35},
        {"Purchase Price": 20, "Discount": 0},
    ],
)
def test_columns_that_set_no_other_price_leave_the_order_and_the_promise_as_they_were(tmp_path, plain, terms):
    frames = product(tmp_path, **terms).search()
    assert frames["order_proposals"].equals(plain["order_proposals"])
    assert row(frames)["recommended_inventory_value"] == row(plain)["recommended_inventory_value"]


def test_the_suppliers_price_is_paid_and_stock_is_still_valued_at_cost(tmp_path, plain):
    frames = product(tmp_path, (1, 26)).search()
    line = row(frames, "order_proposals")
    assert (line["unit_cost"], line["value"]) == (26, 26 * row(plain, "order_proposals")["quantity"])
    assert row(frames)["current_inventory_value"] == row(plain)["current_inventory_value"]


@pytest.mark.parametrize("method", ["calibrated", "dynamic"])
def test_a_minimum_is_reached_after_the_discount(tmp_path, method):
    order = row(
        product(tmp_path, method=method, supplier={"min_order_value": 2000}, Discount="30%").search(), "order_summary"
    )
    assert order["value"] >= 2000 and order["value"] % 14 == 0 and not order["below_minimum"]


@pytest.mark.parametrize(("free_from", "freight", "says"), [(1600, 0, "saves 150"), (90_000, 150, "comes on top")])
def test_an_order_shows_its_freight(tmp_path, free_from, freight, says):
    frames = product(tmp_path, supplier={"freight_cost": 150, "free_freight_from": free_from}).search()
    order = row(frames, "order_summary")
    assert (order["freight_cost"], order["value"] >= free_from) == (freight, not freight)
    assert says in order["note"]


def test_the_days_rule_prices_its_line_and_says_where_a_break_is_near(tmp_path):
    line = row(product(tmp_path, (50, 18), (110, 16), method="calibrated").search(), "order_proposals")
    assert 50 < line["quantity"] < 110 and line["unit_cost"] == 18
    assert f"{110 - line['quantity']:.0f} more bring the price from 18 to 16" in line["reason"]


def test_the_backtest_reports_what_its_orders_paid(tmp_path):
    terms = {"freight_cost": 5, "free_freight_from": 3000}
    frames = product(tmp_path, (200, 16), supplier=terms, line_cost=2).backtest()
    assert frames["backtest"]["policy"].tolist() == ["current", "recommended"]
    for test, sizes in zip(frames["backtest"].itertuples(), (range(200), [200]), strict=True):
        lines = frames["backtest_orders"].dropna(subset="order_date").query("policy == @test.policy")
        values = lines["quantity"] * np.where(lines["quantity"] >= 200, 16, 20)
        assert lines["quantity"].isin(sizes).all() and (lines["quantity"] * lines["unit_cost"] == values).all()
        assert test.paid_for_goods == values.sum() == 20 * lines["quantity"].sum() - test.discounts
        assert (test.paid_for_freight, test.paid_for_lines) == (5 * (values < 3000).sum(), 2 * len(lines))
