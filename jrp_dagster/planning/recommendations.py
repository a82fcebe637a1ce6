"""The rows of `recommendations`: each product's days and units under the advice, and why."""

from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.shape import window_sums
from jrp_dagster.model.ordering.current import has_rule
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.dynamic_levels import level_reasons, reorder_points
from jrp_dagster.planning.reasons import Reasons
from jrp_dagster.search.advisor import Advisor
from jrp_dagster.search.bounds import starting_days
from jrp_dagster.search.price import PriceSolver
from jrp_dagster.search.solve import Solver


def under_days(simulator: Simulator, safety_days: Floats, **more: Any) -> pd.DataFrame:
    supplier, expected = simulator.supplier, simulator.source.expected
    terms, period = supplier.terms, supplier.history.period_days
    review, rate = np.array([terms.first_review_day]), expected.rate * supplier.basket.orderable
    columns = {
        "supplier_id": supplier.supplier_id,
        "product_id": supplier.product_ids,
        "current_safety_days": np.where(has_rule(supplier), starting_days(simulator) * period, np.nan).round(9),
        "recommended_safety_days": (safety_days * period).round(9),
        "safety_stock_units": rate
        * window_sums(expected.shape, review[:, None] + supplier.basket.lead_time_days + 1, safety_days)[0],
        "reorder_point_units": rate
        * window_sums(expected.shape, review, supplier.basket.lead_time_days + 1 + safety_days)[0],
    }
    return pd.DataFrame({**columns, **more})


def recommendations(solver: Advisor[Any], chosen: Any, **figures: Any) -> pd.DataFrame:
    simulator, products = solver.fresh, range(len(solver.fresh.supplier.product_ids))
    if isinstance(solver, Solver):
        return under_days(
            simulator, chosen.safety_days, **figures, reason=list(map(Reasons(solver, chosen).of, products))
        )
    if not isinstance(solver, PriceSolver):
        raise TypeError(f"there are no recommendations for the advice of {type(solver).__name__}")
    levels = reorder_points(simulator, chosen.policy)
    rows = under_days(simulator, levels["safety_days"].to_numpy() / simulator.supplier.history.period_days, **figures)
    return rows.assign(
        safety_stock_units=levels["safety_stock_units"],
        reorder_point_units=levels["reorder_point_units"],
        reason=level_reasons(solver, chosen, levels),
        shortage_price=chosen.policy.prices,
        shortage_price_per="unit" if chosen.policy.by_units else "demand day",
    )
