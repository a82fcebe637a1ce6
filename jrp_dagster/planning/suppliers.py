"""From one supplier's clean tables to the model's arrays, and from calendar days to its unit of time."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from jrp_dagster.model.compiled import Floats, Ints
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.ordering.loads import MINIMUMS
from jrp_dagster.model.places import Places
from jrp_dagster.model.supplier import NEVER, Basket, Stock, Supplier, Terms, UnitRule
from jrp_dagster.planning.inputs.events import events_of
from jrp_dagster.planning.inputs.expiry import unsold_at_expiry
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.places import places_of
from jrp_dagster.planning.inputs.price_lists import with_prices
from jrp_dagster.planning.tables import Tables, places_in
from jrp_dagster.settings.plan import MAX_DAYS, PlanSettings

LEAD_TIME_QUANTILES = 1000


def model_days(tables: Tables, dates: pd.Series) -> Ints:
    """Each date's day in the model, where the stock date is day 0. A part of a week counts as a week."""
    return -(-tables.days_to(dates) // tables.period_days)


def dates_of(tables: Tables, days: Ints | int) -> Any:
    return (np.datetime64(tables.stock_date) + np.asarray(days) * tables.period_days).astype("datetime64[s]")


def daily_totals(tables: Tables, product_ids: tuple[str, ...], rows: pd.DataFrame, first_day: int, days: int) -> Floats:
    """Quantities per day and product, from `first_day` on. A day whose returns exceed its sales has none."""
    totals = np.zeros((days, len(product_ids)))
    at = model_days(tables, rows["date"]) - first_day, places_in(product_ids, rows["product_id"])
    np.add.at(totals, at, rows["quantity"].to_numpy(np.float64))
    return np.maximum(totals, 0.0)


def _forecast(tables: Tables, product_ids: tuple[str, ...]) -> Floats:
    if not len(tables.forecast):
        return np.empty((0, len(product_ids)))
    rows, days = tables.forecast, int(model_days(tables, tables.forecast["date"]).max())
    is_given = daily_totals(tables, product_ids, rows.assign(quantity=1.0), 1, days) > 0
    return np.where(is_given, daily_totals(tables, product_ids, rows, 1, days), np.nan)


def _order_days(tables: Tables) -> tuple[int, ...]:
    terms = tables.suppliers.iloc[0]
    return tables.order_days(terms["order_weekdays"], terms["review_period_days"])


def days_to_order_weekday(tables: Tables, day: int) -> int:
    """The calendar days from this day of the model to the supplier's order weekday; 0 unless it has just one."""
    weekday = tables.suppliers["order_weekday"].iloc[0]
    if math.isnan(weekday) or _order_days(tables):
        return 0
    return int(weekday - tables.stock_date.weekday() - day * tables.period_days) % 7


def _terms(tables: Tables, row: Mapping[Any, Any], settings: PlanSettings) -> Terms:
    period_days = tables.period_days

    def periods(column: str) -> int:
        return math.ceil(float(row[column]) / period_days)

    def given(column: str, otherwise: float) -> float:
        return float(row[column]) if row[column] > 0 else otherwise

    first_review, review_period = periods("first_review_day"), periods("review_period_days")
    if order_days := _order_days(tables):  # reviews are daily, and the other days closed
        first_review, review_period = first_review + min((day - first_review) % 7 for day in order_days), 1
    elif period_days == 1 and not math.isnan(row["order_weekday"]):
        first_review += days_to_order_weekday(tables, first_review)
        review_period = 7 * math.ceil(review_period / 7)
    minimums: dict[str, Any] = {least.term: given(least.term, 0.0) for least in MINIMUMS}
    return Terms(
        **minimums,
        lead_time_days=max(1, periods("lead_time_days")),
        min_reorder_interval_days=periods("min_reorder_interval_days"),
        review_period_days=review_period,
        first_review_day=first_review,
        container_volume=given("container_volume", math.inf),
        container_weight=given("container_weight", math.inf),
        min_fill=given("min_fill", 0.0),
        max_containers=given("max_containers", math.inf),
        lookahead_days=settings.lookahead_days // period_days,
        stop_at_min_fill=settings.fill == "minimum",
        backorders=settings.backorders,
        cut_due_lines=settings.at_container_cap == "cut",
        order_cost=given("order_cost", 0.0),
        time_phased=settings.netting == "time_phased",
        damps_safety_stock=settings.sporadic_safety_stock == "damped",
        freight_cost=given("freight_cost", 0.0),
        free_freight_from=given("free_freight_from", math.inf),
        holding_cost_rate=settings.holding_cost_rate,
    )


def _lead_times(tables: Tables, row: Mapping[Any, Any]) -> Ints | None:
    """Observed lead times, or else a gamma distribution with the quoted mean and the given spread."""
    if len(tables.lead_times):
        days = np.sort(tables.lead_times["lead_time_days"].to_numpy(np.float64))
    elif row["lead_time_sd_days"] > 0:
        shape = (max(1, row["lead_time_days"]) / row["lead_time_sd_days"]) ** 2
        quantiles = (np.arange(LEAD_TIME_QUANTILES) + 0.5) / LEAD_TIME_QUANTILES
        days = np.rint(gammaincinv(shape, quantiles) * row["lead_time_days"] / shape)
    else:
        return None
    return np.asarray(np.maximum(1, np.ceil(days / tables.period_days)), np.int64)


def _closures(tables: Tables) -> tuple[tuple[int, int], ...]:
    """The model's days whose order date falls in each closure."""
    if not len(tables.closures):
        return ()
    offset = pd.Timedelta(days=days_to_order_weekday(tables, 0) if tables.period_days > 1 else 0)
    first = model_days(tables, tables.closures["from"] - offset)
    last = model_days(tables, tables.closures["to"] - offset + pd.Timedelta(days=1)) - 1
    return tuple(zip(first.tolist(), last.tolist(), strict=True))


def _basket(products: pd.DataFrame, terms: Terms, period_days: int) -> Basket:
    def column(name: str, otherwise: float = math.nan) -> Floats:
        given = products[name].to_numpy(np.float64)
        return np.where(np.isnan(given), otherwise, given)

    own_lead_time = np.maximum(1, np.ceil(column("lead_time_days") / period_days))
    basket = Basket(
        unit_cost=column("unit_cost", 0),
        moq=column("moq", 1),
        lot_size=column("lot_size", 1),
        unit_volume=column("unit_volume", 0),
        unit_weight=column("unit_weight", 0),
        lead_time_days=np.where(np.isnan(own_lead_time), terms.lead_time_days, own_lead_time).astype(np.int64),
        max_stock=column("max_stock", math.inf),
        shelf_life_days=column("shelf_life_days", math.inf) / period_days,
        orderable=~products["discontinued"].to_numpy(np.bool_),
        unit_size=column("planning_unit", 1),
        unit_price=column("unit_price"),
        line_cost=column("line_cost", 0),
    )
    given = column("shortage_cost")
    return basket._replace(shortage_cost=np.where(np.isnan(given), basket.margin, given))


def _last_sale_days(tables: Tables, products: pd.DataFrame) -> Floats:
    ends = products["end_of_life"].notna().to_numpy()
    days = np.full(len(ends), np.inf)
    days[ends] = model_days(tables, products.loc[ends, "end_of_life"])
    return np.where(days * tables.period_days > MAX_DAYS, np.inf, days)


def stock_of(tables: Tables, product_ids: tuple[str, ...]) -> Stock:
    """Committed stock is held for the customer orders, so only what it exceeds them by is taken as well."""
    last_order, orders = tables.suppliers["last_order_date"].dropna(), tables.open_orders
    products = tables.products.take(places_in(pd.Index(tables.products["product_id"]), pd.Index(product_ids)))
    known = tables.customer_orders.sort_values("due_date", kind="stable")
    product, day = places_in(product_ids, known["product_id"]), model_days(tables, known["due_date"])
    quantity, later = known["quantity"].to_numpy(np.float64), day > 0
    owed_now, due_later = (np.bincount(product[part], quantity[part], len(product_ids)) for part in (~later, later))
    promised = np.maximum(owed_now, products["committed"].to_numpy(np.float64) - due_later)
    return Stock(
        products["on_hand"].to_numpy(np.float64) - promised,
        places_in(product_ids, orders["product_id"]),
        np.maximum(1, model_days(tables, orders["arrival_date"])),
        orders["quantity"].to_numpy(np.float64, copy=True),
        int(model_days(tables, last_order)[0]) if len(last_order) else NEVER,
        product[later],
        day[later],
        quantity[later],
        np.flatnonzero(orders["from_location"] != "") if tables.is_network else np.empty(0, np.int64),
    )


def at_places(supplier: Supplier, places: Places) -> Supplier:
    """An order reaches a branch by the first transfer after it has come. Today's rules, being of one place, go."""
    lead_time, period = supplier.basket.lead_time_days, supplier.terms.review_period_days
    lead_time = np.where(places.is_branch, -(-lead_time // period) * period + places.transfer_days, lead_time)
    basket, no_days = supplier.basket._replace(lead_time_days=lead_time), np.full(len(lead_time), np.nan)
    return replace(supplier, places=places, basket=basket, safety_days=no_days, unit_rule=UnitRule())


def build_supplier(tables: Tables, settings: PlanSettings) -> Supplier:
    """The model of the one supplier in `tables`."""
    (values,) = tables.suppliers.to_numpy(object)
    row = dict(zip(tables.suppliers.columns.tolist(), values, strict=True))
    products = tables.products.take(np.argsort(tables.products["product_id"].to_numpy(object)))
    product_ids = tuple(products["product_id"].tolist())

    def column(name: str) -> Floats:
        return products[name].to_numpy(np.float64, copy=True)

    terms = _terms(tables, row, settings)
    supplier = Supplier(
        supplier_id=row["supplier_id"],
        product_ids=product_ids,
        terms=terms,
        basket=with_prices(_basket(products, terms, tables.period_days), product_ids, tables.price_breaks),
        stock=stock_of(tables, product_ids),
        history=clean_history(tables, settings).history,
        forecast=_forecast(tables, product_ids),
        safety_days=column("safety_stock_days") / tables.period_days,
        min_service_level=column("min_service_level"),
        target_service_level=float(row["target_service_level"]),
        horizon_days=math.ceil(row["horizon_days"] / tables.period_days),
        confidence=float(row["confidence"]),
        lead_times=_lead_times(tables, row),
        closures=_closures(tables),
        order_days=_order_days(tables),
        unit_rule=UnitRule(column("reorder_point"), column("order_up_to"), column("safety_stock_units")),
        groups=tuple(products["group"].tolist()),
        pooled=tables.pooled,
        events=events_of(tables, settings),
        last_sale_day=_last_sale_days(tables, products),
    )
    if places := places_of(tables, products, settings):
        supplier = at_places(supplier, places)
    if not len(tables.batches):
        return supplier
    expiring = unsold_at_expiry(tables, supplier, ExpectedSales(supplier, settings), supplier.stock).soon
    return replace(supplier, stock=supplier.stock._replace(on_hand=supplier.stock.on_hand - expiring))
