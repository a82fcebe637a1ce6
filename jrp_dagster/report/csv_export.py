"""CSV files that a spreadsheet can open without running any of the user's text."""

import csv
import re
from pathlib import Path
from typing import Any

from jrp_dagster.report.published import Rows

FORMULA_START = re.compile(r"[\t\r]|\s*[=+\-@]")


def write_csv(rows: Rows, path: Path) -> None:
    # The byte order mark makes Excel read UTF-8. Quotes keep text in one cell whatever separator it expects.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(rows.columns)
        writer.writerows([_cell(value) for value in row] for row in rows.values)


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + text if FORMULA_START.match(text) else text


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, float):
        # Fifteen digits, as in a spreadsheet: 12.6, not 12.600000000000001.
        return int(value) if value.is_integer() else float(f"{value:.15g}")
    return value
