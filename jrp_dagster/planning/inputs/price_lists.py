"""From the clean table `price_breaks` to what the model pays for each size of line."""

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.supplier import Basket
from jrp_dagster.planning.tables import places_in


def with_prices(basket: Basket, product_ids: tuple[str, ...], price_breaks: pd.DataFrame) -> Basket:
    """A break starts at the first line of whole lots that reaches it. One within the MOQ is simply the price."""
    if not len(price_breaks):
        return basket
    rows = price_breaks.sort_values("min_quantity", kind="stable")
    product = places_in(product_ids, rows["product_id"])
    moq, lot_size = basket.moq[product], basket.lot_size[product]
    lots = np.maximum(np.ceil((rows["min_quantity"].to_numpy(np.float64) - moq) / lot_size - EPS), 0)
    tiers = pd.DataFrame({"product": product, "units": moq + lots * lot_size, "price": rows["unit_cost"].to_numpy()})
    tiers = tiers.assign(is_break=lots > 0).drop_duplicates(["product", "units"], keep="last")
    flat, breaks = tiers[~tiers["is_break"]], tiers[tiers["is_break"] & basket.orderable[tiers["product"]]]
    price, place = basket.unit_cost.copy(), breaks.groupby("product").cumcount().to_numpy()
    price[flat["product"]] = flat["price"]
    units, prices = np.full((2, len(price), place.max(initial=-1) + 1), np.inf)
    units[breaks["product"], place], prices[breaks["product"], place] = breaks["units"], breaks["price"]
    return basket._replace(purchase_price=price, break_units=units, break_prices=prices)
