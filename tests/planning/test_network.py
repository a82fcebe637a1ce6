"""Several locations, from files to results: a hub that sells, and two branches three and nine days away."""

import numpy as np
import pandas as pd
import pytest

from jrp_dagster import load
from jrp_dagster.planning.rules.rule import StandingPrices
from jrp_dagster.planning.weekly import review_supplier
from tests.model.helpers import lumpy_history
from tests.planning.helpers import STOCK_DATE, long_table, row

PLACES, COSTS = ["Hub", "Near", "Far"], {"P0": 10, "P1": 40, "P2": 5}
HUB = {"location": PLACES, "supplied_by": ["", "Hub", "Hub"], "transfer_days": [None, 3, 9]}


def network(folder, locations=HUB, on_hand=(300, 5, 5), supplier=(), settings=(), **tables):
    """P2 is launched 200 days ago."""
    folder.mkdir(exist_ok=True)
    sales = []
    for seed, (place, size) in enumerate(zip(PLACES, (1, 2, 0.5), strict=True)):
        history = lumpy_history(seed, size * np.array([1, 0.3, 0.6]))
        history[:-200, 2] = 0
        sales.append(long_table(history, STOCK_DATE - pd.Timedelta(days=729)).assign(location=place))
    terms = {"supplier_id": "S", "lead_time_days": 14, "target_service_level": 0.95, "min_order_value": 2500}
    tables |= {
        "sales": pd.concat(sales),
        "suppliers": [terms | dict(supplier)],
        "products": {"product_id": list(COSTS), "supplier_id": "S", "unit_cost": list(COSTS.values()), "lot_size": 6},
        "stock": [
            {"product_id": product, "location": place, "on_hand": units}
            for product in COSTS
            for place, units in zip(PLACES, on_hand, strict=True)
        ],
        **({"locations": locations} if locations else {}),
    }
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return load(
        folder, **{"method": "dynamic", "location": "each", "service_measure": "value", "runs": 32, **dict(settings)}
    )


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return network(tmp_path_factory.mktemp("network"))


@pytest.fixture(scope="module")
def plan(data):
    return data.search()


@pytest.fixture(scope="module")
def backtest(data):
    return data.backtest()


@pytest.mark.slow
def test_one_price_meets_the_target_over_all_locations(plan):
    summary, places = row(plan), plan["location_summary"]
    assert 0.95 <= summary["recommended_service_level"] < 0.955 and summary["products"] == 3
    assert summary["best_sellers"] == plan["recommendations"].query("best_seller")["product_id"].nunique()
    assert places["recommended_inventory_value"].sum() == pytest.approx(summary["recommended_inventory_value"])
    prices = plan["recommendations"]["shortage_price"] / plan["recommendations"]["product_id"].map(COSTS)
    assert np.ptp(prices) == pytest.approx(0) and sorted(places["location"]) == sorted(PLACES)


def test_transfers_leave_today_within_the_hubs_stock_and_say_why(plan):
    lines = plan["transfer_proposals"]
    assert set(lines["from_location"]) == {"Hub"} and (lines["ship_date"] == STOCK_DATE).all()
    assert ((lines["arrival_date"] - STOCK_DATE).dt.days == lines["to_location"].map({"Near": 3, "Far": 9})).all()
    assert lines.groupby("product_id")["quantity"].sum().between(1, 300).all() and len(lines) == 6
    assert lines["reason"].str.contains("has 5 on hand: its chance of running out").all()


def test_a_location_with_a_floor_gets_it(tmp_path, plan):
    floored = network(tmp_path, HUB | {"min_service_level": [None, None, 0.985]}).search()
    before, after = (
        it["location_summary"].set_index("location")["recommended_service_level"] for it in (plan, floored)
    )
    assert before["Far"] < 0.975 and after["Far"] >= 0.985


def test_without_a_hub_one_order_meets_the_minimum_and_is_split_by_place(tmp_path):
    frames = network(tmp_path, locations=None, on_hand=(20, 20, 20), supplier={"min_order_value": 20_000}).search()
    lines, summary = frames["order_proposals"], row(frames, "order_summary")
    assert set(lines["location"]) == set(PLACES) and not (lines["quantity"] % 6).any()
    assert lines["value"].sum() == pytest.approx(summary["value"]) and 20_000 <= summary["value"] < 20_500
    by_place = lines.groupby("location")["value"].sum()
    assert by_place["Near"] > by_place["Hub"] > by_place["Far"] and summary["lines"] == len(lines)


@pytest.mark.slow
def test_a_transfer_on_its_way_is_not_sent_again(tmp_path, plan):
    sent = plan["transfer_proposals"].drop(columns=["reason", "kind", "value", "supplier_id"])
    tables = network(tmp_path, on_hand=(200, 5, 5), open_transfers=sent).supplier("S")
    prices = plan["recommendations"].assign(cell=lambda rows: rows["product_id"] + " at " + rows["location"])
    standing = StandingPrices(dict(zip(prices["cell"], prices["shortage_price"], strict=True)), True)
    again = review_supplier(
        tables, load(tmp_path, method="dynamic", location="each", runs=8).settings, {}, {}, standing
    )
    assert again.get("transfer_proposals", sent[:0])["quantity"].sum() < 0.1 * sent["quantity"].sum()


@pytest.mark.slow
def test_a_what_if_covers_the_network(data):
    assert data.simulate("S", terms={"lead_time_days": 60})["difference"]["at_target"]["inventory_value"] > 0


def test_the_backtest_can_be_recounted_from_its_orders_and_transfers(data, backtest):
    figures, orders, transfers = row(backtest, "backtest"), backtest["backtest_orders"], backtest["backtest_transfers"]
    sales = data.tables.sales.set_index(["date", "product_id", "location"])["quantity"].to_dict()
    stock = {(product, place): 0 for product in ("P0", "P1") for place in PLACES}
    wanted = served = held = 0
    for day in pd.date_range(figures["cut_date"], STOCK_DATE):
        for (product, place), units in stock.items() if day > figures["cut_date"] else ():
            demand = sales.get((day, product, place), 0)
            stock[product, place] -= min(units, demand)
            wanted, served = wanted + demand * COSTS[product], served + min(units, demand) * COSTS[product]
        for line in orders[orders["arrival_date"] == day].itertuples():
            stock[line.product_id, line.location] += line.quantity
        for line in transfers[transfers["arrival_date"] == day].itertuples():
            stock[line.product_id, line.to_location] += line.quantity
        for line in transfers[transfers["ship_date"] == day].itertuples():
            stock[line.product_id, line.from_location] -= line.quantity
        assert min(stock.values()) >= 0
        if day > figures["cut_date"]:
            opening = orders[
                orders["order_date"].isna() & (orders["arrival_date"] > day) & (orders["location"] != "Hub")
            ]
            held += sum(units * COSTS[product] for (product, _), units in stock.items())
            held += transfers.loc[(transfers["ship_date"] <= day) & (transfers["arrival_date"] > day), "value"].sum()
            held += sum(line.quantity * COSTS[line.product_id] for line in opening.itertuples())
    assert served / wanted == pytest.approx(figures["realised_service_level"]) and len(transfers) > 100
    assert held / figures["test_days"] == pytest.approx(figures["realised_inventory_value"])
    placed = orders.dropna(subset="order_date")
    assert set(placed["location"]) == {"Hub"}
    assert (placed["quantity"] * placed["unit_cost"]).groupby(placed["order_date"]).sum().min() >= 2500


def test_the_rivals_are_drp_and_the_best_of_it_in_hindsight(backtest):
    gains = backtest["backtest_gains"].query("measure == 'money'").set_index("rival")["stock_ratio"]
    assert set(gains.index) == {"drp", "tuned_drp"} and gains["drp"] <= gains["tuned_drp"] and gains["drp"] < 1
    launches = backtest["backtest_launches"]
    assert set(launches["policy"]) == {"recommended", "drp", "tuned_drp"} and (launches["products"] == 1).all()
    assert launches["realised_service_level"].between(0.7, 1).all()


@pytest.mark.slow
def test_a_branch_is_short_until_a_transfer_can_come_unless_its_hub_is_short_too(tmp_path):
    def short_until(name, on_hand):
        rows = network(tmp_path / name, on_hand=on_hand, supplier={"lead_time_days": 60}).search()["expedite"]
        rows = rows[rows["product_id"] == "P0"].set_index("location")
        return (rows["first_arrival_date"] - STOCK_DATE).dt.days.to_dict()

    assert short_until("plenty", (9000, 0, 0)) == {"Near": 3, "Far": 9}
    passed_on = 63  # the first review after the supplier's delivery
    assert short_until("scarce", (0, 150, 60)) == {"Hub": 60, "Near": passed_on + 3, "Far": passed_on + 9}
