import numpy as np
import pandas as pd
import pytest

from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, dataset, long_table, row

HISTORY = lumpy_history(2, [0.3, 1, 2, 1], 1000)


def promises(frames):
    return frames["backtest"].filter(regex="^promised|^products$|policy")


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_nothing_known_after_the_cut_changes_a_promise(tmp_path, method):
    later = HISTORY.copy()
    later[-365:] = lumpy_history(9, [3, 0, 9, 0.1], 365)
    today = {
        "products": {"on_hand": 9999},
        "supplier": {"last_order_date": STOCK_DATE, "first_review_day": 3},
        "open_orders": [{"product_id": "P1", "quantity": 500, "arrival_date": "2026-07-10"}],
        "forecast": long_table(np.full((60, 4), 50), STOCK_DATE + pd.Timedelta(days=1)),
    }
    first = dataset(tmp_path / "first", HISTORY, settings={"method": method}).backtest()
    second = dataset(tmp_path / "second", later, settings={"method": method}, **today).backtest()
    pd.testing.assert_frame_equal(promises(first), promises(second))
    assert (second["backtest"]["realised_service_level"] < first["backtest"]["realised_service_level"]).all()


def test_the_last_day_before_the_cut_does_change_the_promise(tmp_path):
    earlier = HISTORY.copy()
    earlier[-366] += 50
    first, second = (promises(dataset(tmp_path, history).backtest()) for history in (HISTORY, earlier))
    assert not first.equals(second)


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
    assert result["realised_service_level"] < result["realised_stocked_service_level"]


def test_a_short_history_gets_a_shorter_test_or_a_reason(tmp_path):
    assert dataset(tmp_path, HISTORY[:200]).backtest()["backtest"]["test_days"].tolist() == [100, 100]
    assert "History has 40 days" in row(dataset(tmp_path, HISTORY[:40]).backtest(), "backtest_skipped")["reason"]
    launched = np.vstack([np.zeros((700, 4)), HISTORY[:100]])
    assert "No product had sold by" in row(dataset(tmp_path, launched).backtest(), "backtest_skipped")["reason"]
