"""The dynamic rule in planning: it saves prices of a shortage, and explains a line by the chance of running out."""

import math
from itertools import compress
from typing import Any, cast

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy, DynamicRule
from jrp_dagster.model.ordering.loads import load_of
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.ordering.pricing import freight_on, price_of
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.as_is import per_product
from jrp_dagster.planning.orders.prices import saving_on
from jrp_dagster.planning.orders.reasons import change_of, position_of, purpose_of, remarks_on
from jrp_dagster.planning.results import Frames
from jrp_dagster.planning.rules.columns import under_days
from jrp_dagster.planning.rules.dynamic_levels import level_reasons, reorder_points
from jrp_dagster.planning.rules.rule import PlanningRule, StandingPlan, StandingPrices
from jrp_dagster.planning.words import chance, counted, listed, number, units_of
from jrp_dagster.search.objectives import objective_of
from jrp_dagster.search.price import PricedAdvice, PriceSolver


def _by_risk(supplier: Supplier, order: NextOrder, rule: DynamicRule, product: int, purpose: str) -> str:
    without, with_it = (chance(rule.chance_of_running_out(product, units)) for units in (0, order.quantity[product]))
    risk = f"the chance of running out between this delivery and the next is {without} without it and {with_it} with it"
    position = position_of(supplier, order, product)
    if not order.needed[product]:
        return f"Brought forward {purpose}, where that costs least: {risk}. It has {position}."
    return f"Due: {risk}{change_of(supplier, order, product, purpose)}. It has {position}."


def _below_point(supplier: Supplier, order: NextOrder, point: float, product: int) -> str:
    """Explain a due line that nothing has cut and that still ends below the reorder point, as lost sales allow."""
    review, quantity = order.review, order.quantity[product]
    uncut = 0 < order.needed[product] <= quantity <= review.line_cap[product] - supplier.basket.lot_size[product]
    if not uncut or review.inventory_position[product] + order.late_supply[product] + quantity >= point:
        return ""
    level = units_of(supplier, product, point)
    return f" It stays below its reorder point of {level}, as sales missed before it arrives need no stock."


def _purpose(supplier: Supplier, order: NextOrder, rule: DynamicRule) -> str:
    """Say why the order as a whole is larger than its due lines."""
    terms, aims = supplier.terms, []
    if terms.freight_cost:
        value = load_of(supplier.basket, order.quantity).value
        is_free = not freight_on(terms, value)
        aims.append(f"reach free freight from {number(terms.free_freight_from)}" if is_free else "spread the freight")
    return purpose_of(supplier, order, *aims, *(["spread the cost of an order"] if rule.prices.order else []))


def _own_purpose(supplier: Supplier, order: NextOrder, rule: DynamicRule, product: int) -> str:
    """Say why this line is larger than its need, or nothing if that is only for the order as a whole."""
    basket, needed, quantity = supplier.basket, order.needed[product], order.quantity[product]
    if rule.buying is None:
        return ""
    is_cheaper = price_of(basket, product, quantity) < price_of(basket, product, needed)
    if is_cheaper and quantity in basket.break_units[product]:
        return "to reach a price break"
    if basket.line_cost[product] and quantity <= rule.buying.lots.own[product]:
        return "to spread the cost of a line"
    return ""


def _holding(supplier: Supplier, order: NextOrder, rule: DynamicRule, product: int) -> str:
    """Say what it costs to hold the units that are bought early to reach a price break."""
    needed, quantity = order.needed[product], order.quantity[product]
    price = price_of(supplier.basket, product, quantity)
    if rule.buying is None or price >= price_of(supplier.basket, product, needed):
        return ""
    years = (quantity - needed) / rule.buying.lots.pace[product] / rule.windows.year / 2
    cost = supplier.terms.holding_cost_rate * price * (quantity - needed) * years
    return f" Holding what is bought early costs about {number(cost)}."


class ByPrices(PlanningRule):
    policy_class = DynamicPolicy
    most_stock = "the most stock that any price of a shortage buys"
    is_slow = True

    def save(self, solver: PriceSolver, chosen: PricedAdvice, **figures: Any) -> pd.DataFrame:
        levels = reorder_points(solver.fresh, chosen.policy)
        days = levels["safety_days"].to_numpy() / solver.fresh.supplier.history.period_days
        return under_days(solver.fresh, days, **figures).assign(
            safety_stock_units=levels["safety_stock_units"],
            reorder_point_units=levels["reorder_point_units"],
            reason=level_reasons(solver, chosen, levels),
            shortage_price=chosen.policy.prices,
            shortage_price_per="unit" if chosen.policy.by_units else "demand day",
        )

    def restore(self, simulator: Simulator, standing: StandingPlan) -> DynamicPolicy | None:
        prices, by_units = standing.prices
        lowest = min(prices.values(), default=math.nan)
        return objective_of(simulator).restored(per_product(simulator.supplier, prices), by_units, lowest)

    def with_new_products(self, policy: DynamicPolicy, simulator: Simulator, planned: Flags) -> DynamicPolicy | None:
        prices = dict(zip(compress(simulator.supplier.product_ids, planned), policy.prices, strict=True))
        return self.restore(simulator, StandingPlan({}, {}, StandingPrices(prices, policy.by_units)))

    def mismatches(self, standing: StandingPlan, restored: bool) -> list[str]:
        warning = "The plan sets no price of a shortage, so orders still follow its safety days. Plan again to change."
        return [warning] if standing.days and not restored else []

    def line_reasons(self, supplier: Supplier, order: NextOrder, products: list[int]) -> list[str]:
        rule = cast(DynamicRule, order.rule)
        points, purpose = order.reorder_points, _purpose(supplier, order, rule)

        def reason(at: int) -> str:
            why = _by_risk(supplier, order, rule, at, _own_purpose(supplier, order, rule, at) or purpose)
            below = "" if supplier.terms.backorders else _below_point(supplier, order, points[at], at)
            saving = saving_on(supplier, order, at) + _holding(supplier, order, rule, at)
            return why + remarks_on(supplier, order, at) + below + saving

        return list(map(reason, products))

    def waiting_reason(self, supplier: Supplier, order: NextOrder) -> str:
        if not order.needed.any():
            return "Nothing is worth ordering yet: more stock would cost more than the shortages that it prevents."
        rule = cast(DynamicRule, order.rule)
        risks = {at: rule.chance_of_running_out(at, 0) for at in np.flatnonzero(order.needed).tolist()}
        riskiest = sorted(risks, key=lambda at: -risks[at])
        wanted = f"{counted(len(risks), 'line')} worth {number(load_of(supplier.basket, order.needed).value)}"
        named = listed([f"{supplier.product_ids[at]} ({chance(risks[at])})" for at in riskiest])
        return (
            f"Only {wanted} would be due. Buying early {_purpose(supplier, order, rule)} would cost more than the risk "
            f"of waiting. Most likely to run out: {named}."
        )

    def economic_order(self, order: NextOrder) -> Floats | float:
        return cast(DynamicRule, order.rule).economic_order

    def level_frames(self, simulator: Simulator, policy: DynamicPolicy) -> Frames:
        return {"reorder_points": reorder_points(simulator, policy).drop(columns="safety_stock_units")}
