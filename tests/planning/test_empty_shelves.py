import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.demand.distributions import demand_distributions
from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, dataset

DYNAMIC = {"method": "dynamic", "runs": 30}


def out_for_six_weeks(folder, counted, **settings):
    """10 a day, until the shelf ran empty eight weeks ago. It was filled two weeks ago."""
    stock = {-63: 65, **dict.fromkeys(range(-56, -14, 7), 0), -14: 240, -7: 170}
    counts = [{"product_id": "P0", "date": STOCK_DATE + pd.Timedelta(days=d), "on_hand": n} for d, n in stock.items()]
    tables = {"stock_counts": counts} if counted else {}
    data = dataset(folder, [10] * 200 + [5] + [0] * 42 + [10] * 14, settings=settings, **tables)
    return demand_distributions(data.tables, data.settings)


def test_days_on_which_counts_show_an_empty_shelf_do_not_pull_the_forecast_down(tmp_path):
    counted, uncounted = (out_for_six_weeks(tmp_path / str(given), given) for given in (True, False))
    assert counted["demand_forecast"]["quantity"][0] == pytest.approx(70, rel=0.01)
    assert uncounted["demand_forecast"]["quantity"][0] < 60
    assert counted["demand_adjustments"]["reason"].tolist() == ["sold_out"] + ["empty_shelf"] * 42


@pytest.mark.parametrize("setting", ["backorders", "lost_sales_recorded"])
def test_where_sales_show_all_demand_an_empty_shelf_changes_nothing(tmp_path, setting):
    assert out_for_six_weeks(tmp_path, True, **{setting: True})["demand_adjustments"].empty


def beside_a_seller(folder, sold, settings=DYNAMIC, **products):
    history = np.column_stack([np.full(len(sold), 10), sold])
    frames = dataset(folder, history, products={"on_hand": 0, **products}, settings=settings).search()
    questions = frames["data_issues"].query("column == 'on_hand'")["message"]
    return frames["order_proposals"].set_index("product_id")["quantity"].get("P1", 0), " ".join(questions)


def silent_for(days):
    return [4, 0, 0] * 150 + [0] * days


def test_a_silent_product_keeps_a_small_stock_where_that_is_worth_it_and_else_is_asked_about(tmp_path):
    cheap, dear = (beside_a_seller(tmp_path, silent_for(120), unit_cost=[10, cost]) for cost in (0.1, 10_000))
    assert 0 < cheap[0] <= 16
    assert not cheap[1]
    assert dear[0] == 0
    assert "P1 has no stock" in dear[1]
    assert "has not sold for 4 months" in dear[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sold", "changes", "word"),
    [
        (silent_for(400), {}, "have not sold for over a year"),
        (silent_for(120), {"shelf_life_days": [None, 90]}, "has not sold for 4 months"),
        (silent_for(120), {"settings": {}}, "has not sold for 4 months"),
        ([0] * 100, {}, "have never sold"),
    ],
    ids=["dead", "perishable", "the days rule", "never sold"],
)
def test_a_product_that_is_not_bought_for_an_empty_shelf_gets_a_word(tmp_path, sold, changes, word):
    quantity, questions = beside_a_seller(tmp_path, sold, unit_cost=[10, 0.1], **changes)
    assert quantity == 0
    assert word in questions
    assert "P1" in questions


def test_a_product_that_is_marked_discontinued_is_neither_bought_nor_asked_about(tmp_path):
    assert beside_a_seller(tmp_path, silent_for(120), unit_cost=[10, 0.1], discontinued=[False, True]) == (0, "")


def days_that_sold_out(orders, demand):
    """Of the replayed year, from the orders alone."""
    arriving, sold_out = np.zeros((len(demand) + 1000, demand.shape[1])), np.zeros(demand.shape, bool)
    day = (orders["arrival_date"] - STOCK_DATE).dt.days + len(demand)
    np.add.at(arriving, (day, orders["product_id"].str[1:].astype(int)), orders["quantity"])
    stock = arriving[0]
    for day, wanted in enumerate(demand):
        sold_out[day] = wanted >= stock
        stock = np.maximum(stock - wanted, 0) + arriving[day + 1]
    return sold_out


@pytest.mark.parametrize(
    ("settings", "changes_orders"),
    [(DYNAMIC, False), ({"runs": 30}, False), (DYNAMIC | {"lost_sales_recorded": True}, True)],
    ids=["dynamic", "calibrated", "lost sales recorded"],
)
def test_raising_demand_on_days_that_sold_out_changes_no_order_of_the_backtest(tmp_path, settings, changes_orders):
    def orders(history):
        terms = {"target_service_level": 0.85, "lead_time_sd_days": 3}
        data = dataset(tmp_path, history, terms, {"safety_stock_days": None}, settings=settings)
        return data.backtest()["backtest_orders"]

    history = lumpy_history(2, [0.3, 1, 2], 800)
    before = orders(history)
    sold_out = days_that_sold_out(before, history[-365:])
    assert sold_out.sum() > 20
    history[-365:] += 25 * sold_out
    assert orders(history).equals(before) != changes_orders
