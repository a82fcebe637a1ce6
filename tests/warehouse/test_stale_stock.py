"""A stock file that was not replaced when the sales were."""

import shutil
from datetime import timedelta

import pytest

from jrp_dagster.orchestration.project import Project
from jrp_dagster.report.published import open_published
from tests.pipeline.helpers import NEVER_STALE, STOCK_DATE, change, column, count_again, product_of, rows, sell_on
from tests.warehouse.helpers import ingest, plan, publish

CAUSES = "SELECT DISTINCT stale_cause FROM order_summary s JOIN order_proposals p USING (supplier_id) WHERE p.stale"


def age(data, out, *overrides):
    return Project.at(data, out, overrides).read()[0].stock_age


@pytest.mark.slow
def test_orders_from_last_weeks_stock_are_stale_until_they_are_worked_out_from_a_new_count(planned):
    data, out = planned
    sell_on(data)
    plan(data, out, NEVER_STALE, stage="review")
    (cause,) = column(out, CAUSES)
    assert "not changed since 2026-06-30, but sales go on to 2026-07-07: 4 of 4" in cause
    assert column(out, "SELECT severity FROM data_issues WHERE message = ?", cause) == ["warning"]
    with open_published(out / "jrp.duckdb") as report:
        shown = [(it["out_of_date"], it["stock_stale_cause"]) for it in report.query("suppliers").records()]
    assert shown == [(True, cause)] * 2

    count_again(data)
    ingest(data, out, NEVER_STALE)
    publish(out)
    assert column(out, CAUSES) == [cause]
    plan(data, out, NEVER_STALE, stage="review")
    assert rows(out, "SELECT stale FROM order_summary") == [(False,), (False,)]
    assert rows(out, "FROM data_issues WHERE message LIKE '%not advanced%'") == []


@pytest.mark.slow
def test_a_day_of_late_sales_is_no_new_count_and_no_fault_until_the_days_add_up(planned):
    data, out = planned
    shutil.rmtree(out / "jrp-work")
    for is_stale in (False, False, True):
        sell_on(data, days=1)
        found = age(data, out)
        assert (found.unchanged_since, bool(found.stale_cause)) == (STOCK_DATE, is_stale)
        ingest(data, out)
    assert age(data, out).stale_cause and not age(data, out, "detect_stale_stock=false").unchanged_since


def test_a_corrected_figure_is_not_stale_and_does_not_hide_that_the_file_is_left_as_it_is(planned):
    data, out = planned
    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,25,")
    change(data / "sales.csv", "quantity", f"quantity\n{STOCK_DATE},{product_of('A', 1)},30")
    assert age(data, out).unchanged_since is None
    ingest(data, out)
    sell_on(data)
    assert age(data, out).stale_cause


@pytest.mark.slow
def test_stock_that_comes_before_its_sales_is_not_stale_when_they_follow(planned):
    data, out = planned
    count_again(data)
    ingest(data, out)
    ingest(data, out)
    sell_on(data)
    assert age(data, out).unchanged_since is None
    ingest(data, out)
    sell_on(data)
    assert age(data, out).unchanged_since == STOCK_DATE + timedelta(7)


@pytest.mark.parametrize("why", ["nothing sold", "little sold", "deliveries made up for it", "there is none"])
def test_stock_that_really_has_not_changed_is_not_stale(planned, why):
    data, out = planned
    if why == "deliveries made up for it":
        lines = [f"{product_of(supplier_id, number)},28,2026-07-03" for supplier_id in "AB" for number in (1, 2)]
        (data / "open_orders.csv").write_text("\n".join(["product_id,quantity,arrival_date", *lines]))
    elif why == "there is none":
        for on_hand in (20, 80):
            change(data / "products.csv", f",8,{on_hand},", ",8,0,")
    if why in ("deliveries made up for it", "there is none"):
        shutil.rmtree(out)
        ingest(data, out)
    sell_on(data, units=0 if "sold" in why else 4)
    if why == "little sold":
        change(data / "sales.csv", f"2026-07-07,{product_of('A', 1)},0", f"2026-07-07,{product_of('A', 1)},2")
    assert age(data, out, "stock_date=2026-07-07").unchanged_since is None
