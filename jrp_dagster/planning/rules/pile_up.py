"""The warning that the days rule piles up stock: one due line sets off a full order, and some line is always due."""

import pandas as pd

from jrp_dagster.model.ordering.loads import MINIMUMS
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.words import number
from jrp_dagster.search.advisor import Advice

MOSTLY = 0.5  # of the value ordered must have been brought forward
NOTABLE_SHARE = 0.25  # of the stock must be due to the supplier's terms


def pile_up_warnings(supplier: Supplier, chosen: Advice, constraint_costs: pd.DataFrame) -> list[str]:
    """Warn if filling orders costs more than a whole order of stock. Large orders alone explain about half of one."""
    estimate, runs = chosen.estimate, chosen.estimate.per_run
    ordered, brought_forward = runs.ordered_value.sum(), runs.brought_forward_value.sum()
    if brought_forward <= MOSTLY * ordered:
        return []
    costs = constraint_costs.set_index("supplier_constraint")["stock_cost"]
    filling = costs.filter(["containers", *(least.term for least in MINIMUMS)])
    cost = filling.max() if len(filling) == 1 else costs["all"]
    one_order = max(ordered / runs.orders.sum(), supplier.terms.min_order_value)
    if cost <= max(one_order, NOTABLE_SHARE * estimate.inventory_value):
        return []
    return [
        f"Stock piles up: {brought_forward / ordered:.0%} of what is ordered is brought forward to fill orders that "
        f"a few due lines set off. The supplier's terms account for {number(cost)} of the "
        f"{number(estimate.inventory_value)} in stock. "
        'Set method = "dynamic", which waits until an order is worth placing.'
    ]
