import sys
from types import SimpleNamespace

import pytest

from jrp_dagster.cli.app import main
from tests.warehouse.conftest import planned, planned_once

__all__ = ["cli", "planned", "planned_once"]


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
