"""A supplier's outcome in words: what changes, or why the target is out of reach."""

from typing import Any

import numpy as np

from jrp_dagster.model.forecast.profile import Pattern, patterns
from jrp_dagster.model.ordering.current import has_rule, is_in_units, is_selling
from jrp_dagster.model.ordering.loads import has_containers
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.pricing import has_breaks, has_buying_costs
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.supplier import Basket, Terms
from jrp_dagster.planning.advice.promise import horizons_a_year
from jrp_dagster.planning.demand.forecast import SEASONS_UNKNOWN, seasons_unknown
from jrp_dagster.planning.rules import rule_of
from jrp_dagster.planning.words import counted, listed, number, percent
from jrp_dagster.search.advisor import Advice, Advisor

MOST = 0.5  # a cause that has more than this share is the main one
NAMED_PRODUCTS, NAMED_SHARE = 3, 0.1  # the worst are named, if they lose this share of what the very worst does
NOTABLE_SERVICE = 0.001
NOTABLE_GROWTH = 2  # times the current stock
NOTABLE_BELOW_MINIMUM = 0.05  # of the simulated orders


def _share_of_loss(solver: Advisor[Any], chosen: Advice, *kinds: Pattern) -> float:
    loss = chosen.estimate.product_loss
    of_kind = np.isin(patterns(solver.fresh.supplier, solver.fresh.source.expected), kinds)
    return float(loss[of_kind].sum() / loss.sum())


def _cause(solver: Advisor[Any], chosen: Advice, early_loss: float) -> str:
    supplier, settings, loss = solver.fresh.supplier, solver.fresh.settings, chosen.estimate.product_loss
    terms, basket, most_of_loss = supplier.terms, supplier.basket, MOST * (1 - chosen.estimate.service_level)
    worst = [at for at in np.argsort(-loss, kind="stable")[:NAMED_PRODUCTS] if loss[at] > NAMED_SHARE * loss.max()]
    where = f"most of all for {listed([supplier.product_ids[at] for at in worst])}"

    def is_mended_by(terms: Terms, basket: Basket, policy: Policy) -> bool:
        runs = solver.comparison_runs(chosen)
        return 1 - solver.fresh.with_ordering(terms, basket, runs).estimate(policy, runs).service_level < most_of_loss

    if loss[solver.fresh.source.expected.daily_units == 0].sum() > MOST * loss.sum():
        return f"A forecast of zero keeps products that do sell from being ordered, {where}"
    if settings.start == "today" and early_loss > most_of_loss:
        return f"Most stock-outs come before the first order can arrive, {where}: expedite"
    is_capped = has_containers(terms) and np.isfinite(terms.max_containers)
    if is_capped and is_mended_by(terms._replace(max_containers=np.inf), basket, chosen.policy):
        return f"Orders of at most {counted(terms.max_containers, 'container')} cannot keep up with demand"
    if np.isfinite([basket.max_stock, basket.shelf_life_days]).any():
        unlimited = np.full(len(loss), np.inf)
        free = basket._replace(max_stock=unlimited, shelf_life_days=unlimited)
        if is_mended_by(terms, free, solver.most_generous(chosen)):
            return f"max_stock or shelf_life_days allows too little stock, {where}"
    most = rule_of(chosen.policy).most_stock
    if _share_of_loss(solver, chosen, Pattern.THIN, Pattern.SPORADIC, Pattern.DISCONTINUED) > MOST:
        return f"Rare sales are too large for {most}, {where}"
    return f"Demand can outrun {most}, {where}"


def _change(solver: Advisor[Any], chosen: Advice) -> str:
    supplier, current, after = solver.fresh.supplier, solver.current, chosen.estimate.inventory_value
    if current is None:
        return f"with {number(after)} of stock; there is no current rule to compare with"
    before = current.inventory_value
    same_days = np.array_equal(getattr(chosen, "safety_days", ()), supplier.safety_days)
    if same_days and not is_in_units(supplier).any():
        return "with the current safety days"
    if number(abs(after - before)) == "0":
        return "with the same stock"
    share = f" ({abs(after - before) / before:.1%})" if before else ""
    return f"with {number(abs(after - before))}{share} {'more' if after > before else 'less'} stock"


def below_minimum_share(chosen: Advice) -> float:
    runs = chosen.estimate.per_run
    return float(runs.orders_below_minimum.sum() / max(1.0, runs.orders.sum()))


def own_minimum_misses(solver: Advisor[Any], chosen: Advice) -> list[str]:
    supplier = solver.fresh.supplier
    why = "no allowed stock reaches it" if chosen.optimises else "only the marginal search honours it"
    return [
        f"Product {supplier.product_ids[at]} gets {percent(chosen.estimate.product_service[at])} service, "
        f"below its min_service_level of {percent(supplier.min_service_level[at])}: {why}."
        for at in np.flatnonzero(chosen.below_own_minimum)
    ]


def _against_current(solver: Advisor[Any], chosen: Advice) -> list[str]:
    supplier, current, estimate, sentences = solver.fresh.supplier, solver.current, chosen.estimate, []
    if current is None:
        return []
    if current.fill_rate - estimate.fill_rate >= NOTABLE_SERVICE and estimate.service_level > current.service_level:
        fill_rates = f"{percent(current.fill_rate)} to {percent(estimate.fill_rate)}"
        sentences.append(f"The unit fill rate falls from {fill_rates}; service_measure = fill_rate protects it")
    if estimate.inventory_value > NOTABLE_GROWTH * current.inventory_value:
        sentences.append("Stock more than doubles: the frontier shows what less service would need")
    if (current.product_service < supplier.min_service_level).any() and chosen.optimises:
        sentences.append("Some stock is there to meet products' own min_service_level")
    if lacking := int((is_selling(supplier) & ~has_rule(supplier)).sum()):
        sentences.append(
            f"The current figures assume a textbook safety stock for {counted(lacking, 'product')} without a rule"
        )
    return sentences


def _buying(solver: Advisor[Any], chosen: Advice) -> list[str]:
    """What the advice does about price breaks, freight and line costs, against today's rule where there is one."""
    supplier = solver.fresh.supplier
    if not has_buying_costs(supplier.terms, supplier.basket):
        return []

    def in_words(estimate: Estimate) -> str:
        runs, a_year = estimate.per_run, horizons_a_year(supplier)
        parts = (
            (has_breaks(supplier.basket), runs.discounts, "price breaks save"),
            (supplier.terms.freight_cost, runs.freight, "freight costs"),
            (supplier.basket.line_cost.any(), runs.line_costs, "lines cost"),
        )
        return ", ".join(f"{what} {number(round(sums.mean() * a_year))}" for applies, sums, what in parts if applies)

    return [
        f"In a year, {in_words(chosen.estimate)}" + (f"; today, {in_words(solver.current)}" if solver.current else "")
    ]


def summary_message(solver: Advisor[Any], chosen: Advice, early_loss: float) -> str:
    estimate, target = chosen.estimate, percent(solver.fresh.supplier.target_service_level)
    if not (settings := solver.fresh.settings).has_target:
        service = percent(estimate.service_level)
        sentences = [f"The least {settings.objective} comes at {service} service, {_change(solver, chosen)}"]
    elif chosen.meets_target:
        sentences = [f"Meets the target of {target} {_change(solver, chosen)}"]
    else:
        best = f"the best is about {percent(estimate.service_level)}, {_change(solver, chosen)}"
        sentences = [f"The target of {target} is out of reach: {best}", _cause(solver, chosen, early_loss)]
    kinds = patterns(solver.fresh.supplier, solver.fresh.source.expected)
    thin = (kinds == Pattern.THIN) & solver.fresh.source.expected.stocked
    if estimate.per_product.purchases[thin].sum() > MOST * estimate.per_product.purchases.sum():
        sentences.append("There is too little history for firm advice, so take this as a rough guess")
    if seasons_unknown(solver.fresh.supplier):
        sentences.append(SEASONS_UNKNOWN)
    if estimate.service_level - estimate.with_comebacks.service_level >= NOTABLE_SERVICE:
        overall = percent(estimate.with_comebacks.service_level)
        sentences.append(f"Counting discontinued products that sell again, expect {overall}")
    sentences += _buying(solver, chosen) + _against_current(solver, chosen)
    if misses := int(chosen.below_own_minimum.sum()):
        sentences.append(f"A min_service_level is missed for {counted(misses, 'product')}")
    if below_minimum_share(chosen) >= NOTABLE_BELOW_MINIMUM:
        sentences.append(f"{below_minimum_share(chosen):.0%} of orders stay below the supplier's minimum")
    return ". ".join(sentences) + "."
