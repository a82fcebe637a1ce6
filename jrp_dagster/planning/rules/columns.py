"""The columns of `recommendations` that every ordering rule has: each product's days and units."""

from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.current import has_rule
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.bounds import starting_days


def under_days(simulator: Simulator, safety_days: Floats, **more: Any) -> pd.DataFrame:
    supplier, expected = simulator.supplier, simulator.source.expected
    terms, period = supplier.terms, supplier.history.period_days
    review, rate = np.array([terms.first_review_day]), expected.rate * supplier.basket.orderable
    columns = {
        "supplier_id": supplier.supplier_id,
        "product_id": supplier.product_ids,
        "current_safety_days": np.where(has_rule(supplier), starting_days(simulator) * period, np.nan).round(9),
        "recommended_safety_days": (safety_days * period).round(9),
        "safety_stock_units": rate
        * window_sums(expected.shape, review[:, None] + supplier.basket.lead_time_days + 1, safety_days)[0],
        "reorder_point_units": rate
        * window_sums(expected.shape, review, supplier.basket.lead_time_days + 1 + safety_days)[0],
    }
    return pd.DataFrame({**columns, **more})
