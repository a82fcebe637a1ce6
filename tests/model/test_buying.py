"""The dynamic rule against the textbook, where breaks, line costs or freight make larger orders cheaper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import atkins_iyogun, zipkin
from jrp_dagster import load
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.pricing import without_buying_costs
from jrp_dagster.model.simulation.replay import replay
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.as_is import simulator_of
from jrp_dagster.search.objectives import LeastCost
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history, supplier_with, with_breaks

SETTINGS, RATE, DAILY = PlanSettings(method="dynamic"), 0.25, 10


def steady(*tiers, products=1, **terms):
    """Each product sells ten a day at a cost of 20."""
    supplier = supplier_with(np.full((400, products), DAILY), **{"unit_cost": 20, "on_hand": 150, **terms})
    return with_breaks(supplier, *tiers) if tiers else supplier


def orders_of(supplier, days=500):
    """On steady sales, the quantities of each order after the first, whose stock was not the rule's doing."""
    count = len(supplier.product_ids)
    policy = DynamicPolicy(np.full(count, 10 / RATE), True, supplier.terms.order_cost / RATE)
    ordered = replay(Simulator(supplier, SETTINGS), policy, supplier.stock, np.full((days, count), DAILY)).ordered
    return ordered[ordered.any(axis=1)][1:]


def textbook_quantity(fixed_cost, tiers):
    """The least of purchases, ordering and holding a year, over every quantity from a review's sales to a year's."""
    units, price = np.arange(7 * DAILY, 365 * DAILY), np.full(358 * DAILY, 20.0)
    for least, lower in tiers:
        price[units >= least] = lower
    return units[np.argmin(365 * DAILY * (price + fixed_cost / units) + RATE * price * units / 2)]


@pytest.mark.parametrize(
    ("costs", "tiers", "expected"),
    [
        ({}, [(100, 16), (1000, 15)], 1000),
        ({}, [(100, 16), (1000, 15.6)], 100),
        ({}, [(1000, 19.7)], 70),
        ({"order_cost": 100}, [(200, 19)], 392),
        ({"order_cost": 100}, [(200, 19), (1000, 18.7)], 1000),
        ({"order_cost": 100}, [(200, 19), (1000, 18.8)], 392),
        ({"order_cost": 100}, [(3000, 19.5)], 382),
        ({"line_cost": 100}, [(200, 19), (1000, 18.8)], 392),
        ({"freight_cost": 60, "line_cost": 40}, [(200, 19), (1000, 18.7)], 1000),
    ],
)
def test_on_steady_demand_the_line_is_the_all_units_discount_models(costs, tiers, expected):
    assert textbook_quantity(sum(costs.values()), tiers) == expected
    assert np.median(orders_of(steady(*tiers, **costs))) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("free_from", "expected"), [(1600, 80), (16_000, 800), (24_000, 468), (np.inf, 468)])
def test_an_order_reaches_free_freight_where_that_is_cheaper_than_the_best_order_that_pays_it(free_from, expected):
    """Paying 150, the economic order is 468 units. Avoiding it pays up to twice that."""
    quantities = orders_of(steady(freight_cost=150, free_freight_from=free_from))
    assert np.median(quantities) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("limit", [{"max_stock": 600}, {"shelf_life_days": 60}, {"lookahead_days": 60}])
def test_a_break_beyond_a_limit_is_not_bought_toward(limit):
    assert set(orders_of(steady((100, 16), (1000, 15), **limit)).ravel()) == {100}


def test_a_minimum_is_met_at_the_price_as_paid_and_a_break_near_it_is_taken():
    assert set(orders_of(steady((100, 16), min_order_value=1900)).ravel()) == {119}
    assert set(orders_of(steady((1000, 19.7), min_order_value=19_000)).ravel()) == {1000}


def test_products_share_the_freight_and_one_with_a_dear_line_skips_orders():
    orders = orders_of(steady(products=3, freight_cost=100, line_cost=[0, 0, 400]), days=1000)
    assert (orders[:, :2] > 0).all()
    assert (orders[:, 2] > 0).mean() < 0.4
    assert orders[:, 2].max() == pytest.approx((2 * 400 * 365 * DAILY / (RATE * 20)) ** 0.5, rel=0.02)


def test_on_lumpy_demand_weighing_the_costs_is_cheaper_in_all_than_ignoring_them():
    rates, costs = [0.1, 0.3, 0.5, 1, 2, 3], np.array([90, 40, 20, 8, 5, 2])
    terms = {"freight_cost": 40, "free_freight_from": 2500, "line_cost": 2, "horizon_days": 365}
    supplier = with_breaks(
        supplier_with(lumpy_history(0, rates), unit_cost=costs, **terms), (50, 0.97 * costs), (500, 0.93 * costs)
    )
    simulator, policy = Simulator(supplier, SETTINGS), DynamicPolicy(0.5 * costs / RATE, True)

    class Blind:
        def rule(self, context):
            terms, basket = without_buying_costs(supplier.terms, supplier.basket)
            return policy.rule(simulator.with_ordering(terms, basket, 0).context)

    def yearly_cost(policy):
        estimate = simulator.estimate(policy, 60)
        runs, lost = estimate.per_run, estimate.per_product.short_units @ (0.5 * costs) / estimate.runs
        return RATE * estimate.inventory_value + lost + (runs.freight + runs.line_costs - runs.discounts).mean()

    assert yearly_cost(policy) < yearly_cost(Blind()) - 500
    assert yearly_cost(policy) < min(yearly_cost(replace(policy, order_price=price / RATE)) for price in (40, 200))


def test_the_twelve_items_of_atkins_and_iyogun_cost_within_three_per_cent_of_the_best_periodic_rule():
    totals = [sum(atkins_iyogun.yearly_costs(100, seed=seed).values()) for seed in range(3)]
    assert np.mean(totals) == pytest.approx(atkins_iyogun.BEST_PERIODIC, rel=0.03)


def zipkin_cost(folder, penalty, lead_time, products=20):
    """The mean cost a day on four years of demand, after four years from which the planner has learnt its mean."""
    days = len(zipkin.DATES)
    history, later = np.random.default_rng([penalty, lead_time]).poisson(5, (2, days, products))
    sales = pd.DataFrame(history, zipkin.DATES).add_prefix("P").rename_axis(columns="product_id")
    zipkin.write_input(folder, sales, penalty, lead_time)
    data = load(folder, zipkin.SETTINGS)
    simulator = simulator_of(data.supplier("S"), data.settings)
    stock = replay(simulator, LeastCost(simulator).at_one, simulator.supplier.stock, later.astype(float)).stock[:-1]
    return (np.maximum(stock - later, 0) + penalty * np.maximum(later - stock, 0))[30:].mean()


def test_zipkins_lost_sales_systems_cost_within_two_per_cent_of_their_optima(tmp_path):
    systems = [(4, 1), (9, 4), (19, 3), (39, 2)]
    gaps = [zipkin_cost(tmp_path, penalty, days) / zipkin.OPTIMAL[penalty][days - 1] - 1 for penalty, days in systems]
    assert -0.01 < np.mean(gaps) < 0.02
