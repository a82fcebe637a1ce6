"""From sales to the demand history that plans rest on, with a record of every day that was changed."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.forecast.shelf import Shelf, read_shelf
from jrp_dagster.model.supplier import History
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.inputs.cleaning import net_of_returns
from jrp_dagster.planning.inputs.events import without_a_lift
from jrp_dagster.planning.tables import Tables, places_in
from jrp_dagster.settings.plan import PlanSettings

# A product is asked about if it sold on this share of the days before it fell silent, and the silence is no chance.
STEADY_DAYS, STEADY_SHARE, FEWEST_SALES = 91, 0.4, 8
SILENT_DAYS, SILENCE_CHANCE = (7, 365), 0.001
# A launch borrows until it has made so many sales over so many days, or for the longest time at most.
BORROWING_SALES, BORROWING_DAYS = 5, (28, 91)


def history_dates(tables: Tables) -> pd.DatetimeIndex:
    days = (tables.stock_date - tables.history_start).days // tables.period_days + 1
    return pd.date_range(end=tables.stock_date, periods=days, freq=f"{tables.period_days}D", unit="s")


class _Grid:
    """Lays the rows of tables out per day and product."""

    def __init__(self, dates: pd.DatetimeIndex, product_ids: tuple[str, ...], period_days: int) -> None:
        self._dates, self._products = dates, pd.Index(product_ids, dtype="str")
        self._period, self.shape = pd.Timedelta(days=period_days), (len(dates), len(product_ids))

    def within(self, rows: pd.DataFrame, first: str, last: str) -> Flags:
        """The days that any row's range of dates touches."""
        if not len(rows):
            return np.zeros(self.shape, np.bool_)
        rows = rows[rows[last] > self._dates[0] - self._period]
        product, open_ranges = places_in(self._products, rows["product_id"]), np.zeros(np.add(self.shape, (2, 0)))
        np.add.at(open_ranges, (self._dates.searchsorted(rows[first]), product), 1)
        np.add.at(open_ranges, (self._dates.searchsorted(rows[last]) + 1, product), -1)
        return np.asarray(open_ranges.cumsum(axis=0)[:-2] > 0)

    def _places(self, rows: pd.DataFrame, dates: "pd.Series[pd.Timestamp]", column: str) -> tuple[Any, Floats]:
        inside = ((dates <= self._dates[-1]) & (dates > self._dates[0] - self._period)).to_numpy()
        rows, dates = (rows, dates) if inside.all() else (rows[inside], dates[inside])
        at = self._dates.searchsorted(dates), places_in(self._products, rows["product_id"])
        return at, rows[column].to_numpy(np.float64)

    def totals(self, rows: pd.DataFrame) -> Floats:
        totals = np.zeros(self.shape)
        np.add.at(totals, *self._places(rows, rows["date"], "quantity"))
        return totals

    def counts(self, rows: pd.DataFrame) -> Floats:
        """Each day's count, or NaN without one.

        Where sales are weekly, the count nearest to the end of a week stands for it.
        """
        half = (self._period / 2).floor("D")
        away = pd.TimedeltaIndex(rows["date"] + half - self._dates[-1]) % self._period - half
        rows, counts = rows.iloc[np.argsort(-abs(away.to_numpy()), kind="stable")], np.full(self.shape, np.nan)
        at, on_hand = self._places(rows, rows["date"] - half, "on_hand")
        counts[at] = on_hand
        return counts


def shows_all_demand(settings: PlanSettings) -> bool:
    """Whether sales include the demand that found no stock, so that an empty shelf hides nothing."""
    return settings.backorders or settings.lost_sales_recorded


def clean_history(tables: Tables, settings: PlanSettings, until: date | None = None) -> CleanHistory:
    """The history of the products in `tables`, in the order of their ids, from what was known on the day `until`."""
    if tables.cleaned and until is None:
        return tables.cleaned
    product_ids, period, dates = tuple(sorted(tables.products["product_id"])), tables.period_days, history_dates(tables)
    dates = dates[dates <= pd.Timestamp(until or tables.stock_date)]
    grid = _Grid(dates, product_ids, period)
    sold, out_of_stock = grid.totals(tables.sales), grid.within(tables.stockouts, "date", "date")
    net, nowhere = np.maximum(sold, 0.0), np.zeros(grid.shape, np.bool_)
    in_event = nowhere
    if settings.clean_history:
        net, in_event = net_of_returns(sold, period), grid.within(without_a_lift(tables, settings), "from", "to")
        # Of a product that has sold only during events, they are all that is known.
        in_event &= ((net > 0) & ~in_event & ~out_of_stock).any(axis=0)
    shelf, wanted = Shelf(np.full(grid.shape, np.nan), nowhere, nowhere, net), net
    if len(tables.stock_counts):
        known = np.where(out_of_stock | in_event, np.nan, net)
        shelf = read_shelf(sold, known, grid.counts(tables.stock_counts), grid.totals(tables.deliveries), period)
        if shows_all_demand(settings):
            shelf = shelf._replace(empty=nowhere, sold_out=nowhere)
        elif settings.clean_history:
            wanted = np.where(shelf.empty | shelf.sold_out, shelf.demand, net)
    if len(tables.borrowed_sales):
        wanted = _with_borrowed(History(wanted, period), net_of_returns(grid.totals(tables.borrowed_sales), period))
    return CleanHistory(product_ids, dates, sold, net, out_of_stock, in_event, *shelf[:3], wanted, period)


def _with_borrowed(own: History, borrowed: Floats) -> Floats:
    """A young product's days before its first sale are those of the product that it is like.

    If that one has stopped selling, its days since are unknown, so that it lends the sales that it had.
    """
    lent, rows = History(borrowed), np.arange(len(borrowed))[:, None]
    age, (shortest, longest) = len(borrowed) - own.first_sale, map(own.days, BORROWING_DAYS)
    young = (age < shortest) | ((age < longest) & (own.selling_days < BORROWING_SALES))
    stopped = len(borrowed) - lent.last_sale > own.days(STEADY_DAYS)
    borrowed = np.where(stopped & (rows > lent.last_sale), np.nan, borrowed)
    return np.where(young & (lent.selling_days > 0) & (rows < own.first_sale), borrowed, own.demand)


def unexplained_silences(tables: Tables, cleaned: CleanHistory) -> Iterator[str]:
    """A question about each steady seller that stopped selling and has no stock, which may be why it stopped."""
    if (tables.products["on_hand"] > 0).all():
        return
    products, history = tables.products.set_index("product_id").loc[list(cleaned.product_ids)], cleaned.history
    wanted = ~products["discontinued"] & ~products.index.isin(tables.forecast["product_id"])
    shortest, longest = (history.days(days) for days in SILENT_DAYS)
    for at in np.flatnonzero(wanted & (products["on_hand"] <= 0) & ((cleaned.net > 0).sum(axis=0) >= FEWEST_SALES)):
        end = np.flatnonzero(cleaned.net[:, at] > 0)[-1] + 1
        before, since = (part[~np.isnan(part)] for part in np.split(history.on_sale[:, at], [end]))
        before = before[-history.days(STEADY_DAYS) :]
        share = np.count_nonzero(before) / (len(before) + 1)
        if share >= STEADY_SHARE and shortest <= len(since) <= longest and (1 - share) ** len(since) < SILENCE_CHANCE:
            product_id, last_sale = cleaned.product_ids[at], cleaned.dates[end - 1]
            yield (
                f"Was product {product_id} out of stock? It sold steadily until {last_sale:%Y-%m-%d}, has not sold in "
                f"the {(cleaned.dates[-1] - last_sale).days} days since, and has none on hand. Those days count as no "
                f"demand, so little or none is ordered. If it was, add a row to stockouts with product_id "
                f"{product_id}, from {last_sale + pd.Timedelta(days=1):%Y-%m-%d} and a blank to. If it is no longer "
                "sold, mark it as discontinued in products."
            )
