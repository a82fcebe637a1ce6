import shutil

import pytest

from tests.pipeline.helpers import write_input
from tests.warehouse.helpers import plan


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
