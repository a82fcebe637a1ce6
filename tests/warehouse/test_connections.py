import subprocess
import sys
from contextlib import suppress

import duckdb
import pytest

from jrp_dagster.warehouse.database import connect, reading


def write(path, number):
    draft = path.with_name("draft.duckdb")
    with duckdb.connect(draft) as connection:
        connection.execute(f"CREATE TABLE t AS SELECT {number} AS n")
    draft.replace(path)


def test_a_connection_finds_nothing_that_an_earlier_one_left():
    with connect() as connection:
        connection.execute("CREATE TABLE t (n INT); CREATE TEMP VIEW v AS FROM t; SET VARIABLE x = 1")
        connection.execute("ATTACH ':memory:' AS other; USE other; BEGIN; CREATE TABLE u (n INT)")
    with connect() as connection:
        assert connection.execute("SHOW DATABASES").fetchall() == [("memory",)]
        assert not connection.execute("SHOW ALL TABLES").fetchall()
        assert connection.execute("SELECT getvariable('x')").fetchall() == [(None,)]


def test_a_replaced_file_is_read_anew_while_an_open_connection_keeps_the_old(tmp_path):
    write(path := tmp_path / "file.duckdb", 1)
    with reading(path) as old:
        write(path, 2)
        with reading(path) as new:
            assert [each.execute("FROM t").fetchall() for each in (old, new)] == [[(1,)], [(2,)]]
    write(path, 3)
    with reading(path) as connection:
        assert connection.execute("FROM t").fetchall() == [(3,)]


@pytest.mark.parametrize("sql", ["FROM t", "FROM missing"])
def test_a_file_is_let_go_with_its_connection(tmp_path, sql):
    write(path := tmp_path / "file.duckdb", 1)
    with suppress(duckdb.CatalogException), reading(path) as connection:
        connection.execute(sql)
    subprocess.run([sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", path], check=True)
