"""The stock that monthly totals need, over that of daily history, at equal fill rate on the real days.

Both plan at the last month's end before the backtest's cut, from lean to generous, and live the days since. With daily
history each review learns from all days so far. With monthly totals it learns only from the months that are over.
Both see all demand, served or not. The ratio is a geometric mean over the suppliers that release-0.1.0.csv lists.
"""

import shutil
import tempfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import outside_data, with_settings
from jrp_dagster import Dataset, load
from jrp_dagster.model.ordering.context import OrderingContext
from jrp_dagster.model.simulation.paused import PausedRun
from jrp_dagster.model.simulation.replay import WarmUp, drawn_lead_times, whole_units
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.as_is import estimate_under
from jrp_dagster.planning.backtest.gains import Frontier, at_equal_service
from jrp_dagster.planning.inputs.cut import cut_date_of
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.suppliers import build_supplier
from jrp_dagster.search.advisor import best_of
from jrp_dagster.search.choice import advisor_for

POINTS = 12


def write_months(data: Path, daily: Dataset, folder: Path) -> None:
    for name in ("products.csv", "suppliers.csv"):
        shutil.copy(data / name, folder)
    sales = daily.tables.sales
    months = sales.groupby(["product_id", sales["date"].dt.strftime("%Y-%m")])["quantity"].sum()
    months.reset_index().to_parquet(folder / "sales.parquet")


def days_after(dataset: Dataset, supplier_id: str, product_ids: list[str], cut: date) -> np.ndarray:
    tables = prepared(dataset.tables.of_supplier(supplier_id).of_products(product_ids))
    return clean_history(tables, dataset.settings).net[(cut - tables.stock_date).days :]


def lived(then: Dataset, supplier_id: str, product_ids: list[str], real: np.ndarray, seen: np.ndarray) -> dict | None:
    """The frontier of the plan made `then`, and its advice's promised and realised service."""
    tables, settings, days = then.supplier(supplier_id).of_products(product_ids), then.settings, len(real)
    tables = replace(tables, suppliers=tables.suppliers.assign(first_review_day=0))
    supplier = replace(build_supplier(tables, settings), horizon_days=days)
    simulator = Simulator(supplier, settings)
    if (baseline := estimate_under(simulator, {})) is None:
        return None
    solver, warm_up, expected = advisor_for(simulator, baseline), WarmUp(simulator), simulator.source.expected
    chosen, reviews, demand = best_of(solver.outcomes()), supplier.terms.review_days(days), whole_units(real)[0]
    dates = pd.date_range(tables.stock_date, periods=days + 1)
    known = np.maximum.accumulate(np.arange(days + 1) * (dates.is_month_end | (tables.last_month_end is None)))
    forecasts = [expected.after(seen[: known[day]]) if known[day] else None for day in reviews]

    def live(policy) -> tuple[float, float, float]:
        context = OrderingContext(supplier, expected, warm_up.stock_under(policy), days)
        run = PausedRun(context, policy, demand, drawn_lead_times(simulator, days))
        for forecast, until in zip(forecasts, [*reviews[1:], days + 1], strict=True):
            if forecast:
                run.forecast_anew(*forecast)
            run.play_until(int(until))
        short, stock = np.maximum(demand - run.stock[:-1], 0), run.stock[1:].mean(axis=0) @ supplier.basket.unit_cost
        return 1 - short.sum() / demand.sum(), stock, 1 - np.count_nonzero(short) / np.count_nonzero(demand)

    policies = solver.lean_to_generous(chosen)
    points = np.array([live(policies[at]) for at in np.unique(np.linspace(0, len(policies) - 1, POINTS).astype(int))])
    promise = chosen.estimate.with_comebacks
    low, high = promise.service_range
    service = live(chosen.policy)[0 if promise.by_units else 2]
    figures = {"promised": promise.service_level, "realised": service, "in range": float(low <= service <= high)}
    return {"frontier": Frontier(*points.T[:2]), **figures}


def of_set(name: str, overrides: list[str], every: int) -> pd.DataFrame:
    data = outside_data() / name
    whole = load(data, overrides)
    cut, end = (
        day.replace(day=1) - pd.Timedelta(days=1) for day in (cut_date_of(whole.tables), whole.tables.stock_date)
    )
    with tempfile.TemporaryDirectory() as folder:
        write_months(data, whole, Path(folder))
        kinds = {"daily": data, "monthly": Path(folder)}
        sets = {it: [load(path, overrides, stock_date=day) for day in (cut, end)] for it, path in kinds.items()}
    release, rows = pd.read_csv(outside_data() / "release-0.1.0.csv", dtype={"supplier_id": str}), {}
    for one in sorted(set(release.loc[release["data"] == name, "supplier_id"]))[::every]:
        sales = sets["monthly"][0].tables.of_supplier(one).sales
        ids = sorted(set(sales.loc[sales["quantity"] > 0, "product_id"]))
        days = {kind: days_after(now, one, ids, cut) for kind, (_, now) in sets.items()}
        arms = {kind: lived(then, one, ids, days["daily"], days[kind]) for kind, (then, _) in sets.items() if ids}
        if arms and all(arms.values()):
            comparison = at_equal_service(
                arms["monthly"].pop("frontier"), arms["daily"].pop("frontier"), elsewhere=True
            )
            rows[one] = {f"{key}, {kind}": value for kind, arm in arms.items() for key, value in arm.items()}
            rows[one]["stock ratio"] = comparison.stock_ratio if comparison else np.nan
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("sets", nargs="*", default=["iowa", "giftware"], metavar="SET")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth supplier")
    arguments = parser.parse_args()
    for name in arguments.sets:
        rows = of_set(name, ["method=dynamic", "runs=100", *arguments.overrides], arguments.every)
        ratios = rows.pop("stock ratio").dropna()
        print(
            f"{name}: {np.exp(np.log(ratios).mean()):.3f} times the stock, over {len(ratios)} of {len(rows)} suppliers"
        )
        print(f"from {ratios.min():.2f} to {ratios.max():.2f}. The advice's service, in %:")
        print((100 * rows.mean()).round(1).to_string(), flush=True)


if __name__ == "__main__":
    main()
