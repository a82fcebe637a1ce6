"""The default search: put days where they prevent the most failed purchases per unit of money.

Curves only propose. Whatever is returned has been simulated as a whole basket, consolidation included.
"""

import numpy as np

from jrp_dagster.model.compiled import EPS, Floats, Ints
from jrp_dagster.model.ordering.current import has_rule
from jrp_dagster.model.ordering.loads import has_containers, has_minimum
from jrp_dagster.search.coupling import Coupling
from jrp_dagster.search.curves import Curve, Curves
from jrp_dagster.search.exchanges import promising_exchanges
from jrp_dagster.search.path import Path
from jrp_dagster.search.problem import Candidate, Goal, Problem

SURVEY_BELOW, SURVEY_ABOVE = (0.5, 1.0), (0.08, 0.2, 0.35, 0.55, 0.75, 1.0)  # shares of the way to a bound
CLOSER_LOOKS = ((-5, -2, 2, 5), (-1, 1))  # nodes around the best guess, round by round
EVERY_NODE = range(-7, 8)  # in a small basket, where whole units make the curves too bumpy to interpolate
EVIDENCE = 3  # failed purchases, over all runs, that added days must prevent
SMALL_BASKET, EXCHANGE_ROUNDS = 6, 12
LARGEST_COUPLED = 100  # products; among more, no one of them sets the pace of the orders
FAR_HALF_WIDTHS = 2  # a goal is far out of reach if the best service misses it by so many half-widths
LANDING_STEPS = 50  # service within a half-width divided by this is close enough to its goal


class Marginal:
    """Marginal analysis (Sherbrooke's greedy allocation) on each product's simulated curve of stock and service."""

    optimises = True

    def __init__(self, problem: Problem) -> None:
        self._problem, self._curves = problem, Curves(problem)
        self._now = self._curves.try_nodes(self._curves.current)
        self._noise = EVIDENCE / max(1.0, self._now.estimate.per_product.purchases.sum())
        self._movable = np.count_nonzero(self._curves.highest > self._curves.lowest)
        self._is_small = self._movable <= SMALL_BASKET
        self._survey()
        self._looked_closer = False
        self._coupling: Coupling | None = None

    def solve(self, goal: Goal) -> Candidate:
        curves, ceiling = self._curves, self._curves.try_nodes(self._curves.highest)
        best = max(ceiling.estimate.service_level, self._now.estimate.service_level)
        service_level, half_width = min(goal.service_level, best), self._problem.settings.half_width
        if goal.service_level - best > FAR_HALF_WIDTHS * half_width:
            service_level -= half_width  # far out of reach, the last sliver of service is not worth its price
        if not self._looked_closer:
            self._look_closer(goal, service_level)
        views = [curves.fit()]
        if self._coupling:
            views.append(self._coupling.added_to(views[0]))
        first = self._first_nodes(views[0], goal)
        landings = [
            self._land(self._path(view, first, curves.highest), service_level, curves.highest) for view in views
        ]
        nodes = self._cheapest(landings, service_level)
        if self._is_small:
            nodes = self._exchange(nodes, first, service_level)
        found = curves.try_nodes(nodes)
        no_better = found.estimate.inventory_value >= self._now.estimate.inventory_value
        stay = self._now.meets(service_level) and (first <= curves.current).all() and no_better
        return self._now if stay else found

    def frontier(self, goal: Goal, service_levels: Floats) -> list[Floats]:
        """Return the days that the curves find cheapest for each service level, within the bounds."""
        return list(map(self._curves.days, self._bounded_path(goal).nodes_for(service_levels)))

    def without_bounds(self, goal: Goal) -> Candidate:
        """Search with any days allowed from 0 up, and with no floor but the products' own minimum service."""
        return self._curves.try_nodes(self._land(self._free_path(goal), goal.service_level, self._curves.top))

    def lean_to_generous(self, goal: Goal, service_levels: Floats) -> list[Floats]:
        """Find the cheapest days for each service level without bounds, after two rounds of trials along the way."""
        for some_levels in (service_levels[::4], service_levels[2::4]):
            self._curves.try_all(self._free_path(goal).nodes_for(some_levels))
        return list(map(self._curves.days, self._free_path(goal).nodes_for(service_levels)))

    def _survey(self) -> None:
        curves = self._curves
        below = (curves.current - share * (curves.current - curves.lowest) for share in SURVEY_BELOW)
        above = (curves.current + share * (curves.highest - curves.current) for share in SURVEY_ABOVE)
        outside = (0 * curves.top, curves.lowest / 2, curves.top)
        curves.try_all([np.rint(nodes).astype(np.int64) for nodes in (*below, *above, *outside)])

    def _look_closer(self, goal: Goal, service_level: float) -> None:
        for offsets in (*CLOSER_LOOKS, EVERY_NODE) if self._is_small else CLOSER_LOOKS:
            path = self._bounded_path(goal)
            guess = path.nodes(path.position(service_level))
            self._curves.try_all([np.clip(guess + offset, 0, self._curves.top) for offset in offsets])
        terms = self._problem.supplier.terms
        orders_are_joint = has_minimum(terms) or has_containers(terms) or terms.min_reorder_interval_days
        if orders_are_joint and 1 < self._movable <= LARGEST_COUPLED:
            half_width = None if self._is_small else self._problem.settings.half_width
            self._coupling = Coupling(self._curves, guess, self._problem.random("coupling"), half_width)
        self._looked_closer = True

    def _cheapest(self, options: list[Ints], service_level: float) -> Ints:
        """Pick the cheapest option that meets the service level, and of equal ones the first."""
        tried = self._curves.try_all(options)
        values = [it.estimate.inventory_value if it.meets(service_level) else np.inf for it in tried]
        return options[int(np.argmin(values))]

    def _path(self, fitted: list[Curve], first: Ints, last: Ints) -> Path:
        return Path(fitted, first, self._curves.current, last, self._noise)

    def _bounded_path(self, goal: Goal) -> Path:
        fitted = self._curves.fit()
        return self._path(fitted, self._first_nodes(fitted, goal), self._curves.highest)

    def _free_path(self, goal: Goal) -> Path:
        fitted, top = self._curves.fit(), self._curves.top
        return self._path(fitted, self._nodes_serving(fitted, goal.product_service, np.zeros_like(top), top), top)

    @staticmethod
    def _nodes_serving(fitted: list[Curve], service: Floats, first: Ints, last: Ints) -> Ints:
        """Find each product's lowest node that gives this service, or else the best service it can have."""
        nodes = first.copy()
        for product in np.flatnonzero(np.isfinite(service)):
            own = fitted[product].service[first[product] : last[product] + 1]
            nodes[product] += np.argmax(own >= min(service[product], own.max()) - EPS)
        return nodes

    def _first_nodes(self, fitted: list[Curve], goal: Goal) -> Ints:
        """Find each product's lowest allowed node. Its own minimum may raise it; the default floor only stops a cut."""
        curves, given = self._curves, np.isfinite(goal.product_service)
        by_own = self._nodes_serving(fitted, goal.product_service, curves.lowest, curves.highest)
        floors = np.where(given, np.nan, self._problem.default_floor)
        last = np.asarray(np.where(has_rule(self._problem.supplier), curves.current, curves.highest))
        by_default = self._nodes_serving(fitted, floors, curves.lowest, last)
        return np.where(given, by_own, by_default)

    def _land(self, path: Path, service_level: float, last: Ints) -> Ints:
        """Return the first nodes on the path that meet the service level when simulated, or `last` if none do."""
        misses, meets, at = -1, path.length + 1, path.position(service_level)
        close = self._problem.settings.half_width / LANDING_STEPS
        while meets - misses > 1:
            tried = self._curves.try_nodes(path.nodes(at))
            spare = tried.estimate.service_level - service_level
            if tried.meets(service_level):
                meets = at
                if EPS < spare < close and path.service[at] - path.service[max(0, at - 1)] < close:
                    break
            else:
                misses = at
            guess = path.position(path.service[at] - spare + close / 2)
            bracketed = misses >= 0 and meets <= path.length
            margin = (meets - misses) // 4 if bracketed else 0
            at = min(max(guess, misses + 1 + margin), meets - 1 - margin)
        return path.nodes(meets) if meets <= path.length else last

    def _exchange(self, nodes: Ints, first: Ints, service_level: float) -> Ints:
        for _ in range(EXCHANGE_ROUNDS):
            fitted = self._curves.fit()
            view = self._coupling.added_to(fitted) if self._coupling else fitted
            if not (moves := promising_exchanges(self._curves, view, nodes, first, service_level)):
                break
            nodes = self._cheapest([nodes, *moves], service_level)
        return nodes
