"""Goods sold by weight are published in the user's unit, and all others as whole numbers."""

import pandas as pd
import pytest

from tests.pipeline.helpers import column, rows
from tests.planning.helpers import write_folder
from tests.warehouse.helpers import plan

TYPE = "SELECT data_type FROM duckdb_columns() WHERE table_name = 'order_proposals' AND column_name = 'quantity'"
ORDER = "SELECT quantity, value FROM order_proposals"


def test_quantities_are_whole_numbers_where_no_product_sells_in_fractions(planned):
    assert column(planned[1], TYPE) == ["BIGINT"]


@pytest.mark.slow
def test_kilograms_are_published_as_kilograms_by_the_plan_and_the_weekly_pass(tmp_path):
    data = write_folder(tmp_path / "data", [0.04, 0.065, 0.045] * 60, products={"unit_cost": 4000, "on_hand": 0.45})
    out = tmp_path / "out"
    plan(data, out, "runs=20")
    [(quantity, value)] = planned = rows(out, ORDER)
    assert 0.3 < quantity < 1 and value == pytest.approx(4000 * quantity)
    assert rows(out, "SELECT on_hand, lot_size, unit_cost FROM products") == [(0.45, 0.01, 4000)]
    plan(data, out, "runs=20", stage="review")
    assert rows(out, ORDER) == planned
    assert column(out, "SELECT quantity FROM order_history") == [quantity]


@pytest.mark.slow
def test_monthly_totals_are_published_as_given_and_planned_as_days(tmp_path):
    data, out = write_folder(tmp_path / "data", [10] * 30), tmp_path / "out"
    months = {"date": [f"2026-{month:02}" for month in range(1, 7)], "product_id": "P0", "quantity": 300}
    pd.DataFrame(months).to_csv(data / "sales.csv", index=False)
    plan(data, out, "runs=20")
    assert column(out, "SELECT quantity FROM sales_history") == [300] * 6
    assert column(out, "SELECT expected_daily_units FROM demand_profiles") == [pytest.approx(10, rel=0.1)]
