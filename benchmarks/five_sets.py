"""The backtest on five public data sets, against release 0.1.0's on the suppliers that release-0.1.0.csv lists.

Stock is a ratio, a geometric mean over suppliers and then over sets: below 1, the advice needs less.
Misses and errors are means, in points of service. With service_measure=fill_rate they are of the fill rate.
"""

import os
import subprocess
import sys
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import ROOT, SETS, outside_data, released_code, with_settings
from jrp_dagster import load
from jrp_dagster.planning.backtest_gains import Frontier, at_equal_service

MEASURES = {"service": "service_level", "fill rate": "fill_rate"}


def released_backtest(data: Path, stock_date: date, supplier_ids: list[str]) -> pd.DataFrame:
    """0.1.0's promises and frontier. They are computed once, and kept beside its code."""
    code = released_code()
    kept = code / f"{data.name}-{stock_date}.csv"
    if not kept.is_file():
        command = [sys.executable, ROOT / "benchmarks/released_backtest.py", data, str(stock_date), *supplier_ids]
        env = os.environ | {"PYTHONPATH": str(code)}
        kept.write_bytes(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)
    return pd.read_csv(kept, dtype={"supplier_id": str})


def stock_ratio(points: pd.DataFrame, rival: pd.DataFrame, measure: str) -> float:
    curves = (
        Frontier(rows[measure].to_numpy(float), rows["inventory_value"].to_numpy(float)) for rows in (points, rival)
    )
    comparison = at_equal_service(*curves)
    return comparison.stock_ratio if comparison else np.nan


def promise_figures(advice: pd.Series, target: float) -> dict[str, float]:
    real = advice["service_level"]
    return {
        "realised service, %": 100 * real,
        "miss of the target": 100 * abs(target - real),
        "shortfall from the target": 100 * max(0.0, target - real),
        "promise error": 100 * abs(advice["promised_service_level"] - real),
        "promise bias": 100 * (advice["promised_service_level"] - real),
        "in the 90% range, %": 100.0 * (advice["promised_low"] - 1e-9 <= real <= advice["promised_high"] + 1e-9),
    }


def of_supplier(frames: dict[str, pd.DataFrame], listed: pd.DataFrame, rerun: pd.DataFrame, target: float) -> dict:
    """`listed` holds 0.1.0's outcomes, and `rerun` its promises too."""
    backtest, frontier = (
        frames[name].rename(columns=lambda column: column.removeprefix("realised_")).set_index("policy")
        for name in ("backtest", "backtest_frontier")
    )
    advice, points = backtest.loc["recommended"], frontier.loc[["recommended"]]
    old_advice, old_promise = (rows[rows["kind"] == "advice"].iloc[0] for rows in (listed, rerun))
    old_points = listed[listed["kind"] == "frontier"]
    rivals = {"0.1.0": old_points} | {name: frontier.loc[[name]] for name in ("textbook", "uniform_days")}
    figures = {
        f"stock at equal {label}: advice / {name}": stock_ratio(points, rival, measure)
        for label, measure in MEASURES.items()
        for name, rival in rivals.items()
    }
    for label, measure in MEASURES.items():
        figures[f"stock at equal {label}: textbook / 0.1.0"] = stock_ratio(rivals["textbook"], old_points, measure)
    figures["stock at the target, set in advance: advice / 0.1.0"] = (
        advice["inventory_value"] / old_advice["inventory_value"]
    )
    old = promise_figures(old_promise, target)
    for name, value in promise_figures(advice, target).items():
        figures |= {name: value, f"{name} (0.1.0)": old[name]}
    figures["frontier spans 95 to 99%, %"] = 100.0 * (
        points["service_level"].min() <= 0.95 and points["service_level"].max() >= 0.99
    )
    return figures


def of_set(name: str, overrides: list[str], earlier: int, every: int) -> pd.DataFrame:
    """A row of figures per supplier."""
    data = outside_data() / name
    release = pd.read_csv(outside_data() / "release-0.1.0.csv", dtype={"supplier_id": str})
    release = release[release["data"] == name]
    targets = release.groupby("supplier_id")["target"].first()
    dataset = load(data, ["runs=200", *overrides])
    stock_date = dataset.tables.stock_date - timedelta(weeks=earlier)
    rerun = released_backtest(data, stock_date, list(targets.index))
    if earlier:
        dataset, release = load(data, ["runs=200", *overrides], stock_date=stock_date), rerun
    supplier_ids = [one for one in targets.index[::every] if one in set(rerun["supplier_id"])]
    frames, rows = dataset.backtest(*supplier_ids), {}
    for one in supplier_ids:
        own = {table: frame[frame["supplier_id"] == one] for table, frame in frames.items()}
        if own["backtest"].empty:
            sys.exit(f"{name}: supplier {one} has no backtest, though 0.1.0 gave one.")
        rows[one] = of_supplier(own, *(old[old["supplier_id"] == one] for old in (release, rerun)), targets[one])
    return pd.DataFrame.from_dict(rows, orient="index")


def means(rows: pd.DataFrame) -> pd.Series:
    return rows.apply(lambda values: np.exp(np.log(values).mean()) if values.name[:5] == "stock" else values.mean())


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("sets", nargs="*", default=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("--earlier", type=int, default=0, metavar="WEEKS", help="end the history this much earlier")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth supplier")
    parser.add_argument("--suppliers", type=Path, metavar="CSV", help="write each supplier's figures here")
    arguments = parser.parse_args()
    sets = {}
    for name in arguments.sets:
        started = time.perf_counter()
        sets[name] = of_set(name, arguments.overrides, arguments.earlier, arguments.every)
        print(f"{name}: {len(sets[name])} suppliers in {time.perf_counter() - started:.0f} s", flush=True)
    if arguments.suppliers:
        pd.concat(sets, names=["data", "supplier_id"]).to_csv(arguments.suppliers)
    table = pd.DataFrame({name: means(rows) for name, rows in sets.items()})
    table["all"] = means(table.T)
    compared = [rows.iloc[:, 0].count() for rows in sets.values()]
    table.loc["suppliers that share a service level with 0.1.0"] = [*compared, sum(compared)]
    print(table.round(3).to_string())


if __name__ == "__main__":
    main()
