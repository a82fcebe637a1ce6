import hashlib
import json
import shutil
from datetime import date

import pyarrow.parquet as pq
import pytest

from jrp_dagster.warehouse import stages
from jrp_dagster.warehouse.checks import CHECKS
from jrp_dagster.warehouse.database import reading
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.housekeeping import lease
from jrp_dagster.warehouse.ledger import standing_plans
from jrp_dagster.warehouse.schema import PUBLISHED_TABLES
from jrp_dagster.warehouse.snapshot import snapshot_sequences
from tests.pipeline.helpers import NEVER_STALE, STOCK_DATE, change, column, figures, product_of, rows, write_input
from tests.warehouse.helpers import compute, ingest, plan, publish

SEEDS = "SELECT seed FROM supplier_summary JOIN runs USING (run_id) ORDER BY supplier_id"
PLANS = "SELECT supplier_id || plan_number FROM supplier_history ORDER BY 1"


def test_every_table_and_column_has_a_comment_and_a_parquet_copy(planned):
    _, out = planned
    here = "WHERE database_name = current_database()"
    assert set(column(out, f"SELECT table_name FROM duckdb_tables() {here} AND comment <> ''")) == set(PUBLISHED_TABLES)
    assert rows(out, f"FROM duckdb_columns() {here} AND coalesce(comment, '') = ''") == []
    with reading(out / "jrp.duckdb") as connection:
        for name in PUBLISHED_TABLES:
            copy = pq.read_table(out / "parquet" / f"{name}.parquet")
            assert copy.to_pylist() == connection.sql(f"FROM {name}").to_arrow_table().to_pylist()


def test_a_recommendation_traces_to_its_settings_and_input_files(planned):
    data, out = planned
    ((settings, hashes),) = rows(
        out, "SELECT DISTINCT settings, input_hashes FROM recommendations JOIN runs USING (run_id)"
    )
    assert json.loads(settings)["runs"] == 20
    assert json.loads(hashes)["sales.csv"] == hashlib.sha256((data / "sales.csv").read_bytes()).hexdigest()


@pytest.mark.slow
def test_only_what_changed_is_computed_again_and_added_to_history(planned, monkeypatch):
    data, out = planned
    before = rows(out, "FROM recommendations")
    assert plan(data, out) == []
    assert rows(out, "FROM recommendations") == before and column(out, PLANS) == ["A1", "B1"]
    change(data / "suppliers.csv", "B,7,", "B,14,")
    assert plan(data, out) == ["B"]
    assert column(out, PLANS) == ["A1", "B1", "B2"]
    latest = "SELECT product_id, recommended_safety_days, run_id FROM {} supplier_id = 'B' ORDER BY 1"
    assert rows(out, latest.format("recommendation_history WHERE plan_number = 2 AND")) == rows(
        out, latest.format("recommendations WHERE")
    )
    monkeypatch.setattr(stages, "code_hash", lambda: "a new release")
    assert compute(out, "plan") == ["A", "B"]


@pytest.mark.slow
def test_planning_one_supplier_keeps_the_other_marked_with_its_own_inputs(planned):
    data, out = planned
    plan(data, out, "seed=5", only="B")
    assert column(out, SEEDS) == [0, 5]
    assert column(out, "SELECT inputs_changed FROM supplier_results ORDER BY supplier_id") == [True, False]


def test_a_removed_supplier_leaves_every_current_table_but_not_history(planned):
    data, out = planned
    plan(write_input(data, "A"), out)
    names = column(out, "SELECT table_name FROM duckdb_columns() WHERE column_name = 'supplier_id'")
    with reading(out / "jrp.duckdb") as connection:
        holding = {name for name in names if connection.sql(f"FROM {name} WHERE supplier_id = 'B'").fetchall()}
    assert holding == {"supplier_history", "recommendation_history", "order_history", "forecast_history"}
    assert len(list(out.glob("jrp-work/results/plan/*/*"))) == 1


def failed_checks(out):
    with reading(out / "jrp.duckdb") as connection:
        return [check.name for check in CHECKS if check.is_error and len(check.findings(connection, STOCK_DATE, 0))]


@pytest.mark.slow
def test_a_supplier_that_was_missing_gets_its_plan_and_its_order_back(tmp_path):
    dynamic = 'runs = 20\nmethod = "dynamic"\n'
    data, out = write_input(tmp_path / "data", settings=dynamic), tmp_path / "out"
    plan(data, out)
    before, standing = figures(out), standing_plans(Folder(out), "B", 0)
    plan(write_input(data, "A", settings=dynamic), out, stage="review")
    publish(out)
    shutil.rmtree(out / "jrp-work")
    assert standing_plans(Folder(out), "B", 0) == standing and standing["B"].prices
    ingest(write_input(data, settings=dynamic), out)
    publish(out)
    assert figures(out) == before and column(out, PLANS) == ["A1", "B1"]
    assert rows(out, "FROM absent_results") == []


@pytest.mark.slow
@pytest.mark.parametrize("work_folder", ["kept", "deleted"])
def test_totals_stay_whole_when_a_product_moves_to_a_new_supplier(planned, work_folder):
    data, out = planned
    change(data / "products.csv", f"{product_of('A', 1)},A", f"{product_of('A', 1)},C")
    change(data / "suppliers.csv", "B,7,", "C,7,0.95,90,1.2\nB,7,")
    plan(data, out, only="C")
    assert failed_checks(out) == []
    if work_folder == "deleted":
        shutil.rmtree(out / "jrp-work")
    plan(data, out, stage="review")
    assert failed_checks(out) == []
    assert column(out, "SELECT products FROM supplier_summary ORDER BY supplier_id") == [1, 2, 1]


@pytest.mark.slow
def test_a_moved_product_is_neither_advised_on_nor_ordered_twice(planned):
    data, out = planned
    moved = product_of("A", 1)
    change(data / "products.csv", f"{moved},A", f"{moved},B")
    plan(data, out, only="B")
    for name in ("recommendations", "order_proposals", "container_loads"):
        assert column(out, f"SELECT DISTINCT supplier_id FROM {name} WHERE product_id = ?", moved) == ["B"]
    assert "withdrawn" in column(out, "SELECT message FROM data_issues WHERE stage = 'publishing'")[0]


@pytest.mark.slow
@pytest.mark.parametrize("newer_seed", [0, 2], ids=["newer run reuses", "newer run computes"])
def test_an_older_run_that_finishes_last_does_not_replace_a_newer_one(planned, newer_seed):
    data, out = planned
    older, newer = ingest(data, out, "seed=1"), ingest(data, out, f"seed={newer_seed}")
    compute(out, "plan", "A", newer)
    publish(out)
    compute(out, "plan", "AB", older)
    publish(out)
    assert column(out, SEEDS) == [newer_seed, 1]


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["jrp-work", "jrp.duckdb"])
def test_results_and_history_survive_the_loss_of(planned, lost):
    data, out = planned
    plan(data, out, "seed=1")
    before, history = figures(out), rows(out, "FROM recommendation_history")
    shutil.rmtree(out / lost) if lost == "jrp-work" else (out / lost).unlink()
    plan(data, out, "seed=1", only="A")
    assert figures(out) == before
    assert len(history) == 8 and rows(out, "FROM recommendation_history") == history


def test_a_damaged_result_file_is_computed_again(planned):
    _, out = planned
    next(out.glob("jrp-work/results/plan/*/*")).write_bytes(b"")
    assert len(compute(out, "plan")) == 1


@pytest.mark.slow
def test_a_review_replaces_orders_and_keeps_recommendations_until_the_next_plan(planned):
    data, out = planned
    standing, ordered = rows(out, "FROM recommendations"), figures(out)["order_proposals"]
    plan(data, out, stage="review")
    assert figures(out)["order_proposals"] == ordered != []

    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,2000,")
    assert plan(data, out, stage="review") == ["A"]
    assert rows(out, "FROM recommendations") == standing
    assert rows(out, "FROM order_proposals WHERE product_id = ?", product_of("A", 1)) == []
    assert column(out, "SELECT supplier_id FROM supplier_drift ORDER BY 1") == ["A", "B"]

    plan(data, out, only="B")
    assert column(out, "SELECT supplier_id FROM supplier_drift") == ["A"]
    assert [line for line in figures(out)["order_proposals"] if line[0] == "B"] == [
        line for line in ordered if line[0] == "B"
    ]


@pytest.mark.slow
def test_a_review_under_days_that_have_since_been_replaced_is_dropped(planned):
    data, out = planned
    planning, reviewing = ingest(data, out, "seed=1"), ingest(data, out)
    compute(out, "review", sequence=reviewing)
    compute(out, "plan", "A", planning)
    publish(out)
    assert column(out, "SELECT supplier_id FROM supplier_drift") == ["B"]


@pytest.mark.parametrize(
    ("stage", "function", "shown_by"),
    [
        ("plan", "plan_supplier", "supplier_summary WHERE failure LIKE 'ZeroDivision%'"),
        ("review", "review_supplier", "supplier_drift WHERE drift = 'failed'"),
        ("backtest", "backtest_supplier", "backtest_skipped WHERE reason LIKE 'Failed%'"),
    ],
)
def test_a_failure_is_published_and_tried_again(planned, monkeypatch, stage, function, shown_by):
    data, out = planned
    with monkeypatch.context() as broken:
        broken.setattr(stages, function, lambda *_: 1 / 0)
        plan(data, out, "seed=1", stage=stage, only="A")
    assert column(out, f"SELECT supplier_id FROM {shown_by}") == ["A"]
    assert bool(rows(out, "FROM order_proposals WHERE supplier_id = 'A'")) == (stage != "review")
    assert compute(out, stage, "A") == ["A"]


@pytest.mark.slow
@pytest.mark.parametrize("work_folder", ["kept", "deleted"])
def test_the_last_good_plan_stands_until_planning_succeeds_again(planned, monkeypatch, work_folder):
    data, out = planned
    before = figures(out)
    standing = standing_plans(Folder(out), "A", 0)
    with monkeypatch.context() as broken:
        broken.setattr(stages, "plan_supplier", lambda *_: 1 / 0)
        for seed in (1, 2):
            plan(data, out, f"seed={seed}", only="A")
    if work_folder == "deleted":
        shutil.rmtree(out / "jrp-work")
    plan(data, out, stage="review")
    assert standing_plans(Folder(out), "A", snapshot_sequences(Folder(out))[-1]) == standing
    assert all(figures(out)[name] == before[name] != [] for name in ("recommendations", "order_proposals"))
    marks = "SELECT status, failure FROM supplier_summary WHERE supplier_id = 'A'"
    assert rows(out, marks) == [("ok", "ZeroDivisionError: division by zero")]
    assert column(out, "SELECT supplier_id FROM data_issues WHERE message LIKE 'Planning%failed%'") == ["A"]
    assert column(out, PLANS) == ["A1", "B1"]
    plan(data, out, "seed=2", only="A")
    assert rows(out, marks) == [("ok", None)] and column(out, PLANS) == ["A1", "A2", "B1"]
    assert rows(out, "FROM supplier_results WHERE error NOTNULL") == []


@pytest.mark.slow
def test_a_review_orders_under_a_plan_that_is_not_published_yet(planned):
    data, out = planned
    ingest(data, out, "seed=1")
    for stage in ("plan", "review"):
        compute(out, stage)
    publish(out)
    assert column(out, "SELECT supplier_id FROM supplier_drift ORDER BY 1") == ["A", "B"]


@pytest.mark.slow
def test_orders_and_drift_keep_their_weeks_and_an_unchanged_proposal_adds_nothing(planned):
    data, out = planned
    proposals = """SELECT DISTINCT proposal_number, day(stock_date), superseded
                   FROM order_history WHERE supplier_id = 'A' ORDER BY 1"""
    plan(data, out, stage="review")
    assert rows(out, proposals) == [(1, 30, False)]
    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,0,")
    plan(data, out, stage="review")
    plan(data, out, "stock_date=2026-07-07", stage="review")
    publish(out)
    assert rows(out, proposals) == [(1, 30, True), (2, 30, False), (3, 7, False)]
    lines = "SELECT product_id, quantity, order_date FROM {} supplier_id = 'A' ORDER BY 1"
    assert rows(out, lines.format("order_history WHERE proposal_number = 3 AND")) == rows(
        out, lines.format("order_proposals WHERE")
    )
    assert column(out, "SELECT day(stock_date) FROM drift_history WHERE supplier_id = 'A' ORDER BY stock_date") == [
        30,
        7,
    ]


@pytest.mark.slow
def test_an_order_is_stale_if_its_count_is_too_old_or_not_the_latest(planned):
    data, out = planned
    stale = """SELECT DISTINCT supplier_id FROM order_summary s JOIN order_proposals p USING (supplier_id)
               WHERE s.stale AND p.stale ORDER BY 1"""
    age = (date.today() - STOCK_DATE).days
    plan(data, out, f"max_data_age_days={age}")
    assert column(out, stale) == []
    plan(data, out, f"max_data_age_days={age - 1}")
    assert column(out, stale) == ["A", "B"]
    plan(data, out, NEVER_STALE, "stock_date=2026-07-07", only="A")
    assert column(out, stale) == ["B"]


def test_one_supplier_whose_demand_cannot_be_described_stops_no_other(planned, monkeypatch):
    def fails_with_a(tables, settings, real=stages.demand_distributions):
        return 1 / 0 if "A" in set(tables.suppliers["supplier_id"]) else real(tables, settings)

    data, out = planned
    monkeypatch.setattr(stages, "demand_distributions", fails_with_a)
    ingest(data, out, "seed=1")
    publish(out)
    assert column(out, "SELECT DISTINCT supplier_id FROM demand_profiles") == ["B"]
    assert column(out, "SELECT supplier_id FROM data_issues WHERE message LIKE '%ZeroDivision%'") == ["A"]


@pytest.mark.slow
def test_old_snapshots_are_pruned_unless_in_use_and_their_runs_are_kept(planned):
    data, out = planned
    in_use, _, latest = (ingest(data, out) for _ in range(3))
    with lease(Folder(out), in_use):
        publish(out, keep_snapshots=1)
    assert snapshot_sequences(Folder(out)) == [in_use, latest]
    assert column(out, "SELECT count(*) FROM runs") == [4]


@pytest.mark.slow
def test_a_stale_write_ahead_log_is_removed(planned):
    _, out = planned
    (out / "jrp.duckdb.wal").write_bytes(b"left by a client that crashed")
    publish(out)
    assert not (out / "jrp.duckdb.wal").exists() and column(out, SEEDS) == [0, 0]
