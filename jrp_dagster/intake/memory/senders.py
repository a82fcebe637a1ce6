"""A transfer that is on its way has left its sender. A pick list may be saved before the stock count shows that."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import pandas as pd

from jrp_dagster.intake.cells.numbers import DECIMALS
from jrp_dagster.intake.memory.known import Line, values_of
from jrp_dagster.intake.memory.network_balance import NetworkBalance
from jrp_dagster.intake.problems import Log, some

Rest = dict[tuple[object, ...], float]


def send_off(filed: Iterable[Line], rest: Rest, balance: NetworkBalance, log: Log) -> pd.DataFrame:
    """Take the units of placed transfers off the counts of senders that still include them.

    `rest` has what is still to come of each line, and is cut where the sender does not have so much.
    """
    cells = balance.tables.products
    loads: dict[tuple[str, date], list[Line]] = defaultdict(list)
    for line in filed:
        if line.from_location and line.order_date and rest.get(line.key):
            loads[balance.sender_of(line), line.order_date].append(line)
    stock, taken, short = dict(values_of(cells, ["product_id", "on_hand"])), 0.0, []
    for (sender, day), lines in sorted(loads.items()):
        units = sum(rest[line.key] for line in lines)
        if balance.has_left(sender, day, sum(line.quantity for line in lines), balance.today):
            continue
        short += [sender] * (units > stock[sender])
        for line in lines:
            rest[line.key] = min(rest[line.key], stock[sender])
            stock[sender], taken = round(stock[sender] - rest[line.key], DECIMALS), taken + rest[line.key]
    if taken:
        message = (
            f"{taken:,g} unit(s) of placed transfers are still in their senders' counts, and were taken off these."
        )
        log.add("note", "open_transfers", message)
    if short:
        message = f"Placed transfers are of more than is in stock, and count only for that: {some(short)}."
        log.add("warning", "open_transfers", f"{message} Correct the pick list, or count the stock again.")
    return cells.assign(on_hand=cells["product_id"].map(stock))
