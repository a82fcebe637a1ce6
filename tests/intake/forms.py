"""Write tables of typed values in any of the forms that people save them in."""

import csv
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
import pyarrow.parquet as parquet
from hypothesis import strategies as st

from tests.intake.helpers import write_workbook

USUAL_NAMES = {
    "product_id": "SKU",
    "supplier_id": "Vendor",
    "quantity": "Qty",
    "lot_size": "Pack Size",
    "min_order_value": "MOV",
    "lead_time_days": "Lead Time",
    "arrival_date": "ETA",
}
HEADERS = {
    "ours": str,
    "capitals": str.upper,
    "words": lambda name: f"{name.replace('_', ' ').title()} ",
    "usual": lambda name: USUAL_NAMES.get(name, name),
}
# Thousands separator and decimal mark.
NUMBERS = [("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ","), ("'", ".")]
DATES = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%Y-%m-%d 13:45:00",
    "serial",
]


@dataclass(frozen=True)
class Form:
    suffix: str = "csv"
    encoding: str = "utf-8"
    separator: str = ","
    line_end: str = "\n"
    quoting: int = csv.QUOTE_MINIMAL
    headers: str = "ours"
    numbers: tuple[str, str] = ("", ".")
    dates: str = "%Y-%m-%d"
    furniture: bool = False
    backwards: bool = False

    @property
    def settings(self):
        """What a user would answer if asked about this form."""
        return [
            f"decimal_mark={'comma' if self.numbers[1] == ',' else 'point'}",
            f"date_order={'month_first' if self.dates.startswith('%m') else 'day_first'}",
        ]

    def text(self, cell):
        if isinstance(cell, date):
            return str((cell - date(1899, 12, 30)).days) if self.dates == "serial" else cell.strftime(self.dates)
        if isinstance(cell, int | float):
            return f"{cell:,}".translate({ord(","): self.numbers[0], ord("."): self.numbers[1]})
        return cell or ""

    def write(self, stem, header, rows):
        table = [[HEADERS[self.headers](name) if isinstance(name, str) else name for name in header], *rows]
        if self.backwards:
            table = [row[::-1] for row in [table[0], *table[:0:-1]]]
        path = stem.with_suffix(f".{self.suffix}")
        if self.suffix == "parquet":
            parquet.write_table(pa.table({str(name): cells for name, *cells in zip(*table, strict=True)}), path)
            return
        if self.furniture:
            sums = [sum(cells) if isinstance(cells[0], int | float) else None for cells in self._given(table)]
            sums[next(place for place, total in enumerate(sums) if total is None)] = "Total"
            table = [["Export of 3 March"], [], *table[:2], [], *table[2:], sums]
        if self.suffix == "xlsx":
            write_workbook(path, {"Sheet1": table})
            return
        with path.open("w", encoding=self.encoding, newline="") as file:
            writer = csv.writer(file, delimiter=self.separator, lineterminator=self.line_end, quoting=self.quoting)
            writer.writerows([self.text(cell) for cell in row] for row in table)

    @staticmethod
    def _given(table):
        return [[cell for cell in cells if cell is not None] or [0] for cells in zip(*table[1:], strict=True)]


forms = st.builds(
    Form,
    suffix=st.sampled_from(["csv", "CSV", "txt", "xlsx", "parquet"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    separator=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    headers=st.sampled_from(list(HEADERS)),
    numbers=st.sampled_from(NUMBERS),
    dates=st.sampled_from(DATES),
    furniture=st.booleans(),
    backwards=st.booleans(),
)
