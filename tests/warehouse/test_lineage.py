"""What each stage reads, and how long what is learnt from all suppliers is kept."""

import shutil
from dataclasses import replace

import duckdb
import pyarrow.compute as pc
import pytest

from jrp_dagster.orchestration import build_definitions
from jrp_dagster.orchestration.names import UNPREFIXED
from jrp_dagster.orchestration.passes.stages import STAGE_ASSETS
from jrp_dagster.warehouse import pooled, results
from jrp_dagster.warehouse.database import connect
from jrp_dagster.warehouse.distributions import HISTORY
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.schema import DERIVED_TABLES, PUBLISHED_TABLES, table
from jrp_dagster.warehouse.snapshot import open_snapshot
from tests.pipeline.helpers import STOCK_DATE, change, rows, write_input
from tests.warehouse.helpers import compute, ingest

ASSETS = STAGE_ASSETS | {"distributions": "demand_distributions", "pooled": "forecast_model"}


def edges_of(data, asset):
    specs = {spec.key: spec for spec in build_definitions(data, data / "out").resolve_all_asset_specs()}
    return {dep.asset_key.to_user_string() for dep in specs[UNPREFIXED.key(asset)].deps}


def latest(out, stage, supplier_id):
    return next(results.newest_first(Folder(out), stage, supplier_id, 2**62))


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["distributions", *STAGE_ASSETS])
def test_the_edges_of_a_stage_are_the_results_that_it_reads(planned, monkeypatch, stage):
    data, out = planned
    compute(out, "as_is", "A")
    shutil.rmtree(Folder(out).results / stage, ignore_errors=True)
    read = set()

    def load(path, sequence, real=results._load):
        read.add(path.parents[1].name)
        return real(path, sequence)

    monkeypatch.setattr(results, "_load", load)
    assert compute(out, stage, "A") == ["A"]
    edges = edges_of(data, ASSETS[stage])
    assert {edge for edge in edges if not edge.startswith("ingested/")} == {ASSETS[each] for each in read}


@pytest.mark.slow
@pytest.mark.parametrize("name", DERIVED_TABLES)
def test_a_derived_table_needs_each_table_that_it_has_an_edge_to_and_no_other(tmp_path, name):
    def fill_beside(tables):
        with connect() as connection:
            connection.execute("ATTACH ':memory:' AS previous; ATTACH ':memory:' AS snapshot")
            for database, own in (("previous", PUBLISHED_TABLES), ("snapshot", ["sales"]), ("memory", [name, *tables])):
                connection.execute(f"USE {database}; {' '.join(table(each).create for each in own)}")
            connection.execute(table(name).fill)

    edges = edges_of(tmp_path, name) - {"ingested/sales"}
    fill_beside(edges)
    for edge in edges:
        with pytest.raises(duckdb.CatalogException, match=edge):
            fill_beside(edges - {edge})


def test_the_simulation_draws_from_the_stored_distributions(planned):
    _, out = planned

    def stock_simulated():
        shutil.rmtree(Folder(out).results / "as_is", ignore_errors=True)
        compute(out, "as_is", "A")
        return latest(out, "as_is", "A").tables["as_is"]["inventory_value"][0].as_py()

    before, stored = stock_simulated(), latest(out, "distributions", "A")
    days = stored.tables[HISTORY]
    tenfold = days.drop_columns("wanted").append_column("wanted", pc.multiply(days["wanted"], 10))
    results.save(Folder(out), replace(stored, tables={**stored.tables, HISTORY: tenfold}))
    assert stock_simulated() > 2 * before


def test_each_product_has_a_published_forecast_near_its_sales_of_28_a_week(planned):
    weeks = rows(
        planned[1], "SELECT count(*), avg(quantity), max(low), min(high) FROM demand_forecast GROUP BY product_id"
    )
    assert len(weeks) == 4
    assert all(count == 52 and 24 < mean < 32 and low < 28 < high for count, mean, low, high in weeks)


@pytest.fixture
def learns(planned, monkeypatch):
    """Whether a way of getting the pooled result learns it anew, after another reading of the input."""
    data, out = planned
    lessons = []

    def learn(*arguments, real=pooled.learn_pooled):
        lessons.append(real(*arguments))
        return lessons[-1]

    def ask(way, *overrides):
        lessons.clear()
        ingest(data, out, *overrides)
        with open_snapshot(Folder(out)) as snapshot:
            ask.found = way(Folder(out), snapshot)
        return bool(lessons)

    monkeypatch.setattr(pooled, "learn_pooled", learn)
    return ask


@pytest.mark.slow
def test_it_is_kept_from_week_to_week_and_renewed_by_a_plan_on_new_data(planned, learns):
    data, _ = planned
    change(data / "products.csv", ",A,10,8,20,", ",A,10,8,0,")
    assert not learns(pooled.renewed_pooled)
    assert not learns(pooled.standing_pooled, "stock_date=2026-07-07")
    assert learns(pooled.renewed_pooled, "stock_date=2026-07-07")
    assert learns(pooled.standing_pooled), "it has seen a week that this reading has not"


@pytest.mark.slow
def test_it_is_not_kept_for_other_settings_or_other_suppliers(planned, learns):
    assert learns(pooled.standing_pooled, "clean_history=false")
    write_input(planned[0], "BCD")
    assert learns(pooled.standing_pooled, "clean_history=false")


@pytest.mark.slow
def test_a_backtest_has_its_own_from_before_the_cut(learns):
    assert learns(pooled.pooled_at_cut) and not learns(pooled.pooled_at_cut)
    assert learns.found.last_date == STOCK_DATE.toordinal() - 60
    assert not learns(pooled.standing_pooled) and learns.found.last_date == STOCK_DATE.toordinal()
