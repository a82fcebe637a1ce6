"""Readings one after another, with the memory that each leaves. A sells 10 a day, and an order of 70 takes 14 days."""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest

from jrp_dagster.intake.inputs import read_export
from jrp_dagster.intake.memory.known import Advice, Memory
from tests.intake.helpers import PRODUCTS, SALES, rows, said, series

START = date(2024, 2, 5)  # a Monday
DATED = "product_id,quantity,arrival_date,order_date"


def day(number):
    return str(START + timedelta(number))


class Weeks:
    def __init__(self, folder):
        self.folder, self.memory = folder, Memory()

    def place(self, on, quantity=70):
        self.folder.write(f"open_orders_placed_{on}", DATED, f"A,{quantity},{day(on + 14)},{day(on)}")

    def advise(self, on):
        dates = (START + timedelta(days) for days in (on, on, on + 14))
        self.memory = replace(self.memory, advice=[Advice("S", "A", *dates, 70, 175)])

    def read(self, on, on_hand, *orders, header=DATED, on_order=None, stale=False, settings=()):
        """Reads twice, because an unchanged rerun must change nothing."""
        self.folder.write("sales", SALES, *series(day(-30), 31 + on, quantity=10))
        if on_order is None:
            self.folder.write("products", PRODUCTS, f"A,S,2.5,10,{on_hand}")
            self.folder.write("open_orders", header, *orders)
        else:
            self.folder.write("products", f"{PRODUCTS},on_order", f"A,S,2.5,10,{on_hand},{on_order}")
        exported = read_export(self.folder.path, self.folder.settings(*settings))
        first, again = (self._beside(exported, stale) for _ in range(2))
        for name in ("suppliers", "open_orders", "stock_counts", "deliveries"):
            assert getattr(first.tables, name).equals(getattr(again.tables, name)), name
        assert not any(len(changed) for changed in again.to_keep.values())
        self.tables, self.problems = first.tables, first.problems
        return first.tables.open_orders["quantity"].sum()

    def _beside(self, exported, stale):
        before = self.memory
        inputs = exported.beside(before, stock_is_stale=stale)
        new = Memory.of(*inputs.to_keep.values(), None)
        counts = pd.concat([new.counts, before.counts]).drop_duplicates(["product_id", "date"])
        self.memory = Memory(
            counts, [*{line.key: line for line in [*before.lines, *new.lines]}.values()], before.advice
        )
        return inputs

    @property
    def deliveries(self):
        return [row[1:] for row in rows(self.tables.deliveries)]

    @property
    def first_review(self):
        return self.tables.suppliers["first_review_day"].item()


@pytest.fixture
def weeks(folder):
    return Weeks(folder)


@pytest.fixture
def placed(weeks):
    """70 were ordered on day 0, when 200 were on hand."""
    weeks.read(0, 200)
    weeks.place(0)
    return weeks


@pytest.mark.slow
def test_a_placed_order_counts_until_its_goods_show_in_the_stock(placed):
    assert [placed.read(on, on_hand) for on, on_hand in ((0, 200), (7, 130), (15, 120), (21, 60))] == [70, 70, 0, 0]
    assert placed.deliveries == [(day(14), 70)] and not any(line.late for line in placed.memory.lines)


def test_goods_that_come_early_end_it_too(placed):
    assert placed.read(7, 200) == 0


def test_the_rest_of_a_part_delivery_is_still_expected(placed):
    assert placed.read(14, 90) == 40


@pytest.mark.slow
@pytest.mark.parametrize("rest_comes_on", [21, 28, None])
def test_a_part_delivery_does_not_make_later_orders_look_short(weeks, rest_comes_on):
    """30 of the first 70 come on day 14. Each week another 70 are ordered, which all come in time."""
    weeks.read(0, 500)
    weeks.place(0)
    for on in range(7, 50, 7):
        rest_has_come = rest_comes_on is not None and on >= rest_comes_on
        come = 30 * (on >= 14) + 40 * rest_has_come + 10 * max(on - 14, 0)
        is_rest_expected = 14 <= on <= 28 and not rest_has_come
        assert weeks.read(on, 500 - 10 * on + come) == 70 + 40 * is_rest_expected, on
        weeks.place(on)
    assert {str(line.order_date) for line in weeks.memory.lines if line.late} == {day(0)}


def test_a_supplier_that_is_always_a_week_late_always_has_one_order_overdue(weeks):
    weeks.read(0, 500)
    weeks.place(0)
    for on in range(7, 57, 7):
        assert weeks.read(on, 500 - 10 * min(on, 14)) == 70 + 70 * (on >= 14), on
        weeks.place(on)


def test_a_late_order_is_expected_with_a_warning_but_not_for_ever(placed):
    assert placed.read(16, 40) == 70 and "are overdue" in said(placed.problems, "warning")
    assert rows(placed.tables.open_orders) == [("A", 70, day(17))]


def test_an_order_that_never_comes_lapses(weeks):
    weeks.read(0, 500)
    weeks.place(0)
    assert weeks.read(28, 220) == 70
    assert weeks.read(29, 210) == 0 and "long overdue" in said(weeks.problems, "warning")


@pytest.mark.slow
@pytest.mark.parametrize("same_day", [False, True])
@pytest.mark.parametrize(
    ("line", "units"),
    [
        (f"A,70,{day(14)},{day(0)}", 70),
        (f"A,72,{day(16)},", 72),
        (f"A,70,{day(25)},", 70),
        (f"A,60,{day(9)},", 60),
        ("A,70,,", 70),
    ],
)
def test_once_the_export_lists_it_only_that_line_counts(placed, line, units, same_day):
    assert placed.read(*((0, 200) if same_day else (7, 130)), line) == units
    assert placed.read(8, 120) == 0, "it was cancelled there"


@pytest.mark.slow
def test_an_undated_total_on_order_lists_it_too_and_its_due_date_dates_the_delivery(weeks):
    weeks.read(0, 200, on_order=50)
    weeks.place(0)
    assert weeks.read(0, 200, on_order=50) == 120
    assert weeks.read(7, 180, on_order=70) == 70
    assert weeks.read(15, 170, on_order=0) == 0 and weeks.deliveries == [(day(14), 70)]


@pytest.mark.slow
def test_last_weeks_equal_order_is_not_taken_for_this_weeks(placed):
    earlier = f"A,70,{day(14)},"
    placed.read(7, 130, earlier)
    placed.place(7)
    assert placed.read(7, 130, earlier) == 140
    assert placed.read(15, 120) == 70
    assert placed.read(22, 120) == 0


def test_one_delivery_ends_only_the_earlier_of_two_placed_orders(placed):
    placed.read(7, 130)
    placed.place(7)
    assert placed.read(15, 120) == 70 and rows(placed.tables.open_orders) == [("A", 70, day(21))]
    assert placed.read(16, 110) == 70


def test_stale_stock_is_no_count_and_shows_no_delivery(placed):
    assert placed.read(7, 200, stale=True) == 70
    assert rows(placed.tables.stock_counts) == [("A", day(0), 200)]


@pytest.mark.parametrize(
    ("on", "lines", "units"),
    [(7, [], 70), (7, [f"A,70,{day(15)},"], 70), (7, [f"A,70,{day(8)},"], 140), (14, [], 0), (300, [], 0)],
)
def test_without_a_memory_the_dates_decide(weeks, on, lines, units):
    weeks.place(0)
    assert weeks.read(on, 100, *lines) == units


def test_deleting_the_file_of_an_order_that_has_not_come_withdraws_it(placed):
    placed.read(0, 200)
    placed.folder.remove("open_orders_placed_0")
    assert placed.read(1, 190) == 0 and placed.first_review == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "on", "wait"),
    [
        ("7,", 0, 7),
        ("7,", 1, 6),
        ("7,", 6, 0),
        ("7,", 7, 0),
        ("7,", 8, 0),
        ("28,", 21, 7),
        ("1,", 1, 0),
        ("7,Monday", 0, 7),
        ("7,Monday", 1, 0),
        ("7,Monday", 7, 0),
        ("14,Monday", 6, 7),
    ],
)
def test_the_next_review_follows_a_period_after_a_placed_order(weeks, terms, on, wait):
    weeks.folder.write("suppliers", "supplier_id,lead_time_days,review_period_days,order_weekday", f"S,14,{terms}")
    weeks.place(0)
    weeks.read(on, 200)
    assert weeks.first_review == wait


@pytest.mark.parametrize(("placed_on", "on", "wait"), [(0, 0, 1), (0, 3, 0), (3, 0, 4), (3, 7, 0)])
def test_each_of_several_order_days_is_a_review_until_its_order_is_placed(weeks, placed_on, on, wait):
    weeks.folder.write("suppliers", "supplier_id,lead_time_days,order_weekday", 'S,14,"Mon, Thu"')
    weeks.place(placed_on)
    weeks.read(on, 200)
    assert weeks.first_review == wait


@pytest.mark.parametrize(
    ("terms", "days_apart", "is_warned"),
    [
        ('7,0,"Mon, Thu"', 7, True),
        ('7,0,"Mon, Thu"', 4, False),
        ('7,7,"Mon, Thu"', 7, False),
        ("1,0,", 7, True),
        ("1,0,", 3, False),
        ("1,0,Monday", 7, False),
        ("7,0,", 14, False),
    ],
)
def test_passes_that_are_rarer_than_a_suppliers_reviews_are_warned_of(weeks, terms, days_apart, is_warned):
    header = "supplier_id,lead_time_days,review_period_days,min_reorder_interval_days,order_weekday"
    weeks.folder.write("suppliers", header, f"S,14,{terms}")
    weeks.read(0, 500)
    weeks.read(days_apart, 300)
    assert ("are reviewed more often" in said(weeks.problems, "warning")) == is_warned


@pytest.mark.parametrize(("ordered_on", "ordered"), [(7, [70]), (0, [])], ids=["a new order", "the old one, moved"])
def test_a_proposal_shows_as_followed_although_another_order_was_cancelled(weeks, ordered_on, ordered):
    weeks.read(7, 200, f"A,70,{day(14)},{day(0)}")
    weeks.advise(7)
    weeks.read(14, 130, f"A,70,{day(21)},{day(ordered_on)}")
    assert [line.quantity for line in weeks.memory.lines if line.source == "advice"] == ordered


@pytest.mark.parametrize(("ago", "wait"), [(1, 6), (3, 0)])
def test_an_order_in_the_export_is_taken_for_a_review_only_if_it_is_fresh(weeks, ago, wait):
    weeks.read(ago, 200, f"A,70,{day(14)},{day(0)}")
    assert weeks.first_review == wait


@pytest.mark.parametrize(("on_hand", "on_order", "ordered"), [(190, 60, [60]), (190, 0, []), (260, 0, [])])
def test_the_next_export_shows_whether_a_proposal_was_followed(weeks, on_hand, on_order, ordered):
    weeks.read(0, 200, on_order=0)
    weeks.advise(0)
    weeks.read(1, on_hand, on_order=on_order)
    assert [line.quantity for line in weeks.memory.lines if line.source == "advice"] == ordered
    assert weeks.first_review == 6 * len(ordered)
    assert rows(weeks.tables.suppliers[["last_order_date"]].dropna()) == [(day(0),)] * len(ordered)


def test_an_open_order_that_has_gone_came_when_due_if_the_stock_shows_it(weeks):
    weeks.read(0, 200, f"A,70,{day(3)},", f"A,30,{day(10)},")
    weeks.read(7, 200, f"A,30,{day(10)},")
    weeks.read(14, 130, f"A,30,{day(17)},")
    assert weeks.deliveries == [(day(3), 70)]
    assert [str(line.due_date) for line in weeks.memory.lines if line.late] == [day(10)]


def test_a_receipt_gives_the_day_on_which_it_came(weeks):
    header = "product_id,quantity,arrival_date,received,date received"
    weeks.read(0, 200, f"A,70,{day(3)},0,", header=header)
    weeks.read(7, 190, f"A,70,{day(3)},60,{day(5)}", f"A,20,{day(-9)},20,", header=header)
    assert weeks.deliveries == [(day(-9), 20), (day(5), 60)]


def test_a_count_of_the_same_day_is_a_correction(weeks):
    for on, on_hand in ((0, 200), (7, 999), (7, 130)):
        weeks.read(on, on_hand)
    weeks.folder.write("stock_counts", "date,product_id,on_hand", f"{day(0)},A,201", f"{day(7)},A,5")
    weeks.read(7, 130)
    assert rows(weeks.tables.stock_counts) == [("A", day(0), 201), ("A", day(7), 130)]


def test_stock_that_came_before_its_sales_is_moved_to_its_own_day(placed):
    placed.read(0, 130)
    assert placed.read(7, 130) == 70
    assert rows(placed.tables.stock_counts) == [("A", day(0), 200), ("A", day(7), 130)]


def test_a_default_is_no_count(folder):
    folder.write("products", PRODUCTS, "A,S,2.5,10,0", "B,S,4,12,")
    assert rows(folder.tables("defaults.products.on_hand=0").stock_counts) == [("A", "2024-01-31", 0)]


def test_earlier_counts_are_of_the_location_planned_or_of_all_together(folder):
    counts = ["2024-01-29,A,North,4", "2024-01-29,A,South,5", "2024-01-30,A,North,1", "2024-02-09,A,North,7"]
    folder.write("Inventory history", "Snapshot Date,SKU,Warehouse,Qty On Hand", *counts)

    def earlier(setting):
        return [row[1:] for row in rows(folder.tables(setting).stock_counts) if row[1] < "2024-01-31"]

    assert earlier("location=all") == [("2024-01-29", 9)]
    assert earlier("location=north") == [("2024-01-29", 4), ("2024-01-30", 1)]
    assert "1 count(s) are dated after the stock date" in folder.said("warning")


def test_a_table_of_counts_without_dates_is_refused(folder):
    folder.write("stock_counts", "product_id,on_hand", "A,4")
    assert "date" in folder.error().message
