"""The order that docs/concepts.md works by hand is the one that the code proposes."""

import re
from pathlib import Path

import numpy as np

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
