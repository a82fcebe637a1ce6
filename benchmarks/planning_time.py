"""Planning time beside release 0.1.0's, in one run: real data, generated suppliers, a weekly pass, a larger basket.

Commands are timed as whole processes, with the kernels compiled beforehand. The release runs with its defaults.
"""

from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import jrp, outside_data, released_code, seconds, with_settings
from benchmarks.scale import TERMS, generate, generate_basket
from jrp_dagster import load

PARTS = ("iowa", "generated", "weekly", "basket")


def beside_release(name: str, data: Path, work: Path, options: list[str]) -> None:
    old, old_gib, _ = jrp("run", data, "--out", work / f"{name}-released", code=released_code())
    new, gib, _ = jrp("run", data, "--out", work / name, *options)
    print(f"{name}: {new:.0f} s in {gib:.2f} GiB; 0.1.0 took {old:.0f} s in {old_gib:.2f} GiB; ratio {new / old:.2f}")


def weekly_pass(data: Path, work: Path, options: list[str]) -> None:
    """Plan without the last week of sales, then review with it."""
    week_ago = load(data).tables.stock_date - timedelta(weeks=1)
    plan, _, _ = jrp("run", data, "--out", work / "weekly", *options, "--set", f"stock_date={week_ago}")
    review, _, _ = jrp("weekly", data, "--out", work / "weekly", *options)
    print(f"weekly pass on {data.name}: {review:.0f} s after a plan of {plan:.0f} s; ratio {review / plan:.2f}")


def basket_seconds(folder: Path, size: int, overrides: list[str]) -> float:
    """One supplier whose minimum is four weeks of its sales. Timed without start-up, which would flatter the ratio."""
    sales, products = generate_basket(np.random.default_rng(0), "S", size, 28)
    daily_value = (sales.merge(products).eval("quantity * unit_cost")).sum() / sales["date"].nunique()
    terms = {"lead_time_days": 28, "target_service_level": 0.97, "min_order_value": round(28 * daily_value)}
    folder.mkdir()
    for name, rows in {"sales": sales, "products": products, "suppliers": pd.DataFrame([terms])}.items():
        (rows if name == "sales" else rows.assign(supplier_id="S")).to_csv(folder / f"{name}.csv", index=False)
    return seconds(load(folder, overrides).search, repeats=3)


def main() -> None:
    parser = with_settings(__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--suppliers", type=int, default=1000, help="how many to generate")
    parser.add_argument("--basket", type=int, default=60, help="products in the smaller basket")
    parser.add_argument("--data", type=Path, help="a folder to take in place of Iowa")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    overrides = ["method=dynamic", *arguments.overrides]
    options = [word for override in overrides for word in ("--set", override)]
    with TemporaryDirectory() as temporary:
        work = Path(temporary)
        generate(work / "small", len(TERMS))
        jrp("run", work / "small", "--out", work / "compile-released", code=released_code())
        for command in ("run", "weekly"):
            jrp(command, work / "small", "--out", work / "compile", *options)
        if "iowa" in arguments.parts:
            data = arguments.data or outside_data() / "iowa"
            beside_release(data.name, data, work, options)
        if "generated" in arguments.parts:
            generate(work / "suppliers", arguments.suppliers)
            beside_release(f"{arguments.suppliers} generated suppliers", work / "suppliers", work, options)
        if "weekly" in arguments.parts:
            weekly_pass(arguments.data or outside_data() / "iowa", work, options)
        if "basket" in arguments.parts:
            sizes = arguments.basket, 10 * arguments.basket
            small, large = (basket_seconds(work / f"basket-{size}", size, overrides) for size in sizes)
            print(f"{sizes[0]} products: {small:.2f} s; {sizes[1]}: {large:.2f} s; ratio {large / small:.1f}")


if __name__ == "__main__":
    main()
