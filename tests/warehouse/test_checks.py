import shutil
from datetime import timedelta

import duckdb
import pytest

from jrp_dagster.warehouse.checks import CHECKS
from tests.pipeline.helpers import STOCK_DATE

BREAKAGES = [
    ("target_met", "UPDATE supplier_summary SET recommended_service_level = 0.94", "94.00% against"),
    (
        "target_met",
        "UPDATE supplier_summary SET status = 'failed', recommended_service_level = NULL",
        "failed",
    ),
    (
        "no_drift",
        "INSERT INTO supplier_drift (supplier_id, drift, run_id) VALUES ('A', 'below_target', '')",
        "below",
    ),
    ("constraints_kept", "UPDATE order_proposals SET quantity = quantity + 1", "plus lots of 6"),
    ("constraints_kept", "UPDATE products SET moq = 6000", "MOQ of 6000"),
    ("constraints_kept", "DELETE FROM products", "no longer listed"),
    (
        "constraints_kept",
        "UPDATE suppliers SET min_order_value = 1e9; UPDATE order_summary SET below_minimum = false",
        "minimum",
    ),
    ("constraints_kept", "UPDATE suppliers SET container_volume = 0.01", "over its volume"),
    (
        "constraints_kept",
        "UPDATE suppliers SET container_weight = 1; UPDATE products SET unit_weight = 1",
        "weight",
    ),
    ("constraints_kept", "UPDATE suppliers SET max_containers = 0", "more than the supplier allows"),
    (
        "constraints_kept",
        "UPDATE suppliers SET last_order_date = '2026-06-29', min_reorder_interval_days = 9",
        "only 1",
    ),
    (
        "totals_reconcile",
        "UPDATE recommendations SET recommended_inventory_value = recommended_inventory_value + 1",
        "summary",
    ),
    ("totals_reconcile", "UPDATE recommendations SET current_inventory_value = NULL", "summary"),
    ("totals_reconcile", "DELETE FROM recommendations", "summary"),
    ("totals_reconcile", "UPDATE order_proposals SET value = value + 1", "order lines"),
    ("totals_reconcile", "DELETE FROM container_loads", "units in containers"),
    (
        "data_fresh",
        "UPDATE runs SET stock_date = stock_date - 1",
        "the stock date, 2026-06-29, is 15 days old",
    ),
    ("data_fresh", "UPDATE runs SET stock_stale_cause = 'has not changed'", "has not changed"),
    ("data_fresh", "DELETE FROM sales_history WHERE date > '2026-06-01'", "the last sale"),
    ("sampled_demand_close", "UPDATE demand_profiles SET sampled_error = -0.11", "-11%"),
]


@pytest.fixture(scope="module")
def connection(planned_once, tmp_path_factory):
    copy = shutil.copy(planned_once / "out" / "jrp.duckdb", tmp_path_factory.mktemp("checks"))
    with duckdb.connect(copy) as connection:
        yield connection


@pytest.mark.slow
@pytest.mark.parametrize(("name", "breakage", "finding"), BREAKAGES)
def test_a_check_passes_on_sound_results_and_fails_on_broken_ones(connection, name, breakage, finding):
    (check,) = (check for check in CHECKS if check.name == name)

    def findings():
        return list(check.findings(connection, STOCK_DATE + timedelta(14), max_data_age_days=14)["finding"])

    assert findings() == []
    connection.begin()
    try:
        connection.execute(breakage)
        assert any(finding in each for each in findings())
    finally:
        connection.rollback()


def test_every_check_is_seen_to_fail():
    assert {name for name, _, _ in BREAKAGES} == {check.name for check in CHECKS}
