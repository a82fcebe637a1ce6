import numpy as np
import pytest

from jrp_dagster.model.ordering.current import baseline_policy
from jrp_dagster.model.simulation.simulator import Simulator, play
from tests.model.helpers import PAPER, proposed, random_supplier, random_supplier_with_terms
from tests.model.reference import DaysReference

KINDS = pytest.mark.parametrize("make", [random_supplier, random_supplier_with_terms])


@KINDS
@pytest.mark.parametrize("seed", range(250))
def test_kernel_equals_the_plain_reference_day_by_day(make, seed):
    supplier = make(seed)
    simulator, count = Simulator(supplier, PAPER), len(supplier.product_ids)
    lanes = simulator.source.lanes
    runs = lanes + 2
    chunk, _ = simulator.chunk(0, runs)
    rule = baseline_policy(supplier).rule(simulator.context)
    tally, trace = play(simulator.context, rule, chunk.scenarios, traced=True)
    estimate = simulator.estimate(baseline_policy(supplier), runs)

    for run in (seed % lanes, lanes + 1):
        batch, lane = divmod(run, lanes)
        cells = slice(lane * count, (lane + 1) * count)
        demand = chunk.scenarios.demand[batch, :, cells].tolist()
        plain = DaysReference(supplier).run(demand, chunk.scenarios.lead_time[batch, :, lane])
        np.testing.assert_array_equal(trace.ordered[batch, :, cells], plain.ordered)
        np.testing.assert_array_equal(trace.stock[batch, :, cells], plain.stock)
        np.testing.assert_array_equal(tally.times_due[batch, cells], plain.times_due)
        assert estimate.per_run.orders_below_minimum[run] == plain.below_minimum
        service = plain.successes / plain.purchases if plain.purchases else np.nan
        assert estimate.run_service[run] == pytest.approx(service, nan_ok=True)
        value = (np.maximum(plain.stock[1:], 0) @ supplier.basket.unit_cost).mean()
        assert estimate.per_run.inventory_value[run] == pytest.approx(value)


@KINDS
@pytest.mark.parametrize("seed", range(80))
def test_the_proposed_order_is_the_reference_order_unless_packing_corrects_it(make, seed):
    supplier = make(seed)
    order = proposed(supplier)
    held = order.review.on_hand + order.review.inbound.sum(axis=0)
    plain = DaysReference(supplier).order(order.review.day, held)
    quantities = plain[0] if plain else np.zeros(len(order.review.inventory_position))
    assert np.array_equal(order.quantity, quantities) != order.corrected
