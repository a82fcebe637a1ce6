"""Demand models: each draws whole units per batch, day and cell from keys per batch and run."""

from typing import Protocol

from jrp_dagster.model.chance import Keys
from jrp_dagster.model.compiled import Floats, Units
from jrp_dagster.model.demand.blocks import BlockDemand
from jrp_dagster.model.demand.empirical import EmpiricalDemand
from jrp_dagster.model.demand.histogram import HistogramDemand
from jrp_dagster.model.forecast.expected import ExpectedSales
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.settings.plan import PlanSettings


class DemandModel(Protocol):
    mean_units: Floats  # the daily mean per product that the draws are meant to have

    def draw(self, run_keys: Keys, demand: Units) -> None:
        """Fill `demand`. A run's draws depend on its key alone."""

    def without_drift(self) -> "DemandModel":
        """The model at a certain level, whose draws can be checked against `mean_units`."""


def demand_model(supplier: Supplier, expected: ExpectedSales, settings: PlanSettings) -> DemandModel:
    match settings.demand_model:
        case "histogram":
            return HistogramDemand(expected.observed)
        case "empirical":
            return EmpiricalDemand(expected.observed)
        case "blocks":
            return BlockDemand(supplier, expected)
