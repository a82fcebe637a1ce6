"""What a buyer is told about a line, and about stock that piles up."""

import numpy as np
import pytest

from tests.model.helpers import lumpy_history
from tests.planning.helpers import dataset, row

DYNAMIC = {"method": "dynamic", "runs": 20}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("products", "settings", "is_said"),
    [
        ({"on_hand": 0}, {}, True),
        ({"on_hand": 0}, {"backorders": True}, False),
        ({"on_hand": 0, "max_stock": 50}, {}, False),
        ({"on_hand": 180}, {}, False),
    ],
)
def test_a_line_that_lost_sales_keep_below_its_reorder_point_says_so(tmp_path, products, settings, is_said):
    frames = dataset(tmp_path, [10] * 400, products=products, settings=DYNAMIC | settings).search()
    reason = row(frames, "order_proposals")["reason"]
    assert reason.startswith("Due: the chance of running out between this delivery and the next is")
    assert ("stays below its reorder point" in reason) == is_said


def test_the_part_of_a_line_that_is_brought_forward_is_named(tmp_path):
    frames = dataset(tmp_path, [10] * 400, {"min_order_value": 5000}, settings=DYNAMIC).search()
    line = row(frames, "order_proposals")
    assert f"; {500 - line['due_quantity']} of the 500 brought forward to reach the minimum" in line["reason"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "weeks_in_a_minimum", "is_said"),
    [("calibrated", 8, True), ("calibrated", 0, False), ("dynamic", 8, False)],
)
def test_stock_that_piles_up_under_safety_days_is_warned_of(tmp_path, method, weeks_in_a_minimum, is_said):
    history = lumpy_history(0, np.linspace(0.1, 1, 60))
    terms = {"min_order_value": round(weeks_in_a_minimum * 7 * 10 * history.sum(axis=1).mean())}
    issues = dataset(tmp_path, history, terms, settings={"method": method, "runs": 10}).search()["data_issues"]
    assert any("Stock piles up" in message for message in issues["message"]) == is_said
