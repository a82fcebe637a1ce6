"""What each of the supplier's constraints costs in stock: the same safety days and runs, without it."""

import math

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.consolidation import has_containers
from jrp_dagster.model.simulator import Simulator
from jrp_dagster.model.supplier import Basket, Terms

COLUMNS = ["supplier_constraint", "inventory_value_without", "service_level_without", "stock_cost"]


def _lifted(terms: Terms, basket: Basket) -> dict[str, tuple[Terms, Basket]]:
    """The terms and basket without each constraint that applies, and without all of them."""
    single_units = basket._replace(moq=np.ones_like(basket.moq), lot_size=np.ones_like(basket.moq))
    no_containers = terms._replace(container_volume=math.inf, container_weight=math.inf, max_containers=math.inf)
    lifted = {}
    if terms.min_order_value:
        lifted["min_order_value"] = terms._replace(min_order_value=0.0), basket
    if has_containers(terms):
        lifted["containers"] = no_containers, basket
    # An order must still cover the time to the next review.
    interval = min(terms.min_reorder_interval_days, terms.review_period_days)
    if interval < terms.min_reorder_interval_days:
        lifted["min_reorder_interval"] = terms._replace(min_reorder_interval_days=interval), basket
    if max(basket.moq.max(), basket.lot_size.max()) > 1:
        lifted["moq_and_lot_size"] = terms, single_units
    if len(lifted) > 1:
        lifted["all"] = (
            no_containers._replace(min_order_value=0.0, min_reorder_interval_days=interval),
            single_units,
        )
    return lifted


def constraint_costs(simulator: Simulator, safety_days: Floats, value: float, runs: int) -> pd.DataFrame:
    """`value` is the published stock. Each cost is a difference on the first `runs` runs."""
    supplier, rows = simulator.supplier, []
    with_all = simulator.estimate(safety_days, runs)
    for name, (terms, basket) in _lifted(supplier.terms, supplier.basket).items():
        without = simulator.with_ordering(terms, basket, runs).estimate(safety_days, runs)
        share = without.inventory_value / with_all.inventory_value if with_all.inventory_value else 1.0
        rows.append((name, value * share, without.service_level, value * (1 - share)))
    return pd.DataFrame(rows, columns=COLUMNS).assign(supplier_id=supplier.supplier_id)
