from datetime import timedelta

import pytest

from jrp_dagster.report.published import open_published
from jrp_dagster.report.shelf import shelf_sentence, shelves
from tests.report.databases import TODAY, Database

# The shelf, its projection at 4 and 8 weeks, the days in which its excess sells, and what is said. 1,000 is advised.
CASES = {
    "there": (1050, [900, 1000], 0, "against the 1,000 recommended on average. It is about there already."),
    "low": (200, [600, 1000], 0, "builds it up to that in about 49 days."),
    "slow": (200, [300, 400], 0, "It stays below that for the 56 days simulated."),
    "high": (1900, [1500, 1100], 0, "brings it down to that in about 56 days."),
    "fast": (1900, [1400, 1400], 0, "brings it down to that in about 28 days."),  # sells 700 a week
    "years": (11_000, [10_900, 10_800], 3650, "11.0 times the 1,000 recommended on average. Ordering as advised first "
              "brings it down to that in about 10 years. Half of the gap closes in about 5 years."),
    "dead": (6000, [6000, 6000], None, "does not bring it down to that within 20 years. Dead stock of 5,000"),
}  # fmt: skip


@pytest.fixture(scope="module")
def by_supplier(tmp_path_factory):
    database = Database()
    for name, (shelf, projection, days, _) in CASES.items():
        database.supplier(name)
        database.product(name, name, on_hand=shelf // 10, daily_units=10 if name == "fast" else None)
        database.plan(name, {name: (1000, 1000)})
        for step, value in enumerate(projection, start=1):
            database.result(
                "stock_projection", name, policy="recommended", date=TODAY + timedelta(28 * step), value_mean=value
            )
        if days != 0:
            database.result(
                "excess_stock", name, product_id=name, excess_value=shelf - 1000, on_order_value=0, run_down_days=days
            )
    with open_published(database.write(tmp_path_factory.mktemp("shelf") / "jrp.duckdb")) as published:
        return shelves(published)


@pytest.mark.parametrize("name", CASES)
def test_the_way_from_todays_shelf_to_the_recommended_stock_is_timed(by_supplier, name):
    assert CASES[name][-1] in shelf_sentence(by_supplier, [name])


def test_suppliers_are_summed_and_none_says_nothing(by_supplier):
    assert shelf_sentence(by_supplier).startswith("Today's shelf is worth 22,250, 3.2 times the 7,000")
    assert shelf_sentence(by_supplier, ["unplanned"]) is None
