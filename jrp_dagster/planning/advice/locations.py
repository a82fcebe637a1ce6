"""`location_summary`: what the advice gives and holds at each location."""

import numpy as np
import pandas as pd

from jrp_dagster.model.places import Places
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.advice.promise import Promise
from jrp_dagster.planning.tables import Tables


def location_summary(tables: Tables, simulator: Simulator, places: Places, estimate: Estimate) -> pd.DataFrame:
    """Sum up the advice at each location. Goods in transit count at the location that they go to."""
    names, total, cells = np.unique(places.location), places.locations.total, tables.products
    given = tables.locations.set_index("location").loc[names]
    columns = {
        "supplier_id": simulator.supplier.supplier_id,
        "location": given.index,
        "supplied_by": given["supplied_by"].replace("", None).array,
        "products": np.bincount(places.locations.of_cell),
        "on_hand_value": (cells["on_hand"] * cells["unit_cost"]).groupby(cells["location"]).sum().loc[names].array,
        "min_service_level": given["min_service_level"].array,
        "recommended_service_level": simulator.service_of(estimate, places.locations),
        "recommended_inventory_value": total(estimate.product_value),
        "recommended_yearly_lost_sales": total(Promise(simulator, estimate).of_products(estimate)["yearly_lost_sales"]),
    }
    return pd.DataFrame(columns)
