"""From sales to the demand history that plans rest on, with a record of every day that was changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import EPS, Flags, Floats
from jrp_dagster.model.supplier import History
from jrp_dagster.planning.cleaning import net_of_returns
from jrp_dagster.planning.tables import Tables, places_in
from jrp_dagster.settings.plan import PlanSettings

# A product is asked about if it sold on this share of the days before it fell silent, and the silence is no chance.
STEADY_DAYS, STEADY_SHARE, FEWEST_SALES = 91, 0.4, 8
SILENT_DAYS, SILENCE_CHANCE = (7, 365), 0.001


@dataclass(frozen=True)
class CleanHistory:
    """Arrays are per day and product. A day of weekly data is a week, dated on its last day."""

    product_ids: tuple[str, ...]
    dates: pd.DatetimeIndex
    sold: Floats  # as booked: negative where returns exceed the day's sales
    net: Floats  # with each return taken off the sale that it reverses
    out_of_stock: Flags
    in_event: Flags
    period_days: int

    @property
    def history(self) -> History:
        """What the model learns from. Demand is unknown during a stock-out, and ordinary demand during an event."""
        demand = np.where(self.out_of_stock | self.in_event, np.nan, self.net)
        return History(demand, self.period_days, self.dates[-1].toordinal())

    def adjustments(self, capped: Floats | None = None) -> pd.DataFrame:
        """The rows of `demand_adjustments`. `capped` is the history's demand with one-offs cut to what they count."""
        demand = self.history.demand
        counted = demand if capped is None else np.where(np.isnan(demand), np.nan, capped)
        reasons = {
            "stockout": self.out_of_stock & (self.sold != 0),
            "event": self.in_event & ~self.out_of_stock,
            "one_off": abs(counted - demand) > EPS,
            "return": self.sold < 0,
            "reversed": abs(self.net - self.sold) > EPS,
        }
        product, day = np.nonzero(np.logical_or.reduce(list(reasons.values())).T)
        return pd.DataFrame(
            {
                "product_id": pd.array(np.array(self.product_ids, object)[product], dtype="str"),
                "date": self.dates[day],
                "quantity": self.sold[day, product],
                "net_quantity": self.net[day, product],
                "counted_quantity": counted[day, product],
                "reason": np.select([applies[day, product] for applies in reasons.values()], list(reasons), ""),
            }
        )


def history_dates(tables: Tables) -> pd.DatetimeIndex:
    days = (tables.stock_date - tables.history_start).days // tables.period_days + 1
    return pd.date_range(end=tables.stock_date, periods=days, freq=f"{tables.period_days}D", unit="s")


def clean_history(tables: Tables, settings: PlanSettings, until: date | None = None) -> CleanHistory:
    """The history of the products in `tables`, in the order of their ids, from what was known on the day `until`."""
    if tables.cleaned and until is None:
        return tables.cleaned
    product_ids, period, dates = tuple(sorted(tables.products["product_id"])), tables.period_days, history_dates(tables)
    dates = dates[dates <= pd.Timestamp(until or tables.stock_date)]
    products, shape = pd.Index(product_ids, dtype="str"), (len(dates), len(product_ids))

    def within(rows: pd.DataFrame, first: str, last: str) -> Flags:
        """The days that any row's range of dates touches."""
        rows = rows[rows[last] > dates[0] - pd.Timedelta(days=period)]
        product, open_ranges = places_in(products, rows["product_id"]), np.zeros((shape[0] + 2, shape[1]))
        np.add.at(open_ranges, (dates.searchsorted(rows[first]), product), 1)
        np.add.at(open_ranges, (dates.searchsorted(rows[last]) + 1, product), -1)
        return np.asarray(open_ranges.cumsum(axis=0)[:-2] > 0)

    sales, sold = tables.sales[tables.sales["date"] <= dates[-1]], np.zeros(shape)
    at = dates.searchsorted(sales["date"]), places_in(products, sales["product_id"])
    np.add.at(sold, at, sales["quantity"].to_numpy(np.float64))
    nowhere = np.zeros(shape, np.bool_)
    out_of_stock = within(tables.stockouts, "date", "date") if len(tables.stockouts) else nowhere
    booked = CleanHistory(product_ids, dates, sold, np.maximum(sold, 0.0), out_of_stock, nowhere, period)
    if not settings.clean_history:
        return booked
    net, in_event = net_of_returns(sold, period), within(tables.events, "from", "to") if len(tables.events) else nowhere
    # Of a product that has sold only during events, they are all that is known.
    sells_otherwise = ((net > 0) & ~in_event & ~out_of_stock).any(axis=0)
    return replace(booked, net=net, in_event=in_event & sells_otherwise)


def unexplained_silences(tables: Tables, cleaned: CleanHistory) -> Iterator[str]:
    """A question about each steady seller that stopped selling and has no stock, which may be why it stopped."""
    if (tables.products["on_hand"] > 0).all():
        return
    products, history = tables.products.set_index("product_id").loc[list(cleaned.product_ids)], cleaned.history
    wanted = ~products["discontinued"] & ~products.index.isin(tables.forecast["product_id"])
    shortest, longest = (history.days(days) for days in SILENT_DAYS)
    for at in np.flatnonzero(wanted & (products["on_hand"] <= 0) & (history.selling_days >= FEWEST_SALES)):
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
