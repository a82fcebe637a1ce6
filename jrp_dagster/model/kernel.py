"""The day loop, under the name that it was released with."""

from jrp_dagster.model.simulation.kernel import simulate
from jrp_dagster.model.simulation.state import Scenarios, Tally, Trace

__all__ = ["Scenarios", "Tally", "Trace", "simulate"]
