"""Batches that expire: how much of them will not have sold by then, when the oldest are sold first."""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.forecast.shape import Shape, window_sums
from jrp_dagster.model.places import Groups
from jrp_dagster.model.supplier import Stock, Supplier
from jrp_dagster.planning.tables import Tables, places_in


class Unsold(NamedTuple):
    """Per product: the units expected to expire, the part that does so too soon to count, and the first day."""

    units: Floats
    soon: Floats
    first_day: Floats  # in calendar days from the stock date; NaN where none expire

    @staticmethod
    def none(products: int) -> "Unsold":
        return Unsold(np.zeros(products), np.zeros(products), np.full(products, np.nan))

    def summed(self, groups: Groups) -> "Unsold":
        units = groups.total(self.units)
        first_day = np.full(len(units), np.nan)
        np.fmin.at(first_day, groups.of_cell, self.first_day)
        return Unsold(units, groups.total(self.soon), first_day)


def unsold_at_expiry(tables: Tables, supplier: Supplier, expected: ExpectedSales, stock: Stock) -> Unsold:
    """Work out how much of each product will expire unsold. `stock` is the position with all batches in it.

    A batch that lasts until the order after the next can come still guards against high demand, and counts whole.
    A hub's batches also serve what its branches will sell beyond their own stock.
    """
    count, terms, period = len(supplier.product_ids), supplier.terms, tables.period_days
    unsold = Unsold.none(count)
    batches = tables.batches.sort_values("expiry_date")
    products = places_in(supplier.product_ids, batches["product_id"])
    days = tables.days_to(batches["expiry_date"])
    next_order = supplier.next_open_review(supplier.next_open_review(np.array(0)) + terms.order_cycle_days)
    relieved = (next_order + supplier.basket.lead_time_days) * period

    # What the batches do not account for keeps longest.
    left = tables.products.set_index("product_id")["on_hand"].loc[list(supplier.product_ids)].to_numpy(float, copy=True)
    promised, used = left - stock.on_hand, np.zeros(count)
    depot = supplier.places.depot if supplier.places else np.arange(count)
    for product, day, quantity in zip(products, days, batches["quantity"], strict=True):
        served = np.flatnonzero((depot == product) | (np.arange(count) == product))
        shape = Shape(np.ascontiguousarray(expected.shape.cumulative[:, served]), expected.shape.beyond[served])
        wanted = expected.rate[served] * window_sums(shape, np.array([0]), day / period)[0]
        sales = np.maximum(wanted - stock.on_hand[served] * (served != product), 0).sum()
        booked = stock.known_quantity[(stock.known_product == product) & (stock.known_day * period <= day)].sum()
        units = min(quantity, left[product])
        lost = max(0.0, np.floor(used[product] + units - (promised[product] + booked + sales) + EPS))
        left[product], used[product] = left[product] - units, used[product] + units - lost
        unsold.units[product] += lost
        unsold.soon[product] += lost * (day < relieved[product])
        unsold.first_day[product] = np.fmin(unsold.first_day[product], day if lost else np.nan)
    return unsold
