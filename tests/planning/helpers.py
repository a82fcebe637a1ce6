import numpy as np
import pandas as pd

from jrp_dagster import load
from tests.model.helpers import lumpy_history

STOCK_DATE = pd.Timestamp("2026-06-28")


def long_table(quantities, first_date, step_days=1):
    """Rows of a sales table from quantities per day and product. Products are P0, P1 and so on."""
    quantities = np.array(quantities).reshape(len(quantities), -1)
    dates = pd.date_range(first_date, periods=len(quantities), freq=f"{step_days}D")
    wide = pd.DataFrame(quantities, index=dates.rename("date")).add_prefix("P")
    return wide.melt(var_name="product_id", value_name="quantity", ignore_index=False).reset_index()


def write_folder(folder, history=None, supplier=(), products=(), step_days=1, **tables):
    """One supplier, S. `supplier` and `products` change columns, and `tables` adds further tables."""
    history = lumpy_history(0, [0.5, 1, 2]) if history is None else np.array(history).reshape(len(history), -1)
    folder.mkdir(exist_ok=True)
    tables["sales"] = long_table(history, STOCK_DATE - pd.Timedelta(days=(len(history) - 1) * step_days), step_days)
    terms = {"supplier_id": "S", "lead_time_days": 14, "target_service_level": 0.95, "horizon_days": 120}
    tables["suppliers"] = [{**terms, **dict(supplier)}]
    ids = {"product_id": [f"P{number}" for number in range(history.shape[1])], "supplier_id": "S"}
    tables["products"] = {**ids, "unit_cost": 10, "safety_stock_days": 14, "on_hand": 100, **dict(products)}
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return folder


def dataset(folder, *arguments, settings=(), **changes):
    return load(write_folder(folder, *arguments, **changes), **{"runs": 100, **dict(settings)})


def row(frames, table="supplier_summary"):
    (only,) = frames[table].to_dict("records")
    return only
