"""One supplier's last year as its counts show it, day by day: the rows that the track record adds up."""

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Flags, Floats
from jrp_dagster.model.forecast.shelf import read_shelf
from jrp_dagster.model.history import WEEK_DAYS
from jrp_dagster.model.places import Places
from jrp_dagster.model.simulation.estimate import shortage_weights
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.demand.lost_demand import Lost, lost_demand
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.inputs.history import shows_all_demand
from jrp_dagster.planning.suppliers import daily_totals, model_days
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings.plan import PlanSettings

RECORD_DAYS = 365


def service_history(tables: Tables, settings: PlanSettings, supplier: Supplier, cleaned: CleanHistory) -> pd.DataFrame:
    """The rows of `service_history`, from the day after the first count. Discontinued products count only as stock."""
    first_count = model_days(tables, tables.stock_counts["date"]).min(initial=0)
    days = min(-first_count, RECORD_DAYS // tables.period_days, len(cleaned.dates) - 1)
    if days <= 0:
        return pd.DataFrame()
    sold, recent = cleaned.net, slice(-days, None)
    if shows_all_demand(settings):
        shown, short = _recorded_shortages(tables, cleaned, days, settings.backorders)
        unseen, lost = Lost(*np.zeros((2, *short.shape))), Lost((short > EPS).astype(np.float64), short)
    else:
        empty = cleaned.empty | (cleaned.out_of_stock & (sold <= 0))
        lost = Lost(*(part[recent] for part in lost_demand(sold, empty, cleaned.sold_out, tables.period_days)))
        unseen = Lost(lost.days * empty[recent], lost.units)
        shown = ~np.isnan(cleaned.shelf[-days - 1 : -1] + cleaned.shelf[recent])
    basket, units = supplier.basket, sold[recent] + unseen.units
    if settings.service_measure == "purchases":
        demand, missed = (sold[recent] > 0) + unseen.days, lost.days
    else:
        demand, missed = units, lost.units
    weights = shortage_weights(basket, settings.service_measure) * (shown & basket.orderable)
    demand, missed = demand * weights, missed * weights
    week = np.arange(days) // (WEEK_DAYS // tables.period_days)
    of_week = np.add.reduceat(demand, np.flatnonzero(np.diff(week, prepend=-1)))[week]
    cost = basket.unit_cost * basket.orderable
    stock = _carried_on(cleaned.shelf[-days - 1 :])
    if supplier.places:
        stock = _with_goods_in_transit(tables, supplier, supplier.places, cleaned, stock)
    rows = {
        "supplier_id": supplier.supplier_id,
        "date": cleaned.dates[recent],
        "demand": demand.sum(axis=1),
        "short": missed.sum(axis=1),
        "clustering": (demand * of_week).sum(axis=1),
        "demand_value": units @ cost,
        "counted_value": (units * shown) @ cost,
        "lost_value": (lost.units * shown) @ cost,
        "inventory_value": stock[1:] @ supplier.lines.unit_cost,
    }
    return pd.DataFrame(rows)


def _carried_on(stock: Floats) -> Floats:
    return np.asarray(pd.DataFrame(stock).ffill().fillna(0))


def _with_goods_in_transit(
    tables: Tables, supplier: Supplier, places: Places, cleaned: CleanHistory, stock: Floats
) -> Floats:
    """Find each product's stock over all locations, from the last days' `stock` per cell.

    Between two counts it changes only by sales and the supplier's deliveries. A count misses what was on its way then.
    """
    dates, today = cleaned.dates[-len(stock) :], supplier.stock
    later = tables.deliveries[tables.deliveries["date"] > dates[0]]
    arriving = daily_totals(tables, cleaned.product_ids, later, 1 - len(stock), len(stock))
    day, cell = np.nonzero(arriving * places.is_branch)
    units = np.append(arriving[day, cell], today.open_quantity[today.open_transfers])
    day = np.append(day, today.open_day[today.open_transfers] + len(stock) - 1)
    cell = np.append(cell, today.open_product[today.open_transfers])
    moving = np.zeros((len(stock) + 1, stock.shape[1]))
    np.add.at(moving, (np.clip(day - np.maximum(places.transfer_days[cell], 1) + 1, 0, len(stock) - 1), cell), units)
    np.subtract.at(moving, (np.minimum(day, len(stock)), cell), units)
    is_counted = np.isin(np.arange(1 - len(stock), 1), model_days(tables, tables.stock_counts["date"]))
    counts = np.where(is_counted[:, None], places.lines.total(stock + moving.cumsum(axis=0)[:-1]), np.nan)
    sold, delivered = (places.lines.total(rows) for rows in (cleaned.sold[-len(stock) :], arriving * ~places.is_branch))
    return _carried_on(read_shelf(sold, sold, counts, delivered, tables.period_days).stock)


def _recorded_shortages(tables: Tables, cleaned: CleanHistory, days: int, backorders: bool) -> tuple[Flags, Floats]:
    """Find the last days that counts show, and the units that were short on each, where sales show all demand.

    The stock runs on from each count with the known deliveries. Days before a count that is higher show nothing, if
    any of them was short, because something has come on a day that is not known.
    """
    ids, dates = cleaned.product_ids, cleaned.dates[-days - 1 :]
    known = tables.stock_counts.pivot_table("on_hand", "date", "product_id")
    counts = known.reindex(index=dates, columns=list(ids)).to_numpy(np.float64)
    deliveries = daily_totals(tables, ids, tables.deliveries[tables.deliveries["date"] > dates[0]], -days, days + 1)
    stock, short = counts[0], np.zeros_like(counts[1:])
    verdict = np.full(short.shape, np.nan)  # at each count, whether the days before it are explained
    ran_short = np.zeros(len(stock), np.bool_)
    for day, (wanted, sold) in enumerate(zip(cleaned.net[-days:], cleaned.sold[-days:], strict=True)):
        short[day] = np.maximum(wanted - np.maximum(stock, 0), 0)
        ran_short |= short[day] > EPS
        stock = (stock - sold if backorders else np.maximum(stock - sold, 0)) + deliveries[day + 1]
        counted = ~np.isnan(counts[day + 1])
        verdict[day, counted] = ~(ran_short & (counts[day + 1] > np.maximum(stock, 0) + EPS))[counted]
        is_owed = (stock < 0) & (counts[day + 1] == 0)
        stock, ran_short = np.where(counted & ~is_owed, counts[day + 1], stock), ran_short & ~counted
    return (pd.DataFrame(verdict).bfill().to_numpy() == 1) & ~np.isnan(short), np.nan_to_num(short)
