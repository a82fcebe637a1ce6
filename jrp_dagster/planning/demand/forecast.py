"""The forecast as it is published: each product's weeks ahead with their range."""

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.season import WEEKS
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.forecast.spread import quantiles
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.suppliers import dates_of
from jrp_dagster.planning.tables import Tables

RANGE = np.array([0.05, 0.95])
SEASONS_UNKNOWN = (
    "With under a year of history, seasons are unknown: orders follow recent sales, and the promised service leans "
    "hopeful. Give older sales, or a forecast, for seasonal products"
)


def seasons_unknown(supplier: Supplier) -> bool:
    """Whether history spans under a year, and some product has no forecast of the user's to make up for it."""
    history = supplier.history
    selling = (history.selling_days > 0) & ~supplier.has_forecast
    return bool(selling.any() and len(history.demand) - history.first_sale.min() < history.year)


def _lifts(expected: ExpectedSales, week: int) -> Floats:
    """Per week and product, the mean lift of the calendar's events; NaN without one."""
    promotions, days = expected.forecast.promotions, np.arange(1, WEEKS * week + 1)
    if promotions is None:
        return np.full((WEEKS, len(expected.rate)), np.nan)
    daily = np.where(days[:, None] <= promotions.last_day, promotions.on(days), 1.0).reshape(WEEKS, week, -1)
    return np.where((daily != 1).any(axis=1), daily.mean(axis=1), np.nan)


def weeks_ahead(tables: Tables, supplier: Supplier, expected: ExpectedSales) -> pd.DataFrame:
    """Tabulate each product's next year by week.

    A week's range has the scatter within it, and the drift of the level from today until its end.
    """
    week, products = supplier.history.week, len(supplier.product_ids)
    after = np.arange(WEEKS) * week
    mean = expected.rate * window_sums(expected.shape, after, week)
    error = expected.window_error(after, np.full(mean.shape, week), (after + week)[:, None])
    spreads = np.tile(expected.spread, WEEKS)
    low, high = quantiles(spreads, mean.ravel(), np.full(mean.size, float(week)), error.ravel(), RANGE)
    rows = {
        "supplier_id": supplier.supplier_id,
        "product_id": pd.array(np.tile(np.array(supplier.product_ids, object), WEEKS), dtype="str"),
        "date": dates_of(tables, np.repeat(after + week, products)),
        "quantity": mean.ravel(),
        "low": np.minimum(low, mean.ravel()),
        "high": np.maximum(high, mean.ravel()),
        "lift": _lifts(expected, week).ravel(),
    }
    return pd.DataFrame(rows)
