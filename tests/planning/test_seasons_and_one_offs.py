"""What history says about the future, from the files to the order."""

import numpy as np
import pandas as pd
import pytest

from jrp_dagster.planning.demand.distributions import demand_distributions
from tests.planning.helpers import STOCK_DATE, dataset, long_table, row

STEADY = np.resize([7.0, 5, 9, 6, 8, 7], 240)
TOMORROW = STOCK_DATE + pd.Timedelta(days=1)


def ordered(frames):
    return frames["order_proposals"]["quantity"].sum() if "order_proposals" in frames else 0


def published(data, table):
    return demand_distributions(data.tables, data.settings)[table]


@pytest.mark.slow
@pytest.mark.parametrize(("days_ago", "step_days"), [(0, 1), (17, 1), (3, 7)])
def test_a_one_off_hardly_raises_the_order_and_is_listed(tmp_path, days_ago, step_days):
    plain = STEADY * step_days
    sold = plain.copy()
    sold[-1 - days_ago] = 2500
    usual, data = (
        dataset(tmp_path / name, history, products={"on_hand": 0}, step_days=step_days)
        for name, history in {"a": plain, "b": sold}.items()
    )
    assert ordered(data.search()) < 1.4 * ordered(usual.search())
    (listed,) = published(data, "demand_adjustments").itertuples()
    assert (listed.reason, listed.quantity) == ("one_off", 2500)
    assert listed.date == pd.Timestamp(data.tables.stock_date) - pd.Timedelta(days=days_ago * step_days)
    assert listed.counted_quantity < 40 * step_days


def test_big_orders_that_recur_count_whole(tmp_path):
    sold = np.resize(STEADY, 730)
    sold[20::45] += 400
    data = dataset(tmp_path, sold)
    assert published(data, "demand_adjustments").empty
    assert published(data, "demand_forecast")["quantity"].mean() / 7 == pytest.approx(sold.mean(), rel=0.2)


def test_a_lasting_rise_is_followed(tmp_path):
    data = dataset(tmp_path, np.append(STEADY, 5 * STEADY[:120]))
    assert published(data, "demand_adjustments").empty
    assert published(data, "demand_forecast")["quantity"].iloc[0] / 7 == pytest.approx(35, rel=0.2)


def harvest(dates, off_season=3):
    """August to October, which begins 34 days after the stock date."""
    return np.where(dates.month.isin([8, 9, 10]), 40, off_season)


PAST, AHEAD = pd.date_range(end=STOCK_DATE, periods=3 * 365), pd.date_range(TOMORROW, periods=365)
BEFORE_THE_SEASON = {"supplier": {"lead_time_days": 50, "horizon_days": 365}, "products": {"on_hand": 500}}


@pytest.mark.slow
@pytest.mark.parametrize("off_season", [3, 0])
def test_a_season_that_has_repeated_is_bought_for_ahead(tmp_path, off_season):
    data = dataset(tmp_path, np.random.default_rng(0).poisson(harvest(PAST, off_season)), **BEFORE_THE_SEASON)
    frames = data.search()
    assert ordered(frames) > 0
    days = frames["recommendations"].set_index("product_id")["recommended_safety_days"].to_dict()
    course = data.replay("S", long_table(harvest(AHEAD[:200], off_season), TOMORROW), days).query("day > 50")
    assert course["sold"].sum() > 0.95 * course["demand"].sum()


def test_the_dynamic_rule_serves_the_season_at_a_target_in_units(tmp_path):
    given = BEFORE_THE_SEASON | {"products": {"on_hand": 500, "safety_stock_days": None}}
    settings = {"method": "dynamic", "service_measure": "fill_rate"}
    data = dataset(tmp_path, np.random.default_rng(0).poisson(harvest(PAST)), **given, settings=settings)
    course = data.replay("S", long_table(harvest(AHEAD[:200]), TOMORROW)).query("day > 50")
    assert course["ordered"].any()
    assert course["sold"].sum() > 0.95 * course["demand"].sum()


@pytest.mark.slow
@pytest.mark.parametrize("years", [3, 1])
def test_the_season_of_a_supplied_forecast_is_not_counted_again_as_drift(tmp_path, years):
    sold = np.random.default_rng(0).poisson(harvest(PAST[-365 * years :]))
    frames = dataset(tmp_path, sold, **BEFORE_THE_SEASON, forecast=long_table(harvest(AHEAD), TOMORROW)).search()
    assert row(frames, "recommendations")["recommended_safety_days"] < 30
    assert 0 < ordered(frames) <= harvest(AHEAD[: 50 + 30]).sum() - 500


@pytest.mark.parametrize(("days", "said"), [(300, True), (400, False)])
def test_under_a_year_of_history_the_plan_says_that_seasons_are_unknown(tmp_path, days, said):
    assert ("seasons are unknown" in row(dataset(tmp_path, np.resize(STEADY, days)).search())["message"]) == said
