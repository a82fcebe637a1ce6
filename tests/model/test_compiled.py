import numba
import numpy as np
import pytest

from jrp_dagster import load
from jrp_dagster.model.compiled import compiled_for, digest_of_sources, vectorised
from jrp_dagster.model.elementary import exp, log
from jrp_dagster.model.forecast import level, normal
from jrp_dagster.model.ordering.dynamic import lines, policy
from jrp_dagster.model.ordering.dynamic.rule import DynamicRule
from jrp_dagster.model.simulation.kernel import simulate
from jrp_dagster.model.simulation.precompile import compile_dynamic_rule


def test_cached_code_is_stale_when_a_function_that_it_reaches_changes(tmp_path, monkeypatch):
    before = digest_of_sources(policy.__name__)
    (changed := tmp_path / "changed.py").write_text("# another version")
    monkeypatch.setattr(level, "__file__", str(changed))
    assert digest_of_sources(policy.__name__) == before
    monkeypatch.setattr(normal, "__file__", str(changed))  # reached only through other modules
    assert digest_of_sources(policy.__name__) != before


@pytest.mark.parametrize("name", ["TINY", "Review"])
def test_cached_code_is_stale_when_an_imported_constant_or_tuple_changes(name, monkeypatch):
    before = digest_of_sources(policy.__name__)
    monkeypatch.setattr(lines, name, 1e-9 if name == "TINY" else level.Sums)
    assert digest_of_sources(policy.__name__) != before


def test_the_process_that_helps_to_compile_makes_the_kernel_that_a_plan_uses(sample):
    compiled_for.cache_clear()  # or the plan's kernel could be there from an earlier test
    compile_dynamic_rule()
    made = set(compiled_for(simulate, DynamicRule).signatures)
    load(sample, method="dynamic", runs=2).search("A")
    assert made and set(compiled_for(simulate, DynamicRule).signatures) == made


@vectorised
def _exp_and_log(values, powers, logarithms):
    for at in range(len(values)):
        powers[at] = exp(values[at])
        if values[at] > 0:
            logarithms[at] = log(values[at])


_compiled_exp_and_log = numba.njit(lambda *arrays: _exp_and_log(arrays[0], arrays[1], arrays[2]), error_model="numpy")


def test_the_compiled_exponential_and_logarithm_are_exact_to_a_few_units_of_the_last_place():
    values = np.concatenate([np.linspace(-700, 700, 100_001), np.geomspace(1e-300, 1e300, 100_001), [1 - 1e-9, 1.0]])
    powers, logarithms = np.zeros((2, len(values)))
    _compiled_exp_and_log(values, powers, logarithms)
    np.testing.assert_allclose(powers, np.exp(np.minimum(values, 700)), rtol=1e-15)
    np.testing.assert_allclose(logarithms[values > 0], np.log(values[values > 0]), rtol=1e-15)


def test_a_vectorised_loop_of_any_length_writes_only_what_the_plain_one_does():
    values = np.random.default_rng(0).normal(size=20)
    for length in range(len(values) + 1):
        plain, together = np.full((2, 2, 32), -1.0)
        _exp_and_log(values[:length], *plain)
        _compiled_exp_and_log(values[:length], *together)
        np.testing.assert_allclose(together, plain, rtol=1e-15)
