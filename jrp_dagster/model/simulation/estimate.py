"""What a replication (some runs under one policy) says."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, compiled, summing
from jrp_dagster.model.simulation.kernel import Tally
from jrp_dagster.model.simulation.scenarios import Chunk
from jrp_dagster.model.simulation.statistics import half_width


class PerRun(NamedTuple):
    """Shares are of the stocked products, or of all; NaN for a run without a purchase."""

    purchase_service: Floats
    fill_rate: Floats
    all_purchase_service: Floats
    all_fill_rate: Floats
    inventory_value: Floats
    orders: Floats
    orders_below_minimum: Floats
    ordered_value: Floats
    brought_forward_value: Floats


class PerProduct(NamedTuple):
    """Sums over the runs. A share is of the basket's purchases or units in a run, and an own share of the product's."""

    purchases: Floats
    runs_bought: Floats
    own_failed_share: Floats
    failed_share: Floats
    units: Floats
    own_short_share: Floats
    short_share: Floats
    inventory_value: Floats
    times_due: Floats


class Weights(NamedTuple):
    """Per product."""

    daily_cost: Floats  # unit cost over the judged days
    stocked: Floats  # 1, or 0 for a product that is not being ordered and so is outside the target


@summing
def _totals(cells: Floats, weights: Floats) -> tuple[float, float]:
    """The weighted and the plain sum over one run's products."""
    weighted = plain = 0.0
    for product in range(len(weights)):
        weighted += cells[product] * weights[product]
        plain += cells[product]
    return weighted, plain


@compiled
def _summarise(
    tally: Tally, purchases: Floats, units: Floats, weights: Weights, runs: PerRun, sums: PerProduct
) -> None:
    products, lanes = len(weights.stocked), tally.orders.shape[1]
    for run in range(len(runs.orders)):
        batch, lane = divmod(run, lanes)
        first = lane * products
        bought, all_bought = _totals(purchases[batch, first:], weights.stocked)
        demanded, all_demanded = _totals(units[batch, first:], weights.stocked)
        failed, all_failed = _totals(tally.failed_purchases[batch, first:], weights.stocked)
        short, all_short = _totals(tally.short_units[batch, first:], weights.stocked)
        runs.purchase_service[run] = (bought - failed) / bought
        runs.fill_rate[run] = (demanded - short) / demanded
        runs.all_purchase_service[run] = (all_bought - all_failed) / all_bought
        runs.all_fill_rate[run] = (all_demanded - all_short) / all_demanded
        runs.inventory_value[run], _ = _totals(tally.unit_days[batch, first:], weights.daily_cost)
        runs.orders[run] = tally.orders[batch, lane]
        runs.orders_below_minimum[run] = tally.orders_below_minimum[batch, lane]
        runs.ordered_value[run] = tally.ordered_value[batch, lane]
        runs.brought_forward_value[run] = tally.brought_forward_value[batch, lane]
        per_purchase, per_unit = 1 / max(bought, 1.0), 1 / max(demanded, 1.0)
        for product in range(products):
            cell, stocked = first + product, weights.stocked[product]
            sums.inventory_value[product] += tally.unit_days[batch, cell] * weights.daily_cost[product]
            sums.purchases[product] += purchases[batch, cell]
            sums.runs_bought[product] += min(purchases[batch, cell], 1.0)
            sums.own_failed_share[product] += tally.failed_purchases[batch, cell] / max(purchases[batch, cell], 1.0)
            sums.failed_share[product] += tally.failed_purchases[batch, cell] * stocked * per_purchase
            sums.units[product] += units[batch, cell]
            sums.own_short_share[product] += tally.short_units[batch, cell] / max(units[batch, cell], 1.0)
            sums.short_share[product] += tally.short_units[batch, cell] * stocked * per_unit
            sums.times_due[product] += tally.times_due[batch, cell]


def summarise(tally: Tally, chunk: Chunk, runs: int, weights: Weights) -> tuple[Floats, Floats]:
    """The first `runs` of a chunk, as the rows of `PerRun` and of `PerProduct`."""
    per_run = np.empty((len(PerRun._fields), runs))
    per_product = np.zeros((len(PerProduct._fields), len(weights.stocked)))
    _summarise(tally, chunk.purchases, chunk.units, weights, PerRun(*per_run), PerProduct(*per_product))
    return per_run, per_product


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else math.nan


def _share_met(missed: Floats, runs: Floats) -> Floats:
    return 1 - missed / np.where(runs > 0, runs, np.nan)


@dataclass(frozen=True)
class Estimate:
    """Service is by purchases (11), or by units if `by_units`. It is NaN where nothing was bought."""

    per_run: PerRun
    per_product: PerProduct
    by_units: bool
    confidence: float

    @property
    def runs(self) -> int:
        return len(self.per_run.orders)

    @property
    def with_comebacks(self) -> "Estimate":
        """The basket's service counting also what discontinued products sell, of which there is no stock."""
        runs = self.per_run
        return replace(
            self,
            per_run=runs._replace(purchase_service=runs.all_purchase_service, fill_rate=runs.all_fill_rate),
        )

    @property
    def run_service(self) -> Floats:
        return self.per_run.fill_rate if self.by_units else self.per_run.purchase_service

    @cached_property
    def service_level(self) -> float:
        return _mean(self.run_service)

    @property
    def half_width(self) -> float:
        return half_width(self.run_service, self.confidence)

    @property
    def service_range(self) -> tuple[float, float]:
        """Where nine runs in ten fall."""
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
        shares = self.per_product.short_share if self.by_units else self.per_product.failed_share
        return shares / max(1, int(np.isfinite(self.run_service).sum()))


class Point(NamedTuple):
    service_level: float
    inventory_value: float


def relative_to(precise: Estimate, anchor: Estimate, other: Estimate) -> Point:
    """`other` as it would be on the runs of `precise`. It shares fewer runs with `anchor`, under the same policy."""

    def scaled(in_full: float, anchored: float, value: float) -> float:
        return in_full * (value / anchored) if anchored > 0 else in_full + value

    losses = (1 - estimate.service_level for estimate in (precise, anchor, other))
    values = (estimate.inventory_value for estimate in (precise, anchor, other))
    return Point(max(0.0, 1 - scaled(*losses)), scaled(*values))
