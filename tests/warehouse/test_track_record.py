"""Four weeks after the plan. Each product sells 5 a day; A's shelves were empty for two of the weeks, and B's never."""

from datetime import date, timedelta

import pytest

from jrp_dagster.warehouse.database import reading
from jrp_dagster.warehouse.news import news_of
from tests.pipeline.helpers import NEVER_STALE, rows
from tests.warehouse.helpers import plan

START = date(2026, 6, 1)
EMPTY = range(11, 25)
# On hand at each week's end. A's order of 200 is due on day 17, and comes on day 24.
STOCK = {"a": [50, 15, 0, 0, 180], "b": [500, 465, 430, 395, 360]}


def day(number):
    return START + timedelta(number)


def export(data, week):
    data.mkdir(exist_ok=True)
    days = range(-120, 7 * week + 1)
    sales = [f"{day(at)},{name},5" for name in STOCK for at in days if name == "b" or at not in EMPTY]
    files = {
        "sales": ["date,product_id,quantity", *sales],
        "products": ["product_id,supplier_id,unit_cost,on_hand"]
        + [f"{name},{name.upper()},2,{counts[week]}" for name, counts in STOCK.items()],
        "suppliers": ["supplier_id,lead_time_days,horizon_days", "A,21,90", "B,21,90"],
        "open_orders": [
            "product_id,quantity,arrival_date,date received",
            f"a,200,{day(17)},{day(24) if week == 4 else ''}",
        ],
    }
    for name, lines in files.items():
        (data / f"{name}.csv").write_text("\n".join(lines))
    return data


def lived(root, *overrides, weeks=(0, 3, 4)):
    for week in weeks:
        plan(
            export(root / "data", week),
            root / "out",
            "runs=20",
            NEVER_STALE,
            *overrides,
            stage="review" if week else "plan",
        )
    return root / "out"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return lived(tmp_path_factory.mktemp("lived"))


@pytest.mark.slow
def test_it_has_the_service_and_the_stock_that_the_counts_show(out):
    poor, good = rows(
        out,
        """SELECT first_date, last_date, estimated_service_level, lost_value, inventory_value, deliveries,
           late_deliveries FROM track_record ORDER BY supplier_id""",
    )
    assert good == (START, day(28), 1, 0, 2 * (495 + 360) / 2, 0, 0)
    assert poor[2:] == (pytest.approx(0.5, abs=0.01), pytest.approx(140), pytest.approx(2 * 1175 / 28), 1, 1)


def test_the_promise_is_the_plans_and_the_forecast_is_set_beside_demand_not_sales(out):
    found = rows(
        out,
        """SELECT promised_service_level - recommended_service_level, forecast_bias
           FROM track_record JOIN supplier_summary USING (supplier_id)""",
    )
    assert found == [(pytest.approx(0), pytest.approx(0, abs=0.05))] * 2


def test_a_supplier_clearly_under_its_promise_is_not_on_target_and_is_told_of(out):
    verdicts = "SELECT verdict, drift = 'below_target' FROM track_record JOIN {} USING (supplier_id)"
    for table in ("supplier_drift", f"(FROM drift_history WHERE stock_date = '{day(28)}')"):
        assert sorted(rows(out, verdicts.format(table))) == [("below_promise", True), ("in_line", False)]
    with reading(out / "jrp.duckdb") as connection:
        told = news_of(connection, None, 36500).drift
    assert told[0].line.startswith("A: The counts show service of about 50.0% since 2026-06-01")


@pytest.mark.slow
def test_advice_that_the_next_export_does_not_show_was_not_ordered(tmp_path):
    out = lived(tmp_path, "defaults.products.safety_stock_days=60", weeks=(0, 1))
    assert rows(out, "SELECT ordered_share FROM track_record WHERE supplier_id = 'A' AND advised_value > 0") == [(0,)]


@pytest.mark.slow
def test_advice_that_was_only_foreseen_does_not_count_as_left_unordered(tmp_path):
    out = lived(
        tmp_path, "defaults.products.safety_stock_days=60", "defaults.suppliers.first_review_day=7", weeks=(0, 3)
    )
    assert rows(out, "SELECT min(order_date) FROM order_history WHERE supplier_id = 'A'") == [(day(7),)]
    assert rows(out, "SELECT advised_value FROM track_record WHERE supplier_id = 'A'") == [(0,)]


def test_there_is_no_record_on_the_day_of_the_plan(planned):
    assert rows(planned[1], "FROM track_record") == []
