import numpy as np
import pytest

from jrp_dagster.planning.demand.lost_demand import lost_demand


def served(demand, refill_days, level):
    """Sales, and the empty and sold-out days, of shelves that are filled up at fixed intervals."""
    before = (demand.reshape(-1, refill_days, demand.shape[1]).cumsum(axis=1).reshape(demand.shape)) - demand
    opening = np.maximum(level - before, 0)
    sold = np.minimum(demand, opening)
    return sold.astype(float), opening == 0, (sold == opening) & (sold > 0)


@pytest.mark.parametrize(("chance", "pack"), [(0.1, 1), (0.5, 6), (1.0, 1)])
def test_the_estimate_is_near_what_was_really_lost(chance, pack):
    random, shape = np.random.default_rng(0), (728, 40)
    demand = (random.random(shape) < chance) * random.geometric(0.5, shape) * pack
    sold, empty, sold_out = served(demand, 28, np.ceil(28 * chance * 2) * pack)
    lost = lost_demand(sold, empty, sold_out, 1)
    assert lost.days.sum() == pytest.approx((sold < demand).sum(), rel=0.2)
    assert lost.units.sum() == pytest.approx((demand - sold).sum(), rel=0.3)


def test_nothing_is_lost_on_a_closed_weekday_or_before_the_first_sale():
    sold = np.tile([4.0, 4, 4, 4, 4, 4, 0], 20)[:, None]
    empty = np.isin(np.arange(140), [*range(7), *range(70, 77)])[:, None]
    lost = lost_demand(sold * ~empty, empty, np.zeros_like(empty), 1)
    assert not lost.days[:70].any()
    assert lost.units[70:77, 0] == pytest.approx([4, 4, 4, 4, 4, 4, 0], abs=0.1)
