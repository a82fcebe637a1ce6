"""Each product's demand as the model sees it, and whether the draws stay true to history."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.demand.histogram import bins_of
from jrp_dagster.model.forecast.forecast import past_days
from jrp_dagster.model.forecast.profile import patterns
from jrp_dagster.model.simulation.scenarios import ScenarioSource
from jrp_dagster.model.simulation.threads import in_threads
from jrp_dagster.planning.demand.event_warnings import event_warnings
from jrp_dagster.planning.demand.forecast import weeks_ahead
from jrp_dagster.planning.demand.service_history import service_history
from jrp_dagster.planning.inputs.history import clean_history, unexplained_silences
from jrp_dagster.planning.inputs.pooling import with_pooled
from jrp_dagster.planning.results import Frames, warnings_frame
from jrp_dagster.planning.suppliers import build_supplier, dates_of
from jrp_dagster.planning.tables import Tables
from jrp_dagster.planning.words import units_of
from jrp_dagster.settings.plan import PlanSettings

SAMPLE_PURCHASES, SAMPLE_RUNS = 2000, (20, 300)  # of the rarest product, within these numbers of runs
CHECKED_SELLING_DAYS = 30  # no rarer product counts as the rarest, since `sampled_demand_close` judges none
WARN_ERROR, WARN_STANDARD_ERRORS = 0.1, 4  # a sampled mean must be off by both to be worth a warning
HISTOGRAM_CAUSE = " The histogram draws evenly within wide bins; demand_model = empirical keeps the mean."


def _sampled_means(source: ScenarioSource) -> Floats:
    """Mean daily demand over a year, per run and product."""
    model, days = source.demand.without_drift(), source.supplier.history.year

    def of_chunk(first: int) -> Floats:
        keys = source.keys("sample", first * source.lanes, min(source.batches, batches - first), source.lanes)
        demand = np.empty((len(keys), days, source.lanes * source.products), np.int32)
        model.draw(keys, demand)
        return np.asarray(demand.mean(axis=1)).reshape(-1, source.products)

    history = source.supplier.history
    purchases_a_run = max(CHECKED_SELLING_DAYS, history.selling_days.min()) * days / len(history.demand)
    batches = math.ceil(np.clip(SAMPLE_PURCHASES / purchases_a_run, *SAMPLE_RUNS) / source.lanes)
    return np.vstack(list(in_threads(of_chunk, range(0, batches, source.batches))))


def _bins(source: ScenarioSource) -> pd.DataFrame:
    bins = [bins_of(column[~np.isnan(column)]) for column in source.expected.observed.T]
    sizes = [len(own.lower) for own in bins]
    frame = pd.DataFrame(
        {
            "product_id": np.repeat(np.array(source.supplier.product_ids, object), sizes),
            "lower_bound": np.concatenate([own.lower for own in bins]),
            "upper_bound": np.concatenate([own.upper for own in bins]),
            "observations": np.concatenate([own.observations for own in bins]),
            "cumulative_probability": np.concatenate([own.cumulative_probability for own in bins]),
        }
    )
    return frame[np.repeat([own.observations.any() for own in bins], sizes)].reset_index(drop=True)


def _unseen_demand(tables: Tables, source: ScenarioSource) -> Iterator[str]:
    """Warnings about products that are known to sell, but that the simulation never sells."""
    supplier = source.supplier
    unknown = tables.sales.merge(tables.stockouts) if len(tables.stockouts) else tables.sales[:0]
    with_sales = set(unknown.loc[unknown["quantity"] > 0, "product_id"].unique())
    for at in np.flatnonzero(source.demand.mean_units == 0):
        product_id = supplier.product_ids[at]
        if source.expected.daily_units[at] > 0:
            yield (
                f"Product {product_id} is ordered by its forecast, but has no history to draw demand from, so its "
                "stock and any saving on it mean nothing. demand_model = blocks follows the forecast."
            )
        elif product_id in with_sales and not supplier.history.selling_days[at]:
            yield f"All sales of product {product_id} fall on its days in stockouts, so it is planned as never sold."


def _of_supplier(tables: Tables, settings: PlanSettings) -> Frames:
    supplier = build_supplier(tables, settings)
    source, history, period = ScenarioSource(supplier, settings), supplier.history, tables.period_days
    means, meant = _sampled_means(source), source.demand.mean_units
    sampled, sold = means.mean(axis=0), history.selling_days > 0
    follows_forecast = supplier.has_forecast & (settings.demand_model == "blocks")
    comparable = (meant > 0) & source.expected.stocked & ~follows_forecast
    error = np.divide(sampled, meant, out=np.full(len(meant), np.nan), where=comparable) - 1
    standard_error = means.std(axis=0, ddof=1) / len(means) ** 0.5
    off = (abs(error) > WARN_ERROR) & (abs(sampled - meant) > WARN_STANDARD_ERRORS * standard_error)

    def date_of(rows: np.ndarray) -> np.ndarray:
        return np.where(sold, dates_of(tables, rows + 1 - len(history.demand)), np.datetime64("NaT"))

    profiles = {
        "supplier_id": supplier.supplier_id,
        "product_id": supplier.product_ids,
        "pattern": patterns(supplier, source.expected),
        "selling_days": history.selling_days,
        "first_sale_date": date_of(history.first_sale),
        "last_sale_date": date_of(history.last_sale),
        "largest_purchase_units": np.nan_to_num(history.demand).max(axis=0),
        "history_mean_units": np.where(follows_forecast, np.nan, meant / period),
        "sampled_mean_units": sampled / period,
        "sampled_error": error,
        "expected_daily_units": source.expected.daily_units / period,
    }
    cause = HISTOGRAM_CAUSE if settings.demand_model == "histogram" else ""
    messages = (
        f"Simulated demand for product {supplier.product_ids[at]} averages "
        f"{units_of(supplier, int(at), sampled[at] / period)} a day, {error[at]:+.0%} against its history.{cause}"
        for at in np.flatnonzero(off)
    )
    cleaned, promotions = clean_history(tables, settings), source.expected.forecast.promotions
    adjustments = cleaned.adjustments(
        source.expected.history.demand, promotions.on(past_days(history)) if promotions else 1.0
    )
    warnings = [*messages, *_unseen_demand(tables, source), *unexplained_silences(tables, cleaned)]
    issues = [
        warnings_frame(supplier.supplier_id, "sales", "quantity", warnings),
        warnings_frame(
            supplier.supplier_id, "events", "from", event_warnings(tables, supplier, source.expected, settings)
        ),
    ]
    return {
        "demand_adjustments": adjustments.assign(supplier_id=supplier.supplier_id),
        "demand_bins": _bins(source),
        "demand_forecast": weeks_ahead(tables, supplier, source.expected),
        "demand_profiles": pd.DataFrame(profiles),
        "service_history": service_history(tables, settings, supplier, cleaned),
        "data_issues": pd.concat(issues, ignore_index=True),
    }


def demand_distributions(tables: Tables, settings: PlanSettings) -> Frames:
    """The tables that describe and forecast demand, and their warnings, for all suppliers in `tables`."""
    tables = with_pooled(tables, settings)
    parts = [_of_supplier(tables.of_supplier(owner), settings) for owner in tables.products["supplier_id"].unique()]
    if len(parts) == 1:
        return parts[0]
    return {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in (parts or [{}])[0]}
