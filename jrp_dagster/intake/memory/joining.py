"""Today's export and the memory, joined into the tables that planning is given and the rows that are to be kept."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.clean import clean_table
from jrp_dagster.intake.memory.balance import Balance
from jrp_dagster.intake.memory.deliveries import followed, past_deliveries
from jrp_dagster.intake.memory.kept_counts import lowered_counts, with_todays
from jrp_dagster.intake.memory.known import Export, Line, Memory, values_of
from jrp_dagster.intake.memory.network_balance import NetworkBalance
from jrp_dagster.intake.memory.placed import PlacedOrders
from jrp_dagster.intake.memory.rhythm import warn_of_missed_reviews, with_rhythm
from jrp_dagster.intake.memory.senders import send_off
from jrp_dagster.intake.problems import Log, Problem
from jrp_dagster.intake.records import Records
from jrp_dagster.planning.inputs.history import shows_all_demand
from jrp_dagster.planning.tables import Tables
from jrp_dagster.settings import Settings


class Joined(NamedTuple):
    """The joined tables, and the rows of `stock_history` and `supply_history` that this reading adds or changes."""

    tables: Tables
    problems: list[Problem]
    to_keep: dict[str, pd.DataFrame]


class _Ledger:
    """The lines of listed products. A line keeps the day it was first seen, and the supplier that it had then."""

    def __init__(self, known: Iterable[Line], supplier_of: Mapping[str, str], today: date) -> None:
        self._supplier_of = supplier_of
        self._before: dict[object, Line] = {
            it.key: it for it in known if it.product_id in supplier_of and it.first_seen <= today
        }
        self._now = dict(self._before)

    @property
    def lines(self) -> list[Line]:
        return list(self._now.values())

    @property
    def changed(self) -> list[Line]:
        return [line for key, line in self._now.items() if self._before.get(key) != line]

    def by_product(self) -> dict[str, list[Line]]:
        lines = defaultdict(list)
        for line in self._now.values():
            lines[line.product_id].append(line)
        return dict(lines)

    def current(self, line: Line) -> Line:
        return self._now[line.key]

    def update(self, lines: Iterable[Line]) -> None:
        for line in lines:
            first = self._before.get(line.key) or line._replace(supplier_id=self._supplier_of[line.product_id])
            self._now[line.key] = line._replace(first_seen=first.first_seen, supplier_id=first.supplier_id)


def joined(tables: Tables, export: Export, memory: Memory, settings: Settings, *, stock_is_stale: bool) -> Joined:
    """Add what is remembered, and the placed orders, to `tables`, which have only what the export tells."""
    today, products, log = tables.stock_date, tables.products, Log()
    supplier_of = dict(values_of(products, ["product_id", "supplier_id"]))
    on_order: dict[str, float] = defaultdict(float)
    for product_id, quantity in values_of(tables.open_orders, ["product_id", "quantity"]):
        on_order[product_id] += quantity
    counted = set() if stock_is_stale else set(export.counted)
    on_hand = {name: units for name, units in values_of(products, ["product_id", "on_hand"]) if name in counted}
    earlier, counts, new_counts = with_todays(tables, memory.counts, on_hand, on_order)
    downloads = [(records, _filed(records, today)) for records in export.placed]
    filed = [line for _, lines in downloads for line in lines]
    figures = tables, earlier, on_hand, on_order, shows_all_demand(settings)
    balance = Balance(*figures)
    if tables.is_network:
        balance = NetworkBalance(*figures, [*filed, *memory.lines], lowered_counts(counts))

    ledger = _Ledger(memory.lines, supplier_of, today)
    ledger.update(followed(ledger.lines, export, balance))
    placed = PlacedOrders(ledger.by_product(), balance, _lead_times(tables))
    ledger.update(placed.settled(filed))
    advice = [it for it in memory.advice if supplier_of.get(it.product_id) == it.supplier_id and it.stock_date <= today]
    ledger.update(placed.followed(advice, ledger.lines))
    if isinstance(balance, NetworkBalance):
        tables = replace(tables, products=send_off(filed, placed.rest, balance, log))
    for records, lines in downloads:
        _tell_of(replace(records, log=log), [ledger.current(line) for line in lines], today)
        rest = records.frame.assign(quantity=[placed.rest.get(line.key, 0) for line in lines])
        orders = clean_table(
            "open_orders", tables.open_orders, rest[rest["quantity"] > 0], of_network=tables.is_network
        )
        tables = replace(tables, open_orders=orders)
    tables = replace(
        tables,
        suppliers=with_rhythm(tables, ledger.lines),
        stock_counts=clean_table("stock_counts", counts),
        deliveries=clean_table("deliveries", past_deliveries(ledger.lines, today)),
    )
    read_on = earlier.loc[earlier["on_order"].notna() & (earlier["date"] < pd.Timestamp(today)), "date"]
    if len(read_on):
        warn_of_missed_reviews(tables, read_on.max().date(), log)
    new_lines = pd.DataFrame(ledger.changed, columns=list(Line._fields))
    return Joined(tables, log.problems, {"stock_history": new_counts, "supply_history": new_lines})


def _filed(download: Records, today: date) -> list[Line]:
    rows = values_of(download.frame, ["product_id", "order_date", "due_date", "quantity", "from_location"])
    return [
        Line(product_id, "placed", ordered, due, units, today, from_location=sender)
        for product_id, ordered, due, units, sender in rows
    ]


def _lead_times(tables: Tables) -> dict[str, float]:
    usual = dict(values_of(tables.suppliers, ["supplier_id", "lead_time_days"]))
    products = values_of(tables.products, ["product_id", "supplier_id", "lead_time_days"])
    return {product_id: own or usual[supplier_id] for product_id, supplier_id, own in products}


def _tell_of(placed: Records, lines: Sequence[Line], today: date) -> None:
    """Say which rows of the downloads no longer count, and which are overdue."""

    def tell(chosen: list[bool], what: str, *, warn: bool = False) -> None:
        rows = np.array(chosen, np.bool_)
        files = placed.frame["file"][rows].nunique()
        extent = placed.extent(rows) + (f" in {files} such files" if files > 1 else "")
        placed.flag_once("warning" if warn else "note", "quantity", rows, f"{extent} {what}.")

    tell([it.status in ("listed", "on_order") for it in lines], "have been listed by the export, and count only there")
    tell([it.status == "arrived" for it in lines], "have come, and no longer count")
    sender = "sender" if any(it.from_location for it in lines) else "supplier"
    overdue = f"are overdue and do not show in the stock, so they are taken to arrive on day 1. Ask the {sender}"
    tell([it.status == "open" and it.late for it in lines], overdue, warn=True)
    lapsed = f"are long overdue and never showed in the stock, so they no longer count. Cancel them with the {sender}"
    tell([it.status == "lapsed" and it.closed_date == today for it in lines], lapsed, warn=True)
