"""One warning a file about the columns that are not used and could change the order, the largest stake first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from jrp_dagster.intake.layout.evidence import DESCRIPTIVE, is_kind_column
from jrp_dagster.intake.layout.headers import resembles
from jrp_dagster.intake.layout.shape import Layout
from jrp_dagster.intake.names import any_language, mentions, squeezed
from jrp_dagster.intake.problems import Log, quoted, setting, some
from jrp_dagster.intake.questions.columns import Unknown, is_date, is_number
from jrp_dagster.intake.questions.stakes import Stake, stake_in
from jrp_dagster.intake.records import Records
from jrp_dagster.intake.rows.filters import main_owner
from jrp_dagster.intake.units import is_in_money
from jrp_dagster.schema.field import Field

_SHOWN_COLUMNS = 6
_SHOWN_VALUES = 6
_ASIDE = "aside:"
_DAYS = r"day,time,\w*tage,jour,dia"


class _Weighed(NamedTuple):
    units: float
    stake: Stake


def set_aside(records: Records, columns: Sequence[Unknown]) -> Records:
    """Keep these columns beside their rows while marks are read, which are read only from the layouts' `others`."""
    others = records.others()
    read = {it.header for it in columns} & others.keys()
    marks = {it.header for it in columns if it.position in it.layout.others}
    return records.assign(**{_ASIDE + header: others[header] for header in read}).without_others(read - marks)


class Questions:
    """The questions, gathered while the tables are read, since a column that one table leaves may serve another."""

    def __init__(self, ignored: Mapping[str, list[str]]) -> None:
        self._ignored = ignored
        self._stakes: dict[tuple[str, str], Stake] = {}
        self._used: dict[str, set[str]] = defaultdict(set)

    def mark_used(self, file: str, layout: Layout) -> None:
        """Note the headers that a file gives, which are then no question in the table's other files either."""
        positions = [it.position for name, found in layout.matches.items() if name not in DESCRIPTIVE for it in found]
        for place in (file, main_owner(layout.table)):
            self._used[place] |= {layout.header[position] for position in positions + layout.spread}

    def gather(self, records: Records, columns: Sequence[Unknown]) -> Records:
        """Judge the columns that were set aside by the rows that count, and give the records back without them."""
        frame, judged = records.frame, set()
        for column in sorted(columns, key=lambda it: not it.sign):
            if column.header not in judged and (stake := stake_in(column, frame.get(_ASIDE + column.header), records)):
                self._stakes.setdefault((column.file, column.header), stake)
            judged.add(column.header)
        aside = [name for name in frame.columns if name.startswith(_ASIDE)]
        return replace(records, frame=frame.drop(columns=aside)) if aside else records

    def ask(self, log: Log, sales: pd.DataFrame | None = None, products: Records | None = None) -> None:
        """Warn once a file. Where a table has no units, those of its products' or suppliers' `sales` are at stake."""
        by_file, by_table = defaultdict(list), defaultdict(list)
        for (file, header), stake in self._stakes.items():
            table = main_owner(stake.column.layout.table)
            if header not in self._used[file] | self._used[table]:
                by_file[file].append(_Weighed(stake.units or _sold(stake, sales, products), stake))
                by_table[table].append(header)
        for file, stakes in by_file.items():
            stakes.sort(key=lambda it: (-it.units, -it.stake.rows))
            first = stakes[0].stake.column
            table = main_owner(first.layout.table)
            ignore = setting(["ignore", table], list(dict.fromkeys(self._ignored.get(table, []) + by_table[table])))
            log.add("warning", file, " ".join(_sentences(stakes, ignore)), first.header_row, first.header)


def _sold(stake: Stake, sales: pd.DataFrame | None, products: Records | None) -> float:
    if sales is None or products is None or not stake.keys:
        return 0
    frame = products.frame
    key = "supplier_id" if stake.column.layout.table.key == "supplier_id" else "product_id"
    return float(sales["quantity"][sales["product_id"].isin(frame["product_id"][frame[key].isin(stake.keys)])].sum())


def _sentences(stakes: list[_Weighed], ignore: str) -> Iterator[str]:
    yield f"{len(stakes):,} column(s) are not used, and could change the order."
    for units, stake in stakes[:_SHOWN_COLUMNS]:
        extent = f"{units:,.0f} unit(s){'' if stake.units else ' of sales'}" if units else f"{stake.rows:,} row(s)"
        yield f"{quoted(stake.column.header)}, with {extent} at stake, has {_values(stake)}."
        yield from filter(None, [stake.column.sign, *_mappings(stake), _filter(stake)])
    if rest := stakes[_SHOWN_COLUMNS:]:
        yield f"Less is at stake in {some(stake.column.header for _, stake in rest)}."
    if days := [stake.column for _, stake in stakes if _are_days(stake)]:
        offer = setting(["add", days[0].layout.table.name, "lead_time_days"], [it.header for it in days])
        yield f"If days come on top of the lead time, set {offer}."
    yield f"The settings columns, add, subtract and queries can apply a column. If none matters, set {ignore}."


def _values(stake: Stake) -> str:
    """List a column's values for a message, with their units if they are kinds of rows."""
    if not (stake.kinds and stake.units):
        return some(stake.values, _SHOWN_VALUES)
    shown = [f"{quoted(text)} ({units:,.0f})" for text, units in stake.values.items()][:_SHOWN_VALUES]
    return ", ".join(shown) + (f" and {rest} more" if (rest := len(stake.values) - len(shown)) else "")


def _are_days(stake: Stake) -> bool:
    column = stake.column
    has_numbers = all(is_number(text) for text in stake.values if text)
    return "lead_time_days" in column.layout.matches and has_numbers and mentions(column.header, _DAYS)


def _mappings(stake: Stake) -> Iterator[str]:
    """Offer the absent fields that the column resembles, by its header or by its words."""
    layout, header, words = stake.column.layout, stake.column.header, set(map(squeezed, stake.values))
    for field in (it for it in layout.table.fields if it.name not in layout.matches):
        named = not layout.table.series and _could_hold(stake, field) and resembles(header, field)
        if named or (stake.column.seems_harmless and words & any_language(field.values)):
            yield f"If it gives {field.name}, set {setting(['columns', layout.table.name, field.name], header)}."


def _could_hold(stake: Stake, field: Field) -> bool:
    """Tell whether the column's values are of the field's kind. A sum of money is no fraction."""
    values = list(filter(None, stake.values))
    if field.measure == "fraction" and any(is_in_money(it) or it[0] == "-" for it in (stake.column.header, *values)):
        return False
    are_dates = [is_date(text) or (len(text) == len("20240131") and text.isdigit()) for text in values]
    return any(are_dates) if field.kind == "date" else field.kind == "number" and not any(map(is_date, values))


def _filter(stake: Stake) -> str:
    """Offer a filter that lists every value that counts now, so that by itself it changes nothing."""
    table, header = stake.column.layout.table, stake.column.header
    would_reopen = is_kind_column(header, table) and not table.series  # a status that a filter lists counts
    plain = any_language(",".join(field.anywhere for field in table.fields))  # so do these words, under any header
    values = [*stake.values, *(it for it in stake.marked if not (would_reopen or squeezed(it) in plain))]
    if not stake.kinds or stake.column.sign or table.key == "supplier_id":
        return ""
    return f"To leave rows out, take their values out of {setting(['filters', table.name, header], values)}."
