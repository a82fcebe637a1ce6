"""The advice and two simple rules, each replayed from lean to generous, and what the advice gains on them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np
import pandas as pd

from jrp_dagster.model.ordering.policy import Policy
from jrp_dagster.model.simulation.replay import WarmUp
from jrp_dagster.planning.backtest.gains import SERVICE_LEVELS, Frontier, at_equal_service, nines
from jrp_dagster.planning.backtest.outcome import Realised
from jrp_dagster.planning.backtest.replay import RealDays
from jrp_dagster.planning.backtest.rivals import Family, Rival, rivals_of
from jrp_dagster.planning.results import Frames
from jrp_dagster.settings.plan import ServiceMeasure

POINTS, STRIDES = 12, 8  # a family of policies is crossed in this many strides, and the widest gaps are then halved
MEASURES: dict[str, ServiceMeasure] = {"purchases": "purchases", "units": "fill_rate", "money": "value"}

Member = TypeVar("Member")


class Replayed:
    """The figures of one replay, without its days."""

    def __init__(self, real: Realised) -> None:
        by_purchases, by_units, by_money = self.service = np.array([real.service(it) for it in MEASURES.values()])
        self.inventory_value = real.inventory_value
        self.figures = {
            "realised_service_level": by_purchases,
            "realised_fill_rate": by_units,
            "realised_value_service": by_money,
            "realised_lost_value": real.lost_value,
            "realised_inventory_value": self.inventory_value,
            "orders": real.orders,
            **real.closing_figures,
            **real.paid,
        }


def _trace(family: Sequence[Member], replay: Callable[[Member], Replayed]) -> dict[int, Replayed]:
    """Replay about `POINTS` members of a family, and return them in order by their place in it.

    It goes outward from the middle until the replays span `SERVICE_LEVELS`, and then between them.
    """
    points: dict[int, Replayed] = {}
    last, stride, (lowest, *_, highest) = len(family) - 1, max(1, len(family) // STRIDES), SERVICE_LEVELS

    def add(at: int) -> None:
        points[at] = replay(family[at])

    def gap(pair: tuple[int, int]) -> tuple[float, int]:
        lean, generous = (nines(points[at].service.clip(lowest, highest)) for at in pair)
        return float(np.nansum(abs(generous - lean))), pair[1] - pair[0]

    add(len(family) // 2)
    while (at := min(points)) > 0 and (points[at].service > lowest).any():
        add(max(0, at - stride))
    while (at := max(points)) < last and (points[at].service < highest).any():
        add(min(last, at + stride))
    while len(points) < POINTS and (pairs := [pair for pair in pairwise(sorted(points)) if pair[1] > pair[0] + 1]):
        add(sum(max(pairs, key=gap)) // 2)
    return dict(sorted(points.items()))


def _curve(points: Iterable[Replayed], measure: int) -> Frontier:
    return Frontier(*np.array([(it.service[measure], it.inventory_value) for it in points]).T)


def _leanest(families: Sequence[dict[Rival, Replayed]], measure: ServiceMeasure) -> dict[Rival, Replayed]:
    """Pick in hindsight the family that needed the least stock, against the first, at equal service."""
    at = list(MEASURES.values()).index(measure)

    def ratio(points: dict[Rival, Replayed]) -> float:
        gain = at_equal_service(_curve(points.values(), at), _curve(families[0].values(), at), elsewhere=True)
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
    """The realised curves of today's rule, the rivals and the `advice`, which runs from lean to generous."""

    def __init__(self, days: RealDays, warm_up: WarmUp, advice: Sequence[Policy], current: Replayed | None) -> None:
        def replay(policy: Policy) -> Replayed:
            return Replayed(days.with_returns_known(policy, warm_up.stock_under(policy)))

        @cache  # since rivals share families
        def replay_rival(rival: Rival) -> Replayed:
            return replay(rival(days))

        def trace(family: Family) -> dict[Rival, Replayed]:
            return {family[at]: point for at, point in _trace(family, replay_rival).items()}

        self._rivals = {
            name: _leanest(list(map(trace, families)), days.simulator.settings.service_measure)
            for name, families in rivals_of(days.simulator.supplier).items()
        }
        self._curves = {
            "current": [current] if current else [],
            "recommended": list(_trace(advice, replay).values()),
            **{name: list(points.values()) for name, points in self._rivals.items()},
        }

    def rivals_near(self, outcome: Replayed) -> dict[str, Rival]:
        """Pick for each rival the point of its curve whose service is nearest to this outcome's."""

        def distance(point: Replayed) -> float:
            return float(np.nansum(abs(nines(point.service) - nines(outcome.service))))

        return {name: min(points, key=lambda it: distance(points[it])) for name, points in self._rivals.items()}

    @property
    def frames(self) -> Frames:
        frontier = pd.DataFrame(
            {"policy": policy, "point": number, **point.figures}
            for policy, points in self._curves.items()
            for number, point in enumerate(points, start=1)
        )
        return {"backtest_frontier": frontier, "backtest_gains": _gains(self._curves, list(self._rivals))}
