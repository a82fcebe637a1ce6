"""How the closing summaries write figures, tables and lists."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable

import pandas as pd
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from jrp_dagster.cli.problems import printable
from jrp_dagster.planning import words

Rows = Callable[[str], pd.DataFrame]  # a table's rows for the command's suppliers

_MOST_LISTED = 15
_WORD_COLUMNS = 2
_NEVER_WRAPPED = 1000  # as a width in characters


def print_table(headings: list[str], rows: list[list[str]], spaced: bool = True) -> None:
    """Print a table whose first columns are words and whose others are figures. No cell is read as markup.

    A blank line follows, and one comes before if `spaced`.
    """
    if not rows:
        return
    columns = [Column(text, justify="left" if at < _WORD_COLUMNS else "right") for at, text in enumerate(headings)]
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows[:_MOST_LISTED]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if spaced:
        print()
    Console(file=sys.stdout, width=_NEVER_WRAPPED).print(table)
    print(f"... and {len(rows) - _MOST_LISTED:,} more rows in the report.\n" if len(rows) > _MOST_LISTED else "")


def tally(values: Iterable[str]) -> str:
    return ", ".join(f"{times:,} {value.replace('_', ' ')}" for value, times in Counter(values).most_common())


def percent(fraction: float) -> str:
    return "-" if pd.isna(fraction) else words.percent(fraction)


def money(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:,.0f}"


def print_reasons(label: str, suppliers: pd.DataFrame, column: str) -> None:
    for supplier_id, reason in suppliers[["supplier_id", column]].head(_MOST_LISTED).itertuples(index=False):
        print(printable(f"{label} {supplier_id}: {reason}"))
    if len(suppliers) > _MOST_LISTED:
        print(f"{label}: {len(suppliers) - _MOST_LISTED:,} more.")
