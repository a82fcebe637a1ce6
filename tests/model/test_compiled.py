import pytest

from jrp_dagster import load
from jrp_dagster.cli.compiling import compile_dynamic_rule
from jrp_dagster.model.compiled import compiled_for, digest_of_sources
from jrp_dagster.model.forecast import level, normal
from jrp_dagster.model.ordering.dynamic import lines, policy
from jrp_dagster.model.ordering.dynamic.rule import DynamicRule
from jrp_dagster.model.simulation.kernel import simulate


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
    compile_dynamic_rule()
    made = set(compiled_for(simulate, DynamicRule).signatures)
    load(sample, method="dynamic", runs=2).search("A")
    assert made and set(compiled_for(simulate, DynamicRule).signatures) == made
