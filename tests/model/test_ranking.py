import numpy as np
import pytest

from jrp_dagster.model.ordering.ranking import FEW_LINES, Ranking, rank


@pytest.mark.parametrize("count", [0, 1, 2, 30, FEW_LINES, FEW_LINES + 1, 700])
def test_lines_are_ranked_by_key_and_then_by_product(count):
    keys, products = np.random.default_rng(count).integers(-9, 9, count + 3).astype(float), np.arange(count + 3) * 2
    expected = products[np.argsort(keys[:count], kind="stable")]
    ranking = Ranking(products, keys, np.zeros(count + 3, np.int64))
    rank(ranking, count)
    assert ranking.ranked[:count].tolist() == expected.tolist()
