import numpy as np
import pytest

from jrp_dagster.model.forecast.shelf import ShelfReader, read_shelf


def shelf_of(sold, counts, deliveries=(), **options):
    """Counts and deliveries are by row."""
    sold = np.array(sold, float)[:, None]
    counted, delivered = np.full(sold.shape, np.nan), np.zeros(sold.shape)
    for rows, given in ((counted, dict(counts)), (delivered, dict(deliveries))):
        rows[list(given), 0] = list(given.values())
    return read_shelf(sold, np.maximum(sold, 0), counted, delivered, 1, **options)


def days(flags):
    return np.flatnonzero(flags).tolist()


@pytest.mark.parametrize("deliveries", [{}, {5: 100}, {6: 100}, {7: 100}], ids=["undated", "dated", "early", "earlier"])
def test_a_shelf_that_ran_out_and_was_filled_between_two_counts_is_found(deliveries):
    shelf = shelf_of([10, 10, 5, 0, 0, 0, 10, 10], {0: 15, 7: 80}, deliveries)
    assert (days(shelf.sold_out), days(shelf.empty)) == ([2], [3, 4, 5])
    assert np.isnan(shelf.demand[3:6]).all()
    assert 5 < shelf.demand[2, 0] < 10


def test_days_without_a_sale_after_a_known_delivery_are_no_stock_out():
    shelf = shelf_of([1, 1, 0, 0, 0, 0, 1, 0], {0: 1, 7: 5}, {2: 6})
    assert (days(shelf.empty), shelf.stock[:, 0].tolist()) == ([2], [1, 0, 6, 6, 6, 6, 5, 5])


def test_an_order_that_was_due_but_did_not_come_fills_no_shelf():
    assert days(shelf_of([10, 10, 0, 0, 0, 0, 0, 0], {0: 10, 7: 0}, {3: 100}).empty) == [2, 3, 4, 5, 6, 7]


def test_many_deliveries_between_rare_counts_are_not_taken_for_stock_outs():
    sold = np.random.default_rng(0).random(400) < 0.1
    shelf = shelf_of(sold, {100: 2, 399: 3})
    assert shelf.empty.sum() <= 7


def test_a_product_that_sells_as_usual_without_any_stock_does_not_depend_on_it():
    sold = np.resize([3] + [0] * 19, 400)
    assert not shelf_of(sold, dict.fromkeys(range(203, 400, 7), 0), look_back=False).empty.any()


def test_a_daily_seller_that_got_a_little_during_a_long_stock_out_was_still_out():
    sold = [10] * 100 + [0] * 20 + [10, 10] + [0] * 20
    assert shelf_of(sold, {92: 70, **dict.fromkeys(range(99, 142, 7), 0)}).empty.sum() == 40


@pytest.mark.parametrize(("silent_days", "later", "empty"), [(20, [], 20), (60, [], 0), (60, [0, 10], 60)])
def test_a_first_count_of_none_holds_back_to_the_last_sale_unless_the_product_may_be_gone(silent_days, later, empty):
    assert (
        shelf_of([10] * 50 + [0] * silent_days + later, {49 + silent_days: 0}).empty[: 50 + silent_days].sum() == empty
    )


def test_a_product_that_only_ever_sells_one_did_not_want_much_more_when_it_sold_its_last():
    assert shelf_of([1, 0] * 50 + [1], {99: 1, 100: 0}).demand[-1, 0] == pytest.approx(1, abs=0.02)


def test_with_weekly_counts_and_known_deliveries_every_day_of_a_real_shelf_is_found():
    random = np.random.default_rng(1)
    wanted, arriving = random.poisson(3, 701), random.integers(10, 40, 701) * (random.random(701) < 0.1)
    stock, sold = [20], [0]
    for units, delivery in zip(wanted[1:], arriving[1:], strict=True):
        sold.append(min(units, stock[-1]))
        stock.append(stock[-1] - sold[-1] + delivery)
    shelf = shelf_of(sold, {day: stock[day] for day in range(0, 701, 7)}, enumerate(arriving))
    assert shelf.stock[:, 0].tolist() == stock
    assert np.mean(sold) < 0.85 * wanted.mean()
    assert np.nanmean(shelf.demand) == pytest.approx(wanted.mean(), rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_reading_on_week_by_week_gives_what_reading_all_at_once_does(seed):
    rng, shape = np.random.default_rng(seed), (200, 30)
    sold = (rng.poisson(2, shape) * (rng.random(shape) < rng.random(30))).astype(float)
    counts = np.where(np.arange(200)[:, None] % 7 == 3, rng.choice([0, 0, -1, 3, 20], shape), np.nan)
    deliveries, reader = rng.choice([0.0, 15], shape, p=[0.95, 0.05]), ShelfReader(shape, 1)
    for days in range(4, 200, 7):
        given = sold[:days], sold[:days], counts[:days], deliveries[:days]
        for continued, whole in zip(reader.read(*given), read_shelf(*given, 1), strict=True):
            np.testing.assert_array_equal(continued, whole)
