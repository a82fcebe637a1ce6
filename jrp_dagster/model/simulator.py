"""The simulator, under the name that it was released with."""

from jrp_dagster.model.simulation.simulator import Simulator

__all__ = ["Simulator"]
