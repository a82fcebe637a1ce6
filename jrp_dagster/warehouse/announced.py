"""Which orders and verdicts have been announced, so that a pass on the same input does not announce them again."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from jrp_dagster.warehouse.folder import Folder
from jrp_dagster.warehouse.news import Item, News


def announce(folder: Folder, news: News, tell: Callable[[News], bool]) -> None:
    """Tell the news without what is known. Unless `tell` says that it was heard, it is still new the next time."""
    with folder.lock("announced"):
        known: dict[str, list[str]] = {}
        with suppress(FileNotFoundError, ValueError):  # then the orders are announced once more
            known = json.loads(folder.announced.read_text(encoding="utf-8"))

        def is_new(item: Item) -> bool:
            return known.get(item.subject) != item.version

        def worded(order: Item) -> Item:
            replaces = known.get(order.subject, [])[:1] == [order.stock_date]
            return replace(order, line=f"{order.line}, instead of the order announced before") if replaces else order

        drift, orders = (list(filter(is_new, items)) for items in (news.drift, news.orders))
        if tell(replace(news, drift=drift, orders=list(map(worded, orders)))) and (drift or orders):
            with folder.writing(folder.announced) as draft:
                draft.write_text(json.dumps(known | {item.subject: item.version for item in (*drift, *orders)}))
