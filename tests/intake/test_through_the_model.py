"""Cases whose right result is an order or a simulation, not a table."""

import pytest

from jrp_dagster.api import load
from jrp_dagster.intake import read_demand
from jrp_dagster.planning.demand.distributions import demand_distributions
from tests.intake.helpers import ORDERS, PRODUCTS, SALES, SUPPLIERS, series


def replay(folder, product, method):
    """Product A sells 1 a day, has a lead time of 4 and 1 safety day, so its reorder point is 6. Z never sold."""
    folder.write("suppliers", f"{SUPPLIERS},horizon_days", "S,4,0.97,20")
    folder.write("products", f"{PRODUCTS},moq,lot_size", product, "Z,S,1,10,0,500,1")
    folder.write("sales", SALES, *series("2023-11-01", 92, quantity=1))
    dataset = load(folder.path, method=method)
    given = folder.write("given/demand.csv", SALES, "2024-02-03,A,-3", "2024-02-03,A,10")
    demand, _ = read_demand(given, dataset.tables, dataset.settings)
    return dataset.replay("S", demand).set_index(["product_id", "day"]).sort_index()


@pytest.mark.parametrize("method", ["paper", "calibrated"])
def test_need_of_six_with_lots_of_ten_and_no_moq_orders_ten(folder, method):
    assert replay(folder, "A,S,1,1,0,,10", method).loc[("A", 0), "ordered"] == 10


@pytest.mark.parametrize("method", ["paper", "calibrated"])
def test_moq_without_demand_orders_nothing(folder, method):
    ordered = replay(folder, "A,S,1,1,0,,", method)["ordered"]
    assert (ordered["A"].sum() > 0, ordered["Z"].sum()) == (True, 0)


def test_negative_stock_overdue_order_and_return(folder):
    folder.write("open_orders", ORDERS, "A,50,2023-12-20")
    days = replay(folder, "A,S,1,1,-4,,", "paper").loc["A"]
    assert list(days["on_hand"][:4]) == [0, 50, 50, 43]
    assert days.loc[3, "demand"] == 7


@pytest.mark.parametrize("demand_model", ["blocks", "empirical"])
def test_fractional_demand_keeps_its_mean(folder, demand_model):
    folder.write("sales", SALES, *series("2023-01-01", 365, quantity=1.6))
    dataset = load(folder.path, demand_model=demand_model)
    profiles = demand_distributions(dataset.tables, dataset.settings)["demand_profiles"]
    assert profiles.loc[0, "sampled_mean_units"] == pytest.approx(1.6, abs=0.02)
