import numpy as np
import pytest

from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.textbook import Moments, SmoothedMoments, TextbookPolicy
from jrp_dagster.model.simulation.replay import replay
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import History, UnitRule
from tests.model.helpers import PAPER, lumpy_history, supplier_with

# Zipkin (2008), Poisson demand with mean 5. By penalty, for lead times 1 to 4: a best base-stock level and its cost.
BASE_STOCK = {
    4: ((12, 4.16), (16, 4.64), (20, 4.98), (25, 5.20)),
    9: ((13, 5.55), (19, 6.32), (23, 6.86), (28, 7.27)),
    19: ((15, 6.73), (21, 7.84), (26, 8.60), (31, 9.23)),
    39: ((16, 7.86), (22, 9.19), (28, 10.22), (33, 11.06)),
}


def course_of(supplier, policy, demand):
    return replay(Simulator(supplier, PAPER), policy, supplier.stock, np.array(demand, float))


@pytest.mark.parametrize("lead_time", [1, 2, 3, 4])
def test_zipkins_base_stock_costs_are_reproduced_within_one_per_cent(lead_time):
    products, settling = 400, 50
    demand = np.random.default_rng(lead_time).poisson(5, (1500, products))
    supplier = supplier_with(demand[:10], lead_time_days=lead_time, review_period_days=1, lookahead_days=0)
    for penalty, cases in BASE_STOCK.items():
        level, published = cases[lead_time - 1]
        rule = UnitRule(*np.repeat([[level - 1.0], [level], [np.nan]], products, axis=1))
        balance = (course_of(supplier, DaysPolicy(supplier.safety_days, rule), demand).stock[:-1] - demand)[settling:]
        assert np.maximum(balance, -penalty * balance).mean() == pytest.approx(published, rel=0.01)


def textbook(z, mean, deviation):
    return TextbookPolicy(z, Moments(np.array(mean, float), np.array(deviation, float)))


def test_the_textbook_rule_orders_up_to_the_mean_and_z_deviations_of_lead_time_and_review():
    supplier = supplier_with(np.ones((30, 3)), on_hand=[30, 184, 0], lead_time_days=9)
    ordered = course_of(supplier, textbook(2, [10, 10, 0], [3, 3, 0]), [[4, 1, 0]] * 7).ordered
    assert ordered[0].tolist() == [16 * 10 + 2 * 3 * 4 - 30, 0, 0]
    assert ordered[7].tolist() == [28, 7, 0]


def test_the_textbook_rule_covers_the_reorder_interval_and_the_spread_of_lead_times():
    supplier = supplier_with(np.ones(30), lead_time_days=9, min_reorder_interval_days=10, lead_times=[7, 15])
    assert course_of(supplier, textbook(1, [10], [6]), [[0]]).ordered[0, 0] == 25 * 10 + (25 * 36 + 16 * 100) ** 0.5


@pytest.mark.parametrize("terms", [{"min_order_value": 900}, {"container_volume": 90, "max_containers": 1}])
def test_the_textbook_rule_keeps_the_suppliers_terms(terms):
    history, later = np.split(lumpy_history(1, [0.5, 2, 4]), 2)
    supplier = supplier_with(history, moq=12, lot_size=6, unit_volume=0.1, min_reorder_interval_days=14, **terms)
    ordered = course_of(
        supplier, TextbookPolicy(2, SmoothedMoments(supplier.history).after(later[:0] * 1.0)), later
    ).ordered
    days = np.flatnonzero(ordered.any(axis=1))
    assert len(days) > 5
    assert np.diff(days).min() >= 14
    assert (ordered[ordered > 0] >= 12).all()
    assert not (ordered % 6).any()
    units = ordered[days].sum(axis=1)
    assert (units >= 900).all() if "min_order_value" in terms else ((units >= 810) & (units <= 900)).all()


def test_the_moments_follow_the_known_days_since_the_first_sale():
    history = History(np.array([0] * 50 + [2, np.nan, 6] * 100)[:, None])
    today, soon, late = (SmoothedMoments(history).after(np.full((days, 1), 9.0)) for days in (0, 1, 900))
    assert (today.mean[0], today.deviation[0]) == pytest.approx((4, 2), rel=0.01)
    assert today.mean[0] < soon.mean[0] < late.mean[0] == pytest.approx(9, rel=0.01)
