from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

from jrp_dagster.orchestration.project import Project
from jrp_dagster.planning.tables import NETWORK_COLUMNS, OWNED
from jrp_dagster.warehouse.database import to_rows
from jrp_dagster.warehouse.fingerprints import inputs_hashes
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.snapshot import open_snapshot, write_snapshot
from tests.pipeline.helpers import product_of


@pytest.fixture(scope="module")
def read(planned_once):
    """An input with rows of supplier A in every table."""
    read, _ = Project.at(planned_once / "data", planned_once / "out", ["method=paper", "fill=minimum"]).read()
    row = {"supplier_id": "A", "product_id": product_of("A", 1), "quantity": 6, "lead_time_days": 9}
    others = {"str": "some", "datetime64[s]": "2026-07-04", "bool": False}
    optional = {
        name: pd.DataFrame({key: [row.get(key, others.get(kind, 1))] for key, kind in columns.items()}).astype(columns)
        for name, columns in NETWORK_COLUMNS.items()
        if name not in ("suppliers", "products", "sales")
    }
    return replace(read, tables=replace(read.tables, sales=read.tables.sales.assign(location="some"), **optional))


@pytest.mark.slow
def test_a_supplier_comes_out_of_the_snapshot_as_it_went_in(read, tmp_path):
    write_snapshot(Folder(tmp_path), read, "run")
    with open_snapshot(Folder(tmp_path)) as snapshot:
        assert snapshot.settings.model_dump().items() <= read.settings.model_dump().items()
        (batch,) = snapshot.batches("AB")
        assert list(dict(batch.by_supplier())) == ["A", "B"]
        for supplier_id, stored in batch.by_supplier():
            given = read.tables.of_supplier(supplier_id)
            for name in NETWORK_COLUMNS:
                pd.testing.assert_frame_equal(getattr(stored, name), getattr(given, name), check_exact=True)
            assert (stored.history_start, stored.stock_date) == (given.history_start, given.stock_date)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "column"),
    [(name, column) for name in OWNED for column in NETWORK_COLUMNS[name] if not column.endswith("_id")],
)
def test_any_cell_changes_the_hash_of_its_own_supplier_only(read, name, column):
    frame = getattr(read.tables, name).copy()
    row = frame.index[frame.iloc[:, 0].isin(["A", product_of("A", 1)])][0]
    new = {"str": "other", "datetime64[s]": pd.Timestamp("2020-01-01"), "bool": True}.get(
        NETWORK_COLUMNS[name][column], 12345
    )
    frame.loc[row, column] = new
    before, after = (
        inputs_hashes(each, read.settings) for each in (read.tables, replace(read.tables, **{name: frame}))
    )
    assert before["A"] != after["A"] and before["B"] == after["B"]


def test_dates_locations_and_planning_settings_change_the_hash_but_operating_settings_do_not(read):
    def hash_with(settings=(), **dates):
        return inputs_hashes(replace(read.tables, **dates), read.settings.model_copy(update=dict(settings)))["A"]

    day = read.tables.stock_date + timedelta(1)
    changed = [
        hash_with({"seed": 1}),
        hash_with(stock_date=day),
        hash_with(history_start=day),
        hash_with(period_days=7),
        hash_with(locations=read.tables.locations.assign(transfer_days=2.0)),
    ]
    assert len({hash_with(), *changed}) == 6
    assert hash_with({"keep_snapshots": 9}) == hash_with()


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ({"quantity": 1.5}, "truncated"),
        ({"colour": "red"}, "no column colour"),
        ({"product_id": None}, "missing"),
    ],
)
def test_rows_that_a_table_would_round_drop_or_refuse_are_an_error(row, complaint):
    with pytest.raises(ValueError, match=complaint):
        to_rows("order_proposals", pd.DataFrame([{"product_id": "P"} | row]), supplier_id="A", run_id="run")
