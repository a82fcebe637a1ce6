"""The `filters` setting. It acts before cells are read, so that rows left out cannot be wrong."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.layout.evidence import is_kind_column
from jrp_dagster.intake.layout.headers import position_of
from jrp_dagster.intake.names import any_language, comparable, squeezed
from jrp_dagster.intake.problems import many, quoted, refusal, setting_key, some
from jrp_dagster.intake.rows.emptied import chooses_stock, with_chosen_stock
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.settings import Settings

_ORDERS = ("open_orders", "customer_orders")


def main_owner(table: TableSchema) -> str:
    """Name the table that this one is a part of: the products for a price list, and otherwise itself."""
    return "products" if table.name == "product_suppliers" else table.name


def owners_of(table: TableSchema) -> list[str]:
    """List the tables whose settings apply to this one."""
    return list(dict.fromkeys([table.name, main_owner(table)]))


def ignored_in(table: TableSchema, settings: Settings) -> list[str]:
    return [name for owner in owners_of(table) for name in settings.ignore.get(owner, ())]


def _is_open(text: str, header: str, table: TableSchema) -> bool:
    """Tell whether a status is that of ordinary open orders, which a filter written last week may lack."""
    return table.name in _ORDERS and is_kind_column(header, table) and squeezed(text) in any_language(table.ordinary)


def filtered(
    sheets: list[Sheet],
    headers: Sequence[Mapping[str, str]],
    table: TableSchema,
    owner: str,
    settings: Settings,
    *,
    is_joined: bool,
) -> list[Sheet]:
    """Keep the rows that the filters list. `headers` has, for each sheet, the header that each filter names there."""
    for name, values in settings.filters.get(owner, {}).items():
        wanted, key = set(map(comparable, values)), setting_key("filters", owner, name)
        having = [number for number, own in enumerate(headers) if name in own]
        if not having:
            continue
        seen = Counter[str]()
        for number in having:
            column = sheets[number].others[headers[number][name]]
            texts = column.texts()
            for text, count in zip(texts, np.bincount(column.codes, minlength=len(texts)).tolist(), strict=True):
                seen[text] += count
            keep = np.array([comparable(text) in wanted for text in texts], dtype=bool)
            sheet, header = sheets[number], headers[number][name]
            dropped = [text for text, is_kept in zip(texts, keep, strict=True) if not is_kept]
            if table.name == "products" and chooses_stock(sheet, header, dropped, is_joined=is_joined):
                sheets[number] = with_chosen_stock(sheet, keep[column.codes], header)
            else:
                sheets[number] = replace(sheet.take(keep[column.codes]), is_narrowed=True)
        seen, sheet, header = +seen, sheets[having[0]], headers[having[0]][name]
        kept = sum(count for text, count in seen.items() if comparable(text) in wanted)
        if seen and not kept and (values or table.name not in _ORDERS):
            message = f"{key} leaves no row: it lists {some(values) or 'nothing'}, and the column has {many(seen)}."
            raise refusal(sheet.file, f"{message} Correct it.", sheet.header_row, header)
        others = many((text for text, _ in seen.most_common() if comparable(text) not in wanted))
        message = f"{key} keeps {kept:,} of {seen.total():,} row(s){f', and not those with {others}' * bool(others)}."
        sheet.log.add("note", sheet.file, message, column=header)
        lost = [text for text in seen if comparable(text) not in wanted and _is_open(text, header, table)]
        if lost and not position_of(header, settings.ignore.get(owner, [])):
            remedy = f"List them if they count; if not, add {quoted(header)} to ignore.{owner}."
            message = f"{key} leaves out rows with {some(lost)}, which look like open orders. {remedy}"
            sheet.log.add("warning", sheet.file, message, column=header)
        if absent := [value for value in values if comparable(value) not in set(map(comparable, seen))]:
            sheet.log.add("warning", sheet.file, f"{key} lists {some(absent)}, which no row has.", column=header)
        for other in (sheet for number, sheet in enumerate(sheets) if number not in having):
            sheet.log.add("warning", other.file, f"It lacks the column of {key}, so all its rows count.")
    return sheets
