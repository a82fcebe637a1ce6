"""An order's value, volume, weight and units, against the supplier's minimums and containers."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, inlined, summing
from jrp_dagster.model.ordering.pricing import has_breaks, paid_for, price_of
from jrp_dagster.model.supplier import Basket, Terms


class Load(NamedTuple):
    value: float  # as paid
    volume: float
    weight: float
    units: float


EMPTY = Load._make(0.0 for _ in Load._fields)
ONE_OF_EACH = tuple(EMPTY._replace(**{measure: 1.0}) for measure in Load._fields)


class Minimum(NamedTuple):
    """A least size of an order. Whatever simulates, explains, lifts or shows a minimum reads it from `MINIMUMS`."""

    term: str  # the field of `Terms`, and the column of suppliers
    measure: str  # the field of `Load`
    per_unit: str | None  # the column of products that gives one unit's measure; None for a count of units
    name: str  # as in "the minimum order weight"
    unit: str = ""


MINIMUMS = (
    Minimum("min_order_value", "value", "unit_cost", "value"),
    Minimum("min_order_weight", "weight", "unit_weight", "weight", "kg"),
    Minimum("min_order_units", "units", None, "quantity", "units"),
)


@inlined
def least_load(terms: Terms) -> Load:
    """The `MINIMUMS` as one load, for compiled code, which cannot look a term up by its name."""
    return Load(terms.min_order_value, 0.0, terms.min_order_weight, terms.min_order_units)


@summing
def load_of(basket: Basket, lines: Floats) -> Load:
    value = volume = weight = units = 0.0
    for product in range(len(lines)):
        value += lines[product] * basket.purchase_price[product]
        volume += lines[product] * basket.unit_volume[product]
        weight += lines[product] * basket.unit_weight[product]
        units += lines[product] * basket.unit_size[product]
    if has_breaks(basket):
        value = paid_for(lines, basket.purchase_price, basket.break_units, basket.break_prices)
    return Load(value, volume, weight, units)


@inlined
def line_load(basket: Basket, product: int, units: float) -> Load:
    """The load of one line, valued at the price below any break."""
    return Load(
        units * basket.purchase_price[product],
        units * basket.unit_volume[product],
        units * basket.unit_weight[product],
        units * basket.unit_size[product],
    )


@inlined
def plus(load: Load, more: Load) -> Load:
    return Load(load.value + more.value, load.volume + more.volume, load.weight + more.weight, load.units + more.units)


@inlined
def with_more(basket: Basket, load: Load, product: int, line: float, more: float) -> Load:
    """The load once a line of it has grown, which reprices the whole line if it passes a break."""
    added = line_load(basket, product, more)
    if not has_breaks(basket):
        return plus(load, added)
    paid = (line + more) * price_of(basket, product, line + more) - line * price_of(basket, product, line)
    return plus(plus(load, added), Load(paid - added.value, 0.0, 0.0, 0.0))


@inlined
def container_shares(terms: Terms) -> tuple[Load, Load]:
    """The weights that turn a load into containers, by volume and by weight."""
    return Load(0.0, 1 / terms.container_volume, 0.0, 0.0), Load(0.0, 0.0, 1 / terms.container_weight, 0.0)


@inlined
def measured(weights: Load, load: Load) -> float:
    """The sum of the load's measures, each times its weight."""
    total = 0.0
    for measure in range(len(load)):
        total += weights[measure] * load[measure]
    return total


@inlined
def has_containers(terms: Terms) -> bool:
    return min(terms.container_volume, terms.container_weight) < math.inf


@inlined
def fits(terms: Terms, containers: float, load: Load) -> bool:
    """Whether so many containers hold the load: equations (8) and (9) of Winter and Van Vuuren (2025)."""
    by_volume = load.volume <= containers * terms.container_volume + EPS
    return by_volume & (load.weight <= containers * terms.container_weight + EPS)


@inlined
def full_enough(terms: Terms, containers: float, load: Load) -> bool:
    share = terms.min_fill * containers
    by_volume = load.volume >= share * terms.container_volume - EPS
    return (share == 0) | by_volume | (load.weight >= share * terms.container_weight - EPS)


@inlined
def large_enough(terms: Terms, load: Load) -> bool:
    """Whether the load reaches every minimum: equation (10) of Winter and Van Vuuren (2025), in each measure."""
    least, enough = least_load(terms), True
    for measure in range(len(load)):
        enough &= load[measure] >= least[measure] - EPS
    return enough


@inlined
def has_minimum(terms: Terms) -> bool:
    return not large_enough(terms, EMPTY)


@inlined
def meets_minimums(terms: Terms, containers: float, load: Load) -> bool:
    return large_enough(terms, load) and (not has_containers(terms) or full_enough(terms, containers, load))


@inlined
def fewest_containers(terms: Terms, load: Load) -> float:
    filled = max((load.volume - EPS) / terms.container_volume, (load.weight - EPS) / terms.container_weight)
    return float(max(1.0, np.ceil(filled)))


def time_to_sell_an_order(terms: Terms, sales: Load) -> float:
    """How long it takes to sell the smallest order that the supplier takes: every minimum, and one container.

    `sales` is the load that sells in one unit of time.
    """
    containers = max(measured(weights, sales) for weights in container_shares(terms))
    needs = zip((*least_load(terms), 1.0), (*sales, containers), strict=True)
    return max(least / sold if sold else 0.0 for least, sold in needs)


@inlined
def cut_to_fit(terms: Terms, basket: Basket, load: Load, product: int, units: float) -> float:
    """The line, or else the largest valid quantity that `max_containers` hold beside the load."""
    if fits(terms, terms.max_containers, plus(load, line_load(basket, product, units))):
        return units
    by_volume = (terms.max_containers * terms.container_volume - load.volume + EPS) / basket.unit_volume[product]
    by_weight = (terms.max_containers * terms.container_weight - load.weight + EPS) / basket.unit_weight[product]
    lots = np.floor((min(by_volume, by_weight) - basket.moq[product]) / basket.lot_size[product])
    return float(basket.moq[product] + lots * basket.lot_size[product]) if lots >= 0 else 0.0
