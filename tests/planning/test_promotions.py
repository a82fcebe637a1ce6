import numpy as np
import pandas as pd
import pytest

from jrp_dagster import InputError, load
from jrp_dagster.planning.backtest.gains import Frontier, at_equal_service
from jrp_dagster.planning.demand.distributions import demand_distributions
from tests.planning.helpers import STOCK_DATE, dataset, write_folder

DAYS, DYNAMIC = 728, {"method": "dynamic", "runs": 30}


def event(first_day, product="P0", **columns):
    """A week, from a day counted from the stock date."""
    start = STOCK_DATE + pd.Timedelta(days=first_day)
    return {"product_id": product, "from": start, "to": start + pd.Timedelta(days=6), **columns}


def promoted(lift_of=lambda discount: 4.0, products=1):
    """Sales of 10 a day with a promoted week every eight or so, and their calendar."""
    random, lift, events = np.random.default_rng(0), np.ones((DAYS, products)), []
    for product in range(products):
        for start in np.arange(10, DAYS - 40, 56) + random.integers(0, 28, 13):
            discount = random.choice([0.1, 0.4])
            lift[start : start + 7, product] = lift_of(discount)
            events.append(event(int(start) + 1 - DAYS, f"P{product}", discount=discount))
    return random.poisson(10 * lift), events


def described(data):
    return demand_distributions(data.tables, data.settings)


def weeks(data):
    return described(data)["demand_forecast"].query("product_id == 'P0'")


def warnings(data):
    return " ".join(described(data)["data_issues"].query("file == 'events'")["message"])


def ordered(data):
    return data.search()["order_proposals"]["quantity"].sum()


@pytest.mark.slow
def test_the_lift_of_a_discount_is_learnt_and_promoted_days_do_not_raise_the_level(tmp_path):
    sold, events = promoted(lambda discount: (1 - discount) ** -3, products=4)
    data = dataset(tmp_path, sold, events=[*events, event(15, discount=0.4), event(29, discount=0.1)])
    assert weeks(data)["quantity"][:5].tolist() == pytest.approx([70, 70, 70 * 0.6**-3, 70, 70 * 0.9**-3], rel=0.12)
    marked = described(data)["demand_adjustments"].query("reason == 'event'")
    assert marked["counted_quantity"].mean() == pytest.approx(10, rel=0.05)


@pytest.mark.slow
def test_the_order_buys_for_a_promotion_and_not_for_the_time_after_it(tmp_path):
    def order(*first_days):
        events = [event(day, uplift=5) for day in first_days]
        return ordered(dataset(tmp_path, np.resize([8, 12], 300), events=events, settings=DYNAMIC))

    plain = order(200)
    assert order(15) - plain == pytest.approx(4 * 70, rel=0.2)
    assert order(40) == pytest.approx(plain, rel=0.1)


def test_past_the_calendars_end_promotions_are_expected_at_their_usual_rate_and_widen_the_range(tmp_path):
    sold, events = promoted()
    forecast = weeks(dataset(tmp_path, sold, events=[*events, event(15)]))
    quiet, unknown = forecast.iloc[1], forecast.iloc[4]
    assert (quiet["quantity"], unknown["quantity"]) == pytest.approx((70, 7 * sold[-364:].mean()), rel=0.1)
    assert unknown["high"] / unknown["quantity"] > 1.3 * quiet["high"] / quiet["quantity"]
    assert "its calendar of events ends sooner" in warnings(dataset(tmp_path, sold, events=events))


@pytest.mark.slow
def test_marking_past_promotions_does_not_make_the_promise_too_hopeful(tmp_path):
    sold, events = promoted()
    marked, unmarked = (
        dataset(tmp_path / name, sold, settings=DYNAMIC, **tables).search()["supplier_summary"].iloc[0]
        for name, tables in {"a": {"events": events}, "b": {}}.items()
    )
    assert marked["recommended_inventory_value"] == pytest.approx(unmarked["recommended_inventory_value"], rel=0.3)


@pytest.mark.slow
def test_a_known_calendar_needs_less_stock_on_the_real_days(tmp_path):
    sold, events = promoted(products=3)
    known, unknown = (
        dataset(tmp_path / name, sold, settings=DYNAMIC, **tables).backtest()["backtest"].iloc[-1]
        for name, tables in {"a": {"events": events}, "b": {}}.items()
    )
    assert known["realised_inventory_value"] < 0.8 * unknown["realised_inventory_value"]
    assert known["realised_service_level"] == pytest.approx(known["promised_service_level"], abs=0.04)


def test_promotions_that_only_the_sales_lines_mark_are_not_known_ahead_in_the_backtest(tmp_path):
    def backtest(marked):
        sold, _ = promoted(products=3)
        sales = pd.read_csv(write_folder(tmp_path, sold) / "sales.csv")
        sales.assign(**{"promotion": sales["quantity"] > 22} if marked else {}).to_csv(
            tmp_path / "sales.csv", index=False
        )
        return load(tmp_path, **DYNAMIC).backtest()["backtest_frontier"].query("policy == 'recommended'")

    curves = (backtest(marked)[["realised_service_level", "realised_inventory_value"]] for marked in (True, False))
    assert at_equal_service(*(Frontier(*rows.to_numpy().T) for rows in curves)).stock_ratio == pytest.approx(
        1, abs=0.12
    )


def test_events_that_change_nothing_are_given_no_lift(tmp_path):
    sold, events = promoted(lambda _: 1.0)
    data = dataset(tmp_path, sold, events=[*events, event(15, discount=0.4)])
    assert weeks(data)["quantity"][:4].tolist() == pytest.approx([70] * 4, rel=0.1)
    assert "did not improve the forecast" in warnings(data)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"events": [event(15)]}, "too few events lie behind"),
        ({"events": [event(2, uplift=2)]}, "before a new order could arrive"),
        ({"events": [event(15, uplift=2)], "products": {"discontinued": True}}, "never ordered"),
        ({"events": [event(15, uplift=2)], "settings": {"method": "paper"}}, "do not forecast events"),
        ({"events": [event(15, uplift=2)]}, ""),
    ],
)
def test_a_coming_event_that_can_have_no_effect_is_warned_of(tmp_path, changes, cause):
    said = warnings(dataset(tmp_path, [10] * 200, **changes))
    assert cause in said
    assert bool(said) == bool(cause)


def test_a_promotion_that_covers_part_of_a_week_lifts_that_part(tmp_path):
    data = dataset(tmp_path, [70] * 60, step_days=7, events=[event(19, uplift=3)])
    assert weeks(data)["quantity"][:4].tolist() == pytest.approx([70, 70, 70 + 3 * 20, 70 + 4 * 20], rel=0.01)


@pytest.mark.parametrize(
    ("bad", "column"),
    [({"discount": "120%"}, "discount"), ({"uplift": -2}, "uplift"), ({"to": STOCK_DATE}, "to")],
)
def test_an_impossible_event_is_refused_by_row_and_column(tmp_path, bad, column):
    with pytest.raises(InputError) as refusal:
        dataset(tmp_path, [10] * 50, events=[event(15, discount=0.1, uplift=2) | bad])
    (error,) = (problem for problem in refusal.value.problems if problem.severity == "error")
    assert (error.file, error.row, error.column) == ("events.csv", 2, column)
