"""The weekly pass under a plan of the dynamic method."""

import shutil

import pytest

from tests.pipeline.helpers import NEVER_STALE, change, column, figures, rows, write_input
from tests.warehouse.helpers import plan

DYNAMIC = "method=dynamic"
POINTS = "SELECT product_id, reorder_point_units FROM {} ORDER BY 1"
WARNINGS = "SELECT message FROM data_issues WHERE stage = 'review' AND \"column\" = 'method'"


@pytest.mark.slow
def test_run_then_weekly_on_a_week_of_higher_sales(cli, tmp_path):
    data = write_input(tmp_path / "data", settings=f'runs = 20\nmethod = "dynamic"\n{NEVER_STALE}\n')
    out = tmp_path / "out"
    said = cli("run", data, "--out", out).stdout
    ((shelf, advised),) = rows(out, "SELECT sum(on_hand_value), sum(recommended_inventory_value) FROM supplier_summary")
    assert f"Today's shelf is worth {shelf:,.0f}" in said and f"the {advised:,.0f} recommended" in said
    standing, before = rows(out, "FROM recommendations"), dict(rows(out, POINTS.format("reorder_points")))

    with (data / "sales.csv").open("a") as sales:
        sales.writelines(f"2026-07-0{day},{product_id},10\n" for day in range(1, 8) for product_id in before)
    assert "Reviewed 2 suppliers" in cli("weekly", data, "--out", out).stdout
    assert rows(out, "FROM recommendations") == standing and rows(out, WARNINGS) == []
    assert column(out, "SELECT DISTINCT stock_date::TEXT FROM reorder_points") == ["2026-07-07"]
    after = dict(rows(out, POINTS.format("reorder_points")))
    assert len(before) == 4 and all(after[product_id] > point for product_id, point in before.items())


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["seed=0", "service_measure=fill_rate"])
def test_a_review_of_the_same_input_repeats_the_order_from_the_published_prices(tmp_path, measure):
    data, out = write_input(tmp_path / "data"), tmp_path / "out"
    change(data / "suppliers.csv", ",1.2", ",")  # without a container to fill, the price decides the quantities
    plan(data, out, DYNAMIC, measure)
    ordered, points = figures(out)["order_proposals"], rows(out, POINTS.format("reorder_points"))
    shutil.rmtree(out / "jrp-work")
    plan(data, out, DYNAMIC, measure, stage="review")
    assert figures(out)["order_proposals"] == ordered != []
    assert rows(out, POINTS.format("reorder_points")) == points != []


def test_a_review_by_another_method_than_its_plan_says_so(planned):
    data, out = planned
    plan(data, out, DYNAMIC, only="A")
    plan(data, out, stage="review")
    (warning,) = column(out, WARNINGS + " AND supplier_id = 'A'")
    assert "made by the dynamic method" in warning and len(rows(out, WARNINGS)) == 1
    plan(data, out, DYNAMIC, stage="review")
    (warning,) = column(out, WARNINGS + " AND supplier_id = 'B'")
    assert "still follow its safety days" in warning and len(rows(out, WARNINGS)) == 1


@pytest.mark.slow
def test_clear_drift_is_found_on_the_first_runs(tmp_path):
    data, out = write_input(tmp_path / "data", settings='method = "dynamic"\nhalf_width = 0.002\n'), tmp_path / "out"
    plan(data, out)
    change(data / "suppliers.csv", "A,7,0.95", "A,7,0.999")
    change(data / "suppliers.csv", "B,7,0.95", "B,7,0.7")
    plan(data, out, stage="review")
    verdicts = rows(out, "SELECT drift, runs, service_half_width > 0.002 FROM supplier_drift ORDER BY supplier_id")
    assert verdicts == [("below_target", 50, True), ("above_target", 50, True)]
