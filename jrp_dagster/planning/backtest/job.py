"""Plan as of a year ago with only what was known then, replay the real year, and set promise beside outcome."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.current import current_policy, starting_policy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.places import Places
from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.replay import WarmUp
from jrp_dagster.model.simulation.scenarios import settling_days
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import NEVER
from jrp_dagster.planning.as_is import estimate_under
from jrp_dagster.planning.backtest.frontier import Frontiers, Replayed
from jrp_dagster.planning.backtest.launches import Start, advice_for_all, has_sold, launch_rows, todays_rule_for_all
from jrp_dagster.planning.backtest.outcome import Realised
from jrp_dagster.planning.backtest.replay import RealDays
from jrp_dagster.planning.inputs.cut import cut_date_of, tables_at
from jrp_dagster.planning.inputs.history import clean_history
from jrp_dagster.planning.inputs.pooling import with_pooled
from jrp_dagster.planning.orders.transfers import transfer_rows
from jrp_dagster.planning.results import Frames, one_row
from jrp_dagster.planning.suppliers import build_supplier, dates_of
from jrp_dagster.planning.tables import Tables
from jrp_dagster.search.advisor import best_of
from jrp_dagster.search.choice import advisor_for
from jrp_dagster.settings.plan import PlanSettings

SHORTEST_TEST_DAYS = 28
_FOR_ALL: dict[str, Callable[..., Policy | None]] = {"current": todays_rule_for_all, "recommended": advice_for_all}


class Promises(NamedTuple):
    promises: dict[str, tuple[Policy, Estimate]]  # "recommended", and "current" where there is a rule today
    lean_to_generous: Sequence[Policy]


def _advise(simulator: Simulator) -> Promises | None:
    """Plan as of the cut, or return None if there is no demand to judge."""
    baseline = estimate_under(simulator, {})
    if baseline is None:
        return None
    solver = advisor_for(simulator, baseline)
    chosen, current = best_of(solver.outcomes()), current_policy(simulator.supplier)
    promises: dict[str, tuple[Policy, Estimate]] = {"current": (current, solver.baseline)} if current else {}
    promises["recommended"] = chosen.policy, chosen.estimate
    return Promises(promises, solver.lean_to_generous(chosen))


def _figures(simulator: Simulator, promised: Estimate, real: Realised) -> dict[str, Any]:
    low, high = promised.with_comebacks.service_range
    return {
        "purchases": np.count_nonzero(real.demand),
        "promised_service_level": promised.with_comebacks.service_level,
        "promised_low": low,
        "promised_high": high,
        "promised_stocked_service_level": promised.service_level,
        "promised_inventory_value": promised.inventory_value,
        "realised_service_level": real.service(promised.measure),
        "realised_stocked_service_level": real.service(promised.measure, simulator.source.expected.stocked),
        "realised_fill_rate": real.service("fill_rate"),
        "promised_value_service": promised.with_comebacks.in_measure("value").service_level,
        "realised_value_service": real.service("value"),
        "realised_inventory_value": real.inventory_value,
        **real.closing_figures,
        **real.paid,
    }


def _orders(then: Tables, product_ids: tuple[str, ...], real: Realised) -> pd.DataFrame:
    lines = real.lines
    opening = lines.order_day == NEVER
    columns = {
        "product_id": pd.array(np.array(product_ids, object)[lines.product], dtype="str"),
        "order_date": np.where(opening, np.datetime64("NaT"), dates_of(then, lines.order_day * ~opening)),
        "arrival_date": dates_of(then, lines.arrival_day),
        "quantity": lines.quantity,
        "unit_cost": real.line_prices,
    }
    return pd.DataFrame(columns)


def _transfers(then: Tables, places: Places, real: Realised, policy: str) -> pd.DataFrame:
    rows = transfer_rows(real.supplier, places, real.sent).rename(columns={"kind": "reason"})
    ship_date, arrival_date = dates_of(then, real.sent.ship_day), dates_of(then, real.sent.arrival_day)
    return rows.assign(policy=policy, ship_date=ship_date, arrival_date=arrival_date)


def _backtest(tables: Tables, settings: PlanSettings) -> Frames | str:
    """Return the backtest's tables, or the reason why there are none."""
    if not len(tables.products):
        return "The supplier has no products."
    if tables.last_month_end:
        return "The sales are monthly totals, so there are no real days to replay."
    cut_date, period = cut_date_of(tables), tables.period_days
    all_then = with_pooled(tables_at(tables, cut_date), settings)
    tables = replace(tables, pooled=all_then.pooled, borrowed_sales=all_then.borrowed_sales)
    listed = build_supplier(all_then, settings)
    test_days = (tables.stock_date - cut_date).days // period
    shortest = max(listed.history.days(SHORTEST_TEST_DAYS), settling_days(listed))
    if test_days < shortest:
        has, needs = (len(listed.history.demand) + test_days) * period, 2 * shortest * period
        return f"History has {has} days; a test with this lead time needs {needs}."
    on_sale = tables.products["product_id"].isin(np.array(listed.product_ids)[has_sold(listed)])
    if not on_sale.any():
        return f"No product had sold by {cut_date}."

    sold_by_then = tables.products.loc[on_sale, "product_id"].tolist()
    then = all_then.of_products(sold_by_then)
    supplier = replace(build_supplier(then, settings), horizon_days=test_days)
    without_stock = Simulator(supplier, settings)
    warm_up = WarmUp(without_stock)
    opening = warm_up.stock_under(starting_policy(supplier))
    simulator = Simulator(replace(supplier, stock=opening), settings, like=without_stock.source)
    advice = _advise(simulator)
    if advice is None:
        return f"Every product had stopped selling by {cut_date}."

    days = RealDays(simulator, clean_history(tables.of_products(sold_by_then), settings))
    test = {
        "products": len(supplier.line_ids),
        "products_left_out": len(listed.line_ids) - len(supplier.line_ids),
        "cut_date": pd.Timestamp(dates_of(then, 0)),
        "test_days": test_days * period,
    }
    stocks, outcomes, rows, orders, transfers = {}, {}, [], [], {}
    for name, (policy, promised) in advice.promises.items():
        # A settled promise is of a policy already in effect, so each warms up under its own rule.
        stocks[name] = warm_up.stock_under(policy) if settings.start == "settled" else opening
        real = days.as_it_unfolded(policy, stocks[name])
        outcomes[name] = Replayed(real)
        rows.append({"policy": name, **test, **_figures(simulator, promised, real)})
        orders.append(_orders(then, supplier.product_ids, real).assign(policy=name))
        if places := supplier.places:
            transfers["backtest_transfers"] = _transfers(then, places, real, name)
    frontiers = Frontiers(days, warm_up, advice.lean_to_generous, outcomes.get("current"))
    frames = {"backtest": pd.DataFrame(rows), "backtest_orders": pd.concat(orders, ignore_index=True)}
    if not on_sale.all():
        starts: dict[str, Start] = {
            name: (partial(_FOR_ALL[name], policy), stocks[name]) for name, (policy, _) in advice.promises.items()
        }
        for name, rival in frontiers.rivals_near(outcomes["recommended"]).items():
            starts[name] = rival, warm_up.stock_under(rival(days))
        everything = replace(listed, horizon_days=test_days)
        if len(launches := launch_rows(everything, settings, clean_history(tables, settings), starts)):
            frames["backtest_launches"] = launches
    return frames | transfers | frontiers.frames


def backtest_supplier(tables: Tables, settings: PlanSettings) -> Frames:
    """Test the last year, or half of a shorter history. Service counts every product on sale by the cut."""
    result = _backtest(tables, settings)
    frames = {"backtest_skipped": one_row(reason=result)} if isinstance(result, str) else result
    for frame in frames.values():
        frame.insert(0, "supplier_id", tables.suppliers["supplier_id"].iloc[0])
    return frames
