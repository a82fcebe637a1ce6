"""Why each product's days change or stay, in one sentence with its numbers."""

import math

import numpy as np

from jrp_dagster.model.compiled import EPS
from jrp_dagster.model.forecast.profile import Pattern, patterns
from jrp_dagster.model.ordering.current import has_rule, is_in_units
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.words import counted, number, percent, units_of
from jrp_dagster.search.bounds import outlasts_horizon
from jrp_dagster.search.solve import Outcome, Solver


class Reasons:
    def __init__(self, solver: Solver, chosen: Outcome) -> None:
        simulator = solver.fresh
        self._supplier, self._chosen = simulator.supplier, chosen
        self._bounds, self._stocked = solver.problem.bounds, simulator.source.expected.stocked
        self._patterns = patterns(simulator.supplier, simulator.source.expected)
        self._ruled, self._in_units = has_rule(self._supplier), is_in_units(self._supplier)
        self._has_now = solver.current is not None
        self._outlasts = outlasts_horizon(simulator)
        self._days = np.array([solver.problem.start, chosen.safety_days])
        self._service = np.array([solver.baseline.product_service, chosen.estimate.product_service])
        self._value = np.array([solver.baseline.product_value, chosen.estimate.product_value])

    def of(self, product: int) -> str:
        before, after = self._days[:, product]
        if self._in_units[product] or not (self._has_now and self._ruled[product]):
            reason = f"Set {counted(self._in_days(after), 'day')}{self._in_place_of(product)}: {self._why_set(product)}"
        elif abs(after - before) <= EPS:
            reason = f"Keep {counted(self._in_days(before), 'day')}: {self._why_kept(product)}"
        else:
            verb = "Raise" if after > before else "Cut"
            days = f"from {number(self._in_days(before))} to {counted(self._in_days(after), 'day')}"
            reason = f"{verb} {days}: {self._effect(product)}{self._limit(product)}"
        if self._chosen.below_own_minimum[product]:
            reason += f"; it stays below its own minimum of {percent(self._supplier.min_service_level[product])}"
        return reason + "."

    def _in_place_of(self, product: int) -> str:
        names = ("a reorder point", "a maximum", "a safety stock")
        given = zip(names, (units[product] for units in self._supplier.unit_rule), strict=True)
        rule = " and ".join(
            f"{name} of {units_of(self._supplier, product, units)}" for name, units in given if not math.isnan(units)
        )
        return f" in place of {rule}" if rule else ""

    def _why_set(self, product: int) -> str:
        if not self._stocked[product]:
            return why_not_stocked(self._supplier, product)
        if self._has_now and self._ruled[product]:
            return self._effect(product) + self._limit(product)
        if math.isnan(service := self._service[1, product]):
            return "no sale was simulated"
        return f"{percent(service)} service with {number(self._value[1, product])} of stock{self._limit(product)}"

    def _in_days(self, model_days: float) -> float:
        return model_days * self._supplier.history.period_days

    def _sales(self, product: int) -> str:
        history = self._supplier.history
        if not history.selling_days[product]:
            return "a forecast and no sales"
        days = counted(self._in_days(len(history.demand) - history.first_sale[product]), "day")
        return f"{counted(history.selling_days[product], 'sale')} in {days}"

    def _effect(self, product: int) -> str:
        added = self._value[1, product] - self._value[0, product]
        stock = f"{'adds' if added > 0 else 'frees'} {number(abs(added))} of stock"
        if np.isnan(self._service[:, product]).any():
            return f"{stock}; no sale was simulated"
        before, after = (percent(share) for share in self._service[:, product])
        if before == after:
            return f"{stock}, and its service stays at {after}"
        against_the_days = np.diff(self._service[:, product]) * np.diff(self._days[:, product]) < 0
        cause = ", as the other products' orders move" if against_the_days.all() and not self._in_units[product] else ""
        return f"{stock}, and its service goes from {before} to {after}{cause}"

    def _limit(self, product: int) -> str:
        before, after = self._days[:, product]
        if self._patterns[product] == Pattern.THIN:
            return f"; with only {self._sales(product)}, this is a rough guess"
        minimum = self._supplier.min_service_level[product]
        if not self._ruled[product]:
            before = 0.0
        if after > before and self._service[0, product] < minimum <= self._service[1, product]:
            return f"; its own minimum is {percent(minimum)}"
        if after >= self._bounds.highest[product] - 0.01:
            return "; this is the most allowed (max_safety_factor)"
        if after < before and after <= self._bounds.lowest[product] + 0.01:
            return "; this is the least allowed (min_safety_factor)"
        if after > before and self._patterns[product] == Pattern.SPORADIC:
            return "; it sells rarely, so one sale is many days of mean sales"
        return ""

    def _why_kept(self, product: int) -> str:
        history, service = self._supplier.history, self._service[1, product]
        if not self._stocked[product]:
            return why_not_stocked(self._supplier, product)
        if self._bounds.unproven[product] and self._patterns[product] == Pattern.THIN:
            return f"too little history to advise on ({self._sales(product)})"
        if self._bounds.unproven[product] and self._outlasts[product]:
            horizon = counted(self._supplier.horizon_days * history.period_days, "day")
            return f"one smallest order lasts longer than the horizon of {horizon}, so a cut cannot be judged"
        if math.isnan(service):
            return "no sale was simulated"
        if not self._chosen.optimises:
            return f"the {self._chosen.search} search left it, with its service at {percent(service)}"
        return f"at {percent(service)} service, a change here buys less for the money than elsewhere"


def why_not_stocked(supplier: Supplier, product: int, is_kept: bool = False) -> str:
    history = supplier.history
    if not supplier.basket.orderable[product]:
        return "it is marked as discontinued or replaced, so it is never ordered"
    if not history.selling_days[product]:
        outside = " outside its stock-out days" if np.isnan(history.demand[:, product]).any() else ""
        return f"it has no sales{outside} and no forecast, so it is not ordered"
    silence = counted((len(history.demand) - 1 - history.last_sale[product]) * history.period_days, "day")
    stock = "keeps a small stock in case it sells again" if is_kept else "is not ordered"
    return f"unsold for {silence}, it counts as discontinued and {stock}; if it will sell again, give a forecast"
