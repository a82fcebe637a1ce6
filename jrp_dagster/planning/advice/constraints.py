"""What each of the supplier's constraints costs in stock: the advice on the same runs, without it."""

import math
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.loads import MINIMUMS, has_containers
from jrp_dagster.model.ordering.pricing import has_buying_costs, without_buying_costs
from jrp_dagster.model.supplier import Basket, Terms
from jrp_dagster.search.advisor import Advice, Advisor

COLUMNS = ["supplier_constraint", "inventory_value_without", "service_level_without", "stock_cost"]
_NO_MINIMUMS: dict[str, Any] = {least.term: 0.0 for least in MINIMUMS}


def _lifted(terms: Terms, basket: Basket) -> dict[str, tuple[Terms, Basket]]:
    """The terms and basket without each constraint that applies, and without all of them."""
    single_units = basket._replace(moq=np.ones_like(basket.moq), lot_size=np.ones_like(basket.moq))
    no_containers = terms._replace(container_volume=math.inf, container_weight=math.inf, max_containers=math.inf)
    lifted = {}
    for minimum, none in _NO_MINIMUMS.items():
        if getattr(terms, minimum):
            lifted[minimum] = terms._replace(**{minimum: none}), basket
    if has_containers(terms):
        lifted["containers"] = no_containers, basket
    # An order must still cover the time to the next review.
    interval = min(terms.min_reorder_interval_days, terms.review_period_days)
    if interval < terms.min_reorder_interval_days:
        lifted["min_reorder_interval"] = terms._replace(min_reorder_interval_days=interval), basket
    if max(basket.moq.max(), basket.lot_size.max()) > 1:
        lifted["moq_and_lot_size"] = terms, single_units
    if has_buying_costs(terms, basket):
        lifted["breaks_and_freight"] = without_buying_costs(terms, basket)
    if len(lifted) > 1:
        free = no_containers._replace(**_NO_MINIMUMS, min_reorder_interval_days=interval)
        lifted["all"] = without_buying_costs(free, single_units)
    return lifted


def constraint_costs(solver: Advisor[Any], chosen: Advice) -> pd.DataFrame:
    supplier, runs = solver.fresh.supplier, solver.comparison_runs(chosen)
    lifted = _lifted(supplier.terms, supplier.basket)
    others = [solver.fresh.with_ordering(terms, basket, runs) for terms, basket in lifted.values()]
    points = zip(lifted, solver.under_other_terms(chosen, others) if others else (), strict=True)
    rows = [(name, value, service, chosen.estimate.inventory_value - value) for name, (service, value) in points]
    return pd.DataFrame(rows, columns=COLUMNS).assign(supplier_id=supplier.supplier_id)
