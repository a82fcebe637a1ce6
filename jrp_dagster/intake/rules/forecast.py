"""A forecast as one row per product and period after the stock date, for the days that it speaks of."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.numbers import DECIMALS
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rules.history import without_strays
from jrp_dagster.intake.rules.periods import (
    Days,
    as_dates,
    day_numbers,
    day_text,
    forecast_period,
    month_start,
    week_ends,
)
from jrp_dagster.intake.rules.sales import SalesHistory
from jrp_dagster.intake.rules.totals import daily_totals
from jrp_dagster.planning.tables import empty_table
from jrp_dagster.settings import Settings

Rates = NDArray[np.float64]

_FAR_FACTOR = 2
_FAR_UNITS = 10  # a year; a smaller difference is not worth a warning
_MOST_OMITTED_DAYS = 6  # such as a weekend. A whole week without a row has no forecast
_FINDINGS = {
    "missing": "have no forecast after the stock date, so their history is used",
    "partial": "have a forecast for only some days of their horizon, so {} serves the others. Give a row with 0 for"
    " a day without demand",
    "short": "have no recent sales and a forecast that ends before their horizon, so it is continued at its own mean",
    "far": "have a forecast that is more than twice or less than half their last year's sales, and the"
    " forecast is used. Check its units and period",
}
_RECENT_DAYS = 52 * 7


class _Span(NamedTuple):
    """The days that the whole table covers, counted from the stock date."""

    first: int
    last: int


def clean_forecast(
    records: Records,
    horizons: Callable[[], "pd.Series[float]"],
    history: SalesHistory,
    settings: Settings,
    of_products: Callable[[Records], Records],
) -> tuple[pd.DataFrame, str]:
    """Make the clean forecast, and find the period of the rows given.

    `of_products` makes the rows those of listed products, and `horizons` then gives the horizon in days of each.
    """
    records = records.where(records.frame["date"].notna() & records.frame["quantity"].notna())
    if records.frame.empty:
        return empty_table("forecast"), "day"
    records = without_strays(records, late_too=False)
    period = forecast_period(records, settings.forecast_period)
    records = records.assign(date=as_dates(_period_ends(records, period, settings)))
    ends = day_numbers(records)
    if ends.max() <= history.stock_day:
        message = f"The forecast is stale: it ends on {day_text(ends.max())}, not after the stock date."
        records.log.add("warning", records.file, f"{message} History is used instead. Export a current one.")
        return empty_table("forecast"), period
    starts = ends - _lengths(ends, period) + 1
    span = _Span(int(starts.min()) - history.stock_day, int(ends.max()) - history.stock_day)
    totals = _totals(of_products(records))
    limits.require_within(
        records.file,
        totals["product_id"].nunique() * min(span.last, limits.HORIZON_DAYS),
        limits.ROWS,
        "product-days",
    )
    if period != "day" and (period, history.period_days) != ("week", 7):
        message = f"Rows are totals per {period}, and were spread evenly over their days."
        records.log.add("note", records.file, f'{message} Wrong? Set forecast_period = "day".')
    by_history = settings.expected_sales != "history"  # the paper's method continues a forecast at its own mean
    rates, findings = _rates(totals, period, span, horizons(), history, _MOST_OMITTED_DAYS if by_history else np.inf)
    for kind, products in findings.items():
        finding = _FINDINGS[kind].format("history" if by_history else "its own mean")
        records.log.add("warning", records.file, f"{len(products):,} product(s) {finding}: {some(products)}.")
    return _table(rates, history), period


def _period_ends(records: Records, period: str, settings: Settings) -> Days:
    if period == "week":
        return week_ends(records, settings.week_dates)
    days = day_numbers(records)
    return month_start(days, ahead=1) - 1 if period == "month" else days


def _lengths(ends: Days, period: str) -> Days:
    if period == "month":
        return ends - month_start(ends) + 1
    return np.full(len(ends), 7 if period == "week" else 1)


def _totals(records: Records) -> pd.DataFrame:
    frame = records.frame
    repeats = frame.duplicated([name for name in ("product_id", "date", "location", "passed_on_by") if name in frame])
    message = f"{repeats.sum():,} row(s) repeat a product and date, and were added up. Keep one forecast version."
    records.flag_once("warning", "date", repeats, message)
    negative = frame["quantity"] < 0
    records.flag_once("warning", "quantity", negative, f"{negative.sum():,} negative forecast(s) were taken as 0.")
    return daily_totals(records.assign(quantity=frame["quantity"].clip(lower=0)))


def _rates(
    totals: pd.DataFrame, period: str, span: _Span, horizons: "pd.Series[float]", history: SalesHistory, gap: float
) -> tuple[dict[str, Rates], dict[str, list[str]]]:
    """Work out each product's units per period ahead, NaN off its own days, and the products of each finding."""
    all_ends = totals["date"].to_numpy().astype("datetime64[D]").view(np.int64)
    all_lengths, quantities = _lengths(all_ends, period), totals["quantity"].to_numpy()
    sold = _recent_daily_sales(history)
    rates: dict[str, Rates] = {}
    findings = defaultdict(list)
    for product, rows in totals.groupby("product_id", observed=True).indices.items():
        ends, lengths, name = all_ends[rows] - history.stock_day, all_lengths[rows], str(product)
        own = _own_days(ends, lengths, quantities[rows], span, gap if name in sold else np.inf)
        if np.isnan(own).all():
            continue
        mean, usual = np.nanmean(own), sold.get(name, 0.0)
        far = usual > 0 and not usual / _FAR_FACTOR <= mean <= usual * _FAR_FACTOR
        applies = {
            "partial": name in sold and (np.isnan(own).any() or len(own) < horizons[name]),
            "short": name not in sold and len(own) < horizons[name],
            "far": far and abs(mean - usual) * 365 > _FAR_UNITS,
        }
        for kind in (kind for kind in applies if applies[kind]):
            findings[kind].append(name)
        own = own if name in sold else np.nan_to_num(own)  # a launch has no demand before its first day
        rates[name] = own if history.period_days == 1 else _weekly(own, usual)
    if missing := [product for product in horizons.index if product not in rates]:
        findings["missing"] = missing
    return rates, findings


def _own_days(ends: Days, lengths: Days, quantities: Rates, span: _Span, most_omitted: float) -> Rates:
    """Give one product's daily rates from day 1. Up to `most_omitted` days between rows are zeros left out.

    So are the days at the table's ends, if they are no more than the product leaves out elsewhere.
    """
    starts = ends - lengths + 1
    gaps = np.concatenate([[starts[0] - span.first], starts[1:] - ends[:-1] - 1, [span.last - ends[-1]]])
    omitted = gaps <= gaps[1:-1].max(initial=0, where=gaps[1:-1] <= most_omitted)
    last = span.last if omitted[-1] else ends[-1]
    days = np.arange(1, min(last, limits.HORIZON_DAYS) + 1 if ends[-1] >= 1 else 1)
    gap = np.searchsorted(ends, days)
    row = np.minimum(gap, len(ends) - 1)
    between = np.where(omitted[gap] & (days >= span.first), 0.0, np.nan)
    return np.where((starts[row] <= days) & (days <= ends[row]), (quantities / lengths)[row], between)


def _recent_daily_sales(history: SalesHistory) -> dict[str, float]:
    """Work out the mean daily sales over the last year, of the products that had any."""
    days = min(_RECENT_DAYS, history.stock_day - history.first_day + 1)
    recent = history.sales[history.sales["date"] > history.stock_date - pd.Timedelta(days=days)]
    units = recent["quantity"].clip(lower=0).groupby(recent["product_id"], observed=True).sum()
    return {str(product): total / days for product, total in units.items() if total > 0}


def _table(rates: dict[str, Rates], history: SalesHistory) -> pd.DataFrame:
    if not rates:
        return empty_table("forecast")
    counts = [len(own) for own in rates.values()]
    days = np.concatenate([np.arange(1, count + 1) for count in counts]) * history.period_days + history.stock_day
    products = pd.Categorical.from_codes(np.repeat(np.arange(len(rates)), counts), pd.Index(list(rates), dtype="str"))
    table = pd.DataFrame(
        {"product_id": products, "date": as_dates(days), "quantity": np.concatenate([*rates.values()])}
    )
    return table.dropna()


def _weekly(daily: Rates, usual: float) -> Rates:
    """Add days up to weeks. A part week is completed at the `usual` daily sales, or without any at its own rate."""
    starts = np.arange(0, len(daily), 7)
    units, known = np.add.reduceat(np.nan_to_num(daily), starts), np.add.reduceat(np.isfinite(daily), starts)
    weeks: Rates = units + (7 - known) * (usual or units / np.maximum(known, 1))
    return np.where(known > 0, weeks.round(DECIMALS), np.nan)
