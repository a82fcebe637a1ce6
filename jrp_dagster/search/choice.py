"""Who finds the parameters of the ordering rule that the settings name."""

from typing import Any

from jrp_dagster.model.simulation.estimate import Estimate
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.advisor import Advisor
from jrp_dagster.search.price import PriceSolver
from jrp_dagster.search.solve import Solver

ADVISORS: dict[str, type[Advisor[Any]]] = {"days": Solver, "dynamic": PriceSolver}


def advisor_for(fresh: Simulator, baseline: Estimate) -> Advisor[Any]:
    return ADVISORS[fresh.settings.ordering](fresh, baseline)
