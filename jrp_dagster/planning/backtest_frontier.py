"""The advice and two simple rules, each replayed from lean to generous, and what the advice gains on them."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.textbook import TextbookPolicy, smoothed_moments
from jrp_dagster.model.simulation.replay import warmed_up_stock
from jrp_dagster.planning.backtest_gains import SERVICE_LEVELS, Frontier, at_equal_service, nines
from jrp_dagster.planning.backtest_replay import RealDays, Realised
from jrp_dagster.planning.results import Frames

POINTS, STRIDES = 12, 8  # a family of policies is crossed in this many strides, and the widest gaps are then halved
UNIFORM_DAYS = np.unique(np.rint(np.geomspace(3, 733, 49))) - 3
TEXTBOOK_Z = np.sinh(np.linspace(-1.25, 3.75, 41))  # -1.6 to 21: real demand has far longer tails than the normal
MEASURES: dict[str, Callable[[Realised], float]] = {
    "purchases": Realised.service,
    "units": lambda real: real.service(by_units=True),
    "money": lambda real: real.value_service,
}


class Replayed:
    """What is kept of a replay."""

    def __init__(self, real: Realised) -> None:
        self.service = np.array([measure(real) for measure in MEASURES.values()])
        self.figures = {
            "realised_service_level": self.service[0],
            "realised_fill_rate": self.service[1],
            "realised_lost_value": real.lost_value,
            "realised_inventory_value": real.inventory_value,
            "orders": real.orders,
        }


def _trace(count: int, outcome: Callable[[int], Realised]) -> list[Replayed]:
    """About `POINTS` of a family's policies: outward from the middle until they span `SERVICE_LEVELS`, then between."""
    points = {count // 2: Replayed(outcome(count // 2))}
    stride, (lowest, *_, highest) = max(1, count // STRIDES), SERVICE_LEVELS
    while (at := min(points)) > 0 and (points[at].service > lowest).any():
        points[max(0, at - stride)] = Replayed(outcome(max(0, at - stride)))
    while (at := max(points)) < count - 1 and (points[at].service < highest).any():
        points[min(count - 1, at + stride)] = Replayed(outcome(min(count - 1, at + stride)))

    def gap(pair: tuple[int, int]) -> tuple[float, int]:
        lean, generous = (nines(points[at].service.clip(lowest, highest)) for at in pair)
        return float(np.nansum(abs(generous - lean))), pair[1] - pair[0]

    while len(points) < POINTS and (pairs := [pair for pair in pairwise(sorted(points)) if pair[1] > pair[0] + 1]):
        middle = sum(max(pairs, key=gap)) // 2
        points[middle] = Replayed(outcome(middle))
    return [points[at] for at in sorted(points)]


def _gains(curves: dict[str, list[Replayed]], rivals: Sequence[str]) -> pd.DataFrame:
    def curve(policy: str, measure: int) -> Frontier:
        points = [(point.service[measure], point.figures["realised_inventory_value"]) for point in curves[policy]]
        return Frontier(*np.array(points).T)

    return pd.DataFrame(
        {"rival": rival, "measure": measure, **gain._asdict(), "stock_ratio": gain.stock_ratio}
        for rival in rivals
        for at, measure in enumerate(MEASURES)
        if (gain := at_equal_service(curve("recommended", at), curve(rival, at), elsewhere=True))
    )


def frontier_frames(days: RealDays, advice: Sequence[Policy], current: Realised | None) -> Frames:
    """`backtest_frontier` and `backtest_gains`. `advice` runs from lean to generous."""
    supplier = days.simulator.supplier
    moments = smoothed_moments(supplier.history, days.ordinary(days.demand))

    def outcome(policy: Policy, warming_up: Policy | None = None) -> Realised:
        return days.with_returns_known(policy, warmed_up_stock(days.simulator, warming_up or policy))

    def uniform_days(at: int) -> Realised:
        return outcome(DaysPolicy(np.full(len(supplier.product_ids), UNIFORM_DAYS[at] / supplier.history.period_days)))

    def textbook(at: int) -> Realised:
        policy = TextbookPolicy(TEXTBOOK_Z[at], moments)
        return outcome(policy, policy.without_updates())

    rivals = {"uniform_days": _trace(len(UNIFORM_DAYS), uniform_days), "textbook": _trace(len(TEXTBOOK_Z), textbook)}
    curves = {
        "current": [Replayed(current)] if current else [],
        "recommended": _trace(len(advice), lambda at: outcome(advice[at])),
        **rivals,
    }
    frontier = pd.DataFrame(
        {"policy": policy, "point": number, **point.figures}
        for policy, points in curves.items()
        for number, point in enumerate(points, start=1)
    )
    return {"backtest_frontier": frontier, "backtest_gains": _gains(curves, list(rivals))}
