import pytest

from jrp_dagster import load
from scripts.make_sample import make_sample


def test_the_sample_is_what_its_script_writes(sample):
    for name, table in make_sample().items():
        assert (sample / f"{name}.csv").read_text() == table.to_csv(index=False, lineterminator="\n")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["calibrated", "paper"])
@pytest.mark.parametrize(("supplier_id", "products", "target"), [("A", 10, 0.97), ("B", 50, 0.968)])
def test_each_supplier_is_a_little_above_its_target(sample, method, supplier_id, products, target):
    data = load(sample, method=method)
    assert len(data.supplier(supplier_id).products) == products
    assert target < data.simulate(supplier_id)["service_level"] < target + 0.025
