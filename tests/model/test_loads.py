import pytest

from jrp_dagster.model.ordering.loads import EMPTY, MINIMUMS, large_enough, least_load
from jrp_dagster.model.supplier import Basket, Terms
from jrp_dagster.schema.suppliers import SUPPLIERS


@pytest.mark.parametrize("least", MINIMUMS, ids=lambda least: least.term)
def test_each_listed_minimum_is_an_input_column_and_binds_its_own_measure(least):
    terms = Terms(7, **{least.term: 50.0})
    assert SUPPLIERS.field(least.term).comment
    assert least.per_unit in (None, *Basket._fields)
    assert least_load(terms) == EMPTY._replace(**{least.measure: 50.0})
    assert [large_enough(terms, EMPTY._replace(**{least.measure: size})) for size in (49.9, 50)] == [False, True]


def test_every_minimum_among_the_terms_is_listed():
    assert {least.term for least in MINIMUMS} == {term for term in Terms._fields if term.startswith("min_order_")}
