"""The sample as a hub with two branches, derived from its one location."""

import io

import numpy as np
import pandas as pd

HUB = "Central"
# For each location: its usual share of sales, and the days of a transfer to it.
_SHARES = {HUB: 0.5, "North": 0.3, "South": 0.2}
_TRANSFER_DAYS = {"North": 2, "South": 4}
_AT_HUB, _AT_NORTH = 0, 1  # their places in `_SHARES`
_EVENNESS = 20  # the higher, the nearer each product's shares are to the usual ones
_AT_THE_BRANCH = (0.1, 0.7)  # the least and the most that a branch holds of its share of the stock
_PRODUCTS_IN_TRANSIT = 3
_SETTING = """
# Plans every location. locations.csv says how each is supplied, and transfers are proposed beside the orders.
location = "each"
"""


def with_branches(files: dict[str, bytes]) -> dict[str, bytes]:
    """Share the sample's files among locations, which together sell, hold and have on order what the one does."""
    products, sales, orders = (
        pd.read_csv(io.BytesIO(files[f"{name}.csv"])) for name in ("products", "sales", "open_orders")
    )
    chance, places = np.random.default_rng(0), list(_SHARES)
    shares = chance.dirichlet(_EVENNESS * np.array([*_SHARES.values()]), len(products))
    units, own = sales["quantity"].to_numpy(), pd.Index(products["product_id"]).get_indexer(sales["product_id"])
    sold = chance.multinomial(np.abs(units), shares[own]) * np.sign(units)[:, None]
    held = np.floor(products[["on_hand"]].to_numpy() * shares * chance.uniform(*_AT_THE_BRANCH, shares.shape))
    held[:, _AT_HUB] = products["on_hand"] - held[:, _AT_NORTH:].sum(axis=1)
    sent = held[:_PRODUCTS_IN_TRANSIT, _AT_NORTH] // 2
    held[:_PRODUCTS_IN_TRANSIT, _AT_NORTH] -= sent
    transfers = products[["product_id"]][:_PRODUCTS_IN_TRANSIT].assign(
        from_location=HUB,
        to_location=places[_AT_NORTH],
        quantity=sent.astype(int),
        arrival_date=f"{pd.Timestamp(sales['date'].max()) + pd.Timedelta(days=1):%Y-%m-%d}",
    )

    def by_location(rows: pd.DataFrame, column: str, values: np.ndarray) -> pd.DataFrame:
        repeated = rows.loc[rows.index.repeat(len(places))]
        return repeated.assign(location=places * len(rows), **{column: values.ravel().astype(int)})

    tables = {
        "locations": pd.DataFrame({"location": places}).assign(
            supplied_by=[HUB * (name != HUB) for name in places],
            transfer_days=[_TRANSFER_DAYS.get(name, "") for name in places],
        ),
        "products": products.drop(columns=["on_hand", "safety_stock_days"]),
        "stock": by_location(products[["product_id"]], "on_hand", held),
        "sales": by_location(sales[["date", "product_id"]], "quantity", sold).query("quantity != 0"),
        "open_orders": orders.assign(location=HUB),
        "open_transfers": transfers,
    }
    written = {f"{name}.csv": rows.to_csv(index=False, lineterminator="\n").encode() for name, rows in tables.items()}
    method = b'method = "dynamic"\n'
    return files | written | {"jrp.toml": files["jrp.toml"].replace(method, method + _SETTING.encode())}
