"""The day loop, under the name that it was released with."""

from jrp_dagster.model.simulation.kernel import Scenarios, Tally, Trace, simulate

__all__ = ["Scenarios", "Tally", "Trace", "simulate"]
