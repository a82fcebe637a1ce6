"""Which orders, transfers and verdicts have been announced, so that a pass on the same input does not repeat them."""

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

        def worded(item: Item, what: str) -> Item:
            replaces = known.get(item.subject, [])[:1] == [item.stock_date]
            return replace(item, line=f"{item.line}, instead of the {what} announced before") if replaces else item

        drift, orders, transfers = (list(filter(is_new, items)) for items in (news.drift, news.orders, news.transfers))
        new = {item.subject: item.version for item in (*drift, *orders, *transfers)}
        worded_orders = [worded(item, "order") for item in orders]
        worded_transfers = [worded(item, "transfers") for item in transfers]
        if tell(replace(news, drift=drift, orders=worded_orders, transfers=worded_transfers)) and new:
            with folder.writing(folder.announced) as draft:
                draft.write_text(json.dumps(known | new))
