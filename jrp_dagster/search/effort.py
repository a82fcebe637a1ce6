"""How many runs a search simulates each candidate on. Its advice is confirmed on all that are needed."""

from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.simulation.statistics import runs_needed
from jrp_dagster.search.bounds import bounds_of
from jrp_dagster.settings.plan import PlanSettings

# An affordable search runs on about this much demand at the default half-width.
PRODUCT_DAYS, FEWEST_RUNS, MOST_RUNS = 9e6, 150, 1500


def search_runs(simulator: Simulator, needed: int) -> int:
    """Choose the number of runs for a search, given the number `needed` for the half-width at the current days."""
    settings = simulator.settings
    if settings.runs or settings.search_runs == "needed":
        return needed
    affordable = PRODUCT_DAYS / (simulator.source.products * simulator.source.days)
    precision = (PlanSettings.model_fields["half_width"].default / settings.half_width) ** 2
    runs = min(settings.max_runs, max(FEWEST_RUNS, int(precision * min(MOST_RUNS, affordable))))
    if runs <= max(FEWEST_RUNS, needed):
        return runs
    # Runs beyond the half-width's only help to share out days, and there are none to share if the lowest will do.
    lowest = simulator.estimate(bounds_of(simulator).lowest, FEWEST_RUNS)
    if lowest.service_level - lowest.half_width > simulator.supplier.target_service_level:
        at_lowest = runs_needed(lowest.runs, lowest.half_width, settings.half_width, runs)
        return max(FEWEST_RUNS, needed, at_lowest)
    return runs
