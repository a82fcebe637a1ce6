"""The products launched after the cut, replayed beside all others from a first stock that every rule gets."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.model.compiled import Flags
from jrp_dagster.model.ordering.current import baseline_policy
from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.review import round_up
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import History, Stock, Supplier
from jrp_dagster.planning.backtest.replay import RealDays
from jrp_dagster.planning.inputs.cleaned import CleanHistory
from jrp_dagster.planning.rules import RULES
from jrp_dagster.planning.rules.days import with_median_days
from jrp_dagster.settings.plan import PlanSettings

# What builds a policy for all products, and its opening stock of those that had sold by the cut.
Start = tuple[Callable[[RealDays], Policy | None], Stock]


def has_sold(supplier: Supplier) -> Flags:
    """Mark the cells whose product has sold at any location."""
    sold = supplier.whole.history.selling_days > 0
    return sold[supplier.places.line] if supplier.places else sold


def _first_stock(real: RealDays, launched: Flags) -> Stock:
    """Give each launch, in time for its first sale, its real demand until a first order could come, in whole lots."""
    supplier, product = real.simulator.supplier, np.flatnonzero(launched)
    terms, basket, eve = supplier.terms, supplier.basket, (real.demand > 0).argmax(axis=0)
    until = eve + terms.order_cycle_days + basket.lead_time_days
    least, step = (supplier.places.pack,) * 2 if supplier.places else (basket.moq, basket.lot_size)
    quantity = np.zeros(len(launched))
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


def advice_for_all(policy: Policy, real: RealDays) -> Policy | None:
    simulator = real.simulator
    return RULES[simulator.settings.ordering].with_new_products(policy, simulator, has_sold(simulator.supplier))


def todays_rule_for_all(policy: DaysPolicy, real: RealDays) -> Policy:
    supplier = real.simulator.supplier
    return baseline_policy(with_median_days(supplier, policy, has_sold(supplier)))


def launch_rows(
    supplier: Supplier, settings: PlanSettings, cleaned: CleanHistory, starts: Mapping[str, Start]
) -> pd.DataFrame:
    """Build the rows of `backtest_launches`, if there is a launch. `supplier` is at the cut, with all its products."""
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
    for name, (for_all, opening) in starts.items():
        if (policy := for_all(real)) is None:
            continue
        replayed = real.with_returns_known(policy, _with_opening(first, opening, on_sale))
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
