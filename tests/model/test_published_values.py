"""The values printed in Winter and Van Vuuren (2025) and in its supporting worked example."""

import numpy as np
import pytest

from jrp_dagster import load
from jrp_dagster.model.demand.histogram import bins_of, inverse_transform, table_of
from jrp_dagster.model.ordering.loads import load_of
from jrp_dagster.model.ordering.review import round_up
from jrp_dagster.model.simulation.statistics import half_width, runs_needed
from jrp_dagster.planning.demand.distributions import demand_distributions
from tests.model.helpers import replayed, supplier_with

BINS = {
    "1": ([0, 1, 4, 7, 10, 13, 16], [463, 263, 214, 88, 43, 11, 13]),
    "2": ([0, 1, 9, 17], [398, 524, 152, 21]),
    "3": ([0, 1, 9, 17], [377, 424, 249, 45]),
    "4": ([0, 1, 7, 13, 19, 25], [358, 318, 304, 92, 13, 10]),
}


def consolidated(lines, products, days, **terms):
    """The orders per day when the products, each on its own, would order exactly these (day, product, units).

    With a lead time of 1 and no safety days, a sale expected on day t + 2 falls due on day t.
    A quarter of a unit is left over from each, so that nothing else does.
    """
    forecast = np.zeros((days + 400, products))
    for day, product, units in lines:
        forecast[day + 1, product] = units
    supplier = supplier_with(
        np.zeros((1, products)), forecast=forecast, on_hand=0.25, safety_days=0, lead_time_days=1, **terms
    )
    return supplier, replayed(supplier, forecast[:days]).ordered


def test_table_1_is_consolidated_as_in_section_3_4():
    table = [(1, 0, 230), (1, 1, 160), (1, 2, 50), (3, 1, 110), (5, 0, 320), (5, 2, 35)]
    table += [(8, 0, 260), (8, 1, 190), (10, 0, 200), (10, 2, 170)]
    _, ordered = consolidated(table, 3, 10, review_period_days=1, unit_volume=1, container_volume=600)
    assert {day: row.tolist() for day, row in enumerate(ordered) if row.any()} == {
        1: [230, 270, 85],
        5: [580, 0, 0],
        8: [200, 190, 170],
    }


def test_worked_example_container_takes_all_lines_but_the_fourth():
    lines = [(4, 3, 92), (4, 1, 52), (11, 1, 56), (11, 0, 60), (18, 0, 48)]
    volumes = [1.0723 / 60, 6.2050 / 52, 1, 11.0770 / 92]
    supplier, ordered = consolidated(
        lines, 4, 4, first_review_day=4, unit_volume=volumes, container_volume=25, min_fill=0.84
    )
    assert ordered[4].tolist() == [48, 52 + 56, 0, 92]
    assert load_of(supplier.basket, ordered[4]).volume == pytest.approx(24.8221, abs=1e-4)


def test_worked_example_minimum_value_takes_all_seven_lines_and_no_more():
    values = [(4, 411.62), (18, 253.31), (18, 284.97), (25, 439.45), (25, 379.71), (32, 569.94), (32, 347.60), (39, 1)]
    lines = [(day, product, 1) for product, (day, _) in enumerate(values)]
    costs = [value for _, value in values]
    supplier, ordered = consolidated(lines, 8, 4, first_review_day=4, unit_cost=costs, min_order_value=2633.35)
    assert ordered[4].tolist() == [1] * 7 + [0]
    assert load_of(supplier.basket, ordered[4]).value == pytest.approx(2686.60)


@pytest.mark.parametrize(("pack", "order"), [(1, 26), (6, 30)])
def test_worked_example_order_size(pack, order):
    forecast = [216, 0, 0, 7, 0, 4, 0, 0, 11, 0, 100]  # r is days 1 to 4, and the next 7 days follow the lead time
    supplier = supplier_with(
        [0], forecast=forecast, on_hand=219, safety_days=0, lead_time_days=3, min_reorder_interval_days=7,
        moq=pack, lot_size=pack,
    )  # fmt: skip
    assert replayed(supplier, [0]).ordered[0].tolist() == [order]


@pytest.mark.parametrize(("need", "order"), [(0, 10), (10, 10), (10 + 1e-10, 10), (10.01, 14), (14, 14), (15, 18)])
def test_a_line_is_the_moq_plus_whole_lots(need, order):
    assert round_up(need, 10, 4) == order


def test_a_need_of_exactly_whole_lots_gets_no_more_however_large():
    for lot_size in range(1, 200):
        needs = [float(lot_size * lots) for lots in range(10**8, 10**8 + 20)]
        assert [round_up(need, lot_size, lot_size) for need in needs] == needs


def test_worked_example_inverse_transform():
    lower, counts = BINS["1"]
    history = np.append(np.repeat(lower, counts)[:-1], 39.0)
    bins, table = bins_of(history), table_of(history[:, None])
    assert (bins.lower.tolist(), bins.observations.tolist()) == BINS["1"]
    assert [inverse_transform(table, 0, uniform).lowest for uniform in (0.1812, 0.7358)] == [0, 4]


def test_worked_example_bins(outside_data):
    dataset = load(outside_data / "worked-example", method="paper")
    bins = demand_distributions(dataset.tables, dataset.settings)["demand_bins"].groupby("product_id")
    assert {name: (own["lower_bound"].tolist(), own["observations"].tolist()) for name, own in bins} == BINS


def test_half_width_is_students_t_on_the_mean():
    values = np.array([0.0, 1.0] * 25 + [np.nan])
    assert half_width(values, 0.98) == pytest.approx(2.4049 * (0.25 * 50 / 49 / 50) ** 0.5, rel=1e-4)


@pytest.mark.parametrize(("reached", "runs"), [(1.4091, 9928), (0.2, 200), (0.01, 50), (5, 10_000), (np.nan, 10_000)])
def test_number_of_runs(reached, runs):
    assert runs_needed(50, reached, 0.1, 10_000) == runs
