import numpy as np

from tests.model.helpers import proposed, supplier_with


def proposal(daily, **terms):
    """Each product needs `daily` times 10 units."""
    supplier = supplier_with([daily], safety_days=2, lead_time_days=7, **terms)
    return proposed(supplier)


def test_three_lots_that_fit_two_containers_only_in_total_get_a_third():
    order = proposal([3], moq=10, lot_size=10, unit_volume=0.6, container_volume=10, lookahead_days=0)
    assert order.loads.ravel().tolist() == [10, 10, 10]
    assert not order.meets_minimums


def test_with_capped_containers_the_line_is_cut_instead():
    order = proposal([3], moq=10, lot_size=10, unit_volume=0.6, container_volume=10, max_containers=2)
    assert (order.loads.ravel().tolist(), order.needed.tolist(), order.corrected) == ([10, 10], [30], True)


def test_a_lot_brought_forward_gives_way_before_a_container_is_added():
    order = proposal([1, 1, 0.5], moq=10, lot_size=10, unit_volume=0.6, container_volume=10, on_hand=[0, 0, 6])
    assert (order.quantity.tolist(), len(order.loads), order.corrected) == ([10, 10, 0], 2, True)


def test_heavy_and_bulky_goods_are_mixed_when_only_that_fits():
    order = proposal([1, 1], unit_volume=[1.9, 0.1], unit_weight=[1, 19], container_volume=10, container_weight=100)
    assert order.loads.tolist() == [[5, 5], [5, 5]]
    assert not order.corrected


def test_a_lot_larger_than_a_container_is_loaded_by_the_unit():
    order = proposal([2], moq=20, lot_size=20, unit_volume=1, container_volume=10)
    assert order.loads.ravel().tolist() == [10, 10]


def test_the_order_waits_for_the_minimum_reorder_interval_and_counts_sales_until_then():
    order = proposal([2], on_hand=25, last_order_day=-3, min_reorder_interval_days=14, open_orders=[(0, 20, 5)])
    assert (order.review.day, order.review.inventory_position.tolist()) == (14, [5])
    assert np.array_equal(order.quantity, [20 - 5 + 28])
