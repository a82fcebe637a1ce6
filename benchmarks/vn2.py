"""The cost objective against the organiser's rule, on eight-week windows of the VN2 competition's published history.

Six weekly orders are placed. One placed before week k is on the shelf at the start of week k + 2. A unit left after a
week's sales costs 0.2 and a lost sale 1, and weeks 3 to 8 count. Each order is a new plan from the sales until then.
Both players start from the stock and orders that the organiser's rule left over the weeks before the window.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.common import outside_data, with_settings
from jrp_dagster import load

WEEKS, ORDERS, WARM_UP_WEEKS = 8, 6, 12
HOLDING_COST, SHORTAGE_COST = 0.2, 1.0
SETTINGS = ["method=dynamic", "objective=cost", f"holding_cost_rate={HOLDING_COST * 365 / 7}", "runs=20"]
WEEK = pd.Timedelta(weeks=1)


class Market(NamedTuple):
    """Sales and flags have a row per week, dated on its last day, and a column per store and product."""

    sales: pd.DataFrame
    in_stock: pd.DataFrame
    groups: pd.Series

    def before(self, week: int) -> "Market":
        return Market(self.sales[:week], self.in_stock[:week], self.groups)


class Position(NamedTuple):
    """At the end of a week: what is left, and what reaches the shelf at the start of each of the next two."""

    on_hand: np.ndarray
    next_week: np.ndarray
    week_after: np.ndarray


Player = Callable[[Market, Position], np.ndarray]


def read_market(every: int) -> Market:
    def read(name: str) -> pd.DataFrame:
        (path,) = (outside_data() / "vn2").glob(f"Week 0*{name}.csv")
        rows = pd.read_csv(path)
        return rows.set_index("S" + rows.pop("Store").astype(str) + "-P" + rows.pop("Product").astype(str))

    sales = read("Sales")[::every].T.rename_axis(index="date", columns="product_id")
    in_stock = read("In Stock").T.reindex_like(sales).astype(bool)
    sales.index = in_stock.index = pd.to_datetime(sales.index) + pd.Timedelta(days=6)
    return Market(sales, in_stock, read("Master")["Department"][sales.columns])


def organiser(known: Market, position: Position) -> np.ndarray:
    """Order up to four weeks: a 13-week mean without stock-outs, under week-of-year indices pooled over all series."""
    sales = known.sales.where(known.in_stock)
    weeks = sales.index.isocalendar().week.to_numpy()
    season = sales.mean(axis=1).groupby(weeks).mean().reindex(range(1, 54)).ffill()
    level = sales.div(season[weeks].to_numpy(), axis=0)[-13:].mean().fillna(0).to_numpy()
    ahead = [(sales.index[-1] + weeks_ahead * WEEK).week for weeks_ahead in range(1, 5)]
    return np.maximum(level * season[ahead].sum() - sum(position), 0).round()


def planner(overrides: list[str], known: Market, position: Position) -> np.ndarray:
    """Today's order from `jrp`. A delivery follows its week's sales there, so the lead time is two weeks."""
    today, ids = known.sales.index[-1], known.sales.columns
    terms = {"lead_time_days": 14, "review_period_days": 7, "min_reorder_interval_days": 0}
    product = {"supplier_id": "S", "unit_cost": 1, "shortage_cost": SHORTAGE_COST, "safety_stock_days": 7}
    on_hand, out = (position.on_hand + position.next_week).astype(int), ~known.in_stock.stack()
    on_order = pd.DataFrame({"product_id": ids, "quantity": position.week_after, "arrival_date": today + WEEK})
    tables = {
        "suppliers": pd.DataFrame([{"supplier_id": "S", "target_service_level": 0.8, **terms}]),
        "products": pd.DataFrame({"product_id": ids, **product, "on_hand": on_hand, "group": known.groups.to_numpy()}),
        "sales": known.sales.stack().rename("quantity").reset_index(),
        "stockouts": out[out].index.to_frame(),
        "open_orders": on_order[on_order["quantity"] > 0],
    }
    with TemporaryDirectory() as folder:
        for name, rows in tables.items():
            rows.to_csv(Path(folder) / f"{name}.csv", index=False)
        lines = load(folder, [*SETTINGS, *overrides], sales_period="week", week_dates="end").search()["order_proposals"]
    return lines[lines["order_date"] == today].set_index("product_id")["quantity"].reindex(ids).fillna(0).to_numpy()


def play(player: Player, market: Market, position: Position, weeks: range, orders: int) -> tuple[Position, np.ndarray]:
    """The position after these weeks, and each one's holding and shortage cost.

    The player sees the published sales of the weeks played, whatever its own shelves could have sold.
    """
    costs = []
    for week in weeks:
        demand = market.sales.iloc[week].to_numpy()
        order = player(market.before(week), position) if week - weeks[0] < orders else 0 * demand
        left = position.on_hand + position.next_week - demand
        position = Position(np.maximum(left, 0), position.week_after, order)
        costs.append((HOLDING_COST * position.on_hand.sum(), SHORTAGE_COST * np.maximum(-left, 0).sum()))
    return position, np.array(costs)


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("--windows", type=int, default=6, help="counted back from the last published week")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth series")
    arguments = parser.parse_args()
    market, totals = read_market(arguments.every), np.zeros(2)
    for window in range(arguments.windows, 0, -1):
        first = len(market.sales) - window * WEEKS
        empty = Position(*np.zeros((3, market.sales.shape[1])))
        start, _ = play(organiser, market, empty, range(first - WARM_UP_WEEKS, first), WARM_UP_WEEKS)
        theirs, ours = (
            play(player, market, start, range(first, first + WEEKS), ORDERS)[1][WEEKS - ORDERS :].sum(axis=0)
            for player in (organiser, partial(planner, arguments.overrides))
        )
        totals += theirs.sum(), ours.sum()
        both = (f"{cost.sum():,.0f} ({cost[0]:,.0f} holding, {cost[1]:,.0f} shortage)" for cost in (ours, theirs))
        change = ours.sum() / theirs.sum() - 1
        print(
            f"to {market.sales.index[first + WEEKS - 1]:%Y-%m-%d}: {' against '.join(both)}, {change:+.1%}", flush=True
        )
    print(f"all windows: {totals[1]:,.0f} against the organiser's {totals[0]:,.0f}, {totals[1] / totals[0] - 1:+.1%}")


if __name__ == "__main__":
    main()
