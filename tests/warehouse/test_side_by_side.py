import duckdb
import pytest

from jrp_dagster.model.simulation import threads
from tests.pipeline.helpers import write_input
from tests.warehouse.helpers import plan


def published(out, table):
    with duckdb.connect(out / "jrp.duckdb", read_only=True) as connection:
        return connection.sql(f"SELECT * EXCLUDE (run_id) FROM {table} ORDER BY ALL").fetchall()


@pytest.mark.slow
def test_suppliers_that_are_planned_side_by_side_get_what_they_do_in_turn(tmp_path, monkeypatch):
    data = write_input(tmp_path / "data")
    for count in (1, 2):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        assert sorted(plan(data, tmp_path / str(count), "method=dynamic")) == ["A", "B"]
    for table in ("recommendations", "order_proposals", "stock_projection", "demand_profiles"):
        assert published(tmp_path / "1", table) == published(tmp_path / "2", table) != []
