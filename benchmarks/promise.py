"""Promised against realised service on real suppliers with 8 or more products, in the last year."""

import pandas as pd

from benchmarks.common import SETS, outside_data, with_settings
from jrp_dagster import load

FEWEST_PRODUCTS, MANY_PURCHASES = 8, 100


def scores(rows: pd.DataFrame) -> pd.Series:
    """In points of service."""
    error = 100 * (rows["promised_service_level"] - rows["realised_service_level"])
    inside = rows["realised_service_level"].between(rows["promised_low"] - 1e-9, rows["promised_high"] + 1e-9)
    busy = error[rows["purchases"] >= MANY_PURCHASES]
    return pd.Series(
        {
            "outcomes": len(rows),
            "mean_error": error.abs().mean(),
            "median_error": error.abs().median(),
            "bias": error.mean(),
            "in_range_%": 100 * inside.mean(),
            "median_width": 100 * (rows["promised_high"] - rows["promised_low"]).median(),
            "busy_error": busy.abs().mean(),
            "busy_bias": busy.mean(),
            "realised": 100 * rows["realised_service_level"].mean(),
            "stock_ratio": (rows["promised_inventory_value"] / rows["realised_inventory_value"]).median(),
        }
    )


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("sets", nargs="*", default=SETS, metavar="SET", help=", ".join(SETS))
    arguments = parser.parse_args()
    for name in arguments.sets:
        dataset = load(outside_data() / name, arguments.overrides)
        sizes = dataset.tables.products.groupby("supplier_id").size()
        rows = dataset.backtest(*sizes[sizes >= FEWEST_PRODUCTS].index)["backtest"]
        rows = rows.dropna(subset="realised_service_level")
        table = pd.concat({policy: scores(own) for policy, own in rows.groupby("policy")}, axis=1)
        print(f"\n{name}, cut on {rows['cut_date'].iloc[0]:%Y-%m-%d}\n{table.T.round(2).to_string()}", flush=True)


if __name__ == "__main__":
    main()
