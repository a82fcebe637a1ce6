"""The rows of `recommendations`, under whichever ordering rule the advice is of."""

from typing import Any

import pandas as pd

from jrp_dagster.planning.rules import rule_of
from jrp_dagster.planning.rules.columns import under_days
from jrp_dagster.search.advisor import Advice, Advisor

__all__ = ["recommendations", "under_days"]


def recommendations(solver: Advisor[Any], chosen: Advice, **figures: Any) -> pd.DataFrame:
    """Each product's advice, with `figures` as further columns."""
    return rule_of(chosen.policy).save(solver, chosen, **figures)
