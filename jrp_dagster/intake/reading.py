"""The one way from sources to records, whatever the table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pyarrow as pa

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.loading import load_sheet
from jrp_dagster.intake.layout.review import describe_mapping, review_layout
from jrp_dagster.intake.layout.shape import Layout, find_layout
from jrp_dagster.intake.problems import Log, refusal
from jrp_dagster.intake.records import Records, parse_records
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.settings import Settings


@dataclass(frozen=True)
class SourceRead:
    """A line of the account of what was read. `mapping` is empty where the columns have our own names."""

    table: str
    file: str
    rows: int
    mapping: str


@dataclass(frozen=True)
class Reader:
    settings: Settings
    log: Log = field(default_factory=Log)
    account: list[SourceRead] = field(default_factory=list)

    def layout(self, source: Source, table: TableSchema, known: Listed | None = None) -> Layout:
        return find_layout(source, table, self.settings.columns.get(table.name, {}), known)

    def read(self, sources: Sequence[Source], table: TableSchema, known: Listed | None) -> Records | None:
        """None if no source could be read; the log says why. `known` has the ids that the key may take."""
        sheets: list[Sheet] = []
        for source in sources:
            with self.log.carrying_on():
                sheets += self._sheets(source, table, known)
            rows = sum(read.rows for read in self.account if read.table == table.name)
            limits.require_within(source.label, rows, limits.ROWS, f"rows of {table.name}, with other files")
        return parse_records(sheets, table, self.settings) if sheets else None

    def _sheets(self, source: Source, table: TableSchema, known: Listed | None) -> list[Sheet]:
        if not any(any(row) for row in source.preview):
            raise refusal(source.label, "It is empty. Export it again; a table without rows still has a header.")
        layout = self.layout(source, table, known)
        review_layout(source, layout, self.settings.columns.get(table.name, {}), self.log)
        if layout.across:
            usable = all(len(found) == 1 for found in layout.matches.values())
        else:
            usable = len(layout.matches.get(table.key, [])) == 1
        if not usable:
            return []
        sheet = load_sheet(source, layout, known, self.settings.data_time_zone, self.log)
        pa.default_memory_pool().release_unused()  # the file's raw text, which Arrow would hold on to
        rows = len(sheet.columns[table.key].codes)
        self.account.append(SourceRead(table.name, source.label, rows, describe_mapping(layout)))
        return [sheet]


def without_field(table: TableSchema, name: str) -> TableSchema:
    return replace(table, fields=tuple(field for field in table.fields if field.name != name))
