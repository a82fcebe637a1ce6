"""What the output folder keeps from one pass to the next."""

import shutil
from datetime import date, timedelta

import pytest

from jrp_dagster.orchestration.project import Project
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import STOCK_DATE, change, column, product_of, rows, sell_on, write_input
from tests.warehouse.helpers import ingest, plan, publish
from tests.warehouse.test_format import unpack

FIRST, SECOND = product_of("A", 1), product_of("A", 2)
NEXT_WEEK = STOCK_DATE + timedelta(7)
A_WEEK_ON = f"stock_date={NEXT_WEEK}"
COUNTS = "SELECT date, on_hand FROM stock_history WHERE product_id = ? AND location = '' ORDER BY date"


@pytest.mark.slow
def test_every_count_is_kept_and_the_last_of_a_day_stands(planned):
    data, out = planned
    write_input(data, "A")
    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,99,")
    ingest(data, out, A_WEEK_ON)
    change(data / "products.csv", ",A,10,8,99,", ",A,10,8,9,")
    ingest(data, out, A_WEEK_ON)
    ingest(data, out, "location=Annex")
    publish(out, keep_snapshots=1)
    assert rows(out, COUNTS, FIRST) == [(STOCK_DATE, 20), (NEXT_WEEK, 9)]
    assert rows(out, COUNTS, product_of("B", 1)) == [(STOCK_DATE, 20)]

    shutil.rmtree(Folder(out).work)
    read, _ = Project.at(write_input(data), out, [f"stock_date={NEXT_WEEK + timedelta(7)}"]).read()
    counts = read.tables.stock_counts.groupby("product_id")["on_hand"].agg(list)
    assert counts[FIRST] == [20, 9, 20] and counts[product_of("B", 1)] == [20, 20]


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_the_count_in_a_database_of_an_earlier_format_is_taken_over(tmp_path, version):
    data = unpack(version, out := tmp_path / "out")
    last = rows(out, "SELECT (SELECT max(stock_date) FROM runs), product_id, on_hand FROM products ORDER BY ALL")
    ingest(data, out, f"stock_date={last[0][0] + timedelta(7)}")
    publish(out)
    assert rows(out, "SELECT date, product_id, on_hand FROM stock_history ORDER BY ALL")[: len(last)] == last


@pytest.mark.slow
@pytest.mark.parametrize(("days_later", "is_foreseen"), [(4, True), (6, False), (7, False)])
def test_a_supplier_with_an_order_day_of_its_own_is_due_in_every_weekly_pass(tmp_path, days_later, is_foreseen):
    data, out, first = write_input(tmp_path / "data", "A"), tmp_path / "out", STOCK_DATE + timedelta(3)
    (data / "suppliers.csv").write_text(f"supplier_id,lead_time_days,order_weekday\nA,30,{first:%A}\n")
    plan(data, out)
    (data / "open_orders_placed_A.csv").write_text(
        f"product_id,quantity,arrival_date,order_date\n{FIRST},1,{first + timedelta(30)},{first}\n"
    )
    plan(data, out, f"stock_date={STOCK_DATE + timedelta(days_later)}", stage="review")
    assert rows(out, "SELECT order_date, foreseen FROM order_summary") == [(first + timedelta(7), is_foreseen)]


@pytest.mark.slow
@pytest.mark.parametrize(("age", "has_weekday", "is_warned"), [(3, False, True), (1, False, False), (3, True, False)])
def test_orders_that_are_dated_days_before_the_pass_are_warned_of(tmp_path, age, has_weekday, is_warned):
    data, out = write_input(tmp_path / "data", "A"), tmp_path / "out"
    sell_on(data, (date.today() - timedelta(age) - STOCK_DATE).days)
    plan(data, out, *[f"defaults.suppliers.order_weekday={date.today():%A}"] * has_weekday)
    assert column(out, "SELECT count(*) FROM order_summary") == [1]
    assert column(out, "SELECT count(*) FROM data_issues WHERE message LIKE '%3 days ago%'") == [is_warned]


@pytest.mark.slow
def test_a_placed_order_shows_as_placed_and_an_unchanged_rerun_computes_nothing(planned):
    data, out = planned
    ((quantity, arrival),) = rows(out, "SELECT quantity, arrival_date FROM order_proposals WHERE product_id = ?", FIRST)
    (data / "open_orders_placed_A.csv").write_text(
        f"product_id,quantity,arrival_date,order_date\n{FIRST},{quantity + 6},{arrival},{STOCK_DATE}\n"
    )
    assert plan(data, out, stage="review") == ["A", "B"]
    assert plan(data, out, stage="review") == []
    first = "SELECT placed, placed_quantity, superseded FROM order_history WHERE product_id = ? AND proposal_number = 1"
    assert rows(out, first, FIRST) == [(True, quantity + 6, False)]
    assert column(out, "SELECT DISTINCT product_id FROM order_history WHERE placed") == [FIRST]
    plan(data, out, f"stock_date={STOCK_DATE + timedelta(1)}", stage="review")
    assert column(out, "SELECT supplier_id FROM order_summary WHERE NOT foreseen OR order_date < ?", NEXT_WEEK) == ["B"]
