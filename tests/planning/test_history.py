import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.demand.distributions import demand_distributions
from jrp_dagster.planning.inputs.cleaning import net_of_returns
from jrp_dagster.planning.inputs.history import clean_history
from tests.planning.helpers import STOCK_DATE, dataset

STEADY = np.resize([9.0, 8, 12, 10, 11], 200)


def ago(days):
    return STOCK_DATE - pd.Timedelta(days=days)


def netted(sold, period_days=1):
    return net_of_returns(np.array(sold, float)[:, None], period_days)[:, 0].tolist()


def ordered(data):
    return data.search()["order_proposals"]["quantity"].sum()


def published(data, table):
    return demand_distributions(data.tables, data.settings)[table]


@pytest.mark.parametrize(
    ("sold", "net"),
    [
        pytest.param([6, 9, 0, -6], [0, 9, 0, 0], id="the same quantity first"),
        pytest.param([6, 6, -6], [6, 0, 0], id="the latest of equals"),
        pytest.param([9, 8, 1, -3], [9, 5, 1, 0], id="part of the latest larger sale"),
        pytest.param([10, -4, -6, -1], [0, 0, 0, 0], id="no sale twice"),
        pytest.param([2, 50, 2, 50, 2, -100], [2, 0, 2, 0, 2, 0], id="two sales on one credit note"),
        pytest.param([9, 10, 5010, 10, 11, -4990], [9, 10, 10, 10, 11, 10], id="netted into days with other sales"),
        pytest.param([9, 10, 11, 4000, -5000], [9, 10, 11, 0, 0], id="more than the outsize sale"),
        pytest.param([10] * 20 + [-5000], [10] * 20 + [0], id="of goods that history does not show"),
        pytest.param([-5, 5], [0, 5], id="never a later sale"),
    ],
)
def test_a_return_finds_the_sale_that_it_reverses(sold, net):
    assert netted(sold) == net


def test_the_window_of_a_return_is_in_calendar_days():
    sold = [7] + [0] * 30 + [-7]
    assert (netted(sold)[0], netted(sold, period_days=7)[0]) == (0, 7)


@pytest.mark.slow
@pytest.mark.parametrize(("days_later", "step_days"), [(1, 1), (9, 1), (2, 7)])
def test_a_keying_error_that_was_credited_does_not_raise_the_order(tmp_path, days_later, step_days):
    plain = STEADY * step_days
    keyed = plain.copy()
    keyed[-11] += 5000
    keyed[-11 + days_later] -= 5000
    right, data = (
        dataset(tmp_path / name, sold, step_days=step_days) for name, sold in {"a": plain, "b": keyed}.items()
    )
    assert ordered(data) == pytest.approx(ordered(right), rel=0.05)
    rows = published(data, "demand_adjustments")
    assert rows["reason"].tolist() == ["reversed", "return"]
    assert rows["quantity"].tolist() == [keyed[-11], keyed[-11 + days_later]]
    assert rows["counted_quantity"].sum() == plain[-11] + plain[-11 + days_later]


def test_a_past_promotion_does_not_raise_the_order(tmp_path):
    promoted = STEADY.copy()
    promoted[-20:-6] *= 6
    data = dataset(tmp_path / "a", promoted, events=[{"product_id": "P0", "from": ago(19), "to": ago(6)}])
    assert ordered(data) == pytest.approx(ordered(dataset(tmp_path / "b", STEADY)), rel=0.05)
    rows = published(data, "demand_adjustments")
    assert rows["date"].tolist() == list(pd.date_range(ago(19), ago(6)))
    assert set(rows["reason"]) == {"event"}
    assert rows["counted_quantity"].isna().all()


def test_an_event_leaves_out_each_week_that_it_touches_and_none_outside_history(tmp_path):
    spans = [(8, 6), (900, 800), (-5, -9)]
    events = [{"product_id": "P0", "from": ago(first), "to": ago(last)} for first, last in spans]
    data = dataset(tmp_path, STEADY[:30], step_days=7, events=events)
    unknown = np.isnan(clean_history(data.tables, data.settings).history.demand[:, 0])
    assert np.flatnonzero(unknown).tolist() == [28, 29]


def test_a_product_that_sold_only_during_events_is_still_ordered(tmp_path):
    assert ordered(dataset(tmp_path, STEADY, events=[{"product_id": "P0", "from": ago(300), "to": ago(0)}])) > 0


def test_the_papers_method_takes_sales_as_booked(tmp_path):
    events = [{"product_id": "P0", "from": ago(9), "to": ago(0)}]
    data = dataset(tmp_path, [*STEADY, 500, -500], events=events, settings={"method": "paper"})
    assert clean_history(data.tables, data.settings).history.demand[:, 0].tolist() == [*STEADY, 500, 0]


def test_a_return_is_unknown_before_its_date(tmp_path):
    data = dataset(tmp_path, [*STEADY, 500, 10, -500])
    then, now = (clean_history(data.tables, data.settings, ago(days).date()) for days in (1, 0))
    assert then.history.demand[:, 0].tolist() == [*STEADY, 500, 10]
    assert then.adjustments().empty
    assert now.history.demand[-3:, 0].tolist() == [0, 10, 0]


def questions(folder, silent_days=100, sold=STEADY, on_hand=0, products=(), **tables):
    history = np.column_stack([[*sold, *[0] * silent_days], np.full(len(sold) + silent_days, 10)])
    data = dataset(folder, history, products={"on_hand": on_hand, **dict(products)}, **tables)
    return [message for message in published(data, "data_issues")["message"] if "out of stock?" in message]


def test_a_daily_seller_that_ran_out_lately_is_ordered_as_before_without_a_question(tmp_path):
    assert not questions(tmp_path / "a", silent_days=10)
    ran_out, in_stock = (dataset(tmp_path, sold, products={"on_hand": 0}) for sold in ([*STEADY, *[0] * 10], STEADY))
    assert ordered(ran_out) == pytest.approx(ordered(in_stock), rel=0.02)
    rows = published(ran_out, "demand_adjustments")
    assert (rows["date"].tolist(), set(rows["reason"])) == (list(pd.date_range(ago(9), ago(0))), {"empty_shelf"})


@pytest.mark.parametrize("silent_days", [40, 100])
def test_a_daily_seller_that_fell_silent_without_stock_is_asked_about(tmp_path, silent_days):
    (question,) = questions(tmp_path, silent_days)
    assert f"stockouts with product_id P0, from {ago(silent_days - 1):%Y-%m-%d}" in question


@pytest.mark.slow
def test_either_remedy_settles_the_question_and_a_stockout_brings_the_order_back(tmp_path):
    assert not questions(tmp_path / "a", products={"discontinued": [True, False]})
    stockouts = [{"product_id": "P0", "from": ago(99), "to": None}]
    assert not questions(tmp_path / "b", stockouts=stockouts)
    history = np.column_stack([[*STEADY, *[0] * 100], np.full(300, 10)])
    lines = dataset(tmp_path / "c", history, products={"on_hand": [0, 900]}, stockouts=stockouts).search()
    assert lines["order_proposals"].set_index("product_id")["quantity"]["P0"] > 140


def test_silence_is_not_asked_about_with_stock_on_hand_or_of_a_slow_seller(tmp_path):
    assert not questions(tmp_path, on_hand=5)
    assert not questions(tmp_path, sold=np.resize([3] + [0] * 9, 200))
    assert not questions(tmp_path, silent_days=3)
