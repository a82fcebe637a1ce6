import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.expected_course import ExpectedCourse
from jrp_dagster.model.ordering.schedule import least_line, planned_line
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import PAPER, lumpy_history, proposed, random_supplier, replayed, supplier_with

EPS = 1e-6
suppliers = st.integers(1000, 10**9).map(random_supplier)
methods = st.sampled_from([PAPER, PlanSettings()])


def some_run(supplier, method, seed):
    return replayed(supplier, lumpy_history(seed, [1.5] * len(supplier.product_ids), supplier.horizon_days), method)


def is_sum_of_lines(quantity, moq, lot):
    return any((quantity - lines * moq) % lot == 0 for lines in range(1, int(quantity // moq) + 1))


@settings(max_examples=150)
@given(suppliers, methods, st.integers(0, 99))
def test_stock_is_conserved(supplier, method, seed):
    run, start, lead = some_run(supplier, method, seed), supplier.stock, supplier.terms.lead_time_days
    arrivals = np.zeros((len(run.stock) + 200, len(start.on_hand)))
    arrivals[lead : lead + len(run.stock)] = run.ordered
    np.add.at(arrivals, (start.open_day, start.open_product), start.open_quantity)
    sold = run.demand[1:] if supplier.terms.backorders else np.minimum(run.demand[1:], run.stock[:-1])
    assert np.array_equal(run.stock[0], start.on_hand)
    assert np.array_equal(run.stock[1:], run.stock[:-1] - sold + arrivals[1 : len(run.stock)])
    assert supplier.terms.backorders or (run.stock >= 0).all()


@settings(max_examples=200)
@given(suppliers, methods, st.integers(0, 99))
def test_every_order_keeps_the_suppliers_constraints(supplier, method, seed):
    run, terms, basket = some_run(supplier, method, seed), supplier.terms, supplier.basket
    days = np.flatnonzero(run.ordered.any(axis=1))
    assert set(days) <= set(terms.review_days(supplier.horizon_days))
    assert (np.diff(days, prepend=supplier.stock.last_order_day) >= terms.min_reorder_interval_days).all()
    short = 0
    for order in run.ordered[days]:
        assert all(is_sum_of_lines(order[p], basket.moq[p], basket.lot_size[p]) for p in np.flatnonzero(order))
        filled = max(
            order @ basket.unit_volume / terms.container_volume, order @ basket.unit_weight / terms.container_weight
        )
        assert filled <= terms.max_containers + EPS
        short += (
            order @ basket.unit_cost < terms.min_order_value - EPS
            or 0 < filled < terms.min_fill * np.ceil(filled - EPS) - EPS
        )
    assert short <= run.estimate.per_run.orders_below_minimum[0]


@settings(max_examples=200)
@given(
    suppliers.filter(lambda supplier: min(supplier.terms.container_volume, supplier.terms.container_weight) < np.inf)
)
def test_every_single_container_of_a_proposal_is_within_its_limits(supplier):
    terms, basket = supplier.terms, supplier.basket
    order = proposed(supplier)
    assert (order.loads @ basket.unit_volume <= terms.container_volume + EPS).all()
    assert (order.loads @ basket.unit_weight <= terms.container_weight + EPS).all()
    assert len(order.loads) <= terms.max_containers
    assert np.array_equal(order.loads.sum(axis=0), order.quantity)
    assert (np.count_nonzero(order.loads % basket.lot_size, axis=0) <= 2).all()  # the parts of an MOQ that are no lot
    assert all(
        is_sum_of_lines(order.quantity[p], basket.moq[p], basket.lot_size[p]) for p in np.flatnonzero(order.quantity)
    )
    assert terms.max_containers < np.inf or (order.quantity >= order.needed).all()


def test_an_moq_alone_never_causes_an_order():
    assert not replayed(supplier_with([0] * 30, moq=500), [0] * 60).ordered.any()


def test_a_purchase_fails_unless_the_opening_stock_covers_all_of_it():
    supplier = supplier_with([1], on_hand=5, open_orders=[(0, 2, 10)], first_review_day=50)
    run = replayed(supplier, [3, 4, 10])
    assert run.stock.ravel().tolist() == [5, 2, 10, 0]
    assert run.estimate.service_level == pytest.approx(2 / 3)
    assert run.estimate.fill_rate == pytest.approx(15 / 17)
    assert run.estimate.inventory_value == pytest.approx(4)


def test_backorders_wait_for_the_next_delivery_and_hold_no_stock():
    supplier = supplier_with([1], on_hand=5, open_orders=[(0, 3, 10)], first_review_day=50, backorders=True)
    run = replayed(supplier, [3, 4, 1, 2])
    assert run.stock.ravel().tolist() == [5, 2, -2, 7, 5]
    assert (run.estimate.service_level, run.estimate.inventory_value) == (0.5, 3.5)


def test_fractional_demand_in_a_replay_keeps_its_total():
    assert replayed(supplier_with([1]), [0.4] * 50).demand.sum() == 20


@pytest.mark.parametrize("seed", range(40))
def test_no_planned_line_is_below_the_bound_that_skips_look_ahead(seed):
    supplier = random_supplier(seed)
    context = OrderingContext(supplier, ExpectedSales(supplier, PAPER), supplier.stock, 120)
    schedule = DaysPolicy(supplier.safety_days).rule(context).schedule
    today = ExpectedCourse(context).review_on(context.review_days[1])
    for product, position in enumerate(today.inventory_position):
        bound = 0.0
        for review in range(1, len(schedule.reorder)):
            arguments = (supplier.basket, schedule, today, review, product, position)
            bound, line = max(bound, least_line(*arguments)), planned_line(*arguments, schedule.plain)
            assert line == 0 or line >= bound
            position += line
