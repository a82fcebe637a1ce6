import numpy as np
import pytest

from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.next_order import next_order
from tests.model.helpers import PAPER, supplier_with


def safety_stock(days_between_sales, planned_units, damped=True):
    """Of 400 safety days, at half a unit a day."""
    history = np.zeros(720)
    history[::days_between_sales] = days_between_sales / 2
    supplier = supplier_with(history, lead_time_days=9, damps_safety_stock=damped)
    policy = DaysPolicy(np.array([400.0]), planned_safety_stock=np.array([planned_units], float))
    order = next_order(supplier, ExpectedSales(supplier, PAPER), policy)
    assert order.quantity == np.ceil(order.rule.reorder_points(order.review))
    return order.rule.reorder_points(order.review)[0] - 5


def test_four_times_the_planned_rate_doubles_a_sporadic_products_safety_stock():
    assert safety_stock(120, planned_units=50) == pytest.approx(100)


@pytest.mark.parametrize("planned_units", [200, 800, np.nan])
def test_up_to_the_planned_rate_safety_stock_is_its_days_of_sales(planned_units):
    assert safety_stock(120, planned_units) == pytest.approx(200)


def test_a_regular_seller_is_not_damped_and_nor_is_any_without_the_setting():
    assert safety_stock(2, planned_units=50) == safety_stock(120, planned_units=50, damped=False) == pytest.approx(200)
