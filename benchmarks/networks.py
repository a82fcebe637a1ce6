"""The backtest on two public sets of sales by location, against DRP. Service is in money, and rules see only sales.

Stock is a ratio at equal realised service, as a geometric mean over suppliers. Errors are means, in points.
"""

import pandas as pd

from benchmarks.common import outside_data, with_settings
from benchmarks.five_sets import means
from jrp_dagster import load

NETWORKS = ("grocer-stores", "iowa-depots")


def of_set(name: str, overrides: list[str]) -> pd.DataFrame:
    """A row of figures per supplier."""
    frames = load(outside_data() / name, overrides).backtest()
    advice = frames["backtest"].set_index("supplier_id")
    gains = frames["backtest_gains"].query("measure == 'money'")
    promised, realised = (100 * advice[f"{kind}_service_level"] for kind in ("promised", "realised"))
    ratios = gains.pivot(index="supplier_id", columns="rival", values="stock_ratio").add_prefix("stock / ")
    return ratios.assign(promised=promised, realised=realised, error=abs(promised - realised))


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("sets", nargs="*", default=NETWORKS, metavar="SET", help=", ".join(NETWORKS))
    arguments, sets = parser.parse_args(), {}
    for name in arguments.sets:
        rows = of_set(name, arguments.overrides)
        sets[name] = means(rows)
        print(f"{name}\n{rows.round(3).to_string()}\n", flush=True)
    table = pd.DataFrame(sets).T
    table.loc["all"] = means(table)
    print(table.round(3).to_string())


if __name__ == "__main__":
    main()
