"""What counts, deliveries and sales show of the shelf, and so of the demand that sales do not show.

Between two counts, what was received is their difference plus the sales. It is taken to have come on the known
delivery dates, or sooner where a sale needed it, and without a known date just in time for that sale.
"""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Flags, Floats, Ints, compiled, inlined

LOOK_BACK_DAYS = 28  # before a first count of none; a product that has been gone for longer may have been dropped
UNDATED_DAYS, MISSED_PURCHASES = 7, 3.0  # an empty spell that no date confirms is this short, or misses so many sales
USUAL_DAYS = 365  # the past that says how often, and how much, a product sells
UNHINDERED_SHARE = 0.5  # of its usual sales: a product that makes them without stock does not depend on any
# A day that sold out is taken to have wanted this many times its sales, until earlier days as large show otherwise.
SOLD_OUT_FACTOR, PRIOR_DAYS = 1.3, 2.0


class Shelf(NamedTuple):
    """What was on the shelf and what was wanted of it, per day and product."""

    stock: Floats  # at the day's end; NaN where counts do not show it
    empty: Flags  # opened with none, and sold none
    sold_out: Flags  # sold all that it opened with
    demand: Floats  # NaN if empty, and estimated if sold out


class _Spans(NamedTuple):
    """The constants above, in the model's days."""

    look_back: int
    undated: int
    usual: int


@inlined
def _frequency(sold: Floats, before: int, days: int) -> float:
    """Purchases a day, from the first sale within so many days before a row."""
    purchases, first = 0, before
    for day in range(before - 1, max(before - days, 0) - 1, -1):
        if sold[day] > 0:
            purchases, first = purchases + 1, day
    return purchases / max(before - first, 1)


@inlined
def _forget(stock: Floats, first: int, end: int) -> None:
    for day in range(first, end):
        stock[day] = np.nan


@inlined
def _between_counts(sold: Floats, deliveries: Floats, stock: Floats, start: int, end: int, spans: _Spans) -> int:
    """Fill in the stock of the days between two counts. Returns how many sales no known delivery explains."""
    received, dated, purchases = stock[end] - stock[start], False, 0
    for day in range(start + 1, end + 1):
        received, dated, purchases = received + sold[day], dated or deliveries[day] > 0, purchases + (sold[day] > 0)
    held, to_come, ran_out = stock[start] + min(received, 0.0), max(received, 0.0), start
    for day in range(start + 1, end + 1):
        if to_come > EPS and (sold[day] > held + EPS or day == end):
            spell = day - 1 - ran_out
            if (
                not dated
                and spell > spans.undated
                and spell * _frequency(sold, ran_out + 1, spans.usual) < MISSED_PURCHASES
            ):
                _forget(stock, max(ran_out, start + 1), day)
            if sold[day] > held + EPS:
                held, to_come = held + to_come, 0.0
        arriving = min(deliveries[day], to_come)
        ran_out = day if held > EPS else ran_out
        held, to_come = held - sold[day] + arriving, to_come - arriving
        if day < end:
            stock[day] = max(held, 0.0)
    return 0 if dated else purchases


@inlined
def _follow_counts(sold: Floats, deliveries: Floats, stock: Floats, since: int, spans: _Spans) -> int:
    """Fill in the stock between all counts of a product from a row on. Returns the row of the first count, or -1.

    Some products are sold whatever the count says, such as those bought to order. A run of counts of none, in
    which sales go on about as usual without a delivery to explain them, therefore shows nothing.
    """
    first = last = none_since = -1
    stocked, unexplained = False, 0
    for day in range(since, len(stock) + 1):
        if day < len(stock) and np.isnan(stock[day]):
            continue
        if day < len(stock) and last >= 0:
            sales = _between_counts(sold, deliveries, stock, last, day, spans)
            if none_since >= 0 and stock[day] <= EPS:
                unexplained += sales if stocked else round(_frequency(sold, day + 1, day - last) * (day - last))
        if none_since >= 0 and (day == len(stock) or stock[day] > EPS):
            usual = _frequency(sold, none_since + 1, spans.usual) * (last - none_since)
            if unexplained and unexplained >= UNHINDERED_SHARE * usual:
                _forget(stock, none_since, last + 1)
            none_since, unexplained = -1, 0
        if day < len(stock):
            stocked, first, last = stocked or stock[day] > EPS, day if first < 0 else first, day
            none_since = day if none_since < 0 and stock[day] <= EPS else none_since
    return first


@inlined
def _look_back(sold: Floats, stock: Floats, first: int, spans: _Spans) -> None:
    """A first count of none holds since the last sale. Of a long gap, only a later sale proves that it was no end."""
    last_sale, sold_again = first, False
    while last_sale >= 0 and sold[last_sale] <= 0:
        last_sale -= 1
    for day in range(first + 1, len(sold)):
        sold_again = sold_again or sold[day] > 0
    if last_sale >= 0 and first - last_sale <= (spans.usual if sold_again else spans.look_back):
        for day in range(last_sale, first):
            stock[day] = 0.0


@inlined
def _wanted(demand: Floats, day: int, days: int) -> float:
    """The mean demand of earlier days that wanted at least what this one sold."""
    total, count = PRIOR_DAYS * SOLD_OUT_FACTOR * demand[day], PRIOR_DAYS
    for earlier in range(max(day - days, 0), day):
        if demand[earlier] >= demand[day] - EPS:
            total, count = total + demand[earlier], count + 1
    return float(total / count)


@compiled
def _read(
    sold: Floats, known: Floats, counts: Floats, deliveries: Floats, spans: _Spans, settled: Ints, shelf: Shelf
) -> None:
    """Each product is read from its `settled` row on, which then moves to its last count of some stock."""
    for product in range(sold.shape[1]):
        sales, stock, demand = sold[:, product], shelf.stock[: len(sold), product], shelf.demand[:, product]
        since = settled[product]
        for day in range(since + 1, len(stock)):
            count = counts[day, product]
            stock[day], demand[day] = 0.0 if count < 0 else count, known[day, product]
            shelf.empty[day, product] = shelf.sold_out[day, product] = False
            settled[product] = day if count > EPS else settled[product]
        first = _follow_counts(sales, deliveries[:, product], stock, max(since, 0), spans)
        if first < 0:
            continue
        if stock[first] <= EPS and spans.look_back:
            _look_back(sales, stock, first, spans)
        for day in range(since + 1, len(stock)):
            opening = stock[day - 1] if day else np.nan
            if sales[day] <= 0 and opening <= EPS:
                shelf.empty[day, product], demand[day] = True, np.nan
            elif day > first and demand[day] > 0 and (stock[day] <= EPS or abs(sales[day] - opening) <= EPS):
                shelf.sold_out[day, product], demand[day] = True, _wanted(demand, day, spans.usual)


class ShelfReader:
    """Reads a history that grows, up to this shape. Later days change nothing before a count of some stock."""

    def __init__(self, shape: tuple[int, ...], period_days: int, look_back: bool = True) -> None:
        spans = _Spans(*(max(1, days // period_days) for days in (LOOK_BACK_DAYS, UNDATED_DAYS, USUAL_DAYS)))
        self._spans, self._settled = spans._replace(look_back=spans.look_back * look_back), np.full(shape[1], -1)
        self._shelf = Shelf(np.empty(shape), np.empty(shape, np.bool_), np.empty(shape, np.bool_), np.empty(shape))

    def start_over(self) -> None:
        """Have all days read again, because earlier ones have changed."""
        self._settled[:] = -1

    def read(self, sold: Floats, demand: Floats, counts: Floats, deliveries: Floats) -> Shelf:
        """Read the days so far, which are given as to `read_shelf`."""
        given = (np.ascontiguousarray(rows, np.float64) for rows in (sold, demand, counts, deliveries))
        _read(*given, self._spans, self._settled, self._shelf)  # type: ignore[call-arg,arg-type]
        return Shelf._make(rows[: len(sold)] for rows in self._shelf)


def read_shelf(
    sold: Floats, demand: Floats, counts: Floats, deliveries: Floats, period_days: int, look_back: bool = True
) -> Shelf:
    """Work out what was on the shelf on each day, and what was wanted of it.

    All arrays are per day and product. `counts` are of closing stock, and NaN on a day without one.

    `sold` is as booked, with returns, and `demand` is what those days would count for if the shelf had been full.
    """
    return ShelfReader(sold.shape, period_days, look_back).read(sold, demand, counts, deliveries)
