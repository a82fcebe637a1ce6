import numpy as np
import pytest

from jrp_dagster.model.simulation.simulator import Simulator
from jrp_dagster.search.heuristics import Heuristic
from jrp_dagster.search.problem import Goal, Problem
from jrp_dagster.search.rankings import Chooser
from jrp_dagster.settings import PlanSettings
from tests.model.helpers import lumpy_history, supplier_with

HEURISTICS = ["unit_cost", "duration", "sensitivity", "sensitivity_per_cost", "random", "adaptive"]


class Recording(Problem):
    def __init__(self, supplier, **settings):
        super().__init__(Simulator(supplier, PlanSettings(method="paper", **settings)), 60)
        self.tried = []

    def try_days(self, safety_days):
        self.tried.append(safety_days)
        return super().try_days(safety_days)


def basket(**changes):
    """Product 0 costs most, 1 has the most days, 2 is due most often, and 3 most often for its cost."""
    given = {"unit_cost": [90, 5, 20, 0.1], "safety_days": [10, 14.5, 11, 9], "moq": [90, 90, 1, 40], "on_hand": 90}
    return supplier_with(lumpy_history(0, [1, 1, 1, 1]), horizon_days=200, **{**given, **changes})


def solved(name, problem, target):
    return Heuristic(name, problem).solve(Goal(target, problem.supplier.min_service_level))


@pytest.mark.parametrize(
    ("name", "pick", "product"),
    [
        ("unit_cost", "largest", 0),
        ("duration", "largest", 1),
        ("sensitivity", "largest", 2),
        ("sensitivity_per_cost", "largest", 3),
        ("unit_cost", "smallest", 3),
        ("duration", "smallest", 3),
    ],
)
def test_the_first_step_takes_one_day_off_the_top_ranked_product(name, pick, product):
    problem = Recording(basket(), pick=pick)
    solved(name, problem, 0.5)
    assert np.array_equal(problem.tried[0] - problem.tried[1], np.eye(4)[product])


@pytest.mark.parametrize("name", HEURISTICS)
def test_an_easy_target_stops_at_the_last_whole_day_above_the_floor(name):
    assert solved(name, Recording(basket()), 0.5).safety_days.tolist() == [5, 7.5, 6, 5]


@pytest.mark.slow
@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize("change", [-0.005, 0.005])
def test_the_search_ends_on_target_where_no_product_can_be_lowered(name, change):
    problem = Recording(basket(min_order_value=300.0))
    current = problem.supplier.safety_days
    target = problem.try_days(current).estimate.service_level + change
    found = solved(name, problem, target)
    assert found.meets(target)
    assert ((found.safety_days >= current / 2) & (found.safety_days <= current * 3)).all()
    lowerable = [step for step in np.eye(4) if (found.safety_days - step >= current / 2).all()]
    assert lowerable
    assert not any(problem.try_days(found.safety_days - step).meets(target) for step in lowerable)


def test_below_target_the_reverse_ranking_adds_days_first():
    problem = Recording(basket())
    solved("unit_cost", problem, problem.try_days(problem.supplier.safety_days).estimate.service_level + 0.005)
    assert (problem.tried[3] - problem.tried[0]).tolist() == [0, 0, 0, 1]  # after the current days and the ceiling


def test_the_ceiling_is_the_lead_time_where_that_is_longer():
    assert Recording(basket(safety_days=[0, 1, 2, 3])).bounds.highest.tolist() == [7, 7, 7, 9]


def test_out_of_reach_gives_the_best_service_and_takes_back_idle_days():
    history = np.column_stack([lumpy_history(0, [1]), np.zeros(730), np.ones(730)])
    problem = Recording(supplier_with(history, on_hand=[0, 0, 500], safety_days=3))
    found = solved("duration", problem, 0.9999)
    assert not found.meets(0.9999)
    assert found.meets(problem.try_days(problem.bounds.highest).estimate.service_level)
    assert found.safety_days[0] > 3
    assert found.safety_days[1:].tolist() == [3, 3]


def test_adaptive_tries_each_ranking_and_then_draws_by_their_savings():
    problem = Recording(basket())
    chooser, state = Chooser("adaptive", problem), problem.try_days(problem.supplier.safety_days)
    for _ in range(4):
        chooser.credit([6, 3, 1, 0][chooser.scores(state).argmax()])
    assert chooser.weights() == pytest.approx([0.6, 0.3, 0.1, 0.01], abs=0.01)
    assert Chooser("random", problem).weights().tolist() == [0.25] * 4
