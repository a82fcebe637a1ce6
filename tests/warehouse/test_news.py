"""What is announced once, and the pass that waits for late input."""

import os
import time
from datetime import date, timedelta

import dagster as dg

from jrp_dagster.orchestration import automation
from jrp_dagster.orchestration.project import Project
from jrp_dagster.orchestration.resources import Pipeline
from jrp_dagster.warehouse.announced import announce
from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.late_input import await_input, is_awaited
from jrp_dagster.warehouse.news import Item, News
from tests.pipeline.helpers import STOCK_DATE
from tests.warehouse.helpers import plan


def test_an_order_is_announced_until_it_has_been_heard_and_again_when_it_changes(tmp_path):
    def told(stock_date, content, heard=True):
        lines = []
        news = News([], [], [], [], [], [Item("order of A", stock_date, content, "A")])
        announce(Folder(tmp_path), news, lambda new: lines.extend(it.line for it in new.orders) or heard)
        return lines

    assert told("week 1", "six", heard=False) == told("week 1", "six") == ["A"]
    assert told("week 1", "six") == []
    assert told("week 1", "ten") == ["A, instead of the order announced before"]
    assert told("week 2", "ten") == ["A"]


def test_a_pass_is_owed_only_for_input_that_is_old_and_only_a_later_count_is_awaited(planned):
    data, out = planned
    folder, next_week = Folder(out), STOCK_DATE + timedelta(7)
    await_input(folder, next_week)
    assert not is_awaited(folder, next_week)
    await_input(folder, STOCK_DATE)
    assert is_awaited(folder, next_week) and not is_awaited(folder, STOCK_DATE)
    plan(data, out, f"stock_date={date.today()}", stage="review")
    await_input(folder)
    assert not is_awaited(folder, date.today() + timedelta(7))


def test_a_database_is_read_again_some_hours_after_a_pass_has_found_it_late(planned):
    data, out = planned
    project = Project.at(data, out, ["database=sqlite:///shop.db", "queries.kits=SELECT 1"])
    cursor = automation.input_changes(dg.build_sensor_context(), Pipeline(project)).cursor

    def asks():
        return bool(automation.input_changes(dg.build_sensor_context(cursor=cursor), Pipeline(project)).run_requests)

    await_input(project.folder)
    assert not asks()
    os.utime(project.folder.awaited, (0, time.time() - 5 * 3600))
    assert asks()
