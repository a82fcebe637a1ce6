"""Which file or sheet holds which table."""

from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from jrp_dagster.intake import files
from jrp_dagster.intake.cells.ids import Listed
from jrp_dagster.intake.formats.opening import open_sources
from jrp_dagster.intake.formats.source import Source
from jrp_dagster.intake.layout.shape import Layout, find_layout
from jrp_dagster.intake.names import is_backup, is_not_history, table_named
from jrp_dagster.intake.problems import InputError, Log, refusal, some
from jrp_dagster.schema.field import TableSchema
from jrp_dagster.schema.inputs import DATA_TABLES, PRODUCT_SUPPLIERS, REQUIRED_TABLES, SALES
from jrp_dagster.settings import Settings


class Catalogue:
    """A source belongs to the table that `files` gives it, or that its name says, or that its header fits."""

    def __init__(self, data: Path, settings: Settings, log: Log) -> None:
        self._data, self._settings, self._log = data, settings, log
        self._sources: list[Source] = []
        self._unreadable: list[str] = []
        self._claimed: list[Source] = []
        self._known: Listed | None = None
        self.used: list[Source] = []
        for path in files.table_files(data):
            file = files.label(path, data)
            try:
                self._sources += open_sources(path, file, settings.encoding)
            except InputError as error:
                log.problems += error.problems
                self._unreadable.append(file)

    def sources_of(self, table: TableSchema, known: Listed | None) -> list[Source]:
        """Only sales may be spread over several sources, unless the `files` setting lists them."""
        if table.series:  # the listed products tell a column per product from any other dated table
            self._known = known
        if table.name in self._settings.files:
            chosen = self._configured(table)
        else:
            chosen = self._named(table) or self._recognised(table)
        self.used += chosen
        if table is not PRODUCT_SUPPLIERS:  # the pairs may be two columns of the suppliers table
            self._claimed += chosen
        if not chosen and table in REQUIRED_TABLES and not self._unreadable:
            columns = ", ".join(field.name for field in table.fields if field.required)
            remedy = f"Add {table.name}.csv with the columns {columns}, or name it with files.{table.name}"
            raise refusal(table.name, f"There is no {table.name} table in {self._data}. {remedy}.")
        return chosen

    def _configured(self, table: TableSchema) -> list[Source]:
        chosen = []
        for pattern in self._patterns(table.name):
            found = [source for source in self._sources if _selects(pattern, source)]
            if not found:
                present = some((source.label for source in self._sources), 12)
                message = f"files.{table.name} names {pattern!r}, which is not among {present}. Correct it."
                raise refusal(files.SETTINGS_FILE, message)
            chosen += self._without_notes([source for source in found if source not in chosen], table)
        return chosen

    def _patterns(self, name: str) -> list[str]:
        given = self._settings.files[name]
        return [pattern for pattern in ([given] if isinstance(given, str) else given) if pattern]

    def _free(self) -> list[Source]:
        patterns = [pattern for name in self._settings.files for pattern in self._patterns(name)]
        free = [source for source in self._sources if source not in self._claimed]
        return [source for source in free if not any(_selects(pattern, source) for pattern in patterns)]

    def _named(self, table: TableSchema) -> list[Source]:
        for loosely, hidden in ((False, False), (True, False), (False, True)):
            named = [s for s in self._free() if s.hidden == hidden and _table_of(s, loosely) == table.name]
            if loosely or table is PRODUCT_SUPPLIERS:
                named = [source for source in named if self._could_be(source, table)]
            if named := self._without_notes(named, table):
                return named if table is SALES else self._only_one(named, table)
        return []

    def _without_notes(self, sources: list[Source], table: TableSchema) -> list[Source]:
        """Drop the cover and notes sheets that share a workbook with the table, and empty optional sheets."""
        if table not in REQUIRED_TABLES:
            sources = [source for source in sources if source.part is None or not self._is_empty(source)]
        books = {s.path for s in sources if s.part is not None and self._could_be(s, table)}
        return [s for s in sources if s.path not in books or self._could_be(s, table, lacking=1)]

    def _only_one(self, sources: list[Source], table: TableSchema) -> list[Source]:
        if len(sources) == 1:
            return sources
        fitting = [source for source in sources if self._could_be(source, table)]
        current = [source for source in fitting if not is_backup(source.label)] or fitting
        if len(current) > 1:
            raise self._undecided(current, table)
        return current or [min(sources, key=lambda source: (source.part is not None, len(source.label)))]

    def _recognised(self, table: TableSchema) -> list[Source]:
        """A needed table may be in a source whose name says nothing, such as Sheet1."""
        if table not in (*REQUIRED_TABLES, PRODUCT_SUPPLIERS):
            return []
        names = (None, "products", "suppliers") if table is PRODUCT_SUPPLIERS else (None,)
        candidates = [s for s in self._free() if not s.hidden and _table_of(s, False) in names]
        if table is SALES:
            candidates = [source for source in candidates if not is_not_history(source.label)]
        fitting = [source for source in candidates if self._could_be(source, table)]
        if len(fitting) > 1:
            raise self._undecided(fitting, table)
        for source in fitting:
            message = f"It was read as {table.name}, as its columns fit. Confirm it with files.{table.name}."
            self._log.add("warning" if table is SALES else "note", source.label, message)
        return fitting

    def _undecided(self, sources: list[Source], table: TableSchema) -> InputError:
        self.used += sources
        self._claimed += sources
        labels = some(source.label for source in sources)
        remedy = f"Choose with files.{table.name}, which may list several to be read together"
        return refusal(sources[0].label, f"{labels} could each be the {table.name} table. {remedy}.")

    def _layout(self, source: Source, table: TableSchema) -> Layout | None:
        with suppress(InputError):
            return find_layout(source, table, self._settings.columns.get(table.name, {}), self._known)
        return None

    def _could_be(self, source: Source, table: TableSchema, lacking: int = 0) -> bool:
        layout = self._layout(source, table)
        if layout is None:  # unreadable: if its name claims the table, reading it will say why
            return table.name in (_table_of(source, False), _table_of(source, True))
        optional = {"supplier_id"} if table.name == "products" else set()
        return bool(layout.matches) and len(set(layout.missing) - optional) <= lacking

    def _is_empty(self, source: Source) -> bool:
        with suppress(InputError):
            return not any(any(row) for row in source.preview)
        return False

    def report_unused(self) -> None:
        """An unread source is a warning if it looks like data, since it may be meant as input."""
        remedy = "If it holds one of the tables, name it after that table or with the files setting."
        unused = [source for source in self._sources if source not in self.used]
        for source in unused:
            layouts = (self._layout(source, table) for table in DATA_TABLES)
            is_data = any(layout and layout.table.key in layout.matches for layout in layouts)
            self._log.add("warning" if is_data else "note", source.label, f"It was not read. {remedy}")
        for path in files.entries(self._data):
            if path.is_file() and path.suffix.lower() not in files.SUFFIXES and table_named(path.name):
                message = "It was not read. Tables must be CSV, TSV, Parquet, Excel or DuckDB files."
                self._log.add("warning", files.label(path, self._data), message)


def _table_of(source: Source, loosely: bool) -> str | None:
    """What the sheet's name says, or else the file's, or else its folder's."""
    path = PurePosixPath(source.file)
    in_database = source.part is not None and not source.header_is_a_row
    names = [source.part or ""] if in_database else [source.part or "", path.stem, *path.parent.parts[:1]]
    for number, name in enumerate(names):
        if table := table_named(name):
            return None if loosely else table
        if is_not_history(name):
            return None
        if table := table_named(name, loosely=True):
            inherited = {table_named(outer) for outer in names[number + 1 :]} - {None}
            if table in inherited or (inherited == {"forecast"} and table == "sales"):
                continue
            return table if loosely else None
    return None


def _selects(pattern: str, source: Source) -> bool:
    names = [name.casefold() for name in (source.label, source.file, source.part) if name]
    return any(name == pattern.casefold() or fnmatchcase(name, pattern.casefold()) for name in names)
