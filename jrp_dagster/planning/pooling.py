"""Learning the shared seasons and the forecast's constants from all suppliers' tables."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.model.chance import text_key
from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.fitting import fitted_constants
from jrp_dagster.model.forecast.forecast import past_days, season_index
from jrp_dagster.model.forecast.one_offs import without_one_offs
from jrp_dagster.model.forecast.pooled import Pooled, pooled_seasons
from jrp_dagster.model.forecast.season import Weekly, index_on, weekly_of
from jrp_dagster.planning.backtest_cut import cut_date_of, tables_at
from jrp_dagster.planning.history import clean_history
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings

__all__ = ["Pooled", "learn_pooled", "with_pooled"]

FITTED_PRODUCTS = 1000  # the constants are fitted to a sample of this many, picked by a hash of their ids


def _described(tables: Tables) -> pd.DataFrame:
    """Per product in the order of ids: its pools, and the days that an order of it must cover."""
    terms = tables.suppliers.set_index("supplier_id")
    products = tables.products.set_index("product_id").loc[sorted(tables.products["product_id"])]
    lead_time = products["lead_time_days"].fillna(products["supplier_id"].map(terms["lead_time_days"]))
    cycle = products["supplier_id"].map(terms[["review_period_days", "min_reorder_interval_days"]].max(axis=1))
    window = sum(np.maximum(1, np.ceil(days.to_numpy(np.float64) / tables.period_days)) for days in (lead_time, cycle))
    return products[["supplier_id", "group"]].assign(
        window=window, key=[text_key(name) >> 1 for name in products.index]
    )


def learn_pooled(batches: Iterable[Tables], settings: PlanSettings, at_cut: bool = False) -> Pooled:
    """The same however the suppliers are split into batches. `at_cut` learns only from before the backtest's cut."""
    described: list[pd.DataFrame] = []
    weeks: list[Weekly] = []
    sample: dict[int, Floats] = {}
    for batch in batches:
        tables = tables_at(batch, cut_date_of(batch)) if at_cut else batch
        if not len(tables.products):
            continue
        history = clean_history(tables, settings).history
        if settings.clean_history:
            history = replace(history, demand=without_one_offs(history))
        described.append(_described(tables))
        weeks.append(weekly_of(history))
        keys = described[-1]["key"].to_numpy()
        sample |= {keys[at]: history.demand[:, at].copy() for at in np.flatnonzero(history.selling_days)}
        sample = {key: sample[key] for key in sorted(sample)[:FITTED_PRODUCTS]}
    if not sample:
        return Pooled()

    products = pd.concat(described)
    order = np.argsort(products["key"].to_numpy())
    units, known = (np.hstack([getattr(part, name) for part in weeks])[:, order] for name in ("units", "known"))
    products = products.iloc[order]
    weekly = Weekly(units, known, weeks[0].week_of_year)
    pooled = pooled_seasons(weekly, products["supplier_id"].tolist(), products["group"].tolist())
    pooled = replace(pooled, last_date=history.last_date)
    if settings.expected_sales != "seasonal":
        return pooled

    fitted, history = (
        products.set_index("key").loc[list(sample)],
        replace(history, demand=np.column_stack([*sample.values()])),
    )
    shared = np.hstack(
        [pooled.index_of(owner, [group]) for owner, group in fitted[["supplier_id", "group"]].to_numpy()]
    )
    season = index_on(history, season_index(history, shared, pooled, np.empty((0, 0))), past_days(history))
    return replace(pooled, constants=fitted_constants(history, season, fitted["window"].to_numpy(np.int64)))


def with_pooled(tables: Tables, settings: PlanSettings, at_cut: bool = False) -> Tables:
    """The tables with what they teach, unless they were given what a larger data set did."""
    return tables if tables.pooled else replace(tables, pooled=learn_pooled([tables], settings, at_cut))
