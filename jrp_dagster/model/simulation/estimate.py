"""What a replication (some runs under one policy) says."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats, compiled, inlined, summing
from jrp_dagster.model.simulation.scenarios import Chunk
from jrp_dagster.model.simulation.state import Tally
from jrp_dagster.model.simulation.statistics import half_width
from jrp_dagster.model.supplier import Basket
from jrp_dagster.settings.plan import ServiceMeasure


class PerRun(NamedTuple):
    """Shares are of the stocked products, or of all; NaN for a run without a purchase. The rest is as in `Tally`."""

    purchase_service: Floats
    fill_rate: Floats
    value_service: Floats
    all_purchase_service: Floats
    all_fill_rate: Floats
    all_value_service: Floats
    inventory_value: Floats
    orders: Floats
    orders_below_minimum: Floats
    ordered_value: Floats
    brought_forward_value: Floats
    discounts: Floats
    freight: Floats
    line_costs: Floats


class PerProduct(NamedTuple):
    """Sums over the runs. A share is of the basket's demand in a run, and an own share of the product's."""

    purchases: Floats
    runs_bought: Floats
    failed_purchases: Floats
    own_failed_share: Floats
    failed_share: Floats
    units: Floats
    short_units: Floats
    own_short_share: Floats
    short_share: Floats
    lost_value_share: Floats
    inventory_value: Floats
    times_due: Floats


class Weights(NamedTuple):
    """What each product counts for in the figures of a run."""

    daily_cost: Floats  # unit cost over the judged days
    stocked: Floats  # 1, or 0 for a product that is not being ordered and so is outside the target
    purchase: Floats  # what a purchase counts in its measure of service, which is 1
    unit: Floats  # and a unit in the fill rate
    value: Floats  # and in money


def shortage_weights(basket: Basket, measure: ServiceMeasure) -> Floats:
    """Per product, what a failed purchase or a unit short counts in this measure."""
    return {"purchases": np.ones(len(basket.moq)), "fill_rate": basket.unit_size, "value": basket.sale_value}[measure]


def weights_of(basket: Basket, stocked: Flags, judged_days: int) -> Weights:
    ones = np.ones(len(stocked))
    return Weights(basket.unit_cost / judged_days, ones * stocked, ones, basket.unit_size, basket.sale_value)


@summing
def _totals(cells: Floats, weights: Floats, stocked: Floats) -> tuple[float, float]:
    """The weighted sums over one run's stocked products, and over all."""
    of_stocked = of_all = 0.0
    for product in range(len(weights)):
        of_stocked += cells[product] * weights[product] * stocked[product]
        of_all += cells[product] * weights[product]
    return of_stocked, of_all


@inlined
def _service(wanted: Floats, missed: Floats, weights: Floats, stocked: Floats) -> tuple[float, float, float]:
    """One run's service of the stocked products and of all, and what one unit of weight is of the former's demand."""
    demand, all_demand = _totals(wanted, weights, stocked)
    lost, all_lost = _totals(missed, weights, stocked)
    return (demand - lost) / demand, (all_demand - all_lost) / all_demand, 1 / demand if demand else 0.0


@compiled
def _summarise(
    tally: Tally, purchases: Floats, units: Floats, weights: Weights, first_run: int, runs: PerRun, sums: PerProduct
) -> None:
    products, lanes, stocked = len(weights.stocked), tally.orders.shape[1], weights.stocked
    for run in range(len(runs.orders)):
        batch, lane = divmod(first_run + run, lanes)
        first = lane * products
        bought, failed = purchases[batch, first:], tally.failed_purchases[batch, first:]
        demanded, short, held = units[batch, first:], tally.short_units[batch, first:], tally.unit_days[batch, first:]
        runs.purchase_service[run], runs.all_purchase_service[run], per_purchase = _service(
            bought, failed, weights.purchase, stocked
        )
        runs.fill_rate[run], runs.all_fill_rate[run], per_unit = _service(demanded, short, weights.unit, stocked)
        runs.value_service[run], runs.all_value_service[run], per_money = _service(
            demanded, short, weights.value, stocked
        )
        _, runs.inventory_value[run] = _totals(held, weights.daily_cost, stocked)
        for product in range(products):
            sums.inventory_value[product] += held[product] * weights.daily_cost[product]
            sums.purchases[product] += bought[product]
            sums.runs_bought[product] += min(bought[product], 1.0)
            sums.failed_purchases[product] += failed[product]
            sums.own_failed_share[product] += failed[product] / max(bought[product], 1.0)
            sums.failed_share[product] += failed[product] * stocked[product] * per_purchase
            sums.units[product] += demanded[product]
            sums.short_units[product] += short[product]
            sums.own_short_share[product] += short[product] / max(demanded[product], 1.0)
            sums.short_share[product] += short[product] * stocked[product] * weights.unit[product] * per_unit
            sums.lost_value_share[product] += short[product] * stocked[product] * weights.value[product] * per_money
            sums.times_due[product] += tally.times_due[batch, first + product]


def summarise(tally: Tally, chunk: Chunk, runs: range, weights: Weights) -> tuple[Floats, Floats]:
    """These runs of a chunk, as the rows of `PerRun` and of `PerProduct`."""
    per_run = np.empty((len(PerRun._fields), len(runs)))
    per_product = np.zeros((len(PerProduct._fields), len(weights.stocked)))
    _summarise(tally, chunk.purchases, chunk.units, weights, runs.start, PerRun(*per_run), PerProduct(*per_product))
    for row, name in zip(per_run, PerRun._fields, strict=True):
        if name in Tally._fields:
            row[:] = getattr(tally, name).reshape(-1)[runs.start : runs.stop]
    return per_run, per_product


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else math.nan


def _share_met(missed: Floats, runs: Floats) -> Floats:
    return 1 - missed / np.where(runs > 0, runs, np.nan)


@dataclass(frozen=True)
class Estimate:
    """What some runs say of a policy. Service is in purchases, units or money, and NaN where nothing was bought."""

    per_run: PerRun
    per_product: PerProduct
    measure: ServiceMeasure
    confidence: float

    @property
    def by_units(self) -> bool:
        """Whether a single product's service is its fill rate."""
        return self.measure != "purchases"

    @property
    def runs(self) -> int:
        return len(self.per_run.orders)

    def joined(self, more: "Estimate") -> "Estimate":
        """The estimate from these runs and further ones of the same policy."""
        per_run = PerRun._make(map(np.append, self.per_run, more.per_run))
        return replace(self, per_run=per_run, per_product=PerProduct(*np.add(self.per_product, more.per_product)))

    @property
    def with_comebacks(self) -> "Estimate":
        """The basket's service counting also what discontinued products sell, of which there is no stock."""
        runs = self.per_run
        return replace(
            self,
            per_run=runs._replace(
                purchase_service=runs.all_purchase_service,
                fill_rate=runs.all_fill_rate,
                value_service=runs.all_value_service,
            ),
        )

    @property
    def run_service(self) -> Floats:
        runs = self.per_run
        return {"purchases": runs.purchase_service, "fill_rate": runs.fill_rate, "value": runs.value_service}[
            self.measure
        ]

    def in_measure(self, measure: ServiceMeasure) -> "Estimate":
        return replace(self, measure=measure)

    @cached_property
    def service_level(self) -> float:
        return _mean(self.run_service)

    @property
    def half_width(self) -> float:
        return half_width(self.run_service, self.confidence)

    @property
    def service_range(self) -> tuple[float, float]:
        """The range of service in which nine runs in ten fall."""
        known = self.run_service[~np.isnan(self.run_service)]
        low, high = np.quantile(known, [0.05, 0.95]) if len(known) else (math.nan, math.nan)
        return float(low), float(high)

    @property
    def fill_rate(self) -> float:
        return _mean(self.per_run.fill_rate)

    @cached_property
    def inventory_value(self) -> float:
        return float(self.per_run.inventory_value.mean())

    @property
    def product_value(self) -> Floats:
        return self.per_product.inventory_value / self.runs

    @property
    def product_fill_rate(self) -> Floats:
        return _share_met(self.per_product.own_short_share, self.per_product.runs_bought)

    @property
    def product_service(self) -> Floats:
        sums = self.per_product
        return self.product_fill_rate if self.by_units else _share_met(sums.own_failed_share, sums.runs_bought)

    @property
    def product_loss(self) -> Floats:
        """Each product's part of 1 - `service_level`."""
        sums = self.per_product
        shares = {"purchases": sums.failed_share, "fill_rate": sums.short_share, "value": sums.lost_value_share}[
            self.measure
        ]
        return shares / max(1, int(np.isfinite(self.run_service).sum()))


class Point(NamedTuple):
    service_level: float
    inventory_value: float


def relative_to(precise: Estimate, anchor: Estimate, other: Estimate) -> Point:
    """Scale `other` to the runs of `precise`. It shares its fewer runs with `anchor`, which is of the policy of
    `precise`.
    """

    def scaled(in_full: float, anchored: float, value: float) -> float:
        return in_full * (value / anchored) if anchored > 0 else in_full + value

    losses = (1 - estimate.service_level for estimate in (precise, anchor, other))
    values = (estimate.inventory_value for estimate in (precise, anchor, other))
    return Point(max(0.0, 1 - scaled(*losses)), scaled(*values))
