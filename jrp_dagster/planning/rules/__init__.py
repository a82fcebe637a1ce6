"""The ordering rules as planning sees them: each explains its orders, saves its advice, and restores it."""

from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.planning.rules.days import ByDays
from jrp_dagster.planning.rules.dynamic import ByPrices
from jrp_dagster.planning.rules.rule import PlanningRule

RULES: dict[str, PlanningRule] = {"days": ByDays(), "dynamic": ByPrices()}  # by the setting `ordering`


def rule_of(policy: Policy) -> PlanningRule:
    """Find the rule of a policy. One of no listed rule is explained by its reorder points, as the days rule's is."""
    return next((rule for rule in RULES.values() if isinstance(policy, rule.policy_class)), RULES["days"])
