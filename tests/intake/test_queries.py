"""Tables that a SELECT gives, over the files or over a database."""

import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.intake.helpers import CLEAN_SALES, rows
from tests.pipeline.helpers import free_port
from tests.postgres import PASSWORD

LINES = """
CREATE TABLE lines (day date, sku text, qty numeric);
INSERT INTO lines VALUES ('2024-01-29', 'A', 3), ('2024-01-30', 'B', 5);
INSERT INTO lines VALUES ('2024-01-31', 'A', 1.5), ('2024-01-31', 'A', 2.5);
"""
SALES_QUERY = "queries.sales=SELECT day AS date, sku, qty FROM lines;"


def test_a_query_joins_files_and_ids_stay_text(folder):
    folder.write("products", "sku,supplier,cost,on_hand", "007,S,1,1", "7,S,1,1")
    folder.write("my moves", "Doc;SKU;Out", "1;007;3", "2;7;4", encoding="utf-16")
    folder.write("docs", "Doc,Day", "1,2024-01-30", "2,2024-01-31")
    inputs = folder.read(
        'queries.sales=SELECT Day AS date, SKU, Out * 2 AS qty FROM "my moves.csv" JOIN docs USING (Doc)'
    )
    assert rows(inputs.tables.sales) == [("007", "2024-01-30", 6), ("7", "2024-01-31", 8)]
    assert {"my moves.csv", "docs.csv", "queries.sales"} <= set(inputs.input_hashes)


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("SELECT nothing_so_called FROM sales", "nothing_so_called"),
        ("SELECT * FROM sales WHERE false", "no rows"),
        ("DELETE FROM sales", "only reads"),
        ("SELECT * FROM sales; SELECT 1", "one SELECT"),
        ("COPY sales TO '{outside}'", "only reads"),
        ("SELECT * FROM read_csv('{outside}')", "disabled"),
        ("SELECT * FROM read_text('{outside}')", "disabled"),
    ],
)
def test_a_query_only_reads_and_only_the_folders_tables(folder, tmp_path_factory, sql, cause):
    outside, content = tmp_path_factory.mktemp("outside") / "other.csv", "date,sku,qty\n2024-01-31,A,1\n"
    outside.write_text(content)
    problem = folder.error(f"queries.sales={sql.format(outside=outside)}")
    assert (problem.file, cause in problem.message, outside.read_text()) == ("queries.sales", True, content)


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.system)])
def database(request, folder, monkeypatch):
    """The setting for a database that has the sales, beside files that have the rest."""
    folder.remove("sales")
    if request.param == "sqlite":
        with closing(sqlite3.connect(folder.path / "shop.db")) as connection:
            connection.executescript(LINES)
        monkeypatch.setenv("SHOP", "sqlite:///shop.db")
    else:
        server = request.getfixturevalue("postgres")
        server.sql(url := server.new_database(), LINES)
        monkeypatch.setenv("SHOP", url)
    return "database=env:SHOP"


def test_a_database_is_mixed_with_files(folder, database):
    orders = "queries.open_orders=SELECT sku, qty, day AS eta FROM lines WHERE qty > 99"
    inputs = folder.read(database, SALES_QUERY, orders, 'queries.products=SELECT * FROM "products.csv"')
    assert (rows(inputs.tables.sales), len(inputs.tables.open_orders), inputs.problems[2:]) == (CLEAN_SALES, 0, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "sql", ["DELETE FROM lines RETURNING *", "SELECT 1; DELETE FROM lines", "DROP TABLE lines", "SELECT 1 FROM absent"]
)
def test_a_database_is_only_read_and_a_bad_query_spoils_no_other(folder, database, sql):
    assert folder.error(database, SALES_QUERY, f"queries.kits={sql}").file == "queries.kits"
    assert folder.sales(database, SALES_QUERY) == CLEAN_SALES


def test_a_databases_rows_go_through_the_same_checks(folder, database):
    wrong = "queries.kits=SELECT sku AS what FROM lines"
    errors = folder.errors(database, wrong, "queries.sales=SELECT day AS date, sku, sku AS qty FROM lines")
    assert [(it.row, it.column) for it in errors if it.file == "queries.sales"] == [(n, "qty") for n in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://me:s3cret@127.0.0.1:{port}/shop", "cannot be opened"),
        ("postgresql://me:s3cret%zz@127.0.0.1:{port}/shop", "cannot be opened"),
        ("postgresql://me@127.0.0.1:{port}/shop?password=s3cret&odd=1", "cannot be opened"),
        ("postgresql://me:at@s3cret@127.0.0.1:{port}/shop", "%40"),
        ("other://me:s3cret@127.0.0.1:{port}/shop", "cannot be used"),
        ("sqlite:///absent.db", "cannot be opened"),
        ("env:NOT_SET_ANYWHERE", "not set"),
    ],
)
def test_a_database_that_cannot_be_opened_is_explained_without_its_password(folder, url, cause):
    overrides = f"database={url.format(port=free_port())}", SALES_QUERY
    assert cause in folder.error(*overrides).message
    settings = folder.settings(*overrides)
    assert "s3cret" not in f"{folder.error(*overrides)} {settings!r} {settings.model_dump_json()}"
    assert not (folder.path / "absent.db").exists()


@pytest.mark.system
def test_a_run_keeps_no_password_and_a_lost_connection_changes_nothing(folder, postgres, cli, tmp_path_factory):
    postgres.sql(url := postgres.new_database(), LINES)
    folder.remove("sales")
    out = tmp_path_factory.mktemp("out")
    run = ("run", folder.path, "--out", out, "--set", "runs=20", "--set", f"database={url}", "--set")
    first = cli(*run, SALES_QUERY)
    published = (out / "jrp.duckdb").read_bytes()
    # The server ends its own session after the first batches have been sent.
    hang_up = "CASE WHEN n < 2000000 THEN 1 ELSE pg_terminate_backend(pg_backend_pid())::int END"
    query = f"queries.sales=SELECT current_date AS date, 'A' AS sku, {hang_up} AS qty FROM generate_series(1, 3e6) n"
    second = cli(*run, query, expect=2)
    assert "queries.sales: The query failed" in second.stderr
    assert (out / "jrp.duckdb").read_bytes() == published
    assert PASSWORD not in f"{first} {second}"
    assert subprocess.run(["grep", "-rlF", PASSWORD, out], capture_output=True, text=True).stdout == ""


ENDLESS = "WITH RECURSIVE up (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) SELECT max(n) AS qty FROM up"


def test_a_query_over_files_is_stopped_at_its_time_limit(folder):
    assert "query_seconds" in folder.error("query_seconds=0.1", f"queries.sales={ENDLESS}").message


def test_a_databases_query_is_stopped_at_its_time_limit_and_spoils_no_other(folder, database):
    problem = folder.error(database, "query_seconds=1", SALES_QUERY, f"queries.kits={ENDLESS}")
    assert (problem.file, "query_seconds" in problem.message) == ("queries.kits", True)
