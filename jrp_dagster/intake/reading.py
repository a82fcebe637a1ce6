"""The one way from sources to records, whatever the table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import pyarrow as pa

from jrp_dagster.intake import limits
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.cells.sheet import Sheet
from jrp_dagster.intake.files import SETTINGS_FILE
from jrp_dagster.intake.formats.derived import WithConstant
from jrp_dagster.intake.formats.source import EMPTY, Source
from jrp_dagster.intake.layout.evidence import filter_positions, with_evidence, without_ignored
from jrp_dagster.intake.layout.loading import load_sheet
from jrp_dagster.intake.layout.review import describe_mapping, mapped_headers, review_layout
from jrp_dagster.intake.layout.shape import Layout, find_layout
from jrp_dagster.intake.layout.signs import flag_signs, unit_signs
from jrp_dagster.intake.problems import Log, many, quoted, refusal, setting_key, suggestion
from jrp_dagster.intake.questions.asking import Questions, set_aside
from jrp_dagster.intake.questions.columns import Unknown, unknown_columns, worth_reading
from jrp_dagster.intake.records import Records, parse_records
from jrp_dagster.intake.rows.defaults import with_defaults
from jrp_dagster.intake.rows.emptied import after_filters
from jrp_dagster.intake.rows.filters import filtered, ignored_in, owners_of
from jrp_dagster.intake.rows.locations import Locations
from jrp_dagster.intake.rows.marks import marked
from jrp_dagster.intake.rows.sums import terms_of, with_sums
from jrp_dagster.intake.rows.today import Today
from jrp_dagster.intake.rules.held_stock import with_held_quantities
from jrp_dagster.intake.rules.lifecycle import with_end_of_life
from jrp_dagster.intake.rules.sales import are_mostly_negative
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.settings import Settings


@dataclass(frozen=True)
class SourceRead:
    """A line of the account of what was read. `mapping` tells of `headers`: those that are not our own names."""

    table: str
    file: str
    rows: int
    mapping: str
    headers: Mapping[str, str] = field(default_factory=dict)


class Reader:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.location = settings, settings.location
        self.start(settings.stock_date or date.today())

    def start(self, day: date) -> None:
        """Forget what has been read, and take this day for the stock date."""
        settings, self.today = self.settings, Today(day)
        self.log = Log()
        self.account: list[SourceRead] = []
        self.locations = Locations(self.location)
        self.questions = Questions(settings.ignore)
        self.layouts: dict[str, list[Layout]] = {}
        self._names_found: set[tuple[str, str]] = set()

    def layout(self, source: Source, table: TableSchema, known: Listed | None = None) -> Layout:
        return find_layout(source, table, self.settings.columns.get(table.name, {}), known)

    def read(
        self, sources: Sequence[Source], table: TableSchema, known: Listed | None, excused: Collection[str] = ()
    ) -> Records | None:
        """Read a table from its sources. If none can be read the result is None, and the log says why.

        `known` has the ids that the key may take. The `excused` fields may be missing or blank.
        """
        excused = [*excused, *self.settings.defaults.get(table.name, ())]
        records = self.read_part(sources, table, known, self.settings.columns.get(table.name, {}), excused)
        return records and with_defaults(records, table, self.settings)

    def read_part(
        self,
        sources: Sequence[Source],
        table: TableSchema,
        known: Listed | None,
        mapping: Mapping[str, str],
        excused: Collection[str],
    ) -> Records | None:
        """Read sources without filling in defaults, as for columns that are to be joined to others."""
        owners, settings = owners_of(table), self.settings
        names = [name for owner in owners for name in settings.filters.get(owner, {})]
        terms = [header for header, _, _ in terms_of(table, settings)]
        sheets, headers, unknown = [], [], []
        is_joined = table.name in self.layouts
        for source in sources:
            with self.log.carrying_on():
                if loaded := self._sheet(source, table, known, mapping, excused, names + terms):
                    sheet, layout, columns = loaded
                    sheets.append(sheet)
                    headers.append(
                        {it: layout.header[at] for it in names + terms for at in filter_positions(it, layout)}
                    )
                    unknown += columns
            rows = sum(read.rows for read in self.account if read.table == table.name)
            limits.require_within(source.label, rows, limits.ROWS, f"rows of {table.name}, with other files")
        if not sheets:
            return None
        for owner in owners:
            self._names_found |= {(owner, name) for own in headers for name in own}
            sheets = filtered(sheets, headers, table, owner, settings, is_joined=is_joined)
        chosen_by = {own[name] for own in headers for name in names if name in own}
        records = with_sums(parse_records(sheets, table, settings, excused), sheets, headers, table, settings)
        records = after_filters(records)
        settled = records.header("location") in chosen_by or mapping.get("location") == ""
        records = self.locations.select(records, table.name, settled=settled)
        if table.name == "sales" and chosen_by:
            records = _from_ledger(records)
        records = marked(set_aside(records, unknown), table, mapping, chosen_by, self.today)
        return self.questions.gather(records, unknown)

    def _sheet(
        self,
        source: Source,
        table: TableSchema,
        known: Listed | None,
        mapping: Mapping[str, str],
        excused: Collection[str],
        named: Collection[str],
    ) -> tuple[Sheet, Layout, list[Unknown]] | None:
        """Lay out and load one source, if it can be used. `named` has the columns that filters and sums need."""
        if source.is_empty:
            raise refusal(source.label, EMPTY)
        layout = find_layout(source, table, mapping, known)
        default = self.settings.defaults.get(table.name, {}).get(table.key)
        if table.key in layout.missing and default is not None and layout.matches:
            source = WithConstant(source, layout.header_index, table.key, str(default))
            layout = find_layout(source, table, mapping, known)
        sample = source.sample(layout.header_index)
        ignored = ignored_in(table, self.settings)
        layout = without_ignored(layout, ignored, mapping)
        layout = layout if "location" in mapping else self.locations.found_in(layout, sample, [*ignored, *named])
        layout = with_evidence(layout, sample, mapping, named, known)
        for header, message in (*flag_signs(layout, sample), *unit_signs(layout, sample, mapping)):
            self.log.add("warning", source.label, message, column=header)
        self.questions.mark_used(source.label, layout)
        unknown = [] if set(layout.missing) - set(excused) else unknown_columns(source, layout, sample, self.settings)
        self.layouts.setdefault(table.name, []).append(layout)
        layout = review_layout(source, layout, mapping, excused, named, self.log)
        if layout.across:
            usable = all(len(found) == 1 for found in layout.matches.values())
        else:
            usable = len(layout.matches.get(table.key, [])) == 1
        if not usable:
            return None
        layout = replace(layout, unknown=tuple(worth_reading(source, unknown)))
        sheet = load_sheet(source, layout, known, self.settings, self.log)
        pa.default_memory_pool().release_unused()  # the file's raw text, which Arrow would hold on to
        read = SourceRead(table.name, source.label, sheet.height, describe_mapping(layout), mapped_headers(layout))
        self.account.append(read)
        if table.name == "products":
            sheet = with_held_quantities(sheet, mapping, named)
        return sheet if "end_of_life" in mapping else with_end_of_life(sheet), layout, unknown

    def report_idle_settings(self) -> None:
        """Report the filters and sums that name a column which no file has."""
        settings = self.settings
        named = [
            (table, it, setting_key("filters", table, it)) for table, own in settings.filters.items() for it in own
        ]
        for kind, tables in (("add", settings.add), ("subtract", settings.subtract)):
            sums = ((table, field, it) for table, own in tables.items() for field in own for it in own[field])
            named += [(table, it, f"{quoted(it)} in {kind}.{table}.{field}") for table, field, it in sums]
        for table, name, key in named:
            if (table, name) in self._names_found:
                continue
            if headers := [text for layout in self.layouts.get(table, []) for text in layout.header if text]:
                advice = suggestion(name, headers) or f" The header has {many(dict.fromkeys(headers))}."
                self.log.add("error", SETTINGS_FILE, f"{key} names no column of {table}.{advice}")
            else:
                self.log.add("warning", SETTINGS_FILE, f"{key} did nothing, as no {table} table was read.")


def _from_ledger(records: Records) -> Records:
    """Reverse the signs of a stock ledger that has been filtered down to its sales, which it books as negative."""
    quantities = records.frame["quantity"]
    if not are_mostly_negative(quantities):
        return records
    message = "Most quantities are negative, as in a stock ledger: they were taken as sales, and the others as returns."
    records.say("warning", "quantity", message)
    return records.assign(quantity=-quantities)
