"""The backtest on five public data sets, for the suppliers that release-0.2.0.csv lists. Rules see only their sales.

Stock is a ratio, a geometric mean over suppliers and then over sets: below 1, the advice needs less.
Misses and errors are means, in points of the service that `service_measure` names.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import SETS, outside_data, with_settings
from jrp_dagster import Dataset, load
from jrp_dagster.planning.backtest.gains import Frontier, at_equal_service

MEASURES = {"demand days": "service_level", "units": "fill_rate", "money": "value_service"}


def stock_ratio(points: pd.DataFrame, rival: pd.DataFrame, measure: str) -> float:
    curves = (
        Frontier(rows[measure].to_numpy(float), rows["inventory_value"].to_numpy(float)) for rows in (points, rival)
    )
    comparison = at_equal_service(*curves)
    return comparison.stock_ratio if comparison else np.nan


def promise_figures(advice: pd.Series, target: float) -> dict[str, float]:
    real = advice["service_level"]
    return {
        "promised service, %": 100 * advice["promised_service_level"],
        "realised service, %": 100 * real,
        "promised service in money, %": 100 * advice["promised_value_service"],
        "realised service in money, %": 100 * advice["value_service"],
        "shortfall from the target": 100 * max(0.0, target - real),
        "promise error": 100 * abs(advice["promised_service_level"] - real),
        "promise bias": 100 * (advice["promised_service_level"] - real),
        "in the 90% range, %": 100.0 * (advice["promised_low"] - 1e-9 <= real <= advice["promised_high"] + 1e-9),
        "stock promised / realised": advice["promised_inventory_value"] / advice["inventory_value"],
    }


def by_policy(frames: dict[str, pd.DataFrame], table: str, supplier_id: str) -> pd.DataFrame:
    rows = frames[table][frames[table]["supplier_id"] == supplier_id]
    return rows.rename(columns=lambda column: column.removeprefix("realised_")).set_index("policy")


def of_supplier(frames: dict[str, pd.DataFrame], supplier_id: str, others: dict, target: float) -> dict[str, float]:
    """`others` has further frontiers to set the advice beside."""
    backtest, frontier = (by_policy(frames, table, supplier_id) for table in ("backtest", "backtest_frontier"))
    if backtest.empty:
        sys.exit(f"Supplier {supplier_id} has no backtest, though 0.2.0 gave one.")
    rivals = others | {name: frontier.loc[[name]] for name in ("textbook", "uniform_days")}
    figures = {
        f"stock at equal {label}: advice / {name}": stock_ratio(frontier.loc[["recommended"]], rival, measure)
        for name, rival in rivals.items()
        for label, measure in MEASURES.items()
    }
    return figures | promise_figures(backtest.loc["recommended"], target)


def with_calendar(data: Path, overrides: list[str]) -> Dataset:
    """The set with its real promotions, which lie beside it."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(data, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
        Path(folder).chmod(0o700)
        shutil.copyfile(data.with_name(f"{data.name}-events.parquet"), Path(folder) / "events.parquet")
        return load(folder, overrides)


def of_set(name: str, overrides: list[str], every: int, events: bool, target: float | None) -> pd.DataFrame:
    """A row of figures per supplier."""
    data, overrides = outside_data() / name, ["runs=200", *overrides]
    release = pd.read_csv(outside_data() / "release-0.2.0.csv", dtype={"supplier_id": str})
    release = release[(release["data"] == name) & (release["kind"] == "frontier")]
    supplier_ids = sorted(set(release["supplier_id"]))[::every]

    def backtest(dataset: Dataset) -> dict[str, pd.DataFrame]:
        if target:
            dataset.tables.suppliers["target_service_level"] = target
        return dataset.backtest(*supplier_ids)

    plain = backtest(load(data, overrides))
    frames, rows = backtest(with_calendar(data, overrides)) if events else plain, {}
    for one in supplier_ids:
        others = {"0.2.0": release[release["supplier_id"] == one]}
        if events:
            others["no calendar"] = by_policy(plain, "backtest_frontier", one).loc[["recommended"]]
        rows[one] = of_supplier(frames, one, others, target or others["0.2.0"]["target"].iloc[0])
    return pd.DataFrame.from_dict(rows, orient="index")


def means(rows: pd.DataFrame) -> pd.Series:
    return rows.apply(lambda values: np.exp(np.log(values).mean()) if values.name[:5] == "stock" else values.mean())


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("sets", nargs="*", default=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth supplier")
    parser.add_argument("--events", action="store_true", help="with the set's calendar, beside the same without it")
    parser.add_argument("--target", type=float, help="aim every supplier at this service level")
    parser.add_argument("--suppliers", type=Path, metavar="CSV", help="write each supplier's figures here")
    arguments = parser.parse_args()
    sets = {}
    for name in arguments.sets:
        started = time.perf_counter()
        sets[name] = of_set(name, arguments.overrides, arguments.every, arguments.events, arguments.target)
        print(f"{name}: {len(sets[name])} suppliers in {time.perf_counter() - started:.0f} s", flush=True)
    if arguments.suppliers:
        pd.concat(sets, names=["data", "supplier_id"]).to_csv(arguments.suppliers)
    table = pd.DataFrame({name: means(rows) for name, rows in sets.items()})
    table["all"] = means(table.T)
    compared = [rows.iloc[:, 0].count() for rows in sets.values()]
    table.loc["suppliers that share a service level with 0.2.0"] = [*compared, sum(compared)]
    print(table.round(3).to_string())


if __name__ == "__main__":
    main()
