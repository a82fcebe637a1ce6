"""Safety stock that does not balloon when a sporadic product's rate rises.

Covering one sale of such a product takes hundreds of safety days. They multiply a rate that jumps after each sale,
though the next sale is no larger for it.
"""

from typing import NamedTuple

import numpy as np

from jrp_dagster.model.compiled import Floats, inlined
from jrp_dagster.model.forecast.profile import SPORADIC_DAYS
from jrp_dagster.model.ordering.context import OrderingContext


class Damping(NamedTuple):
    """How each product's safety stock is damped."""

    planned_rate: Floats
    safety_shape: Floats  # times the rate: the safety stock to damp; zero for any other product


def damping_of(context: OrderingContext, safety_shape: Floats, planned_units: Floats | None) -> Damping:
    """Decide whose safety stock is damped.

    `safety_shape` is the shape summed over the safety days, per review and product.
    """
    supplier, rate = context.supplier, context.expected.rate
    history = supplier.history
    days_on_sale = len(history.demand) - history.first_sale
    damped = (history.selling_days * history.days(SPORADIC_DAYS) < days_on_sale) & (rate > 0) & ~supplier.has_forecast
    if planned_units is not None:
        rate = np.divide(
            planned_units, safety_shape[0], out=rate.copy(), where=(planned_units > 0) & (safety_shape[0] > 0)
        )
    return Damping(rate, safety_shape.min(axis=0) * damped * supplier.terms.damps_safety_stock)


@inlined
def safety_stock_withheld(damping: Damping, product: int, rate: float) -> float:
    """Above the planned rate, safety stock grows as the spread of compound Poisson demand: with the rate's root."""
    followed = np.sqrt(rate * damping.planned_rate[product])
    return float(max(rate - followed, 0.0) * damping.safety_shape[product])
