"""The dynamic rule's reorder points as of today, in units and in days, and why each is what it is."""

import math

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Floats
from jrp_dagster.model.forecast.profile import Pattern, patterns
from jrp_dagster.model.forecast.shape import Shape, days_to_sell, window_sums
from jrp_dagster.model.ordering.current import has_rule
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.advice.reasons import why_not_stocked
from jrp_dagster.planning.words import counted, number, percent, units_of
from jrp_dagster.search.price import PricedAdvice, PriceSolver
from jrp_dagster.settings.plan import MAX_DAYS


def reorder_points(simulator: Simulator, policy: DynamicPolicy) -> pd.DataFrame:
    """Work out each product's reorder point and order-up-to level at the first review.

    Safety stock is what the point holds beyond expected sales over the lead time and a day.
    """
    supplier, expected, period = simulator.supplier, simulator.source.expected, simulator.supplier.history.period_days
    basket, review = supplier.basket, np.array([supplier.terms.first_review_day])
    point, up_to, least_line = policy.levels(simulator.context, 0)
    stocked, rate, shape = (point >= 0) & basket.orderable, expected.rate, expected.shape
    if places := supplier.places:  # a branch waits only for a transfer, and a hub's point is for its whole network
        lead_time = np.where(places.is_branch, places.transfer_days, basket.lead_time_days)
        basket = basket._replace(moq=np.where(places.is_branch, places.pack, basket.moq), lead_time_days=lead_time)
        shape = Shape._make(np.where(places.is_branch, part, places.echelons.mean(part, rate)) for part in shape)
        rate = np.where(places.is_branch, rate, places.echelons.total(rate))
    point = np.where(stocked, np.minimum(point, np.maximum(basket.max_stock - basket.moq, 0)), 0.0)
    up_to = np.where(stocked, np.minimum(np.maximum(np.rint(up_to), point + least_line), basket.max_stock), 0.0)
    safety = np.maximum(point - rate * window_sums(shape, review, basket.lead_time_days + 1)[0], 0)
    of_shape = np.divide(safety, rate, out=np.zeros(len(safety)), where=safety > 0)
    days = days_to_sell(shape, review + basket.lead_time_days + 1, of_shape) * period
    columns = {
        "supplier_id": supplier.supplier_id,
        "product_id": supplier.product_ids,
        "reorder_point_units": point,
        "order_up_to_units": up_to,
        "safety_stock_units": safety,
        "safety_days": np.minimum(days, MAX_DAYS).round(1),
    }
    return pd.DataFrame(columns)


def _outcome(solver: PriceSolver, chosen: PricedAdvice) -> list[str]:
    after, before, ruled = chosen.estimate, solver.current, has_rule(solver.fresh.supplier)

    def in_words(service: Floats, value: Floats) -> list[str]:
        pairs = zip(service, value, strict=True)
        return [
            f"{percent(share)} service with {number(money)} of stock" if share >= 0 else "" for share, money in pairs
        ]

    new = in_words(after.product_service, after.product_value)
    old = in_words(before.product_service, before.product_value) if before else [""] * len(new)
    return [
        (own or "no sale was simulated")
        + (f", against {today} under today's rule" if own and today and has_one else "")
        for own, today, has_one in zip(new, old, ruled, strict=True)
    ]


def level_reasons(solver: PriceSolver, chosen: PricedAdvice, levels: pd.DataFrame) -> list[str]:
    supplier, expected = solver.fresh.supplier, solver.fresh.source.expected
    thin, outcomes = patterns(supplier, expected) == Pattern.THIN, _outcome(solver, chosen)
    raised = chosen.policy.prices > solver.policy_at(chosen.price, floors=False).prices
    point, up_to, days = (
        levels[name].to_numpy() for name in ("reorder_point_units", "order_up_to_units", "safety_days")
    )

    is_hub = supplier.places.echelons.total(supplier.places.is_branch) > 0 if supplier.places else np.zeros(len(point))

    def reason(at: int) -> str:
        if is_hub[at] and up_to[at]:
            own = f" Its own customers get {outcomes[at]}." if expected.stocked[at] else ""
            level = f"the hub and its branches together have {units_of(supplier, at, point[at])}"
            return f"Reorder when {level} as of today, which moves with the forecast.{own}"
        if not expected.stocked[at]:
            start = f"Reorder at {units_of(supplier, at, point[at])} as of today" if up_to[at] else "No reorder point"
            return f"{start}: {why_not_stocked(supplier, at, is_kept=bool(up_to[at]))}."
        level = "Not worth stocking as of today"
        if up_to[at]:
            level = f"Reorder at {units_of(supplier, at, point[at])} ({counted(days[at], 'safety day')}) as of today"
        if up_to[at] and supplier.places and supplier.places.is_branch[at]:
            level = f"Gets a transfer at {units_of(supplier, at, point[at])} if its hub has plenty, as of today"
        parts, minimum = [f"{level}, which moves with the forecast: {outcomes[at]}"], supplier.min_service_level[at]
        if chosen.below_own_minimum[at]:
            parts.append(f"it stays below its own minimum of {percent(minimum)}")
        elif raised[at]:
            floor = "max_service_gap" if math.isnan(minimum) else f"its own minimum of {percent(minimum)}"
            if supplier.places and supplier.places.min_service_level[at] > 0:
                floor = f"its location's minimum of {percent(supplier.places.min_service_level[at])}, or to {floor}"
            parts.append(f"it is raised to keep to {floor}")
        if thin[at]:
            parts.append("with so little history, this is a rough guess")
        return "; ".join(parts) + "."

    return list(map(reason, range(len(point))))
