"""A year of one data set lived through the real commands, beside the backtest of the same year and the track record.

It starts from the backtest's opening stock with `jrp run`. Then, week by week, real demand meets the shelf, every
proposal is ordered, and `jrp weekly` is given only what was sold, what is on hand and what is on order.
"""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import SETS, jrp, outside_data, with_settings
from jrp_dagster import load
from jrp_dagster.model.simulation.replay import whole_units
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings import PlanSettings
from jrp_dagster.warehouse.database import query, reading

SETTINGS = ("method=dynamic", "max_data_age_days=36500")
# What a backtest cannot know of the past, so that neither side is told it.
UNKNOWN_THEN = ["discontinued", "committed", "replaced_by", "end_of_life", "last_order_date", "first_review_day"]
FEWEST_PRODUCTS = 10
WEEK = pd.Timedelta(weeks=1)


def published(out: Path, sql: str) -> pd.DataFrame:
    with reading(out / "jrp.duckdb") as connection:
        return query(connection, sql)


def write_export(folder: Path, tables: Tables, on_hand: pd.Series, sales: pd.DataFrame, orders: pd.DataFrame) -> None:
    """The files of one day. The products are those that `on_hand` has."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    products = tables.products[tables.products["product_id"].isin(on_hand.index)]
    frames = {
        "products": products.assign(on_hand=products["product_id"].map(on_hand)),
        "suppliers": tables.suppliers[tables.suppliers["supplier_id"].isin(products["supplier_id"])],
        "sales": sales[sales["product_id"].isin(on_hand.index)],
        "open_orders": orders,
    }
    for name, frame in frames.items():
        given = frame.drop(columns=UNKNOWN_THEN, errors="ignore").replace("", None).dropna(axis=1, how="all")
        if len(given):
            given.to_csv(folder / f"{name}.csv", index=False)


@dataclass
class Shelf:
    """The firm's real stock. Frames have a row per day and a column per product, and deliveries follow the sales."""

    demand: pd.DataFrame
    on_hand: pd.Series
    orders: pd.DataFrame

    def __post_init__(self) -> None:
        self.sold, self.stock = (self.demand * np.nan for _ in range(2))

    def live(self, first: pd.Timestamp, last: pd.Timestamp) -> None:
        for day in self.demand.loc[first:last].index:
            self.sold.loc[day] = sold = np.minimum(self.demand.loc[day], self.on_hand)
            come = self.orders["arrival_date"] <= day
            self.on_hand = (self.on_hand - sold).add(
                self.orders[come].groupby("product_id")["quantity"].sum(), fill_value=0
            )
            self.stock.loc[day], self.orders = self.on_hand, self.orders[~come]


def as_sales(units: pd.DataFrame) -> pd.DataFrame:
    rows = units.rename_axis(index="date", columns="product_id").stack().rename("quantity").reset_index()
    return rows[rows["quantity"] > 0]


def lived_figures(shelf: Shelf, products: pd.DataFrame) -> pd.DataFrame:
    lived = shelf.sold.notna().any(axis=1)
    demand, sold, own = shelf.demand[lived], shelf.sold[lived], products.set_index("product_id")
    totals = pd.DataFrame(
        {
            "demand_days": (demand > 0).sum(),
            "short_days": (sold < demand).sum(),
            "lived_stock": shelf.stock[lived].mean() * own["unit_cost"],
        }
    )
    totals = totals.dropna().groupby(own["supplier_id"]).sum()
    return totals.assign(lived=1 - totals.pop("short_days") / totals["demand_days"])


def live_a_year(
    tables: Tables, work: Path, overrides: Sequence[str], weeks: int | None = None, command: Callable[..., object] = jrp
) -> pd.DataFrame:
    """A row of figures per supplier. Demand is the sales net of returns, and both sides are given it so."""
    settings, data, out = [f"--set={it}" for it in (*SETTINGS, *overrides)], work / "data", work / "out"
    cleaned = clean_history(tables, PlanSettings())
    demand = pd.DataFrame(whole_units(cleaned.net)[0], cleaned.dates, list(cleaned.product_ids), float)
    history = as_sales(demand)

    def run(name: str, day: pd.Timestamp, folder: Path = out) -> None:
        command(name, data, "--out", folder, *settings, f"--set=stock_date={day:%Y-%m-%d}")

    # Stock that no sale could use up, so that the backtest takes no day of the history for one of an empty shelf.
    write_export(data, tables, demand.sum() + 1, history, pd.DataFrame())
    run("backtest", demand.index[-1], work / "backtest")
    backtest = published(work / "backtest", "FROM backtest WHERE policy = 'recommended'").set_index("supplier_id")
    opening = published(work / "backtest", "FROM backtest_orders WHERE policy = 'recommended' AND order_date ISNULL")
    day = backtest["cut_date"].iloc[0]
    products = tables.products[tables.products["supplier_id"].isin(backtest.index)]
    products = products[products["product_id"].map(demand.loc[:day].sum()) > 0]
    assert len(products) == backtest["products"].sum(), "both must count the same products"

    ids, columns = sorted(products["product_id"]), ["product_id", "quantity", "order_date", "arrival_date"]
    opening = opening[opening["product_id"].isin(ids)]
    held = opening["arrival_date"] <= day
    on_hand = opening[held].groupby("product_id")["quantity"].sum().reindex(ids, fill_value=0)
    shelf = Shelf(demand.loc[demand.index > day, ids], on_hand, opening.loc[~held, columns])
    before = history[history["date"] <= day]
    last = min(demand.index[-1], day + weeks * WEEK) if weeks else demand.index[-1]
    name = "run"
    while True:
        write_export(data, tables, shelf.on_hand, pd.concat([before, as_sales(shelf.sold)]), shelf.orders)
        run(name, day)
        if day == last:
            break
        proposed = published(out, f"SELECT {', '.join(columns)} FROM order_proposals")
        shelf.orders = pd.concat([shelf.orders, proposed[proposed["order_date"] < day + WEEK]])
        name, first, day = "weekly", day + pd.Timedelta(days=1), min(day + WEEK, last)
        shelf.live(first, day)
    record = published(out, "FROM track_record").set_index("supplier_id")
    return lived_figures(shelf, products).assign(
        backtest=backtest["realised_service_level"],
        track_record=record["estimated_service_level"],
        promised=record["promised_service_level"],
        backtest_stock=backtest["realised_inventory_value"],
        recorded_stock=record["inventory_value"],
        forecast_bias=record["forecast_bias"],
        ordered_share=record["ordered_share"],
        verdict=record["verdict"],
    )


def of_suppliers(tables: Tables, count: int) -> Tables:
    """So many suppliers, spread evenly by size over those with a basket of some size."""
    sizes = tables.products.groupby("supplier_id").size().sort_values(kind="stable")
    sizes = sizes[sizes >= min(FEWEST_PRODUCTS, sizes.max())]
    places = ((np.arange(min(count, len(sizes))) + 0.5) * len(sizes) / min(count, len(sizes))).astype(int)
    chosen = tables.products["supplier_id"].isin(sizes.index[places])
    return tables.of_products(tables.products.loc[chosen, "product_id"].tolist())


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("data", nargs="?", default="iowa", choices=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("--suppliers", type=int, default=10, metavar="N", help="how many suppliers to live with")
    parser.add_argument("--weeks", type=int, metavar="N", help="stop early; the backtest is still of the whole year")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="work in this new folder, and leave it there")
    arguments = parser.parse_args()
    tables = of_suppliers(load(outside_data() / arguments.data).tables, arguments.suppliers)
    with tempfile.TemporaryDirectory() as temporary:
        figures = live_a_year(tables, arguments.keep or Path(temporary), arguments.overrides, arguments.weeks)
    print(figures.round(4).to_string())
    service = 100 * figures[["lived", "backtest", "track_record", "promised"]].dropna()
    weights = figures.loc[service.index, "demand_days"]
    means = {
        "mean of suppliers": service.mean(),
        "over all demand days": service.mul(weights, axis=0).sum() / weights.sum(),
    }
    print(f"\nService, %, of {len(service)} suppliers\n{pd.DataFrame(means).T.round(2).to_string()}")


if __name__ == "__main__":
    main()
