"""P0 is wanted 5 times a day. It had 10 a week ago, and has 20 today after a delivery of 25 yesterday."""

from dataclasses import replace

import pandas as pd
import pytest

from jrp_dagster.planning.demand.service_history import service_history
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.suppliers import build_supplier
from tests.planning.helpers import STOCK_DATE, dataset


def days_of(folder, sales, delivery_is_known=True, step_days=1, **settings):
    counts = [{"date": STOCK_DATE - pd.Timedelta(days=7 * step_days), "product_id": "P0", "on_hand": 10}]
    given = dataset(
        folder, sales, products={"on_hand": 20}, step_days=step_days, stock_counts=counts, settings=settings
    )
    delivery = pd.DataFrame({"product_id": ["P0"], "date": STOCK_DATE - pd.Timedelta(days=step_days), "quantity": 25.0})
    tables = replace(given.tables, deliveries=delivery[: int(delivery_is_known)])
    supplier, cleaned = build_supplier(tables, given.settings), clean_history(tables, given.settings)
    return service_history(tables, given.settings, supplier, cleaned)


@pytest.mark.slow
@pytest.mark.parametrize(("measure", "a_day"), [("purchases", 1), ("fill_rate", 5), ("value", 50)])
@pytest.mark.parametrize("step_days", [1, 7])
def test_empty_days_are_short_by_what_the_others_sold(tmp_path, measure, a_day, step_days):
    days = days_of(tmp_path, [*[5] * 60, 0, 0, 0, 0, 5], step_days=step_days, service_measure=measure)
    assert (days["demand"] / a_day).tolist() == pytest.approx([1] * 7, abs=0.002)
    assert (days["short"] / a_day).tolist() == pytest.approx([0, 0, 1, 1, 1, 1, 0], abs=0.002)
    assert days["inventory_value"].tolist() == [50, 0, 0, 0, 0, 250, 200]


def test_where_lost_sales_are_recorded_the_shortage_is_counted_not_estimated(tmp_path):
    days = days_of(tmp_path, [*[5] * 60, 1, 2, 3, 4, 5], lost_sales_recorded=True, service_measure="fill_rate")
    assert days["short"].tolist() == [0, 0, 1, 2, 3, 4, 0] and days["demand"].sum() == 25


def test_they_show_nothing_if_goods_came_on_an_unknown_day(tmp_path):
    days = days_of(tmp_path, [5] * 65, delivery_is_known=False, lost_sales_recorded=True)
    assert days["demand"].sum() == 0 and days["demand_value"].sum() == 350
