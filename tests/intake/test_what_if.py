"""`--demand`, `--safety-days` and changed terms go through the same reader."""

import duckdb
import pytest

from jrp_dagster.intake import InputError, change_terms, read_demand, read_safety_days, require_supplier
from tests.intake.helpers import PRODUCTS, SALES, SUPPLIERS, assert_same, rows, said, series


def demand(folder, *lines):
    frame, problems = read_demand(folder.write("given/x.csv", *lines), folder.tables(), folder.settings())
    assert frame.dtypes.equals(folder.tables().sales.dtypes)
    return rows(frame), problems


def safety_days(folder, path):
    return read_safety_days(path, folder.tables(), folder.settings())[0]


def test_demand_in_any_form(folder):
    found, problems = demand(folder, "Date;SKU;Qty", "13.02.2024;a;10", "13.02.2024;A;-2,5", "13.02.2024;Z;1")
    assert found == [("A", "2024-02-13", 7.5)]
    assert "unlisted" in said(problems, "warning")
    assert demand(folder, "Date,A,B", "2024-02-01,,2")[0] == [("B", "2024-02-01", 2)]
    assert demand(folder, SALES)[0] == []
    assert len(demand(folder, SALES, *series("2024-02-07", 4, step=7))[0]) == 4


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["2024-02-01,A,1", "2024-01-31,A,1"], "row 3, column date"),
        (["2099-01-01,A,1"], "row 2, column date"),
        (["2024-02-01,A,x"], "row 2, column quantity"),
        (series("2024-02-05", 10, step=7), "weekly totals"),
        (["2024-02-01,A,1", "2024-03-01,A,1", "2024-04-01,A,1"], "monthly totals"),
    ],
)
def test_bad_demand_is_refused(folder, lines, cause):
    with pytest.raises(InputError, match=cause):
        demand(folder, SALES, *lines)


@pytest.mark.parametrize(
    "lines",
    [
        series("2024-03-11", 14),
        series("2024-03-11", 2, 7, quantity=35),
        series("2024-03-17", 2, 7, quantity=35),
    ],
)
def test_demand_for_a_weekly_plan_is_in_its_weeks(folder, lines):
    folder.write("sales", SALES, *series("2024-01-01", 10, step=7))
    assert demand(folder, SALES, *lines)[0] == [("A", "2024-03-17", 35), ("A", "2024-03-24", 35)]


def test_safety_days_in_any_form(folder):
    assert safety_days(folder, folder.write("given/x.csv", "SKU;Safety Days", "a;7,5", "Z;1")) == {"A": 7.5}


def test_safety_days_from_our_own_exports(folder):
    folder.write("products", PRODUCTS, "A,S,1,1,1", "-B,S,1,1,1")
    header = "product_id,supplier_id,safety_stock_days,safety_stock_units,previous_safety_days"
    export = folder.write("given/x.csv", header, "A,S,1.125,9,1", "'-B,S,3,9,1", encoding="utf-8-sig")
    assert safety_days(folder, export) == {"A": 1.125, "-B": 3}
    sheets = {"Orders": [["product_id", "quantity"]], "Safety days": [header.split(","), ["A", "S", 2, 9, 1]]}
    assert safety_days(folder, folder.workbook("given/orders.xlsx", sheets)) == {"A": 2}
    with duckdb.connect(database := folder.path / "given" / "jrp.duckdb") as connection:
        connection.execute("CREATE TABLE products AS SELECT 'A' product_id, 1 safety_stock_days")
        advice = "'A' product_id, 1 current_safety_days, 4.5 recommended_safety_days"
        connection.execute(f"CREATE TABLE recommendations AS SELECT {advice}")
    assert safety_days(folder, database) == {"A": 4.5}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [(["A,-1"], "negative"), (["A,1", "a,2"], "row 2 and again in row 3"), (["Z,1"], "no listed")],
)
def test_bad_safety_days_are_refused(folder, lines, cause):
    with pytest.raises(InputError, match=cause):
        safety_days(folder, folder.write("given/x.csv", "product_id,safety_stock_days", *lines))


def test_absent_file_is_refused(folder):
    with pytest.raises(InputError, match="cannot be opened"):
        safety_days(folder, folder.path / "absent.csv")


def test_changed_terms_equal_the_same_change_in_the_file(folder):
    header = f"{SUPPLIERS},min_order_value,last_order_date,lead_time_sd_days"
    folder.write("suppliers", header, "S,14,0.97,500,2024-01-02,1.125", "T,7,0.9,100,,")
    before = folder.tables()
    terms = {"lead_time_days": "3 weeks", "target_service_level": 99.0, "min_order_value": None}
    changed = change_terms(before, "S", terms)
    assert_same(before, folder.tables())
    folder.write("suppliers", header, "S,21,0.99,,2024-01-02,1.125", "T,7,0.9,100,,")
    assert_same(changed, folder.tables())
    assert change_terms(before, "T", {"min_order_value": 0}).suppliers["min_order_value"].isna().tolist() == [
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"lead_time_days": 400}, "horizon"),
        ({"lead_time_days": None}, "no value"),
        ({"lead_time_days": float("inf")}, "limit"),
        ({"min_order_value": float("nan")}, "not a number"),
        ({"target_service_level": "150%"}, "above 100%"),
        ({"container_volume": 30}, "no unit_volume"),
        ({"lead_time": 3}, "Did you mean 'lead_time_days'"),
    ],
)
def test_bad_terms_are_refused(folder, terms, cause):
    with pytest.raises(InputError, match=cause):
        change_terms(folder.tables(), "S", terms)


def test_unknown_supplier_names_near_matches(folder):
    require_supplier(folder.tables(), "S")
    with pytest.raises(InputError, match="Did you mean 'S'"):
        require_supplier(folder.tables(), "s")
