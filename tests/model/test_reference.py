import numpy as np
import pytest

from jrp_dagster.model.ordering.current import baseline_policy
from jrp_dagster.model.ordering.next_order import next_order
from jrp_dagster.model.ordering.pricing import has_buying_costs
from jrp_dagster.model.simulation.simulator import Simulator, play
from tests.model.helpers import (
    DYNAMIC,
    PAPER,
    random_prices,
    random_supplier,
    random_supplier_with_prices,
    random_supplier_with_terms,
)
from tests.model.reference import DaysReference
from tests.model.reference_buying import BuyingReference
from tests.model.reference_dynamic import DynamicReference

QUICK_SEEDS = 40


def days(supplier):
    """A simulator, a policy, and the reference for a run's rates and spreads."""
    return Simulator(supplier, PAPER), baseline_policy(supplier), lambda *_: DaysReference(supplier)


def dynamic(supplier):
    simulator, policy = Simulator(supplier, DYNAMIC), random_prices(supplier)
    plain = BuyingReference if has_buying_costs(supplier.terms, supplier.basket) else DynamicReference
    return simulator, policy, lambda *seen: plain(supplier, policy, simulator.source.expected, *seen)


def cases(papers, with_terms, of_dynamic, with_prices):
    kinds = [(days, random_supplier, papers), (days, random_supplier_with_terms, with_terms)]
    kinds.append((dynamic, random_supplier_with_terms, of_dynamic))
    kinds += [(rule, random_supplier_with_prices, with_prices) for rule in (days, dynamic)]
    seeded = [
        pytest.param(rule, make, seed, marks=[pytest.mark.slow] * (seed >= QUICK_SEEDS))
        for rule, make, count in kinds
        for seed in range(count)
    ]
    return pytest.mark.parametrize(("rule", "make", "seed"), seeded)


@cases(250, 120, 150, 50)
def test_kernel_equals_the_plain_reference_day_by_day(rule, make, seed):
    supplier = make(seed)
    (simulator, policy, reference), count = rule(supplier), len(supplier.product_ids)
    lanes = simulator.source.lanes
    runs = lanes + 2
    scenarios = simulator.chunk(0, runs)[0].scenarios
    tally, trace = play(simulator.context, policy.rule(simulator.context), scenarios, traced=True)
    estimate = simulator.estimate(policy, runs)

    for run in (seed % lanes, lanes + 1):
        batch, lane = divmod(run, lanes)
        cells = slice(lane * count, (lane + 1) * count)
        plain = reference(scenarios.rate[batch][..., cells], scenarios.spread[batch][..., cells]).run(
            scenarios.demand[batch, :, cells].tolist(), scenarios.lead_time[batch, :, lane]
        )
        np.testing.assert_array_equal(trace.ordered[batch, :, cells], plain.ordered)
        np.testing.assert_array_equal(trace.stock[batch, :, cells], plain.stock)
        np.testing.assert_array_equal(tally.times_due[batch, cells], plain.times_due)
        assert estimate.per_run.orders_below_minimum[run] == plain.below_minimum
        paid = [
            sums[run]
            for sums in (estimate.per_run.ordered_value, estimate.per_run.freight, estimate.per_run.line_costs)
        ]
        np.testing.assert_allclose(paid, plain.paid, rtol=1e-9)
        service = plain.successes / plain.purchases if plain.purchases else np.nan
        assert estimate.run_service[run] == pytest.approx(service, nan_ok=True)
        value = (np.maximum(plain.stock[1:], 0) @ supplier.basket.unit_cost).mean()
        assert estimate.per_run.inventory_value[run] == pytest.approx(value)


@cases(80, 80, 80, 60)
def test_the_proposed_order_is_the_reference_order_unless_packing_corrects_it(rule, make, seed):
    simulator, policy, reference = rule(make(seed))
    order = next_order(simulator.supplier, simulator.source.expected, policy)
    review, plain = order.review, reference([order.review.rate], [order.review.spread])
    plain.on_hand, plain.on_order = review.on_hand, plain.open_orders
    answer = plain.order(review.day, review.on_hand + review.inbound.sum(axis=0))
    assert np.array_equal(order.quantity, answer[0] if answer else 0 * review.rate) != order.corrected
