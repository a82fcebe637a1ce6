"""Monthly totals as days that the model can learn from: each month's own total, with a scatter that is assumed.

Daily demand is taken to be negative binomial, with the variance over the mean that the months show. Given a month's
total, its days are then Dirichlet-multinomial. The draws depend only on the product's id and the month.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.model.chance import text_key
from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.planning.tables import Tables

# Totals hide what happens within a month, and come late. So the level is doubted by a further 10%, here squared.
ASSUMED_ERROR = 0.01

_RECENT_MONTHS, _YEAR = 24, 12
_FEWEST_FOR_A_PACK = 4  # months with sales, for a common divisor of their totals to be no chance
_MOST_PACK = 2  # times the dispersion, which is at least the pack's size: a larger divisor is only round numbers
_LEVEL_CHANGE = 0.15  # so much of a change from month to month is the level's, as a coefficient of variation
_ASSUMED_PURCHASES = 10  # a month. This guess counts as much as one month of evidence


def in_days(tables: Tables) -> Tables:
    """Spread monthly totals over their days.

    Days after the last month are unknown. Counts cannot show an empty shelf on days that are made up.
    """
    sales, borrowed = (_spread(rows, tables) for rows in (tables.sales, tables.borrowed_sales))
    last_known = pd.Timestamp(tables.last_month_end or tables.stock_date)
    unknown = pd.date_range(last_known, tables.stock_date, unit="s")[1:]
    days = pd.MultiIndex.from_product([tables.products["product_id"], unknown], names=["product_id", "date"])
    stockouts = pd.concat([tables.stockouts, days.to_frame(index=False)], ignore_index=True).drop_duplicates()
    counts = tables.stock_counts[:0]
    return replace(tables, sales=sales, borrowed_sales=borrowed, stockouts=stockouts, stock_counts=counts)


def _spread(sales: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Turn each month's row into rows of days. A month with more returns than sales stays one row."""
    if sales.empty:
        return sales
    first, last = (np.datetime64(day, "M") for day in (tables.history_start, tables.last_month_end))
    starts = np.arange(first, last + 2).astype("datetime64[D]")
    month, units = (sales["date"].to_numpy("datetime64[M]") - first).astype(np.int64), sales["quantity"].to_numpy()
    parts = [sales[units < 0]]
    for product_id, rows in sales.groupby("product_id", observed=True).indices.items():
        totals = np.bincount(month[rows], np.maximum(units[rows], 0), len(starts) - 1).astype(np.float64)
        daily = _days(str(product_id), totals, starts)
        sold = np.flatnonzero(daily)
        dates = (starts[0] + sold).astype("datetime64[s]")
        parts.append(pd.DataFrame({"product_id": product_id, "date": dates, "quantity": daily[sold]}))
    return pd.concat(parts, ignore_index=True).astype(sales.dtypes.to_dict())


def _days(product_id: str, totals: Floats, starts: "np.typing.NDArray[np.datetime64]") -> Floats:
    edges: Ints = (starts - starts[0]).astype(np.int64)
    daily, selling = np.zeros(edges[-1]), np.flatnonzero(totals)
    if not len(selling):
        return daily
    whole = np.floor(totals + EPS).astype(np.int64)
    dispersion, pack = _dispersion(totals[selling[0] :], np.diff(edges)[selling[0] :]), int(np.gcd.reduce(whole))
    if len(selling) < _FEWEST_FOR_A_PACK or not 1 <= pack <= _MOST_PACK * dispersion:
        pack = 1
    lumpiness = max(dispersion / pack - 1, EPS)
    for month in selling:
        days, packs = daily[edges[month] : edges[month + 1]], whole[month] // pack
        chance = np.random.default_rng(text_key(product_id, str(starts[month])))
        shares = chance.dirichlet(np.full(len(days), max(packs, 1) / len(days) / lumpiness))
        days += pack * chance.multinomial(packs, shares) + (totals[month] - whole[month]) * (shares == shares.max())
    return daily


def _dispersion(totals: Floats, lengths: Ints) -> float:
    """The variance of demand over its mean, from how a month differs from the one before.

    If it differs less from the same month a year before, the rest is season, and that counts instead.
    """
    totals = (totals * lengths.mean() / lengths)[-_RECENT_MONTHS:]
    usual = totals.mean()

    def against(months: int) -> float:
        now, before = totals[months:], totals[:-months]
        means = (now + before) / 2
        scatter = np.maximum((now - before) ** 2 / 2 - (_LEVEL_CHANGE * means) ** 2, 0).sum()
        return float((scatter + usual**2 / _ASSUMED_PURCHASES) / (means.sum() + usual + EPS))

    return min(against(1), against(_YEAR)) if len(totals) >= 1.5 * _YEAR else against(1)
