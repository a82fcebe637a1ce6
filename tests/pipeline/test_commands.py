import socket

import dagster as dg
import duckdb
import pytest

from jrp_dagster.orchestration.instance import open_instance
from jrp_dagster.orchestration.instance.partitions import partition_key
from jrp_dagster.warehouse import stages
from jrp_dagster.warehouse.checks import CHECKS
from jrp_dagster.warehouse.folder import Folder
from tests.pipeline.helpers import (
    HOSTILE_IDS,
    SECRET,
    change,
    column,
    free_port,
    partition_states,
    published_files,
    rows,
    write_input,
)


def test_a_run_publishes_and_is_on_record_whatever_the_ids_and_paths(cli, tmp_path):
    data, out = write_input(tmp_path / "in 'a' [b]", HOSTILE_IDS), tmp_path / "out 'a' \"b\" [c] *ü"
    said = cli("run", data, "--out", out)

    assert sorted(column(out, "SELECT supplier_id FROM supplier_summary WHERE status = 'ok'")) == sorted(HOSTILE_IDS)
    assert all(supplier_id in said.stdout for supplier_id in HOSTILE_IDS)
    ((now, then),) = rows(
        out, "SELECT sum(current_inventory_value), sum(recommended_inventory_value) FROM supplier_summary"
    )
    assert f"from {now:,.0f} to {then:,.0f}" in said.stdout
    (shelf,) = column(out, "SELECT sum(on_hand * unit_cost) FROM products")
    assert f"shelf is worth {shelf:,.0f}" in said.stdout and f"the {then:,.0f} recommended" in said.stdout
    assert "dagster" not in said.stderr.lower() and "error" not in said.stderr
    assert (out / "report" / "index.html").is_file()
    assert sorted(tmp_path.iterdir()) == [data, out]
    names = {path.name for path in (out / "jrp-work").rglob("*")}
    assert not any(part in name for name in names for part in ("Söhne", "Co", "acme", "ACME")) and "x" not in names

    with open_instance(Folder(out)) as instance:
        assert not instance.telemetry_enabled
        runs = instance.get_runs()
        assert [run.job_name for run in runs] == ["publish", "plan_suppliers", "ingest"]
        assert all(run.is_success for run in runs)
        assert column(out, "SELECT DISTINCT run_id FROM recommendations") == [runs[-1].run_id]
        for asset in ("as_is_simulation", "safety_stock_search"):
            assert instance.get_materialized_partitions(dg.AssetKey(asset)) == set(map(partition_key, HOSTILE_IDS))
        search = instance.get_latest_materialization_event(dg.AssetKey("safety_stock_search"))
        assert search.asset_materialization.metadata["status"].value == "ok"
        table = instance.get_latest_materialization_event(dg.AssetKey("recommendations")).asset_materialization
        assert table.metadata["dagster/row_count"].value == 2 * len(HOSTILE_IDS)
        sources = table.metadata["dagster/column_lineage"].value.deps_by_column["current_safety_days"]
        assert sources == [dg.TableColumnDep(dg.AssetKey(["ingested", "products"]), "safety_stock_days")]
        checks = instance.all_logs(runs[0].run_id, dg.DagsterEventType.ASSET_CHECK_EVALUATION)
        assert len(checks) == len(CHECKS)


def test_a_failed_supplier_exits_1_and_stops_no_other(cli, tmp_path, monkeypatch):
    def fails_for_b(tables, *arguments, real=stages.plan_supplier):
        if tables.suppliers["supplier_id"][0] == "B":
            raise ZeroDivisionError("no luck")
        return real(tables, *arguments)

    monkeypatch.setattr(stages, "plan_supplier", fails_for_b)
    data, out = write_input(tmp_path / "data", "ABCD"), tmp_path / "out"
    chosen = ["--supplier", "D", "--supplier", "B", "--supplier", "A"]
    said = cli("run", data, "--out", out, *chosen, expect=1)
    statuses = rows(out, "SELECT supplier_id, status FROM supplier_summary ORDER BY 1")
    assert statuses == [("A", "ok"), ("B", "failed"), ("D", "ok")]
    assert "Failed B: ZeroDivisionError: no luck" in said.stdout
    assert "check target_met: B: failed" in said.stderr and "Traceback" not in said.stderr
    with open_instance(Folder(out)) as instance:
        assert partition_states(instance, "safety_stock_search", "ABCD") == [
            "MATERIALIZED",
            "FAILED",
            None,
            "MATERIALIZED",
        ]


def test_backtest_alone_then_weekly_beside_it(cli, tmp_path):
    data, out = write_input(tmp_path / "data", days=800), tmp_path / "out"
    said = cli("backtest", data, "--out", out)
    ((error, bias, coverage),) = rows(
        out,
        """SELECT 100 * avg(abs(promised_service_level - realised_service_level)),
                  100 * avg(promised_service_level - realised_service_level),
                  avg((realised_service_level BETWEEN promised_low AND promised_high)::INT)
           FROM backtest WHERE policy = 'recommended'""",
    )
    scores = ["all", "recommended", "2", f"{error:.2f}", f"{bias:+.2f}", f"{coverage:.0%}"]
    assert scores in [line.split()[:6] for line in said.stdout.splitlines()]
    gains = "SELECT sum(inventory_value) / sum(rival_inventory_value) - 1 FROM backtest_gains WHERE rival = 'textbook'"
    ((gain,),) = rows(out, f"{gains} AND measure = 'money'")
    assert f"textbook order-up-to money lost {gain:+.1%}" in " ".join(said.stdout.split())
    assert rows(out, "FROM supplier_summary") == [] and (out / "report" / "index.html").is_file()

    tested = rows(out, "FROM backtest")
    said = cli("weekly", data, "--out", out)
    assert "Reviewed 2 suppliers" in said.stdout and "under their current days: 2 suppliers" in said.stdout
    assert len(tested) == 4 and rows(out, "FROM backtest") == tested


@pytest.mark.parametrize("command", ["run", "yearly", "weekly", "backtest"])
def test_bad_input_exits_2_and_touches_nothing(cli, planned, command):
    data, out = planned
    before = published_files(out), sorted(out.rglob("*"))
    assert "Nobody" in cli(command, data, "--out", out, "--supplier", "Nobody", expect=2).stderr
    assert "timezone" in cli(command, data, "--out", out, "--set", "timezone=Mars/Base", expect=2).stderr
    change(data / "products.csv", ",A,10,", ",A,-10,")
    said = cli(command, data, "--out", out, expect=2)
    assert "unit_cost" in said.stderr and not said.stdout
    assert (published_files(out), sorted(out.rglob("*"))) == before


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [("UPDATE runs SET format_version = 99", "format version 99, which is newer"), ("DROP TABLE expedite", "damaged")],
)
def test_a_database_that_cannot_be_carried_over_is_refused_and_left_alone(cli, planned, edit, complaint):
    data, out = planned
    with duckdb.connect(out / "jrp.duckdb") as connection:
        connection.execute(edit)
    before = published_files(out)
    assert complaint in cli("run", data, "--out", out, expect=2).stderr
    assert published_files(out) == before


def test_a_file_that_is_not_ours_is_refused_and_left_alone(cli, planned):
    data, out = planned
    (out / "jrp.duckdb").write_text("my notes")
    assert "move it away" in cli("run", data, "--out", out, expect=2).stderr
    assert (out / "jrp.duckdb").read_text() == "my notes"


@pytest.mark.parametrize("out", ["sales.csv", "sales.csv/deeper"])
def test_an_output_folder_that_is_a_file_is_refused(cli, planned, out):
    data, _ = planned
    assert "sales.csv is not a folder" in cli("run", data, "--out", data / out, expect=2).stderr


@pytest.mark.parametrize("name", ["why?", "a%20b"])
def test_an_output_folder_that_dagster_would_misread_is_refused(cli, sample, tmp_path, name):
    assert "choose another --out" in cli("run", sample, "--out", tmp_path / name, expect=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_input_is_never_overwritten_by_output(cli, tmp_path):
    assert "overwrite" in cli("run", write_input(tmp_path / "parquet"), "--out", tmp_path, expect=2).stderr


def test_init_copies_the_sample_and_never_overwrites(cli, sample, tmp_path):
    cli("init", tmp_path / "new folder")
    assert (tmp_path / "new folder" / "sales.csv").read_bytes() == (sample / "sales.csv").read_bytes()
    (tmp_path / "Sales.xlsx").write_text("mine")
    assert "Sales.xlsx" in cli("init", tmp_path, expect=2).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Sales.xlsx", "new folder"]


def test_servers_refuse_what_they_cannot_start_with(cli, planned):
    data, out = planned
    assert "celery_broker" in cli("worker", data, "--out", out, expect=2).stderr
    bad_cron = ["--port", free_port(), "--set", "weekly_cron=0 99 * * *"]
    assert "weekly_cron" in cli("ui", data, "--out", out, *bad_cron, expect=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in cli("ui", data, "--out", out, "--port", taken.getsockname()[1], expect=2).stderr


@pytest.mark.parametrize(
    "setting",
    [
        *(f"celery_broker=redis://:{SECRET}{mark}x@127.0.0.1:1/0" for mark in "/?#["),
        f"celery_broker=amqp://user:{SECRET}@127.0.0.1/0",
        f"notify:json://127.0.0.1/{SECRET}",
    ],
)
def test_a_secret_that_is_written_wrongly_is_refused_without_being_shown(cli, planned_once, setting):
    said = cli("check", planned_once / "data", "--set", setting, expect=2)
    assert setting[:6] in said.stderr and SECRET not in said.stdout + said.stderr
