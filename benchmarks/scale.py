"""How a plan grows under `method = "dynamic"`: with the number of generated suppliers, and with one basket."""

from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd

from benchmarks.common import jrp, seconds, with_settings
from benchmarks.generated import TERMS, generate, generate_basket
from jrp_dagster import load


def suppliers_seconds(work: Path, suppliers: int, overrides: list[str]) -> float:
    data, out = work / f"data-{suppliers}", work / f"out-{suppliers}"
    rows = generate(data, suppliers)
    first, again = (jrp("run", data, "--out", out, *(f"--set={each}" for each in overrides)) for _ in range(2))
    with duckdb.connect(out / "jrp.duckdb", read_only=True) as connection:
        statuses = dict(connection.sql("SELECT status, count(*) FROM supplier_summary GROUP BY 1").fetchall())
        ((products,),) = connection.sql("SELECT count(*) FROM recommendations").fetchall()
    print(f"{suppliers:,} suppliers, {products:,} products, {rows:,} sales rows: {statuses}")
    print(f"  first run {first.seconds:.0f} s, peak {first.peak_gib:.2f} GiB")
    print(f"  unchanged rerun {again.seconds:.0f} s ({again.seconds / first.seconds:.0%})")
    return first.seconds


def basket_seconds(work: Path, size: int, overrides: list[str]) -> float:
    """One supplier whose minimum is four weeks of its sales. Timed without start-up, which would flatter the ratio."""
    sales, products = generate_basket(np.random.default_rng(0), "S", size, 28)
    daily_value = (sales.merge(products).eval("quantity * unit_cost")).sum() / sales["date"].nunique()
    terms = {"lead_time_days": 28, "target_service_level": 0.97, "min_order_value": round(28 * daily_value)}
    (folder := work / f"basket-{size}").mkdir()
    for name, rows in {"sales": sales, "products": products, "suppliers": pd.DataFrame([terms])}.items():
        (rows if name == "sales" else rows.assign(supplier_id="S")).to_csv(folder / f"{name}.csv", index=False)
    taken = seconds(load(folder, overrides).search, repeats=3)
    print(f"one supplier of {size} products: {taken:.2f} s")
    return taken


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("--suppliers", type=int, default=100, help="the smaller number of suppliers")
    parser.add_argument("--basket", type=int, default=60, help="products in the smaller basket")
    arguments = parser.parse_args()
    overrides = ["method=dynamic", *arguments.overrides]
    with TemporaryDirectory() as temporary:
        work = Path(temporary)
        generate(work / "warm-up", len(TERMS))  # compiles the kernels, if their cache is cold
        jrp("run", work / "warm-up", "--out", work / "compiled", *(f"--set={each}" for each in overrides))
        for name, timed, size in (
            ("suppliers", suppliers_seconds, arguments.suppliers),
            ("products", basket_seconds, arguments.basket),
        ):
            few, many = (timed(work, count, overrides) for count in (size, 10 * size))
            print(f"ten times the {name} take {many / few:.1f} times as long")


if __name__ == "__main__":
    main()
