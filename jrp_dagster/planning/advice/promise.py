"""What a rule promises in a year, whatever the measure of its target: service three ways, losses, and what is paid."""

import math

import numpy as np

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.places import Groups
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.orders.cover import YEAR

BEST_SELLERS_SHARE = 0.5  # of sales in money
# Each figure of what is paid, by the sum over a run that it is of.
_PAID = {"goods": "ordered_value", "discounts": "discounts", "freight": "freight", "line_costs": "line_costs"}


def horizons_a_year(supplier: Supplier) -> float:
    return YEAR / (supplier.horizon_days * supplier.history.period_days)


class Promise:
    """The figures of a promise.

    Only products that are being ordered count, as in the target. `advice` says which are the best-sellers.
    """

    def __init__(self, simulator: Simulator, advice: Estimate) -> None:
        self._basket, self._stocked = simulator.supplier.basket, simulator.source.expected.stocked
        self._a_year = horizons_a_year(simulator.supplier)
        self._simulator, places = simulator, simulator.supplier.places
        sales = advice.per_product.units * self._basket.sale_value * self._stocked
        self.best_sellers = _best_sellers(places.lines.total(sales))[places.line] if places else _best_sellers(sales)

    def of_products(self, estimate: Estimate) -> dict[str, Floats]:
        """The margin is NaN without a selling price."""
        basket, lost = self._basket, estimate.per_product.short_units * self._stocked * self._a_year / estimate.runs
        return {"yearly_lost_sales": lost * basket.sale_value, "yearly_lost_margin": lost * basket.margin}

    def of_supplier(self, estimate: Estimate) -> dict[str, float]:
        lost = self.of_products(estimate).items()
        paid = {name: float(getattr(estimate.per_run, total).mean()) for name, total in _PAID.items()}
        return {
            "demand_day_service": estimate.in_measure("purchases").service_level,
            "value_service": estimate.in_measure("value").service_level,
            "best_seller_service": float(
                self._simulator.service_of(estimate, Groups(self.best_sellers.astype(np.int64), 2))[1]
            ),
            **{name: math.nan if np.isnan(each).all() else float(np.nansum(each)) for name, each in lost},
            **{f"yearly_{name}": total * self._a_year for name, total in paid.items()},
        }


def _best_sellers(sales: Floats) -> Flags:
    """The fewest products that together have half of the sales."""
    ranked, best = np.argsort(-sales, kind="stable"), np.zeros(len(sales), np.bool_)
    best[ranked] = sales[ranked].cumsum() - sales[ranked] < BEST_SELLERS_SHARE * sales.sum()
    return best
