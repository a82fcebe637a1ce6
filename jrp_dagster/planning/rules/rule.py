"""What planning asks of an ordering rule, so that no other part of it needs to know which rule is in use."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from jrp_dagster.model.compiled import Flags, Floats
from jrp_dagster.model.ordering.next_order import NextOrder
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.results import Frames
from jrp_dagster.search.advisor import Advice


class StandingPrices(NamedTuple):
    """The prices of a shortage, by product: of a unit short if `by_units`, and else of a failed purchase."""

    prices: Mapping[str, float]
    by_units: bool


class StandingPlan(NamedTuple):
    """What a plan saved in `recommendations`, by product. `units` is the safety stock that the days stood for."""

    days: Mapping[str, float]
    units: Mapping[str, float]
    prices: StandingPrices


class PlanningRule(ABC):
    policy_class: ClassVar[type]
    most_stock: ClassVar[str]  # in words, the most that may be advised
    is_slow: ClassVar[bool] = False  # to simulate, so that a weekly review takes only the runs that its verdict needs

    @abstractmethod
    def save(self, solver: Any, chosen: Any, **figures: Any) -> pd.DataFrame:
        """Turn the advice of this rule's `Advisor` into rows of `recommendations`, with `figures` as more columns."""

    @abstractmethod
    def restore(self, simulator: Simulator, standing: StandingPlan) -> Policy | None:
        """Rebuild the policy that a plan saved. If it saved none for this rule, return None: the days rule goes on."""

    @abstractmethod
    def mismatches(self, standing: StandingPlan, restored: bool) -> list[str]:
        """List the warnings to give if the settings name this rule but the plan was made for another."""

    @abstractmethod
    def line_reasons(self, supplier: Supplier, order: NextOrder, products: list[int]) -> list[str]:
        """Say why each of these products is in the order."""

    def with_new_products(self, policy: Any, simulator: Simulator, planned: Flags) -> Policy | None:
        """Extend a policy of the `planned` products to all of the simulator's, as a weekly pass would.

        The backtest replays launches under the result. With None, the advice has no row in `backtest_launches`.
        """
        return None

    def waiting_reason(self, supplier: Supplier, order: NextOrder) -> str | None:
        """Say why there is no order, or return None if that needs no explaining."""
        return None

    def economic_order(self, order: NextOrder) -> Floats | float:
        """Return the units of each product that the rule buys at a time for their price, which are no excess."""
        return 0.0

    def level_frames(self, simulator: Simulator, policy: Any) -> Frames:
        """Build the tables of levels that hold only as of the stock date."""
        return {}

    def warnings(self, supplier: Supplier, chosen: Advice, constraint_costs: pd.DataFrame) -> list[str]:
        """List the warnings to give if the rule does not suit the supplier."""
        return []
