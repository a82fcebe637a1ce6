"""Today's count and the export's earlier ones, laid over those that are remembered."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from jrp_dagster.intake.memory.known import COUNT_COLUMNS, values_of
from jrp_dagster.planning.tables import Tables

_ONE_COUNT = ["product_id", "date"]
_NEARLY_ALL = 0.8
_FEW = 0.1  # a correction of a smaller share of the products is no other day's stock file


class Counts(NamedTuple):
    earlier: pd.DataFrame  # without this reading's own
    known: pd.DataFrame  # all, up to the stock date
    changed: pd.DataFrame  # those that are new or corrected


def with_todays(
    tables: Tables, kept: pd.DataFrame, on_hand: Mapping[str, float], on_order: Mapping[str, float]
) -> Counts:
    """Lay today's counts over the `kept` ones. `on_hand` has only the products that were truly counted today."""
    today = np.datetime64(tables.stock_date, "s")
    columns = (
        pd.array(list(on_hand), dtype="str"),
        np.full(len(on_hand), today),
        np.array(list(on_hand.values()), np.float64),
        np.array([on_order.get(name, 0) for name in on_hand], np.float64),
        np.full(len(on_hand), np.nan),
    )
    now = pd.DataFrame(dict(zip(COUNT_COLUMNS, columns, strict=True)))
    if kept.empty and tables.stock_counts.empty:
        return Counts(kept, now, now)
    kept = kept[kept["product_id"].isin(tables.products["product_id"]) & (kept["date"] <= today)]
    given = tables.stock_counts.merge(kept.drop(columns="on_hand"), "left")
    corrected = pd.concat([given, _misdated(kept[kept["date"] < today], now, tables.sales)]).drop_duplicates(_ONE_COUNT)
    earlier = pd.concat([corrected, kept]).drop_duplicates(_ONE_COUNT) if len(corrected) else kept
    before = kept[kept["date"] == today].set_index("product_id").reindex(now["product_id"]).reset_index()
    first = before["replaced_on_hand"].fillna(before["on_hand"])
    now["replaced_on_hand"] = first.where(first != now["on_hand"])
    is_overruled = (earlier["date"] == today) & earlier["product_id"].isin(now["product_id"])
    stated = pd.concat([now, corrected]).drop_duplicates(_ONE_COUNT)
    changed = stated.merge(kept[kept["date"].isin(stated["date"].unique())], "left_anti")
    return Counts(earlier, pd.concat([now, earlier[~is_overruled]]), changed)


def lowered_counts(counts: pd.DataFrame) -> dict[tuple[str, date], float]:
    """By how much each count that was replaced on its own day is lower than it first was."""
    columns = ["product_id", "date", "replaced_on_hand", "on_hand"]
    replaced = values_of(counts.dropna(subset="replaced_on_hand"), columns)
    return {(product_id, day): first - last for product_id, day, first, last in replaced}


def _misdated(kept: pd.DataFrame, now: pd.DataFrame, sales: pd.DataFrame) -> pd.DataFrame:
    """Restore the last reading's counts, if what replaced them turns out to be today's stock.

    A stock file that comes before its sales is read under the old stock date, and looks like a correction. It
    gives itself away when the products have sold since, and still have that stock.
    """
    last = kept[kept["date"] == kept.loc[kept["on_order"].notna(), "date"].max()]
    replaced: pd.DataFrame = last[last["replaced_on_hand"].notna()]
    if replaced.empty or len(replaced) < _FEW * len(last):
        return replaced[:0]
    sold = replaced[replaced["product_id"].isin(sales.loc[sales["date"] > last["date"].iloc[0], "product_id"])]
    same = sold["on_hand"].to_numpy() == now.set_index("product_id")["on_hand"].reindex(sold["product_id"])
    if sold.empty or same.mean() < _NEARLY_ALL:
        return replaced[:0]
    return replaced.assign(on_hand=replaced["replaced_on_hand"], replaced_on_hand=np.nan)
