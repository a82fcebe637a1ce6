"""Learning from all suppliers' tables: lifts, shared seasons, launches and the forecast's constants."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.model.chance import text_key
from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.factors import Factor, course_of
from jrp_dagster.model.forecast.fitting import fitted_constants
from jrp_dagster.model.forecast.forecast import past_days, season_index, with_one_offs_capped, without
from jrp_dagster.model.forecast.launches import Launches, fitted_course, is_launch, launch_days
from jrp_dagster.model.forecast.lifts import Lifts, learnt_lifts
from jrp_dagster.model.forecast.pooled import Pooled, pooled_seasons
from jrp_dagster.model.forecast.promotions import Promotions
from jrp_dagster.model.forecast.season import Weekly, index_on, weekly_of
from jrp_dagster.model.places import Groups
from jrp_dagster.model.supplier import Events, History
from jrp_dagster.planning.inputs.cut import cut_date_of, tables_at
from jrp_dagster.planning.inputs.events import events_of
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.months import ASSUMED_ERROR
from jrp_dagster.planning.inputs.places import has_places, lines_of
from jrp_dagster.planning.inputs.preparing import prepared
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings

__all__ = ["Pooled", "learn_pooled", "with_pooled"]

# Each fit takes a sample of so many products, picked by a hash of their ids.
FITTED_PRODUCTS, FITTED_LAUNCHES = 1000, 3000


class _Batch(NamedTuple):
    history: History
    events: Events
    described: pd.DataFrame


def _described(tables: Tables, history: History, events: Events) -> pd.DataFrame:
    """List the products by id, with their pools, the days that an order must cover, and what each can teach."""
    terms = tables.suppliers.set_index("supplier_id")
    products = tables.products.set_index("product_id").loc[sorted(tables.products["product_id"])]
    line = lines_of(products)[1] if has_places(tables) else np.arange(len(products))
    lead_time = products["lead_time_days"].fillna(products["supplier_id"].map(terms["lead_time_days"]))
    cycle = products["supplier_id"].map(terms[["review_period_days", "min_reorder_interval_days"]].max(axis=1))
    window = sum(np.maximum(1, np.ceil(days.to_numpy(np.float64) / tables.period_days)) for days in (lead_time, cycle))
    return products[["supplier_id", "group", "unit_cost"]].assign(
        window=window,
        key=_keys(products),
        column=np.arange(len(products)),
        line=line,
        item=products["item_id"] if has_places(tables) else products.index,
        sells=history.selling_days > 0,
        promoted=np.isin(np.arange(len(products)), events.product[events.first_day <= 0]),
    )


def _over_locations(batch: _Batch, promotions: Sequence[Factor]) -> _Batch:
    """Each product at all its locations together, as if without promotions, since those are of one place."""
    if batch.described["line"].is_unique:
        return batch._replace(described=batch.described.assign(launched=is_launch(batch.history)))
    described = batch.described.drop_duplicates("line").sort_values("line").set_index("item", drop=False)
    history = without(batch.history, promotions).summed(Groups(batch.described["line"].to_numpy(), len(described)))
    described = described.assign(key=_keys(described), column=described["line"], launched=is_launch(history))
    return _Batch(history, Events(), described)


def _keys(products: pd.DataFrame) -> list[int]:
    return [text_key(name) >> 1 for name in products.index]


def _by_key(batches: Sequence[_Batch]) -> tuple[pd.DataFrame, Ints]:
    """The products of all batches in the order of their keys, and that order."""
    products = pd.concat(batch.described for batch in batches)
    order = np.argsort(products["key"].to_numpy())
    return products.iloc[order], order


def _gathered(batches: Sequence[_Batch], products: pd.DataFrame) -> tuple[History, Events]:
    """The history and the events of these products, in their order."""
    demand = np.empty((len(batches[0].history.demand), len(products)))
    events = []
    for number, batch in enumerate(batches):
        places = np.flatnonzero(products["batch"] == number)
        columns, place_of = products["column"].to_numpy()[places], np.full(len(batch.described), -1)
        demand[:, places], place_of[columns] = batch.history.demand[:, columns], places
        moved = batch.events._replace(product=place_of[batch.events.product])
        events.append([column[moved.product >= 0] for column in moved])
    return replace(batches[0].history, demand=demand), Events._make(map(np.concatenate, zip(*events, strict=True)))


def _promotions(history: History, events: Events, lifts: Lifts | None) -> list[Factor]:
    return [promotions] if (promotions := Promotions.of(history, events, lifts)) else []


def _shared_season(pooled: Pooled, products: pd.DataFrame) -> Floats:
    return np.hstack(
        [pooled.index_of(owner, [group]) for owner, group in products[["supplier_id", "group"]].to_numpy()]
    )


def learn_pooled(batches: Iterable[Tables], settings: PlanSettings, at_cut: bool = False) -> Pooled:
    """Learn from all suppliers, with the same result however they are split into batches.

    `at_cut` learns only from before the backtest's cut.
    """
    read: list[_Batch] = []
    left_out = []
    for given in map(prepared, batches):
        tables = tables_at(given, cut_date_of(given)) if at_cut else given
        if len(tables.products):
            own = replace(tables, pooled=None, cleaned=None, borrowed_sales=tables.borrowed_sales[:0])
            cleaned, events = clean_history(own, settings), events_of(own, settings)
            history = (
                replace(cleaned, in_event=cleaned.in_event & False).history if len(events.product) else cleaned.history
            )
            read.append(_Batch(history, events, _described(tables, history, events).assign(batch=len(read))))
            left_out.append(cleaned.in_event)
    if not any(batch.described["sells"].any() for batch in read):
        return Pooled()
    products = _by_key(read)[0]
    promoted = products[products["sells"] & products["promoted"]][:FITTED_PRODUCTS]
    lifts = learnt_lifts(*_gathered(read, promoted)) if len(promoted) else None

    weeks, wholes = [], []
    for number, (history, events, described) in enumerate(read):
        if lifts is None:
            history = replace(history, demand=np.where(left_out[number], np.nan, history.demand))
        promotions = _promotions(history, events, lifts)
        history = with_one_offs_capped(history, promotions) if settings.clean_history else history
        wholes.append(whole := _over_locations(read[number]._replace(history=history), promotions))
        weeks.append(weekly_of(without(history, promotions) if whole.history is history else whole.history))
        place = described["column" if whole.history is history else "line"]
        read[number] = _Batch(history, events, described.assign(launch_day=launch_days(whole.history)[place]))
    items, order = _by_key(wholes)
    units, known = (np.hstack([getattr(part, name) for part in weeks])[:, order] for name in ("units", "known"))
    weekly = Weekly(units, known, weeks[0].week_of_year)
    pooled = pooled_seasons(weekly, items["supplier_id"].tolist(), items["group"].tolist())
    assumed_error = ASSUMED_ERROR if given.last_month_end else 0.0
    pooled = replace(pooled, last_date=history.last_date, lifts=lifts, assumed_error=assumed_error)
    if not settings.uses_factors:
        return pooled
    pooled = _with_launch_course(pooled, wholes, items[items["launched"]][:FITTED_LAUNCHES])
    products = _by_key(read)[0]
    return _with_constants(pooled, read, products[products["sells"]][:FITTED_PRODUCTS])


def _with_launch_course(pooled: Pooled, batches: Sequence[_Batch], launches: pd.DataFrame) -> Pooled:
    if launches.empty:
        return pooled
    history, events = _gathered(batches, launches)
    days = past_days(history)
    exposure = index_on(history, _shared_season(pooled, launches), days)
    exposure *= course_of(_promotions(history, events, pooled.lifts), days, len(launches))
    return replace(pooled, launch_course=fitted_course(history, exposure, launches["unit_cost"].to_numpy(np.float64)))


def _with_constants(pooled: Pooled, batches: Sequence[_Batch], products: pd.DataFrame) -> Pooled:
    history, events = _gathered(batches, products)
    days, factors = past_days(history), _promotions(history, events, pooled.lifts)
    if pooled.launch_course:
        factors.append(Launches(pooled.launch_course, products["launch_day"].to_numpy(), history.period_days))
    index = season_index(without(history, factors), _shared_season(pooled, products), pooled, np.empty((0, 0)))
    course = index_on(history, index, days) * course_of(factors, days, len(products))
    return replace(pooled, constants=fitted_constants(history, course, products["window"].to_numpy(np.int64)))


def with_pooled(tables: Tables, settings: PlanSettings, at_cut: bool = False) -> Tables:
    """The tables with what they teach, unless they were given what a larger data set did."""
    return tables if tables.pooled else replace(tables, pooled=learn_pooled([tables], settings, at_cut))
