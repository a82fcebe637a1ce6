"""From today's real stock: `stock_projection`, and the products to `expedite`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.current import current_policy
from jrp_dagster.model.ordering.next_order import first_order_day, first_supply_days
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.outlook import Outlook, outlook
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.planning.results import Frames
from jrp_dagster.planning.suppliers import dates_of
from jrp_dagster.planning.tables import Tables

OUTLOOK_RUNS = 100
# The course of a large basket's stock averages over its products, and so takes fewer runs.
COURSE_CELLS, FEWEST_COURSE_RUNS = 1600, 32
EXPEDITE_CHANCE = 0.25  # of a stock-out before a new order can arrive


def outlooks_of(simulator: Simulator, recommended: Policy) -> dict[str, Outlook]:
    """The outlook under the `recommended` policy, and the `current` one if there is one."""
    settings, supplier = simulator.settings, simulator.supplier
    if settings.start != "today":
        simulator = Simulator(supplier, settings.model_copy(update={"start": "today"}), like=simulator.source)
    runs = min(OUTLOOK_RUNS, settings.runs or OUTLOOK_RUNS)
    few = min(runs, max(FEWEST_COURSE_RUNS, COURSE_CELLS // simulator.source.products))
    first_delivery = first_order_day(supplier) + int(supplier.basket.lead_time_days.max())
    if few / runs + first_delivery / supplier.horizon_days >= 1:
        few = runs
    policies = {"current": current_policy(supplier), "recommended": recommended}
    outlooks = {name: outlook(simulator, policy, few) for name, policy in policies.items() if policy}
    if few < runs:  # each product's own risk still takes all runs, but only until an order can arrive
        near = Simulator(replace(supplier, horizon_days=first_delivery), simulator.settings, like=simulator.source)
        early = outlook(near, recommended, runs)
        outlooks["recommended"] = outlooks["recommended"]._replace(
            short_units=early.short_units, first_short_day=early.first_short_day
        )
    return outlooks


def _projection(tables: Tables, policy: str, course: Outlook) -> pd.DataFrame:
    low, high = np.quantile(course.stock_value, [0.05, 0.95], axis=0)
    values = {"value_low": low, "value_mean": course.stock_value.mean(axis=0), "value_high": high}
    return pd.DataFrame({"policy": policy, "date": dates_of(tables, course.days), **values})


def projection_frames(tables: Tables, simulator: Simulator, outlooks: dict[str, Outlook]) -> Frames:
    supplier, course = simulator.supplier, outlooks["recommended"]
    chance = (course.short_units > 0).mean(axis=0)
    at_risk = np.flatnonzero((chance >= EXPEDITE_CHANCE) & simulator.source.expected.stocked)
    first_short = np.array([np.nanmedian(course.first_short_day[:, product]) for product in at_risk], np.int64)
    soonest = first_supply_days(supplier)[at_risk]  # a branch that runs short only after that waits for the supplier
    expedite = {
        "product_id": pd.Series([supplier.product_ids[product] for product in at_risk], dtype="str"),
        "stockout_probability": chance[at_risk],
        "expected_short_units": course.short_units.mean(axis=0)[at_risk],
        "first_short_date": dates_of(tables, first_short),
        "first_arrival_date": dates_of(
            tables, np.where(first_short <= soonest, soonest, course.first_arrival_day[at_risk])
        ),
    }
    projections = pd.concat([_projection(tables, *entry) for entry in outlooks.items()], ignore_index=True)
    return {
        "stock_projection": projections.assign(supplier_id=supplier.supplier_id),
        "expedite": pd.DataFrame(expedite).assign(supplier_id=supplier.supplier_id),
    }
