"""Every type of column that a database or a typed file can hold is read rightly, or refused by name."""

import sqlite3
import uuid
from contextlib import closing
from datetime import timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from tests.intake.helpers import CLEAN_SALES, PRODUCTS, SALES

SUPPLIER = "queries.suppliers=SELECT 'S' AS supplier_id, {} AS lead_time_days, 0.97 AS target_service_level"
PRODUCT = "queries.products=SELECT id AS product_id, 'S' AS supplier_id, {} AS unit_cost, 1 AS on_hand{} FROM {}"
BOTH = "(VALUES ('A'), ('B')) AS listed (id)"


def write_suppliers(folder, **columns):
    given = {"supplier_id": ["S"], "lead_time_days": [14], "target_service_level": [0.97]} | columns
    folder.remove("suppliers")
    parquet.write_table(pa.table(given), folder.path / "suppliers.parquet")


def test_a_length_of_time_is_days_and_is_no_price(folder):
    write_suppliers(folder, lead_time_days=pa.array([timedelta(9)], pa.duration("s")))
    assert folder.tables().suppliers["lead_time_days"].tolist() == [9]
    assert folder.tables(SUPPLIER.format("INTERVAL '1 month 48 hours'")).suppliers["lead_time_days"].tolist() == [32]
    assert [it.column for it in folder.errors(PRODUCT.format("INTERVAL 3 DAY", "", BOTH))] == ["unit_cost"] * 2


def test_text_stored_as_bytes_and_a_uuid_are_read_as_text(folder):
    name = uuid.UUID(int=7)
    folder.write("products", PRODUCTS, f"A,{name},1,1,1", f"B,{name},1,1,1")
    write_suppliers(folder, supplier_id=pa.array([name.bytes], pa.uuid()), lead_time_days=[b"14"], logo=[b"\xff\xd8"])
    assert folder.tables().suppliers[["supplier_id", "lead_time_days"]].to_numpy().tolist() == [[str(name), 14]]


@pytest.mark.parametrize(
    "cells", [[b"\xff\xd8"], [b"\x01\x02"], [[14]], pa.array(pd.period_range("1970-01-15", periods=1).array)]
)
def test_a_files_column_that_cannot_be_read_is_refused_by_name(folder, cells):
    write_suppliers(folder, lead_time_days=cells)
    problem = folder.error()
    assert (problem.column, "The column holds" in problem.message) == ("lead_time_days", True)


def test_a_blob_among_sqlites_numbers_is_refused_by_name(folder):
    with closing(sqlite3.connect(folder.path / "shop.sqlite")) as connection:
        connection.executescript("CREATE TABLE listed (id, cost); INSERT INTO listed VALUES ('A', 2), ('B', x'ffd8')")
    problem = folder.error("database=sqlite:///shop.sqlite", PRODUCT.format("cost", "", "listed"))
    assert (problem.column, "binary data" in problem.message) == ("unit_cost", True)


@pytest.fixture(scope="module")
def database(postgres):
    postgres.sql(url := postgres.new_database(), "CREATE DOMAIN price AS money; CREATE TYPE letter AS ENUM ('A', 'B')")
    return f"database={url}"


@pytest.mark.system
@pytest.mark.parametrize(
    "cost",
    [
        "1.25::money",
        "1.25::money::price",
        "1.250",
        "1.25::real",
        "'1.25'::char(9)",
        "'\"1.25\"'::jsonb",
        "'1.25'::bytea",
    ],
)
def test_postgresql_gives_the_same_cost_in_every_type(folder, database, cost):
    unused = ", B'101' AS mask, point(1, 2) AS place, '\\xffd8'::bytea AS photo, ROW(1, 2) AS pair"
    tables = folder.tables(database, PRODUCT.format(cost, unused, "unnest(enum_range(NULL::letter)) AS id"))
    assert tables.products[["product_id", "unit_cost"]].to_numpy().tolist() == [["A", 1.25], ["B", 1.25]]


@pytest.mark.system
@pytest.mark.parametrize(
    ("cost", "held"),
    [("B'101'", "bit"), ("'\\xffd8'::bytea", "binary data"), ("ARRAY[1]", "integer[]"), ("int4range(1, 2)", "range")],
)
def test_postgresqls_other_types_are_refused_by_name(folder, database, cost, held):
    problem = folder.error(database, PRODUCT.format(cost, "", BOTH))
    assert (problem.file, problem.column, held in problem.message) == ("queries.products", "unit_cost", True)


@pytest.mark.system
def test_a_numeric_id_keeps_its_digits_an_interval_is_days_and_infinity_is_blank(folder, database):
    ids = ["1.1", "1.10", "12345678901234567890120", "7.00"]
    folder.write("sales", SALES, *(f"2024-01-31,{each},1" for each in [*ids[:3], "7"]))
    products = PRODUCT.format("1", "", f"unnest(ARRAY[{', '.join(ids)}]) AS id")
    tables = folder.tables(
        database, products, SUPPLIER.format("'-infinity'::date AS last_order_date, interval '2 weeks'")
    )
    assert sorted(tables.products["product_id"]) == sorted(tables.sales["product_id"]) == ids
    assert (tables.suppliers["lead_time_days"][0], pd.isna(tables.suppliers["last_order_date"][0])) == (14, True)


@pytest.mark.system
def test_products_and_their_suppliers_may_both_be_queries_of_many_batches(folder, database):
    many = "unnest(ARRAY['A', 'B'] || ARRAY(SELECT n::text FROM generate_series(1, 400) n)) AS id"
    tables = folder.tables(
        database,
        f"queries.products=SELECT id AS sku, 2 AS unit_cost, 1 AS on_hand, repeat('x', 99999) AS remark FROM {many}",
        f"queries.product_suppliers=SELECT id AS sku, 'S' AS supplier_id FROM {many}",
    )
    assert (tables.products["supplier_id"].tolist(), len(tables.sales)) == (["S"] * 402, len(CLEAN_SALES))
