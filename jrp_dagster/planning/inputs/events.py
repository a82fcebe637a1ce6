"""The calendar of events as the model takes it, and which of its days the forecast must leave out."""

import numpy as np
import pandas as pd

from jrp_dagster.model.supplier import Events
from jrp_dagster.planning.tables import Tables, places_in
from jrp_dagster.settings.plan import PlanSettings


def expects_events(settings: PlanSettings) -> bool:
    return settings.clean_history and settings.uses_factors


def events_of(tables: Tables, settings: PlanSettings) -> Events:
    """List the events by product in the order of ids. Settings whose forecast has no use for them get none."""
    rows = tables.events
    if not len(rows) or not expects_events(settings):
        return Events()
    return Events(
        places_in(tuple(sorted(tables.products["product_id"])), rows["product_id"]),
        tables.days_to(rows["from"]),
        tables.days_to(rows["to"]),
        rows["kind"].str.strip().str.casefold().to_numpy(np.str_),
        rows["discount"].to_numpy(np.float64),
        rows["uplift"].to_numpy(np.float64),
    )


def without_a_lift(tables: Tables, settings: PlanSettings) -> pd.DataFrame:
    """The events whose effect is neither given nor learnt, so that their days say nothing of ordinary demand."""
    if not expects_events(settings):
        return tables.events
    return tables.events[:0] if tables.pooled and tables.pooled.lifts else tables.events[tables.events["uplift"].isna()]
