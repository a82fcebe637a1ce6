"""The products launched after the cut, replayed beside all others from a first stock that every rule gets."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Flags
from jrp_dagster.model.ordering.current import baseline_policy, has_rule
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.dynamic.policy import DynamicPolicy
from jrp_dagster.model.ordering.network.drp import DrpPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.review import round_up
from jrp_dagster.model.ordering.textbook import TextbookPolicy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import History, Stock, Supplier
from jrp_dagster.planning.as_is import with_days
from jrp_dagster.planning.backtest.replay import RealDays
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.rules import rule_of
from jrp_dagster.planning.rules.rule import StandingPlan, StandingPrices
from jrp_dagster.settings.plan import PlanSettings


def has_sold(supplier: Supplier) -> Flags:
    """Per product, whether it has sold at any location."""
    sold = supplier.whole.history.selling_days > 0
    return sold[supplier.places.line] if supplier.places else sold


def _first_stock(real: RealDays, launched: Flags) -> Stock:
    """The real demand from the first sale until a first order could come, in whole lots, is there for that sale."""
    supplier, product = real.simulator.supplier, np.flatnonzero(launched)
    terms, basket, eve = supplier.terms, supplier.basket, (real.demand > 0).argmax(axis=0)
    until = eve + terms.order_cycle_days + basket.lead_time_days
    quantity, (least, step) = (
        np.zeros(len(launched)),
        (supplier.places.pack,) * 2 if supplier.places else (basket.moq, basket.lot_size),
    )
    for at in product:
        quantity[at] = round_up(real.demand[eve[at] : until[at], at].sum(), least[at], step[at])
    later = product[eve[product] > 0]
    return Stock(quantity * (eve == 0), later, eve[later], quantity[later])


def _with_opening(first: Stock, opening: Stock, on_sale: Flags) -> Stock:
    places, on_hand = np.flatnonzero(on_sale), first.on_hand.copy()
    on_hand[places] = opening.on_hand
    return Stock(
        on_hand,
        np.append(first.open_product, places[opening.open_product]),
        np.append(first.open_day, opening.open_day),
        np.append(first.open_quantity, opening.open_quantity),
        opening.last_order_day,
    )


def _for_all(name: str, policy: Policy, real: RealDays, on_sale: Flags) -> Policy | None:
    """The policy as a weekly pass applies it to new products; None for a kind that is not known here.

    Without a rule of today's, they get its median days.
    """
    supplier = real.simulator.supplier
    planned = np.array(supplier.product_ids, object)[on_sale]
    if isinstance(policy, TextbookPolicy | DrpPolicy):
        return replace(policy, moments=real.moments.after(np.empty((0, len(on_sale)))))
    if isinstance(policy, DynamicPolicy):
        prices = StandingPrices(dict(zip(planned, policy.prices, strict=True)), policy.by_units)
        return rule_of(policy).restore(real.simulator, StandingPlan({}, {}, prices)) or policy
    if not isinstance(policy, DaysPolicy):
        return None
    usual = np.full(len(on_sale), np.median(policy.safety_days))
    if name == "uniform_days":
        return DaysPolicy(usual)
    supplier = replace(supplier, safety_days=np.where(on_sale | has_rule(supplier), supplier.safety_days, usual))
    days = dict(zip(planned, policy.safety_days * supplier.history.period_days, strict=True))
    return baseline_policy(supplier if name == "current" else with_days(supplier, days))


def launch_rows(
    supplier: Supplier, settings: PlanSettings, cleaned: CleanHistory, started: Mapping[str, tuple[Policy, Stock]]
) -> pd.DataFrame:
    """The rows of `backtest_launches`; none without a launch.

    `supplier` is at the cut and has all products. `started` has each policy with its opening stock, both of only
    the products that had sold by then.
    """
    on_sale, later = has_sold(supplier), History(cleaned.history.demand[len(supplier.history.demand) :])
    launched = ~on_sale & (later.selling_days > 0)
    if not launched.any():
        return pd.DataFrame()
    line = supplier.places.line if supplier.places else np.arange(len(launched))
    first_day = np.full(len(launched), np.nan)
    np.fmin.at(first_day, line[launched], later.first_sale[launched] + 1.0)
    supplier = replace(supplier, launch_day=first_day[line])
    real, rows = RealDays(Simulator(supplier, settings), cleaned), []
    first = _first_stock(real, launched)
    for name, (policy, opening) in started.items():
        if (for_all := _for_all(name, policy, real, on_sale)) is None:
            continue
        replayed = real.with_returns_known(for_all, _with_opening(first, opening, on_sale))
        outcome = replayed.of(np.isfinite(supplier.launch_day))
        rows.append(
            {
                "policy": name,
                "products": np.isfinite(first_day).sum(),
                "purchases": np.count_nonzero(outcome.demand),
                "realised_service_level": outcome.service(settings.service_measure),
                "realised_fill_rate": outcome.service("fill_rate"),
                "realised_inventory_value": outcome.inventory_value,
                **outcome.closing_figures,
            }
        )
    return pd.DataFrame(rows)
