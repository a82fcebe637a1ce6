"""Products that are not kept in stock, or whose sales will end."""

from dataclasses import replace

import pandas as pd
import pyarrow as pa

from jrp_dagster.intake.cells.date_text import read_date, without_clock
from jrp_dagster.intake.cells.sheet import ColumnHeader, Sheet
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.intake.problems import some
from jrp_dagster.intake.records import Records
from jrp_dagster.schema.common import NON_STOCK
from jrp_dagster.schema.field import NO_DATE
from jrp_dagster.schema.products import END_OF_LIFE

_NEVER = pd.Timestamp("2099-01-01")  # from here on, a date is a system's way of writing that there is no end
# Systems show a stock of 0 for these types, because they keep no count of them.
_UNCOUNTED = any_language("service,non inventory,non inventory part,non inventory item")


def with_end_of_life(sheet: Sheet) -> Sheet:
    """Take the dates in a column such as End of Life, which may also say yes or no, as the last days of sale."""
    for header, flag in sheet.flags.items():
        if flag == "discontinued" and mentions(header, END_OF_LIFE) and "end_of_life" not in sheet.columns:
            column = sheet.others[header]
            texts = [text if read_date(text).dates else "" for text in without_clock(column.values, None).to_pylist()]
            if any(texts):
                return replace(
                    sheet,
                    columns=sheet.columns | {"end_of_life": replace(column, values=pa.array(texts, pa.string()))},
                    headers=sheet.headers | {"end_of_life": ColumnHeader(header, tentative=True)},
                )
    return sheet


def with_ended(products: Records, stock_date: pd.Timestamp) -> Records:
    """Discontinue the products whose last day of sale has come."""
    if products.is_blank("end_of_life"):
        return products
    frame = products.frame
    ends = frame["end_of_life"].where(frame["end_of_life"].between(NO_DATE, _NEVER, inclusive="neither"))
    for rows, effect in (
        ((ends <= stock_date) & ~frame["discontinued"], "are past their last day of sale, and are never ordered"),
        (ends > stock_date, "have a last day of sale ahead, and no demand is expected after it"),
    ):
        message = f"{rows.sum():,} product(s) {effect}: {some(frame.loc[rows, 'product_id'])}."
        products.flag_once("note", "end_of_life", rows, f'{message} If not, set columns.products.end_of_life = "".')
    return products.assign(end_of_life=ends, discontinued=frame["discontinued"] | (ends <= stock_date))


def is_not_stocked(products: Records) -> "pd.Series[bool]":
    """Find the drop-ship, make-to-order, special-order and non-stock items, by a mark or by their type."""
    frame = products.frame
    if products.is_blank("item_type"):
        return frame["non_stock"] == 1
    kinds = frame["item_type"].map(squeezed)
    typed = kinds.isin(any_language(NON_STOCK.values)) | (kinds.isin(_UNCOUNTED) & (frame["on_hand"] == 0))
    types = frame.loc[typed, "item_type"].unique()
    message = (
        f"{typed.sum():,} product(s) are {some(types)}, and are never ordered for stock. If that is wrong, set"
        ' columns.products.item_type = "".'
    )
    products.flag_once("note", "item_type", typed, message)
    return typed | (frame["non_stock"] == 1)
