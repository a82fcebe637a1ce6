from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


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
