"""The `filters` setting. It acts before cells are read, so that rows left out cannot be wrong."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.problems import refusal, setting_key, some


def _comparable(text: str) -> str:
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text.strip().casefold())


def filtered(
    sheets: list[Sheet], headers: list[Mapping[str, str]], table: str, filters: Mapping[str, Sequence[str]]
) -> list[Sheet]:
    """`headers` has, for each sheet, the header that each filter names there."""
    for name, values in filters.items():
        wanted, key = set(map(_comparable, values)), setting_key("filters", table, name)
        having = [number for number, own in enumerate(headers) if name in own]
        if not having:
            continue
        seen = Counter[str]()
        for number in having:
            column = sheets[number].others[headers[number][name]]
            texts = column.texts()
            for text, count in zip(texts, np.bincount(column.codes, minlength=len(texts)).tolist(), strict=True):
                seen[text] += count
            keep = np.array([_comparable(text) in wanted for text in texts], dtype=bool)
            sheets[number] = sheets[number].take(keep[column.codes])
        seen, sheet, header = +seen, sheets[having[0]], headers[having[0]][name]
        kept = sum(count for text, count in seen.items() if _comparable(text) in wanted)
        if seen and not kept:
            message = f"{key} leaves no row: it lists {some(values) or 'nothing'}, and the column has {some(seen, 12)}."
            raise refusal(sheet.file, f"{message} Correct it.", sheet.header_row, header)
        sheet.log.add("note", sheet.file, f"{key} keeps {kept:,} of {seen.total():,} row(s).", column=header)
        if absent := [value for value in values if _comparable(value) not in set(map(_comparable, seen))]:
            sheet.log.add("warning", sheet.file, f"{key} lists {some(absent)}, which no row has.", column=header)
        for other in (sheet for number, sheet in enumerate(sheets) if number not in having):
            sheet.log.add("warning", other.file, f"It lacks the column of {key}, so all its rows count.")
    return sheets
