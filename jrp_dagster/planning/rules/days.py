"""The days rule in planning: it saves safety days, and explains a line by its reorder point."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Flags
from jrp_dagster.model.ordering.current import baseline_policy, has_rule
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.advice.reasons import Reasons
from jrp_dagster.planning.as_is import per_product, with_days
from jrp_dagster.planning.orders.prices import near_break, saving_on
from jrp_dagster.planning.orders.reasons import change_of, position_of, purpose_of, remarks_on
from jrp_dagster.planning.rules.columns import under_days
from jrp_dagster.planning.rules.pile_up import pile_up_warnings
from jrp_dagster.planning.rules.rule import PlanningRule, StandingPlan
from jrp_dagster.planning.words import units_of
from jrp_dagster.search.advisor import Advice
from jrp_dagster.search.solve import Outcome, Solver


def _by_reorder_point(supplier: Supplier, order: NextOrder, point: float, product: int, purpose: str) -> str:
    position, level = position_of(supplier, order, product), units_of(supplier, product, point)
    if not order.needed[product]:
        return f"Brought forward {purpose}: {position}, reorder point {level}."
    return f"Due: {position} is at or below the reorder point of {level}{change_of(supplier, order, product, purpose)}."


def with_median_days(supplier: Supplier, policy: DaysPolicy, planned: Flags) -> Supplier:
    """Give the policy's median days to each product that it was not planned for and that has no rule today."""
    keeps_own = planned | has_rule(supplier)
    return replace(supplier, safety_days=np.where(keeps_own, supplier.safety_days, np.median(policy.safety_days)))


class ByDays(PlanningRule):
    policy_class = DaysPolicy
    most_stock = "the most safety days allowed (max_safety_factor)"

    def save(self, solver: Solver, chosen: Outcome, **figures: Any) -> pd.DataFrame:
        reasons = map(Reasons(solver, chosen).of, range(len(chosen.safety_days)))
        return under_days(solver.fresh, chosen.safety_days, **figures, reason=list(reasons))

    def restore(self, simulator: Simulator, standing: StandingPlan) -> DaysPolicy:
        """A product without standing days keeps its current rule."""
        policy = baseline_policy(with_days(simulator.supplier, standing.days))
        return replace(policy, planned_safety_stock=per_product(simulator.supplier, standing.units))

    def with_new_products(self, policy: DaysPolicy, simulator: Simulator, planned: Flags) -> DaysPolicy:
        supplier = with_median_days(simulator.supplier, policy, planned)
        product_ids, days = compress(supplier.product_ids, planned), policy.safety_days * supplier.history.period_days
        return baseline_policy(with_days(supplier, dict(zip(product_ids, days, strict=True))))

    def mismatches(self, standing: StandingPlan, restored: bool) -> list[str]:
        warning = (
            "The plan was made by the dynamic method, but these settings order by safety days, so its promise does not "
            'hold. Put method = "dynamic" in jrp.toml, or plan again.'
        )
        return [warning] if standing.prices.prices else []

    def line_reasons(self, supplier: Supplier, order: NextOrder, products: list[int]) -> list[str]:
        points, purpose = order.rule.reorder_points(order.review), purpose_of(supplier, order)
        return [
            _by_reorder_point(supplier, order, points[at], at, purpose)
            + remarks_on(supplier, order, at)
            + saving_on(supplier, order, at)
            + near_break(supplier, order, at)
            for at in products
        ]

    def warnings(self, supplier: Supplier, chosen: Advice, constraint_costs: pd.DataFrame) -> list[str]:
        return pile_up_warnings(supplier, chosen, constraint_costs)
