"""The benchmark of a lived year, on a history so short that its backtest takes ten weeks."""

import numpy as np
import pytest

from benchmarks.lived_year import live_a_year, published
from jrp_dagster import load
from tests.planning.helpers import write_folder

pytestmark = pytest.mark.system


def test_weeks_lived_through_the_commands_agree_with_their_backtest_and_their_track_record(tmp_path, cli):
    random = np.random.default_rng(0)
    history = random.poisson(np.linspace(1, 8, 30), (140, 30)) * (random.random((140, 30)) < 0.7)
    terms = {"lead_time_days": 10, "target_service_level": 0.93}
    tables = load(write_folder(tmp_path / "whole", history, terms)).tables
    figures = live_a_year(tables, tmp_path, ["runs=50"], command=cli).iloc[0]
    assert 0.85 < figures["lived"] < 0.99, "shelves must run empty for this to show anything"
    assert figures["lived"] == pytest.approx(figures["backtest"], abs=0.005)
    assert figures["lived"] == pytest.approx(figures["track_record"], abs=0.015)
    assert figures["lived_stock"] == pytest.approx(figures["recorded_stock"], rel=0.01)
    assert figures["ordered_share"] == pytest.approx(1)
    assert len(published(tmp_path / "out", "FROM stock_history")) == 30 * 11
