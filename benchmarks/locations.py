"""`jrp run` under the dynamic method on generated suppliers of 20 products: a hub with branches beside one location.

Each location sells what the single one does on average, with chance of its own. The ratio is of the time for a
product at a location over the time for a product at the single one.
"""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import Usage, jrp
from benchmarks.generated import TERMS, generate_basket

PRODUCTS, TRANSFER_DAYS = 20, 3


def generate(folder: Path, suppliers: int, locations: int) -> None:
    folder.mkdir()
    places, terms, products, stock = [f"L{number:02}" for number in range(locations)], [], [], []
    for number in range(suppliers):
        random = np.random.default_rng(number)
        supplier_id, lead_time_days = f"S{number:04}", int(random.choice([7, 14, 28, 56]))
        sales, basket = generate_basket(random, supplier_id, PRODUCTS, lead_time_days)
        for place in places:
            own = sales.assign(quantity=random.poisson(sales["quantity"]), location=place).query("quantity > 0")
            own.to_csv(folder / "sales.csv", mode="a", header=not stock, index=False)
            stock.append(basket[["product_id", "on_hand"]].assign(location=place))
        given = {"supplier_id": supplier_id, "lead_time_days": lead_time_days, "target_service_level": 0.97}
        terms.append(given | TERMS[number % len(TERMS)])
        products.append(basket.drop(columns=["on_hand", "safety_stock_days"]))
    hubs = {"location": places, "supplied_by": ["", *places[:1] * (locations - 1)], "transfer_days": TRANSFER_DAYS}
    tables = {"suppliers": terms, "products": pd.concat(products), "stock": pd.concat(stock), "locations": hubs}
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    (folder / "jrp.toml").write_text('method = "dynamic"\nlocation = "each"\n')


def measure(suppliers: int, locations: int) -> Usage:
    with TemporaryDirectory() as temporary:
        generate(Path(temporary) / "data", suppliers, locations)
        return jrp("run", Path(temporary) / "data", "--out", Path(temporary) / "out")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--suppliers", type=int, default=40)
    parser.add_argument("--locations", type=int, default=25)
    arguments, each = parser.parse_args(), []
    for locations in (1, arguments.locations):
        measure(1, min(locations, 2))  # compiles the kernel, if its cache is cold
        seconds, _, peak = measure(arguments.suppliers, locations)
        each.append(seconds / (arguments.suppliers * PRODUCTS * locations))
        print(
            f"{locations} location(s): {seconds:.0f} s, {1000 * each[-1]:.1f} ms each, peak {peak:.2f} GiB", flush=True
        )
    print(f"ratio {each[1] / each[0]:.2f}")


if __name__ == "__main__":
    main()
