"""The orders that docs/concepts.md works by hand are those that the code proposes."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from jrp_dagster.model.forecast.spread import Hurdle
from jrp_dagster.model.ordering.dynamic.worth import Stakes, line_worth_buying, order_up_to, worth
from jrp_dagster.planning.weekly import review_supplier
from tests.planning.helpers import dataset

PAGE = (Path(__file__).parent.parent / "docs/concepts.md").read_text(encoding="utf-8")
TERMS = {"lead_time_days": 14, "min_reorder_interval_days": 7, "min_order_value": 1000}


def test_the_order_by_safety_days(tmp_path):
    rows = np.array([cells.split("|") for cells in re.findall(r"^\| \w+ \|((?: \d+ \|){4} \d+) \|$", PAGE, re.M)], int)
    cost, lot, rate, position, days = rows.T
    products = {"unit_cost": cost, "moq": lot, "lot_size": lot, "on_hand": position, "safety_stock_days": days}
    data = dataset(tmp_path, np.tile(rate, (400, 1)), supplier=TERMS, products=products, settings={"runs": 5})
    lines = review_supplier(data.supplier("S"), data.settings, {})["order_proposals"]
    assert list(zip(lines["product_id"], lines["line_type"], strict=True)) == [("P0", "due"), ("P1", "brought_forward")]
    assert "**{} bolts and {} hinges**".format(*lines["quantity"]) in PAGE


def test_the_order_by_what_each_lot_is_worth():
    bolts = Stakes(Hurdle(chance=1.0, mean=210.0, median=210 * math.exp(-(0.2**2) / 2), sigma=0.2), 2.0, 0.1)
    lots = re.findall(r"^\| \w+ \| (\d+) \| (\d+\.\d) \| (\d+\.\d) \| (-?\d+) \|$", PAGE, re.M)
    assert len(lots) == 3
    for position, sold, left, value in np.array(lots, float):
        assert round(worth(bolts, position - 50, 50.0)) == round(2 * sold - 0.1 * left) == value
        assert sold + left == pytest.approx(50)
    assert f"**{line_worth_buying(bolts, order_up_to(bolts, 0.0), 180.0, 50.0, 50.0):.0f} bolts are due**" in PAGE
