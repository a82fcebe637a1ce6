"""The advice and two simple rules, each replayed from lean to generous, and what the advice gains on them."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.days import DaysPolicy
from jrp_dagster.model.ordering.network.drp import DrpPolicy
from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.ordering.textbook import TextbookPolicy
from jrp_dagster.model.simulation.replay import WarmUp
from jrp_dagster.planning.backtest.gains import SERVICE_LEVELS, Frontier, at_equal_service, nines
from jrp_dagster.planning.backtest.outcome import Realised
from jrp_dagster.planning.backtest.replay import RealDays
from jrp_dagster.planning.results import Frames
from jrp_dagster.settings.plan import ServiceMeasure

POINTS, STRIDES = 12, 8  # a family of policies is crossed in this many strides, and the widest gaps are then halved
UNIFORM_DAYS = np.unique(np.rint(np.geomspace(3, 733, 49))) - 3
TEXTBOOK_Z = np.sinh(np.linspace(-1.25, 3.75, 41))  # -1.6 to 21: real demand has far longer tails than the normal
HUB_SHARES = (1.0, 0.5, 0.0)  # of the branches' z, that DRP is tried with at a hub; plain DRP has the first
MEASURES: dict[str, ServiceMeasure] = {"purchases": "purchases", "units": "fill_rate", "money": "value"}


class Replayed:
    """What is kept of a replay."""

    def __init__(self, policy: Policy, real: Realised) -> None:
        self.policy = policy
        self.service = np.array([real.service(measure) for measure in MEASURES.values()])
        self.figures = {
            "realised_service_level": self.service[0],
            "realised_fill_rate": self.service[1],
            "realised_value_service": self.service[2],
            "realised_lost_value": real.lost_value,
            "realised_inventory_value": real.inventory_value,
            "orders": real.orders,
            **real.closing_figures,
            **real.paid,
        }


def _trace(count: int, outcome: Callable[[int], Replayed]) -> list[Replayed]:
    """About `POINTS` of a family's policies: outward from the middle until they span `SERVICE_LEVELS`, then between."""
    points = {count // 2: outcome(count // 2)}
    stride, (lowest, *_, highest) = max(1, count // STRIDES), SERVICE_LEVELS
    while (at := min(points)) > 0 and (points[at].service > lowest).any():
        points[max(0, at - stride)] = outcome(max(0, at - stride))
    while (at := max(points)) < count - 1 and (points[at].service < highest).any():
        points[min(count - 1, at + stride)] = outcome(min(count - 1, at + stride))

    def gap(pair: tuple[int, int]) -> tuple[float, int]:
        lean, generous = (nines(points[at].service.clip(lowest, highest)) for at in pair)
        return float(np.nansum(abs(generous - lean))), pair[1] - pair[0]

    while len(points) < POINTS and (pairs := [pair for pair in pairwise(sorted(points)) if pair[1] > pair[0] + 1]):
        middle = sum(max(pairs, key=gap)) // 2
        points[middle] = outcome(middle)
    return [points[at] for at in sorted(points)]


def _curve(points: Sequence[Replayed], measure: int) -> Frontier:
    return Frontier(*np.array([(it.service[measure], it.figures["realised_inventory_value"]) for it in points]).T)


def _leanest(families: Sequence[list[Replayed]], measure: ServiceMeasure) -> list[Replayed]:
    """In hindsight, the family that needed the least stock against the first at equal service."""
    at = list(MEASURES.values()).index(measure)

    def ratio(points: list[Replayed]) -> float:
        gain = at_equal_service(_curve(points, at), _curve(families[0], at), elsewhere=True)
        return gain.stock_ratio if gain else np.inf

    return min(families, key=ratio)


def _gains(curves: dict[str, list[Replayed]], rivals: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"rival": rival, "measure": measure, **gain._asdict(), "stock_ratio": gain.stock_ratio}
        for rival in rivals
        for at, measure in enumerate(MEASURES)
        if (gain := at_equal_service(_curve(curves["recommended"], at), _curve(curves[rival], at), elsewhere=True))
    )


class Frontiers:
    """Each policy's curve. `advice` runs from lean to generous."""

    def __init__(self, days: RealDays, warm_up: WarmUp, advice: Sequence[Policy], current: Replayed | None) -> None:
        history, moments = days.simulator.supplier.history, days.moments.after(np.empty((0, days.demand.shape[1])))

        def trace(policies: Sequence[Policy]) -> list[Replayed]:
            def outcome(at: int) -> Replayed:
                return Replayed(policies[at], days.with_returns_known(policies[at], warm_up.stock_under(policies[at])))

            return _trace(len(policies), outcome)

        if places := days.simulator.supplier.places:
            shares = HUB_SHARES if places.is_branch.any() else HUB_SHARES[:1]
            tried = [trace([DrpPolicy(z, moments, share) for z in TEXTBOOK_Z]) for share in shares]
            self._rivals = {"drp": tried[0], "tuned_drp": _leanest(tried, days.simulator.settings.service_measure)}
        else:
            uniform = [DaysPolicy(np.full(len(moments.mean), each / history.period_days)) for each in UNIFORM_DAYS]
            self._rivals = {
                "uniform_days": trace(uniform),
                "textbook": trace([TextbookPolicy(z, moments) for z in TEXTBOOK_Z]),
            }
        self._curves = {"current": [current] if current else [], "recommended": trace(advice), **self._rivals}

    def rivals_near(self, outcome: Replayed) -> dict[str, Policy]:
        """Of each rival's points, the one whose service is nearest to this."""

        def distance(point: Replayed) -> float:
            return float(np.nansum(abs(nines(point.service) - nines(outcome.service))))

        return {name: min(points, key=distance).policy for name, points in self._rivals.items()}

    @property
    def frames(self) -> Frames:
        frontier = pd.DataFrame(
            {"policy": policy, "point": number, **point.figures}
            for policy, points in self._curves.items()
            for number, point in enumerate(points, start=1)
        )
        return {"backtest_frontier": frontier, "backtest_gains": _gains(self._curves, list(self._rivals))}
