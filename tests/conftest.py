import gc
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest
from hypothesis import settings

from jrp_dagster.cli.app import main
from tests.pipeline.helpers import write_input
from tests.postgres import postgres_server
from tests.warehouse.helpers import plan

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_configure():
    """The garbage collector leaves the imported modules alone, and starts less often among pandas' small objects."""
    gc.freeze()
    gc.set_threshold(50_000)


def pytest_collection_modifyitems(items):
    """The model's tests come first, so that one worker compiles the kernels while the other runs intake's tests."""
    items.sort(key=lambda item: not item.path.is_relative_to(ROOT / "tests" / "model"))


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def duckdb_on_one_thread():
    """On tiny tables, handing work to other threads only costs time. A process that a test starts has them all."""

    def connect(*arguments, config=(), real=duckdb.connect, **options):
        return real(*arguments, config={"threads": 1, **dict(config)}, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(duckdb, "connect", connect)
        yield


@pytest.fixture(scope="session")
def sample():
    """The synthetic sample's folder. Copy it before changing anything."""
    return ROOT / "data"


@pytest.fixture(scope="session")
def outside_data():
    """Real data sets kept beside the checkout; tests that need them skip without them."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("no outside data beside the checkout")
    return folder


@pytest.fixture(scope="session")
def postgres():
    """A PostgreSQL server, for tests marked `system`."""
    with postgres_server() as server:
        yield server


@pytest.fixture
def cli(monkeypatch, capfd):
    """Runs `jrp` inside the test's process."""

    def run(*arguments, expect=0):
        monkeypatch.setattr(sys, "argv", ["jrp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        stdout, stderr = capfd.readouterr()
        assert stop.value.code == expect, stdout + stderr
        return SimpleNamespace(stdout=stdout, stderr=stderr)

    return run


@pytest.fixture(scope="session")
def planned_once(tmp_path_factory):
    """Suppliers A and B, planned and published. Do not change it."""
    root = tmp_path_factory.mktemp("planned")
    plan(write_input(root / "data"), root / "out")
    return root


@pytest.fixture
def planned(planned_once, tmp_path):
    shutil.copytree(planned_once, tmp_path, dirs_exist_ok=True)
    return tmp_path / "data", tmp_path / "out"
