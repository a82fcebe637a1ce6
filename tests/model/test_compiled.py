import pytest

from jrp_dagster.model.compiled import digest_of_sources
from jrp_dagster.model.forecast import level, normal
from jrp_dagster.model.ordering.dynamic import lines, policy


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
