from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jrp_dagster import load
from jrp_dagster.planning.backtest.gains import Frontier, at_equal_service
from jrp_dagster.planning.inputs.history import clean_history
from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, dataset, long_table, row, write_folder

HISTORY = lumpy_history(2, [0.3, 1, 2, 1], 1000)


def promises(frames):
    return frames["backtest"].filter(regex="^promised|^products$|policy")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["calibrated", "dynamic", "paper"])
def test_nothing_known_after_the_cut_changes_a_promise(tmp_path, method):
    later = HISTORY.copy()
    later[-365:] = lumpy_history(9, [3, 0, 9, 0.1], 365)
    today = {
        "products": {"on_hand": 9999, "committed": 50, "discontinued": [True, False, False, False]},
        "supplier": {"last_order_date": STOCK_DATE, "first_review_day": 3},
        "open_orders": [{"product_id": "P1", "quantity": 500, "arrival_date": "2026-07-10"}],
        "customer_orders": [{"product_id": "P2", "quantity": 300, "due_date": "2026-07-20"}],
        "events": [{"product_id": "P2", "from": "2026-01-05", "to": "2026-02-05"}],
        "forecast": long_table(np.full((60, 4), 50), STOCK_DATE + pd.Timedelta(days=1)),
    }
    first = dataset(tmp_path / "first", HISTORY, settings={"method": method}).backtest()
    second = dataset(tmp_path / "second", later, settings={"method": method}, **today).backtest()
    pd.testing.assert_frame_equal(promises(first), promises(second))
    assert (second["backtest"]["realised_service_level"] < first["backtest"]["realised_service_level"]).all()


@pytest.mark.slow
def test_the_last_day_before_the_cut_does_change_the_promise(tmp_path):
    earlier = HISTORY.copy()
    earlier[-366] += 50
    first, second = (promises(dataset(tmp_path, history).backtest()) for history in (HISTORY, earlier))
    assert not first.equals(second)


@pytest.mark.slow
def test_on_steady_demand_the_promise_comes_true(tmp_path):
    for result in dataset(tmp_path, HISTORY).backtest()["backtest"].itertuples():
        assert result.promised_low <= result.realised_service_level <= result.promised_high
        assert result.realised_inventory_value == pytest.approx(result.promised_inventory_value, rel=0.2)
        assert (result.test_days, result.purchases) == (365, (HISTORY[-365:] > 0).sum())
        assert result.cut_date == STOCK_DATE - pd.Timedelta(days=365)


def test_new_products_are_left_out_and_comebacks_count(tmp_path):
    history = HISTORY.copy()
    history[:-365, 0], history[400:-200, 1] = 0, 0
    result = dataset(tmp_path, history).backtest()["backtest"].iloc[0]
    assert (result["products"], result["products_left_out"]) == (3, 1)
    assert result["purchases"] == np.count_nonzero(history[-365:, 1:])
    assert result["realised_service_level"] < result["realised_stocked_service_level"]


def test_rows_of_a_product_that_is_not_listed_are_never_added_to_another(tmp_path):
    data = dataset(tmp_path, HISTORY)
    with pytest.raises(KeyError, match="has rows but is not listed"):
        clean_history(replace(data.tables, products=data.tables.products[1:]), data.settings)


def test_a_short_history_gets_a_shorter_test_or_a_reason(tmp_path):
    assert dataset(tmp_path, HISTORY[:200]).backtest()["backtest"]["test_days"].tolist() == [100, 100]
    assert "History has 40 days" in row(dataset(tmp_path, HISTORY[:40]).backtest(), "backtest_skipped")["reason"]
    launched = np.vstack([np.zeros((700, 4)), HISTORY[:100]])
    assert "No product had sold by" in row(dataset(tmp_path, launched).backtest(), "backtest_skipped")["reason"]


def with_returns(history):
    """Every few weeks, a product has a large sale that is credited some days later."""
    sold = history.astype(float)
    for number, day in enumerate(range(len(sold) - 400, len(sold) - 20, 23)):
        sold[day, number % 4] += 40
        sold[day + 1 + number % 12, number % 4] = -40
    return sold


def recount(data, orders, cut_date):
    """The replay from the published tables alone, as docs/backtest.md describes it."""
    demand = data.tables.sales.set_index(["product_id", "date"])["quantity"].to_dict()
    adjusted = clean_history(data.tables, data.settings).adjustments()
    demand |= adjusted.set_index(["product_id", "date"])["net_quantity"].to_dict()
    arrivals = orders.groupby(["product_id", "arrival_date"])["quantity"].sum().to_dict()
    days = pd.date_range(cut_date, STOCK_DATE, freq=f"{data.tables.period_days}D")[1:]
    bought = failed = units = short = lost = held = 0
    for product_id, cost in data.tables.products[["product_id", "unit_cost"]].to_numpy():
        stock = arrivals.get((product_id, cut_date), 0)
        for day in days:
            wanted = demand.get((product_id, day), 0)
            missing = max(0, wanted - max(0, stock))
            stock += arrivals.get((product_id, day), 0) - wanted + (0 if data.settings.backorders else missing)
            bought, failed, units, short = (
                bought + (wanted > 0),
                failed + (missing > 0),
                units + wanted,
                short + missing,
            )
            lost, held = lost + missing * cost, held + max(0, stock) * cost
    return {
        "realised_service_level": 1 - failed / bought,
        "realised_fill_rate": 1 - short / units,
        "realised_inventory_value": held / len(days),
        "realised_lost_value": lost,
        "orders": orders["order_date"].nunique(),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"supplier": {"min_order_value": 900, "min_reorder_interval_days": 14}},
        {"supplier": {"lead_time_sd_days": 6}, "settings": {"backorders": True}},
        {"step_days": 7},
        {"supplier": {"order_weekday": "Tuesday"}, "products": {"lead_time_days": [3, 40, None, None]}},
        {"supplier": {"min_order_value": 900}, "settings": {"method": "dynamic"}},
    ],
    ids=["a minimum", "backorders and varying lead times", "weekly", "a weekday and own lead times", "dynamic"],
)
def test_the_replay_can_be_recounted_from_its_orders_and_the_sales(tmp_path, changes):
    sold = with_returns(HISTORY)[-200 if "step_days" in changes else 0 :]
    products = {"unit_cost": [3, 10, 25, 7], "safety_stock_days": 5, **changes.get("products", {})}
    data = dataset(tmp_path, sold, **changes | {"products": products})
    frames = data.backtest()
    for result in frames["backtest"].to_dict("records"):
        orders = frames["backtest_orders"][frames["backtest_orders"]["policy"] == result["policy"]]
        counted = recount(data, orders, result["cut_date"])
        assert counted["realised_service_level"] < 1
        if result["policy"] == "current":
            result |= frames["backtest_frontier"].query("policy == 'current'").iloc[0].to_dict()
            assert counted == pytest.approx({name: result[name] for name in counted})
        for name in ("realised_service_level", "realised_fill_rate", "realised_inventory_value"):
            assert counted[name] == pytest.approx(result[name])
        assert orders["order_date"].min() >= result["cut_date"]


def orders_until(frames, last_date):
    orders = frames["backtest_orders"]
    return orders[~(orders["order_date"] > last_date)].reset_index(drop=True)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "days_ago"), [("calibrated", 365), ("calibrated", 43), ("dynamic", 200)])
def test_changing_sales_after_a_date_changes_no_order_until_then(tmp_path, method, days_ago):
    sold = with_returns(HISTORY)
    sold[-days_ago - 4] = 60
    changed = sold.copy()
    changed[-days_ago:] = lumpy_history(9, [3, 0, 9, 0.1], days_ago)
    changed[-days_ago] = -60
    given = {"supplier": {"min_order_value": 500}, "settings": {"method": method}}
    first, second = (dataset(tmp_path, history, **given).backtest() for history in (sold, changed))
    date = STOCK_DATE - pd.Timedelta(days=days_ago)
    pd.testing.assert_frame_equal(orders_until(first, date), orders_until(second, date))
    assert not orders_until(first, STOCK_DATE).equals(orders_until(second, STOCK_DATE))


@pytest.mark.slow
def test_a_first_sale_outside_events_changes_no_earlier_order(tmp_path):
    sold = HISTORY.copy()
    sold[-365:, 1] *= 3
    only_in_events = sold.copy()
    only_in_events[-30:, 1] = 0
    date = STOCK_DATE - pd.Timedelta(days=30)
    events = [{"product_id": "P1", "from": "2020-01-01", "to": date}]
    first, second = (dataset(tmp_path, history, events=events).backtest() for history in (sold, only_in_events))
    pd.testing.assert_frame_equal(orders_until(first, date), orders_until(second, date))


def with_a_second_supplier(folder, history):
    """S has the first three products, and T the others."""
    write_folder(folder, history, products={"supplier_id": ["S"] * 3 + ["T"] * (history.shape[1] - 3)})
    terms = pd.read_csv(folder / "suppliers.csv")
    pd.concat([terms, terms.assign(supplier_id="T")]).to_csv(folder / "suppliers.csv", index=False)
    return load(folder, runs=30)


@pytest.mark.slow
def test_other_suppliers_sales_count_until_the_cut_and_not_after_it(tmp_path):
    days = np.arange(1200)[:, None]
    flat = np.random.default_rng(0).poisson(4, (1200, 15))
    seasonal = np.random.default_rng(1).poisson(4 + 3.5 * np.sin(days * 2 * np.pi / 365), flat.shape)

    def orders_of_s(seasonal_days):
        history = np.where(seasonal_days & (np.arange(15) >= 3), seasonal, flat)
        return with_a_second_supplier(tmp_path, history).backtest("S")["backtest_orders"]

    never = orders_of_s(days < 0)
    pd.testing.assert_frame_equal(orders_of_s(days >= 1200 - 365), never)
    assert not orders_of_s(days < 1200 - 365).equals(never)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["calibrated", "dynamic"])
def test_a_return_that_reverses_nothing_changes_no_order(tmp_path, method):
    history = HISTORY.astype(float)
    history[-300::9, 0] = 0
    returned = history.copy()
    returned[-300::9, 0] = -1e-9
    terms = {"min_order_value": 900, "min_reorder_interval_days": 14, "lead_time_sd_days": 1}
    first, second = (dataset(tmp_path, sold, terms, settings={"method": method}) for sold in (history, returned))
    pd.testing.assert_frame_equal(first.backtest()["backtest_orders"], second.backtest()["backtest_orders"])


def test_a_reversed_sale_is_not_replayed_but_a_one_off_and_an_event_are(tmp_path):
    def fill_rate(reversed_by=0, **tables):
        sold = HISTORY.copy()
        sold[-100, 1], sold[-97, 1] = 5000, -reversed_by
        return dataset(tmp_path, sold, **tables).backtest()["backtest"]["realised_fill_rate"].min()

    day = STOCK_DATE - pd.Timedelta(days=99)
    assert fill_rate(reversed_by=5000) > 0.85
    assert fill_rate() < 0.5
    assert fill_rate(events=[{"product_id": "P1", "from": day, "to": day}]) < 0.5


@pytest.mark.slow
def test_every_curve_spans_the_usual_service_levels_and_the_advice_gains_where_costs_differ(tmp_path):
    frames = dataset(tmp_path, HISTORY, products={"unit_cost": [300, 1, 1, 1], "safety_stock_days": 30}).backtest()
    curves = frames["backtest_frontier"].query("policy != 'current'").groupby("policy")
    assert set(curves.groups) == {"recommended", "uniform_days", "textbook"}
    for _, curve in curves:
        assert 10 <= len(curve) == curve["point"].iloc[-1] <= 14
        assert curve["realised_service_level"].iloc[0] <= 0.95 < 0.99 <= curve["realised_service_level"].iloc[-1]
    ratios = frames["backtest_gains"].set_index(["measure", "rival"])["stock_ratio"]
    assert len(ratios) == 6
    assert ratios["purchases"].max() < 0.95


def test_stock_is_compared_at_the_service_levels_that_both_curves_span():
    service = np.array([0.9, 0.96, 0.985, 0.999])
    rival = Frontier(service, 100 / (1 - service))
    beaten_point = Frontier(np.array([0.96, 0.97, 0.985]), np.array([80 / 0.04, 1e6, 80 / 0.015]))
    gain = at_equal_service(beaten_point, rival)
    assert (gain.service_low, gain.service_high, gain.stock_ratio) == pytest.approx((0.97, 0.98, 0.8))
    low = Frontier(np.array([0.8, 0.92]), np.array([50 / 0.2, 50 / 0.08]))
    assert at_equal_service(low, rival) is None
    assert at_equal_service(low, rival, elsewhere=True).stock_ratio == pytest.approx(0.5)


@pytest.mark.slow
def test_without_a_rule_today_the_advice_is_still_judged(tmp_path):
    frames = dataset(tmp_path, HISTORY, products={"safety_stock_days": None}).backtest()
    assert row(frames, "backtest")["realised_service_level"] == pytest.approx(0.95, abs=0.03)
    assert set(frames["backtest_orders"]["policy"]) == {"recommended"}
    assert set(frames["backtest_frontier"]["policy"]) == {"recommended", "uniform_days", "textbook"}


def test_a_current_rule_in_units_is_replayed_in_units_on_the_order_weekday(tmp_path):
    rule = {"safety_stock_days": None, "reorder_point": 150, "order_up_to": 400}
    frames = dataset(tmp_path, HISTORY, {"order_weekday": "Tuesday"}, rule).backtest()
    orders = frames["backtest_orders"].dropna().query("policy == 'current'")
    assert orders["quantity"].between(250, 400).all()
    assert set(orders["order_date"].dt.day_name()) == {"Tuesday"}
