"""An order's value, volume, weight and units, against the supplier's minimums and containers."""

import math
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, inlined, summing
from jrp_dagster.model.supplier import Basket, Terms


class Load(NamedTuple):
    value: float
    volume: float
    weight: float
    units: float


EMPTY = Load(0.0, 0.0, 0.0, 0.0)


@summing
def load_of(basket: Basket, lines: Floats) -> Load:
    value = volume = weight = units = 0.0
    for product in range(len(lines)):
        value += lines[product] * basket.unit_cost[product]
        volume += lines[product] * basket.unit_volume[product]
        weight += lines[product] * basket.unit_weight[product]
        units += lines[product]
    return Load(value, volume, weight, units)


@inlined
def line_load(basket: Basket, product: int, units: float) -> Load:
    return Load(
        units * basket.unit_cost[product],
        units * basket.unit_volume[product],
        units * basket.unit_weight[product],
        units,
    )


@inlined
def plus(load: Load, more: Load) -> Load:
    return Load(load.value + more.value, load.volume + more.volume, load.weight + more.weight, load.units + more.units)


@inlined
def has_containers(terms: Terms) -> bool:
    return min(terms.container_volume, terms.container_weight) < math.inf


@inlined
def fits(terms: Terms, containers: float, load: Load) -> bool:
    """Equations (8) and (9)."""
    by_volume = load.volume <= containers * terms.container_volume + EPS
    return by_volume & (load.weight <= containers * terms.container_weight + EPS)


@inlined
def full_enough(terms: Terms, containers: float, load: Load) -> bool:
    share = terms.min_fill * containers
    by_volume = load.volume >= share * terms.container_volume - EPS
    return (share == 0) | by_volume | (load.weight >= share * terms.container_weight - EPS)


@inlined
def large_enough(terms: Terms, load: Load) -> bool:
    """Equation (10), and the same for the minimum weight and units."""
    by_weight, by_units = load.weight >= terms.min_order_weight - EPS, load.units >= terms.min_order_units - EPS
    return (load.value >= terms.min_order_value - EPS) & by_weight & by_units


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


@inlined
def cut_to_fit(terms: Terms, basket: Basket, load: Load, product: int, units: float) -> float:
    """The line, or else the largest valid quantity that `max_containers` hold beside the load."""
    if fits(terms, terms.max_containers, plus(load, line_load(basket, product, units))):
        return units
    by_volume = (terms.max_containers * terms.container_volume - load.volume + EPS) / basket.unit_volume[product]
    by_weight = (terms.max_containers * terms.container_weight - load.weight + EPS) / basket.unit_weight[product]
    lots = np.floor((min(by_volume, by_weight) - basket.moq[product]) / basket.lot_size[product])
    return float(basket.moq[product] + lots * basket.lot_size[product]) if lots >= 0 else 0.0
