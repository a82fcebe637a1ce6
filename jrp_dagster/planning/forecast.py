"""The forecast as it is published: each product's weeks ahead with their range, and the days that were adjusted."""

import numpy as np
import pandas as pd

from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.season import WEEKS
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.forecast.spread import quantiles
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.history import clean_history, unexplained_silences
from jrp_dagster.planning.pooling import with_pooled
from jrp_dagster.planning.results import Frames, warnings_frame
from jrp_dagster.planning.suppliers import build_supplier, dates_of
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings

RANGE = np.array([0.05, 0.95])
SEASONS_UNKNOWN = (
    "With under a year of history, seasons are unknown: orders follow recent sales, and the promised service leans "
    "hopeful. Give older sales, or a forecast, for seasonal products"
)


def seasons_unknown(supplier: Supplier) -> bool:
    """Whether history spans under a year, and some product has no forecast of the user's to make up for it."""
    history = supplier.history
    selling = (history.selling_days > 0) & ~supplier.has_forecast
    return bool(selling.any() and len(history.demand) - history.first_sale.min() < history.days(7 * WEEKS))


def _weeks_ahead(tables: Tables, supplier: Supplier, expected: ExpectedSales) -> pd.DataFrame:
    """A week's range has the scatter within it, and the drift of the level from today until its end."""
    week, products = supplier.history.days(7), len(supplier.product_ids)
    after = np.arange(WEEKS) * week
    mean = expected.rate * window_sums(expected.shape, after, week)
    error = expected.window_error(after, np.full(mean.shape, week), (after + week)[:, None])
    spreads = np.tile(expected.spread, WEEKS)
    low, high = quantiles(spreads, mean.ravel(), np.full(mean.size, float(week)), error.ravel(), RANGE)
    rows = {
        "product_id": pd.array(np.tile(np.array(supplier.product_ids, object), WEEKS), dtype="str"),
        "date": dates_of(tables, np.repeat(after + week, products)),
        "quantity": mean.ravel(),
        "low": np.minimum(low, mean.ravel()),
        "high": np.maximum(high, mean.ravel()),
    }
    return pd.DataFrame(rows)


def _of_supplier(tables: Tables, settings: PlanSettings) -> Frames:
    supplier, cleaned = build_supplier(tables, settings), clean_history(tables, settings)
    expected = ExpectedSales(supplier, settings)
    frames = {
        "demand_forecast": _weeks_ahead(tables, supplier, expected),
        "demand_adjustments": cleaned.adjustments(expected.history.demand),
    }
    questions = warnings_frame(supplier.supplier_id, "sales", "quantity", unexplained_silences(tables, cleaned))
    return {name: frame.assign(supplier_id=supplier.supplier_id) for name, frame in frames.items()} | {
        "data_issues": questions
    }


def forecast_frames(tables: Tables, settings: PlanSettings) -> Frames:
    """`demand_forecast`, `demand_adjustments` and their warnings, for all suppliers in `tables`."""
    tables = with_pooled(tables, settings)
    parts = [_of_supplier(tables.of_supplier(owner), settings) for owner in tables.products["supplier_id"].unique()]
    return {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in (parts or [{}])[0]}
