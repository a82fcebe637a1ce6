"""The simple rules that the advice is set beside, each as a family of policies from lean to generous."""

from collections.abc import Callable
from functools import partial

import numpy as np

from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.network.drp import DrpPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.textbook import TextbookPolicy
from jrp_dagster.model.supplier import Supplier
from jrp_dagster.planning.backtest.replay import RealDays

UNIFORM_DAYS = np.unique(np.rint(np.geomspace(3, 733, 49))) - 3  # 0 to 730
TEXTBOOK_Z = np.sinh(np.linspace(-1.25, 3.75, 41))  # -1.6 to 21: real demand has far longer tails than the normal
HUB_SHARES = (1.0, 0.5, 0.0)  # of the branches' z, that DRP is tried with at a hub; plain DRP has the first

Rival = Callable[[RealDays], Policy]  # builds a policy for whichever products are replayed
Family = list[Rival]


def rivals_of(supplier: Supplier) -> dict[str, list[Family]]:
    """List each rival's families by its name. A rival with several is given the best of them in hindsight."""
    if not supplier.places:
        return {
            "uniform_days": [[partial(_uniform_days, days) for days in UNIFORM_DAYS]],
            "textbook": [[partial(_textbook, z) for z in TEXTBOOK_Z]],
        }
    families: list[Family] = [[partial(_drp, z, share) for z in TEXTBOOK_Z] for share in HUB_SHARES]
    return {"drp": families[:1], "tuned_drp": families if supplier.places.is_branch.any() else families[:1]}


def _uniform_days(days: float, real: RealDays) -> Policy:
    supplier = real.simulator.supplier
    return DaysPolicy(np.full(len(supplier.product_ids), days / supplier.history.period_days))


def _textbook(z: float, real: RealDays) -> Policy:
    return TextbookPolicy(z, real.moments_at_cut)


def _drp(z: float, hub_share: float, real: RealDays) -> Policy:
    return DrpPolicy(z, real.moments_at_cut, hub_share)
